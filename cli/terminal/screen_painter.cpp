#include "cli/terminal/screen_painter.h"

#include <algorithm>

#include "text/characters.h"

namespace lcdfb::cli {
namespace {

struct CellColours {
  std::uint32_t ink;
  std::uint32_t paper;
};

// Without colours a cell is plain or inverse, as `text` would draw it, so it can always be read.
CellColours colours_on(ipc::PanelKind kind, const TerminalCell& cell) {
  constexpr std::uint32_t kFullDrive = 0xFFFFFF;
  constexpr int kHalfBright = 128;
  if (kind == ipc::PanelKind::colour) return {cell.foreground, cell.background};
  const int ink = ipc::luminance(cell.foreground);
  const int paper = ipc::luminance(cell.background);
  if (paper > ink || paper >= kHalfBright) return {0, kFullDrive};
  return {kind == ipc::PanelKind::grey ? (kHalfBright + ink / 2) * 0x010101U : kFullDrive, 0};
}

}  // namespace

ScreenPainter::ScreenPainter(const Area& area) : area_(area) {
  if (area.kind != ipc::PanelKind::character) font_.emplace(area.font, text::Font::Spacing::cells);
}

int ScreenPainter::columns() const {
  return std::max(area_.width / (font_ ? font_->column_width() : 1), Emulator::kFewestColumns);
}

int ScreenPainter::rows() const {
  return std::max(area_.height / (font_ ? font_->line_height() : 1), 1);
}

SurfaceLink::Content ScreenPainter::paint(const TerminalScreen& screen) {
  return font_ ? SurfaceLink::Content{paint_pixels(screen)} : paint_cells(screen);
}

SurfaceLink::Content ScreenPainter::paint_cells(const TerminalScreen& screen) const {
  ipc::Frame frame(area_.format, area_.width, area_.height);
  for (int y = 0; y < frame.height; ++y) {
    for (int x = 0; x < frame.width; ++x) {
      const std::u32string& characters = screen.rows[y][x].characters;
      if (characters.empty()) continue;
      frame.set(x, y, text::normalised(characters, text::Form::nfc).front());
    }
  }
  return {frame, screen.cursor};
}

ipc::Frame ScreenPainter::paint_pixels(const TerminalScreen& screen) {
  struct Letter {
    std::size_t index;
    Point corner;
    std::uint32_t ink;
  };
  const int width = font_->column_width();
  const int height = font_->line_height();
  ipc::Frame frame(area_.format, area_.width, area_.height);
  std::u32string characters;
  std::vector<Letter> letters;
  for (int y = 0; y < rows(); ++y) {
    for (int x = 0; x < columns(); ++x) {
      const TerminalCell& cell = screen.rows[y][x];
      const Point corner{x * width, y * height};
      auto [ink, paper] = colours_on(area_.kind, cell);
      if (screen.cursor == Point{x, y}) std::swap(ink, paper);
      if (paper != 0) frame.fill_rgb(corner.x, corner.y, width, height, paper);
      if (cell.underlined) frame.fill_rgb(corner.x, corner.y + height - 1, width, 1, ink);
      if (cell.characters.empty()) continue;
      letters.push_back({characters.size(), corner, ink});
      characters += cell.characters;
    }
  }
  // All glyphs are fetched at once, so that a gzipped font is read through only once.
  const std::vector<text::GlyphPtr> glyphs = font_->glyphs(characters);
  for (const auto [index, corner, ink] : letters)
    glyphs[index]->draw(frame, corner.x, corner.y, ink);
  return frame;
}

}  // namespace lcdfb::cli
