#pragma once

#include <optional>

#include "cli/terminal/emulator.h"
#include "text/font.h"

namespace lcdfb::cli {

/// Draws a terminal's screen for one area, in cells or in pixels.
class ScreenPainter {
 public:
  /// Throws Error if the area's font cannot be used.
  explicit ScreenPainter(const Area& area);

  const Area& area() const { return area_; }
  int columns() const;
  int rows() const;

  SurfaceLink::Content paint(const TerminalScreen& screen);

 private:
  SurfaceLink::Content paint_cells(const TerminalScreen& screen) const;
  ipc::Frame paint_pixels(const TerminalScreen& screen);

  Area area_;
  /// None on a character panel.
  std::optional<text::Font> font_;
};

}  // namespace lcdfb::cli
