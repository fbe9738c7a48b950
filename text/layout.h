#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "text/bidi.h"
#include "text/other_forms.h"

namespace lcdfb::text {

/// The most characters that are kept of a line that is not wrapped.
inline constexpr std::size_t kLongestLine = 1024;

using Lines = std::vector<Line>;

struct Grid {
  int columns = 0;
  int rows = 0;
};

/// The room for text, in cells or pixels.
struct Page {
  int width = 0;
  /// At least 1 by 1.
  Grid grid;
  /// The width of each character of a line.
  std::function<std::vector<int>(std::u32string_view)> advances;
  Repertoire& repertoire;
};

/// What `scan` gave, joined and in the forms that the repertoire has.
Line prepared_line(std::u32string text, Repertoire& repertoire);

/// Where the row that begins at `start` must end. It has one character at least, however wide.
std::size_t end_of_row(const std::vector<int>& advances, std::size_t start, int width);

/// The last rows that fit, as a terminal would wrap and scroll them.
Lines last_rows(std::string_view text, const Page& page);

/// The last lines that fit at one a row.
Lines last_lines(std::string_view text, const Page& page);

/// The first rows, wrapped at words: one more than fit, if there are too many.
Lines first_rows(std::string_view text, const Page& page);

}  // namespace lcdfb::text
