#pragma once

#include <string>

// Right-to-left scripts, by FriBidi.
namespace lcdfb::text {

/// A line, or the part of it that fills a row, in the order in which it is read.
struct Line {
  bool operator==(const Line&) const = default;

  std::u32string text;
  /// By the first letter of the whole line.
  bool right_to_left = false;
};

/// Finds the line's direction, and gives Arabic letters their joined forms.
Line joined_line(std::u32string text);

/// From left to right. Marks still follow their letters.
std::u32string in_visual_order(const Line& line);

}  // namespace lcdfb::text
