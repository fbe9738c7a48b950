#include "text/characters.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

namespace lcdfb::text {
namespace {

constexpr char32_t kBell = 0x07;
constexpr char32_t kEscape = 0x1B;
constexpr char32_t kNextLine = 0x85;
constexpr char32_t kControlSequence = 0x9B;
constexpr char32_t kStringTerminator = 0x9C;
constexpr char32_t kSystemCommand = 0x9D;
constexpr char32_t kFirstMark = 0x300;
constexpr char32_t kReplacementCharacter = 0xFFFD;

// Sorting a run of combining marks takes quadratic time, and no letter has nearly so many.
constexpr std::size_t kMostMarks = 8;
constexpr std::size_t kPieceLength = 256;

/// Room for the longest decomposition in Unicode.
using Decomposition = std::array<utf8proc_int32_t, 18>;

bool is_printable_ascii(char32_t code) { return code >= ' ' && code <= '~'; }

const utf8proc_property_t& properties(char32_t code) {
  return *utf8proc_get_property(static_cast<utf8proc_int32_t>(code));
}

/// The joiner and non-joiner, and the two marks of direction.
bool is_steering(char32_t code) { return code >= 0x200C && code <= 0x200F; }

bool may_join_the_previous(char32_t code) {
  const auto& property = properties(code);
  return cells_of(code) == 0 || property.category == UTF8PROC_CATEGORY_MC ||
         property.boundclass == UTF8PROC_BOUNDCLASS_V ||
         property.boundclass == UTF8PROC_BOUNDCLASS_T;
}

std::size_t decompose(char32_t code, Decomposition& parts, int options) {
  const auto length =
      utf8proc_decompose_char(static_cast<utf8proc_int32_t>(code), parts.data(), std::ssize(parts),
                              static_cast<utf8proc_option_t>(options), nullptr);
  return length > 0 && length <= std::ssize(parts) ? static_cast<std::size_t>(length) : 0;
}

char32_t take_character(std::string_view& text) {
  utf8proc_int32_t code = static_cast<unsigned char>(text[0]);
  const auto length = code < 0x80
                          ? 1
                          : utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                             static_cast<utf8proc_ssize_t>(text.size()), &code);
  text.remove_prefix(length > 0 ? length : 1);
  return length > 0 ? static_cast<char32_t>(code) : kReplacementCharacter;
}

/// Recognises ECMA-48's escape sequences.
class EscapeFilter {
 public:
  bool swallows(char32_t code) {
    if (code == kEscape) return go(State::escape);
    if (code == kControlSequence) return go(State::parameters);
    if (code == kSystemCommand) return go(State::string);
    if (state_ == State::text) return false;
    // A line's end stops even an unfinished string, so that a stray escape hides one line at most.
    if (state_ == State::string && code != '\n') {
      return go(code == kBell || code == kStringTerminator ? State::text : State::string);
    }
    if (!is_printable_ascii(code)) {
      state_ = State::text;
      return false;
    }
    if (state_ == State::parameters) return go(code < '@' ? State::parameters : State::text);
    if (state_ == State::escape) {
      if (code == '[') return go(State::parameters);
      if (std::u32string_view(U"]PX^_").find(code) != std::u32string_view::npos) {
        return go(State::string);
      }
    }
    return go(code < '0' ? State::intermediates : State::text);
  }

 private:
  enum class State { text, escape, intermediates, parameters, string };

  bool go(State next) {
    state_ = next;
    return true;
  }

