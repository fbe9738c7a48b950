#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "text/other_forms.h"

namespace lcdfb::lcdproc {

/// The display as clients are told of it.
struct Geometry {
  int columns = 0;
  int rows = 0;
  int cell_width = 0;
  int cell_height = 0;
};

/// The `num` that is not a digit.
constexpr int kColon = 10;
/// A digit's; the colon has one.
constexpr int kNumberColumns = 3;

struct ScreenCell {
  /// A wide character has a `wide_left` and a `wide_right`.
  enum class Kind : std::uint8_t { character, wide_left, wide_right, hbar, vbar, number };

  bool operator==(const ScreenCell&) const = default;

  Kind kind = Kind::character;
  /// The code point, how many pixels of the cell a bar fills, or the big number.
  std::uint32_t value = ' ';
  /// Which cell of a big number this is, and how many rows that has: 1, 2 or 4.
  std::uint8_t column = 0;
  std::uint8_t row = 0;
  std::uint8_t rows = 0;
  /// A character's combining marks; 0 for none.
  std::array<char32_t, 3> marks{};
};

using Cells = std::vector<ScreenCell>;

/// A widget's text as the panel can show it, from left to right.
Cells cells_of_text(std::u32string_view text, text::Repertoire& repertoire);

}  // namespace lcdfb::lcdproc
