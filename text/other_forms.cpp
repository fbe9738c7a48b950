#include "text/other_forms.h"

#include <algorithm>
#include <map>

#include "text/characters.h"

namespace lcdfb::text {
namespace {

constexpr char32_t kFractionSlash = U'⁄';

/// Empty if it has none that is safe: "1½" must not become "11/2".
std::u32string compatibility_form(char32_t character) {
  std::u32string form = normalised({&character, 1}, Form::nfkc);
  const auto misleads = [](char32_t part) { return part == kFractionSlash || is_mark(part); };
  if (std::any_of(form.begin(), form.end(), misleads)) form.clear();
  return form;
}

std::map<char32_t, char32_t> make_half_widths() {
  // The old and the small kana that have no half-width form take that of the same sound.
  std::map<char32_t, char32_t> half_widths{{U'゛', U'ﾞ'}, {U'゜', U'ﾟ'}, {U'ヰ', U'ｲ'},
                                           {U'ヱ', U'ｴ'}, {U'ヮ', U'ﾜ'}, {U'ヵ', U'ｶ'},
                                           {U'ヶ', U'ｹ'}};
  for (char32_t half = U'｡'; half <= U'ﾟ'; ++half) {
    half_widths[normalised({&half, 1}, Form::nfkc).front()] = half;
  }
  return half_widths;
}

std::u32string half_width_form(std::u32string_view characters) {
  static const std::map<char32_t, char32_t> half_widths = make_half_widths();
  std::u32string form;
  for (const char32_t character : characters) {
    if (character < U'、' || character > U'ヿ') return {};
    for (char32_t part : normalised({&character, 1}, Form::nfd)) {
      if (part >= U'ぁ' && part <= U'ゖ') part += U'ァ' - U'ぁ';
      const auto half = half_widths.find(part);
      if (half == half_widths.end()) return {};
      form += half->second;
    }
  }
  return form;
}

/// Empty if the character is best left as it is.
std::u32string better_form(char32_t character, Repertoire& repertoire) {
  if (character < 0x80 || repertoire.has(character)) return {};
  const auto can_show = [&repertoire](const std::u32string& form) {
    return !form.empty() && std::all_of(form.begin(), form.end(),
                                        [&](char32_t part) { return repertoire.has(part); });
  };
  const std::u32string plain = compatibility_form(character);
  if (can_show(plain)) {
    // A letter's shape may matter, as where Arabic letters join.
    const bool has_own_shape = is_letter(character) && cells_of(character) == 1;
    return has_own_shape && repertoire.can_borrow(character) ? std::u32string() : plain;
  }
  const std::u32string half = half_width_form(plain.empty() ? std::u32string{character} : plain);
  return can_show(half) && !repertoire.can_borrow(character) ? half : std::u32string();
}

}  // namespace

std::u32string respelled(std::u32string_view line, Repertoire& repertoire) {
  std::u32string shown;
  for (const char32_t character : line) {
    const std::u32string form = better_form(character, repertoire);
    shown += form.empty() ? std::u32string_view(&character, 1) : form;
  }
  return shown;
}

char32_t plain_letter(char32_t character) {
  const std::u32string form = compatibility_form(character);
  return form.size() == 1 ? form.front() : character;
}

char32_t narrow_letter(char32_t character) {
  const std::u32string form = half_width_form({&character, 1});
  return form.size() == 1 ? form.front() : character;
}

}  // namespace lcdfb::text
