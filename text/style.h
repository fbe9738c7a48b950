#pragma once

#include <optional>
#include <string>
#include <vector>

namespace lcdfb::text {

/// What becomes of a line that is too long.
enum class Overflow { wrap, cut, scroll };
enum class Align { left, center, right };

/// In the order of the values.
inline std::vector<std::string> overflow_names() { return {"wrap", "cut", "scroll"}; }
inline std::vector<std::string> align_names() { return {"left", "center", "right"}; }

struct Style {
  /// Nothing for the panel's own.
  std::optional<Overflow> overflow;
  Align align = Align::left;
  /// The one row to replace, from 0; nothing for all of them.
  std::optional<int> row;
};

}  // namespace lcdfb::text
