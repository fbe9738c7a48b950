#include "panels/plan/shelf_finder.h"

namespace lcdfb::panels {

ShelfFinder::ShelfFinder(const WindowCosts& costs, int lines, int columns)
    : costs_(costs), shelves_(lines + 1), columns_(1, columns) {}

void ShelfFinder::add_line(const Damage& damage, int line) {
  const auto words = damage.words(line);
  for (std::size_t i = 0; i < words.size(); ++i) columns_.words(0)[i] |= words[i];
}

// Visits the spans of the shelf, joined wherever the gap is cheaper than another window.
template <typename Visit>
void ShelfFinder::for_each_span(int height, Visit visit) const {
  const auto widest_gap = static_cast<int>((costs_.window + costs_.range) / (height * costs_.cell));
  for (int first = columns_.next(0, 0); first != Damage::kNoColumn;) {
    int end = 0;
    int next = first;
    do {
      end = columns_.next_gap(0, next);
      next = columns_.next(0, end);
    } while (next != Damage::kNoColumn && next - end <= widest_gap);
    visit(Range{first, end - 1});
    first = next;
  }
}

void ShelfFinder::find(const Damage& damage, Windows& windows) {
  const int lines = damage.lines();
  for (int first = lines - 1; first >= 0; --first) {
    Shelf& best = shelves_[first];
    best = {damage.empty(first) ? shelves_[first + 1].cost : INT64_MAX, first};
    if (damage.empty(first)) continue;
    columns_.clear();
    for (int last = first; last < lines; ++last) {
      if (damage.empty(last)) continue;
      add_line(damage, last);
      const int height = last - first + 1;
      std::int64_t cost = costs_.range + shelves_[last + 1].cost;
      for_each_span(height, [&](Range span) {
        cost += costs_.window + costs_.range + span.size() * height * costs_.cell;
      });
      if (cost <= best.cost) best = {cost, last};
    }
  }

  for (int first = 0; first < lines; first = shelves_[first].last_line + 1) {
    const Range shelf{first, shelves_[first].last_line};
    columns_.clear();
    for (int line = shelf.first; line <= shelf.last; ++line) add_line(damage, line);
    for_each_span(shelf.size(), [&](Range span) {
      windows.push_back(trimmed({span, shelf}, damage));
    });
  }
}

Window ShelfFinder::trimmed(Window window, const Damage& damage) const {
  const auto untouched = [&](int row) {
    return damage.next(row, window.columns.first) > window.columns.last;
  };
  Range rows = window.rows;
  while (untouched(rows.first)) ++rows.first;
  while (untouched(rows.last)) --rows.last;
  // Trimming the rows costs two row-range commands: one for this window and one for the next.
  const int spared = (window.rows.size() - rows.size()) * window.columns.size();
  if (spared * costs_.cell > 2 * costs_.range) window.rows = rows;
  return window;
}

}  // namespace lcdfb::panels
