#include "panels/plan/cell_planner.h"

#include <algorithm>
#include <string_view>

namespace lcdfb::panels {
namespace {

// Each group is drawn alike in five dots by seven, which saves slots on Cyrillic and Greek.
constexpr auto kLookAlikes = std::to_array<std::u32string_view>(
    {U"AАΑ",          U"BВΒ",          U"CС",  U"EЕΕ", U"HНΗ",  U"IІΙ", U"JЈ", U"KКΚ",    U"MМΜ",
     U"NΝ",           U"OОΟ",          U"PРΡ", U"SЅ",  U"TТΤ",  U"XХΧ", U"YΥ", U"ZΖ",     U"aа",
     U"cс",           U"eе",           U"iі",  U"jј",  U"oоο",  U"pр",  U"sѕ", U"xх",     U"yу",
     U"ËЁ",           U"ëё",           U"ÏЇΪ", U"ïї",  U"ГΓ",   U"ПΠ",  U"ФΦ", U"кκ",     U"ßβ",
     U"\u00B5\u03BC", U"\u03A9\u2126", U"Σ∑",  U"Δ∆",  U"-‐‑−", U"▶►",  U"◀◄", U" \u00A0"});

constexpr char32_t kLastCodePoint = 0x10FFFF;

char32_t without_controls(char32_t character) {
  if (character == 0) return U' ';  // So that a file of zeros is blank.
  const bool control = character < 0x20 || (character >= 0x7F && character < 0xA0);
  return control || character > kLastCodePoint ? U'?' : character;
}

std::optional<std::uint8_t> own_rom_code(const CharacterRom& rom, char32_t character) {
  const bool is_ascii = character >= U' ' && character <= U'~';
  if (is_ascii && rom.not_ascii.find(character) == std::u32string_view::npos) return character;
  for (const RomRow& row : rom.rows) {
    const auto index = row.characters.find(character);
    if (index != std::u32string_view::npos) return row.first + index;
  }
  return std::nullopt;
}

/// How one cell can be shown.
struct Choice {
  char32_t character = ' ';
  /// For when it has no slot.
  std::uint8_t code = ' ';
  /// Whether `code` is only a transliteration.
  bool is_makeshift = false;
  std::optional<CellGlyph> glyph;
  bool is_users = false;
};

std::uint8_t transliterated(char32_t character, const CharacterRom& rom, GlyphSource& glyphs) {
  return rom_code(rom, glyphs.transliterate(character)).value_or('?');
}

Choice choose(char32_t asked, const CharacterRom& rom, GlyphSource& glyphs) {
  if (glyphs.is_users(asked)) return {asked, '?', true, glyphs.glyph(asked), true};
  const char32_t character = glyphs.narrow_form(asked);
  if (const auto code = rom_code(rom, character)) return {character, *code};
  const auto glyph = glyphs.glyph(character);
  if (glyph == CellGlyph{}) return {};
  return {character, transliterated(character, rom, glyphs), true, glyph};
}

struct Wanted {
  CellGlyph glyph{};
  int uses = 0;
  int slot = -1;
};

// The distinct glyphs of one picture, in the order in which they first appear.
class WantedGlyphs {
 public:
  Wanted* use(const CellGlyph& glyph, bool is_users) {
    Wanted* end = all_.data() + count_;
    Wanted* found = std::find_if(all_.data(), end, [&](auto& seen) { return seen.glyph == glyph; });
    if (found == end) all_[count_++].glyph = glyph;
    // A user's glyph is weighted so that it wins a slot over any other, however common.
    found->uses += is_users ? kDdramSize : 1;
    return found;
  }