  State state_ = State::text;
};

/// What stands for the character in the output of `scan`, or 0.
char32_t shown_as(char32_t code) {
  if (is_printable_ascii(code) || code == '\n' || code == '\r' || code == '\t' || code == '\f') {
    return code;
  }
  if (is_steering(code)) return code;
  switch (properties(code).category) {
    case UTF8PROC_CATEGORY_ZS:
      return ' ';
    case UTF8PROC_CATEGORY_ZL:
    case UTF8PROC_CATEGORY_ZP:
      return '\n';
    case UTF8PROC_CATEGORY_CC:
    case UTF8PROC_CATEGORY_CF:
      return code == '\v' || code == kNextLine ? '\n' : 0;
    default:
      return properties(code).ignorable ? 0 : code;
  }
}

struct Likeness {
  std::u32string_view characters;
  /// One for each character, or one for them all.
  std::string_view ascii;
};

// Lower case only. glibc's //TRANSLIT depends on the locale, and may give several characters.
constexpr auto kLikenesses = std::to_array<Likeness>({
    {U"æðđħıĸłŋøœßþŧƒə", "addhiklnoosttfe"},
    {U"абвгдежзийклмнопрстуфхцчшщъыьэюя", "abvgdezzijklmnoprstufhccss'y'eua"},
    {U"ђєѕіјљњћџґў", "dezijlncdgu"},
    {U"αβγδεζηθικλμνξοπρςστυφχψω", "avgdezitiklmnxoprsstyfhpo"},
    {U"µ¡¢£¥€§©®°±×÷⁄∕≠≈¬¯ˆ˜", "u!cLYEScRo+x///#~--^~"},
    {U"‘’‚‛′´ʼ", "'"},
    {U"“”„‟″¨", "\""},
    {U"‐‑‒–—―−─━┄┅┈┉╌╍═", "-"},
    {U"«‹≤←⇐◀◁◂◄⏪⏮", "<"},
    {U"»›≥→⇒▶▷▸►⏩⏭", ">"},
    {U"↑⇑▲△▴▔▀", "^"},
    {U"↓⇓▼▽▾✓✔", "v"},
    {U"¦‖│┃┆┇┊┋╎╏║▏▎▍▐▕↕", "|"},
    {U"▁▂▃", "_"},
    {U"▄▅↔🮀", "="},
    {U"·∙…", "."},
    {U"•●★☆♥♦", "*"},
    {U"○◦□☐⊡♡", "o"},
    {U"☑☒⊠✗✘", "x"},
    {U"■▪▮", "#"},
});
static_assert(std::all_of(kLikenesses.begin(), kLikenesses.end(), [](const Likeness& likeness) {
  return likeness.ascii.size() == 1 || likeness.ascii.size() == likeness.characters.size();
}));

/// 0 if the character is neither ASCII nor listed.
char32_t listed_likeness(char32_t character) {
  if (is_printable_ascii(character)) return character;
  const auto lower =
      static_cast<char32_t>(utf8proc_tolower(static_cast<utf8proc_int32_t>(character)));
  for (const auto& [characters, ascii] : kLikenesses) {
    const std::size_t at = characters.find(lower);
    if (at == std::u32string_view::npos) continue;
    const char like = ascii[ascii.size() == 1 ? 0 : at];
    return static_cast<char32_t>(lower == character ? like : utf8proc_toupper(like));
  }
  if (character >= U'─' && character <= U'╿') return '+';
  return character >= U'▀' && character <= U'▟' ? '#' : 0;
}

}  // namespace

int cells_of(char32_t character) {
  if (character < kFirstMark) return 1;
  if (is_mark(character) || is_steering(character)) return 0;
  return properties(character).charwidth == 2 ? 2 : 1;
}

bool is_mark(char32_t character) {
  const auto category = properties(character).category;
  return category == UTF8PROC_CATEGORY_MN || category == UTF8PROC_CATEGORY_ME;
}

bool is_letter(char32_t character) {
  const auto category = properties(character).category;
  return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO;
}

std::u32string normalised(std::u32string_view text, Form form) {
  if (std::all_of(text.begin(), text.end(), [](char32_t code) { return code < 0x80; })) {
    return std::u32string(text);
  }
  const auto combining_class = [](utf8proc_int32_t code) {
    return utf8proc_get_property(code)->combining_class;
  };
  std::vector<utf8proc_int32_t> codes;
  codes.reserve(text.size() * 2);
  for (const char32_t code : text) {
    Decomposition parts;
    const std::size_t count =
        decompose(code, parts, UTF8PROC_DECOMPOSE | (form == Form::nfkc ? UTF8PROC_COMPAT : 0));
    for (std::size_t i = 0; i < count; ++i) {
      const auto rank = combining_class(parts[i]);
      auto place = codes.end();
      while (rank != 0 && place != codes.begin() && combining_class(place[-1]) > rank) --place;
      codes.insert(place, parts[i]);
    }
  }
  if (form != Form::nfd) {
    codes.resize(utf8proc_normalize_utf32(
        codes.data(), std::ssize(codes),
        static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_STABLE)));
  }
  return {codes.begin(), codes.end()};
}

void scan(std::string_view text, const std::function<void(std::u32string_view)>& take) {
  EscapeFilter escapes;
  std::u32string piece;
  std::size_t marks = 0;
  const auto flush = [&] {
    take(normalised(piece, Form::nfc));
    piece.clear();
  };
  while (!text.empty()) {
    const char32_t read = take_character(text);
    const char32_t code = escapes.swallows(read) ? 0 : shown_as(read);
    if (code == 0) continue;
    marks = code >= 0x80 && may_join_the_previous(code) ? marks + 1 : 0;
    if (marks > kMostMarks && cells_of(code) == 0) continue;
    if (piece.size() >= kPieceLength && (marks == 0 || marks > kMostMarks)) flush();
    piece += code;
  }
  flush();
}

char32_t transliterate(char32_t character) {
  if (character > 0x10FFFF) return '?';
  if (const char32_t like = listed_likeness(character)) return like;
  Decomposition parts;
  const std::size_t count = decompose(character, parts, UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT);
  // The first part of a letter is its base, but that of "½" or "∉" would say something false.
  if (count == 0 || (count > 1 && !is_letter(character))) return '?';
  const char32_t like = listed_likeness(static_cast<char32_t>(parts[0]));
  return like != 0 ? like : '?';
}

}  // namespace lcdfb::text
