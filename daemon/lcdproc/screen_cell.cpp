#include "daemon/lcdproc/screen_cell.h"

#include <algorithm>

#include "text/characters.h"
#include "text/layout.h"

namespace lcdfb::lcdproc {

Cells cells_of_text(std::u32string_view text, text::Repertoire& repertoire) {
  using Kind = ScreenCell::Kind;
  Cells cells;
  cells.reserve(text.size());
  std::size_t letter = 0;
  for (const char32_t character :
       text::in_visual_order(text::prepared_line(std::u32string(text), repertoire))) {
    const int width = repertoire.cells_for(character);
    if (width > 0) {
      letter = cells.size();
      cells.push_back({width == 2 ? Kind::wide_left : Kind::character, character});
      if (width == 2) cells.push_back({Kind::wide_right, character});
    } else if (!cells.empty() && text::is_mark(character)) {
      auto& marks = cells[letter].marks;
      if (auto* free = std::find(marks.begin(), marks.end(), 0); free != marks.end()) {
        *free = character;
      }
    }
  }
  return cells;
}

}  // namespace lcdfb::lcdproc