  void give_slots(CharacterRam& ram) {
    std::array<Wanted*, kDdramSize> ranked{};
    for (int i = 0; i < count_; ++i) ranked[i] = &all_[i];
    const auto chosen = std::span(ranked).first(std::min(count_, kGlyphSlots));
    std::partial_sort(
        ranked.data(), ranked.data() + chosen.size(), ranked.data() + count_,
        [](auto* a, auto* b) { return a->uses != b->uses ? a->uses > b->uses : a < b; });

    std::array<bool, kGlyphSlots> taken{};
    const auto assign = [&](auto suits) {
      for (Wanted* wanted : chosen) {
        for (int slot = 0; wanted->slot < 0 && slot < kGlyphSlots; ++slot) {
          if (taken[slot] || !suits(*wanted, slot)) continue;
          taken[slot] = true;
          wanted->slot = slot;
          ram.slots[slot] = wanted->glyph;
        }
      }
    };
    assign([&](const Wanted& wanted, int slot) { return ram.slots[slot] == wanted.glyph; });
    // Empty slots are used first, which keeps old glyphs that may be needed again. Next come slots
    // that no cell shows, since those can be rewritten without hiding any cell.
    const auto unseen = [&](int slot) { return std::ranges::count(ram.codes, slot) == 0; };
    assign([&](const Wanted&, int slot) { return ram.slots[slot] == CellGlyph{} && unseen(slot); });
    assign([&](const Wanted&, int slot) { return unseen(slot); });
    assign([](const Wanted&, int) { return true; });
  }

 private:
  std::array<Wanted, kDdramSize> all_{};
  int count_ = 0;
};

using Choices = std::array<Choice, kDdramSize>;
using Makeshifts = std::array<bool, kDdramSize>;

/// Fills in `ram`, and says which cells had to be transliterated.
Makeshifts share_slots(const Choices& choices, CharacterRam& ram) {
  WantedGlyphs wanted;
  std::array<const Wanted*, kDdramSize> by_cell{};
  for (int cell = 0; cell < kDdramSize; ++cell) {
    const Choice& choice = choices[cell];
    if (choice.glyph) by_cell[cell] = wanted.use(*choice.glyph, choice.is_users);
  }
  wanted.give_slots(ram);
  Makeshifts makeshifts{};
  for (int cell = 0; cell < kDdramSize; ++cell) {
    const bool has_slot = by_cell[cell] != nullptr && by_cell[cell]->slot >= 0;
    ram.codes[cell] = has_slot ? by_cell[cell]->slot : choices[cell].code;
    makeshifts[cell] = !has_slot && choices[cell].is_makeshift;
  }
  return makeshifts;
}

/// Turns the last word that would mix two scripts wholly into Latin. False if there is none.
bool transliterate_a_mixed_word(Choices& choices, const Makeshifts& makeshifts,
                                const CharacterRom& rom, GlyphSource& glyphs) {
  const auto in_word = [&choices](int cell) {
    return cell >= 0 && cell < kDdramSize && is_transliterable(choices[cell].character);
  };
  int first = kDdramSize - 1;
  while (first >= 0 && !(makeshifts[first] && in_word(first))) --first;
  if (first < 0) return false;
  while (in_word(first - 1)) --first;
  for (int cell = first; in_word(cell); ++cell) {
    Choice& choice = choices[cell];
    if (!choice.is_users) choice = {.code = transliterated(choice.character, rom, glyphs)};
    choice.character = ' ';
  }
  return true;
}

}  // namespace

std::optional<std::uint8_t> rom_code(const CharacterRom& rom, char32_t character) {
  if (const auto code = own_rom_code(rom, character)) return code;
  for (const std::u32string_view group : kLookAlikes) {
    if (group.find(character) == std::u32string_view::npos) continue;
    for (const char32_t twin : group) {
      if (const auto code = own_rom_code(rom, twin)) return code;
    }
  }
  return std::nullopt;
}

CharacterRam map_characters(std::span<const char32_t, kDdramSize> characters,
                            const CharacterRam& before, const CharacterRom& rom,
                            GlyphSource& glyphs) {
  Choices choices;
  for (int cell = 0; cell < kDdramSize; ++cell) {
    choices[cell] = choose(without_controls(characters[cell]), rom, glyphs);
  }
  // Each word that is given up frees slots for the others.
  while (true) {
    CharacterRam after = before;
    if (!transliterate_a_mixed_word(choices, share_slots(choices, after), rom, glyphs))
      return after;
  }
}

}  // namespace lcdfb::panels
