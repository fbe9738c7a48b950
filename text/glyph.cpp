#include "text/glyph.h"

#include <algorithm>
#include <climits>

namespace lcdfb::text {
namespace {

ipc::Frame blank(int width, int height) { return {ipc::PixelFormat::mono1, width, height}; }

bool has_dot(const ipc::Frame& dots, int x, int y) {
  return x >= 0 && y >= 0 && x < dots.width && y < dots.height && dots.at(x, y) != 0;
}

template <class Visit>
void for_each_dot(const ipc::Frame& dots, const Visit& visit) {
  const std::size_t stride = ipc::row_bytes(dots.format, dots.width);
  for (int y = 0; y < dots.height; ++y) {
    for (int x = 0; x < dots.width; ++x) {
      if ((dots.bytes[y * stride + x / 8] << x % 8 & 0x80) != 0) visit(x, y);
    }
  }
}

/// Without the blank margins that bitmap fonts give their glyphs.
Glyph trimmed(const Glyph& glyph) {
  ipc::Rows rows;
  ipc::Rows columns;
  for_each_dot(glyph.dots, [&](int x, int y) {
    rows = rows.joined({y, y + 1});
    columns = columns.joined({x, x + 1});
  });
  Glyph ink{blank(columns.end - columns.first, rows.end - rows.first), glyph.left + columns.first,
            glyph.top + rows.first, glyph.advance};
  if (!rows.empty()) ink.dots.paste(glyph.dots, -columns.first, -rows.first);
  return ink;
}

ipc::Frame transposed(const ipc::Frame& dots) {
  ipc::Frame turned = blank(dots.height, dots.width);
  for_each_dot(dots, [&](int x, int y) { turned.set(y, x, 1); });
  return turned;
}

/// What is lost if row `y` and the next become one. Closing a gap between strokes is the worst.
int cost_of_merging(const ipc::Frame& dots, int y) {
  constexpr int kClosedGap = 6;
  int cost = 0;
  for (int x = 0; x < dots.width; ++x) {
    const bool upper = has_dot(dots, x, y);
    if (upper == has_dot(dots, x, y + 1)) continue;
    cost += has_dot(dots, x, upper ? y + 2 : y - 1) ? kClosedGap : 1;
  }
  return cost;
}

// Scaling would smear strokes that are one dot thin, so the rows that matter least are merged.
ipc::Frame squeezed(ipc::Frame dots, int height) {
  while (dots.height > std::max(height, 1)) {
    int best = 0;
    for (int y = 0, least = INT_MAX; y + 1 < dots.height; ++y) {
      const int cost = cost_of_merging(dots, y);
      if (cost < least) best = y;
      least = std::min(least, cost);
    }
    ipc::Frame fewer = blank(dots.width, dots.height - 1);
    for_each_dot(dots, [&](int x, int y) { fewer.set(x, y > best ? y - 1 : y, 1); });
    dots = std::move(fewer);
  }
  return dots;
}

bool touches(const Glyph& letter, const Glyph& mark) {
  bool found = false;
  for_each_dot(mark.dots, [&](int x, int y) {
    for (const int down : {-1, 0, 1}) {
      found |= has_dot(letter.dots, mark.left + x - letter.left, mark.top + y + down - letter.top);
    }
  });
  return found;
}

}  // namespace

void Glyph::draw(ipc::Frame& frame, int x, int y, std::uint32_t rgb) const {
  x += left;
  y += top;
  if (x >= frame.width || y >= frame.height) return;
  for_each_dot(dots, [&](int column, int row) {
    column += x;
    row += y;
    if (column >= 0 && row >= 0 && column < frame.width && row < frame.height) {
      frame.set_rgb(column, row, rgb);
    }
  });
}

Glyph enlarged(const Glyph& glyph, int zoom) {
  if (zoom == 1) return glyph;
  Glyph large{blank(glyph.dots.width * zoom, glyph.dots.height * zoom), glyph.left * zoom,
              glyph.top * zoom, glyph.advance * zoom};
  for_each_dot(glyph.dots, [&](int x, int y) {
    for (int i = 0; i < zoom * zoom; ++i)
      large.dots.set(x * zoom + i % zoom, y * zoom + i / zoom, 1);
  });
  return large;
}

Glyph within_rows(const Glyph& glyph, int height) {
  Glyph ink = trimmed(glyph);
  ink.dots = squeezed(std::move(ink.dots), height);
  ink.top = std::max(0, std::min(ink.top, height - ink.dots.height));
  return ink;
}

Glyph within_columns(const Glyph& glyph, int width) {
  Glyph ink = trimmed(glyph);
  // A glyph that left a gap before the next keeps it, and one that joined the next still does.
  const bool has_gap = ink.dots.width < ink.advance;
  const int room = width - (has_gap && ink.advance > width ? 1 : 0);
  if (ink.dots.width > room) ink.dots = transposed(squeezed(transposed(ink.dots), room));
  ink.left = std::max(0, std::min(ink.left + (width - ink.advance) / 2, room - ink.dots.width));
  ink.advance = width;
  return ink;
}

Glyph with_mark(const Glyph& letter, const Glyph& mark) {
  const Glyph base = trimmed(letter);
  Glyph added = trimmed(mark);
  if (added.dots.height == 0) return letter;
  // A bitmap font's mark has a cell, as letters do. An outline font's hangs back from the pen,
  // which is at the letter's left if the script runs that way.
  if (added.advance != 0) {
    added.left += (base.advance - added.advance) / 2;
  } else if (2 * added.left + added.dots.width <= 0) {
    added.left += base.advance;
  }

  const int middle = base.top + base.dots.height / 2;
  const int away = added.top + added.dots.height <= middle - 1 ? -1
                   : added.top > middle + 1                    ? 1
                                                               : 0;
  while (away != 0 && touches(base, added)) added.top += away;
  if (base.dots.height == 0) return {added.dots, added.left, added.top, base.advance};

  const int left = std::min(base.left, added.left);
  const int top = std::min(base.top, added.top);
  Glyph both{blank(std::max(base.left + base.dots.width, added.left + added.dots.width) - left,
                   std::max(base.top + base.dots.height, added.top + added.dots.height) - top),
             left, top, base.advance};
  base.draw(both.dots, -left, -top);
  added.draw(both.dots, -left, -top);
  return both;
}

}  // namespace lcdfb::text
