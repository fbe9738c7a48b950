#include "text/font_choice.h"

#include <algorithm>
#include <array>

namespace lcdfb::text {

FontChoice font_for_size(int width, int height) {
  constexpr int kWantedColumns = 20;
  constexpr int kFewestRows = 4;
  struct Cell {
    int width;
    int height;
  };
  // All of these have Latin, Greek, Cyrillic and the block elements.
  constexpr std::array<Cell, 5> kFonts{{{6, 10}, {7, 13}, {8, 13}, {9, 15}, {10, 20}}};
  FontChoice best;
  int widest = 0;
  // Of two that are equally wide, the later is enlarged less and so looks finer.
  for (const Cell cell : kFonts) {
    const int zoom =
        std::min(width / (kWantedColumns * cell.width), height / (kFewestRows * cell.height));
    if (zoom == 0 || zoom * cell.width < widest) continue;
    widest = zoom * cell.width;
    best = {{std::to_string(cell.width) + "x" + std::to_string(cell.height)}, zoom * cell.height};
  }
  return best;
}

}  // namespace lcdfb::text
