#include "text/bidi.h"

#include <fribidi.h>

#include <algorithm>
#include <new>
#include <vector>

namespace lcdfb::text {
namespace {

bool needs_ordering(const std::u32string& text) {
  constexpr char32_t kFirstHebrew = 0x590;
  return std::any_of(text.begin(), text.end(), [](char32_t character) {
    return character >= kFirstHebrew && FRIBIDI_IS_RTL(fribidi_get_bidi_type(character)) != 0;
  });
}

struct Paragraph {
  Paragraph(const std::u32string& text, FriBidiParType wanted)
      : length(static_cast<FriBidiStrIndex>(text.size())),
        direction(wanted),
        characters(text.begin(), text.end()),
        types(text.size()),
        levels(text.size()) {
    std::vector<FriBidiBracketType> brackets(text.size());
    fribidi_get_bidi_types(characters.data(), length, types.data());
    fribidi_get_bracket_types(characters.data(), length, types.data(), brackets.data());
    if (fribidi_get_par_embedding_levels_ex(types.data(), brackets.data(), length, &direction,
                                            levels.data()) == 0) {
      throw std::bad_alloc();
    }
  }

  std::u32string text() const { return {characters.begin(), characters.end()}; }

  FriBidiStrIndex length;
  FriBidiParType direction;
  std::vector<FriBidiChar> characters;
  std::vector<FriBidiCharType> types;
  std::vector<FriBidiLevel> levels;
};

}  // namespace

Line joined_line(std::u32string text) {
  if (!needs_ordering(text)) return {std::move(text)};
  Paragraph line(text, FRIBIDI_PAR_ON);
  std::vector<FriBidiArabicProp> joins(text.size());
  fribidi_get_joining_types(line.characters.data(), line.length, joins.data());
  fribidi_join_arabic(line.types.data(), line.length, line.levels.data(), joins.data());
  fribidi_shape_arabic(FRIBIDI_FLAGS_ARABIC, line.levels.data(), line.length, joins.data(),
                       line.characters.data());
  // A ligature leaves this in the place of its second letter.
  std::erase(line.characters, FRIBIDI_CHAR_FILL);
  return {line.text(), FRIBIDI_IS_RTL(line.direction) != 0};
}

std::u32string in_visual_order(const Line& line) {
  if (line.text.empty() || (!line.right_to_left && !needs_ordering(line.text))) return line.text;
  Paragraph row(line.text, line.right_to_left ? FRIBIDI_PAR_RTL : FRIBIDI_PAR_LTR);
  fribidi_shape_mirroring(row.levels.data(), row.length, row.characters.data());
  if (fribidi_reorder_line(FRIBIDI_FLAG_REORDER_NSM, row.types.data(), row.length, 0, row.direction,
                           row.levels.data(), row.characters.data(), nullptr) == 0) {
    throw std::bad_alloc();
  }
  return row.text();
}

}  // namespace lcdfb::text
