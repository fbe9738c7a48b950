#pragma once

#include <memory>

#include "ipc/frame.h"

namespace lcdfb::text {

struct Glyph {
  /// Lights the glyph's dots in a pixel frame, clipped. (x, y) is the top left of its place.
  void draw(ipc::Frame& frame, int x, int y, std::uint32_t rgb = 0xFFFFFF) const;

  /// A mono1 picture, and where it lies from the top left of the glyph's place in its line.
  ipc::Frame dots;
  int left = 0;
  int top = 0;
  int advance = 0;
};

using GlyphPtr = std::shared_ptr<const Glyph>;

/// With each dot as a square of `zoom` dots a side.
Glyph enlarged(const Glyph& glyph, int zoom);

/// Moved, and if need be squeezed, to lie within the first `height` rows.
Glyph within_rows(const Glyph& glyph, int height);
/// Centred, and if need be squeezed, to advance by `width`.
Glyph within_columns(const Glyph& glyph, int width);

/// The letter with a combining mark, which moves clear of the letter if it would touch it.
Glyph with_mark(const Glyph& letter, const Glyph& mark);

}  // namespace lcdfb::text
