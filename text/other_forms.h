#pragma once

#include <string>
#include <string_view>

// Other ways to write a character, for a ROM or font that lacks it.
namespace lcdfb::text {

/// The characters that a panel can show.
class Repertoire {
 public:
  virtual ~Repertoire() = default;

  virtual bool has(char32_t character) = 0;
  /// Whether a font that was not chosen has it. Asking may load that font.
  virtual bool can_borrow(char32_t /*character*/) { return false; }
  /// How many cells of a grid it takes: 0, 1 or 2.
  virtual int cells_for(char32_t character) = 0;
};

/// With what the repertoire lacks in a form that it has, if there is one: "℃" as "°C", and "ガ" as
/// "ｶﾞ".
std::u32string respelled(std::u32string_view line, Repertoire& repertoire);

/// The one character that says the same in the usual width and style, else the character itself.
char32_t plain_letter(char32_t character);
/// The one half-width kana or sign that says the same, else the character itself.
char32_t narrow_letter(char32_t character);

}  // namespace lcdfb::text
