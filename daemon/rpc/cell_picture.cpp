#include "daemon/rpc/cell_picture.h"

#include "base/strings.h"
#include "panels/plan/cell_planner.h"
#include "text/cell_glyphs.h"

namespace lcdfb::daemon {
namespace {

using panels::CellGlyph;

constexpr char32_t kUnknownCharacter = 0xFFFD;
constexpr int kGlyphWidth = 5;
constexpr int kCellWidth = kGlyphWidth + 1;
constexpr int kCellHeight = 9;

char32_t as_text(char32_t character) {
  if (character == 0) return U' ';
  std::string text;
  append_utf8(text, character);
  return printable(text) == text && character <= 0x10FFFF ? character : U'?';
}

void draw_cell(ipc::Frame& dots, int column, int row, const CellGlyph& glyph) {
  for (int y = 0; y < static_cast<int>(glyph.size()); ++y) {
    for (int x = 0; x < kGlyphWidth; ++x) {
      dots.set(1 + column * kCellWidth + x, 1 + row * kCellHeight + y,
               glyph[y] >> (kGlyphWidth - 1 - x) & 1);
    }
  }
}

panels::Cursor cursor_of(const Panel& panel, const std::optional<sim::View>& view) {
  using Mode = panels::Cursor::Mode;
  if (!view) return panel.wishes().cursor;
  if (view->cursors.empty()) return {};
  const sim::CursorCell& cell = view->cursors.front();
  return {cell.blinks ? Mode::blink : Mode::line, cell.column, cell.row};
}

void draw_cursor(const panels::Cursor& cursor, ipc::Frame& dots) {
  if (cursor.mode == panels::Cursor::Mode::hide) return;
  constexpr int kRows = std::tuple_size_v<CellGlyph>;
  for (int y = cursor.mode == panels::Cursor::Mode::blink ? 0 : kRows - 1; y < kRows; ++y) {
    for (int x = 0; x < kGlyphWidth; ++x) {
      dots.set(1 + cursor.x * kCellWidth + x, 1 + cursor.y * kCellHeight + y, 1);
    }
  }
}

/// One ROM code can serve letters that look alike, such as Latin and Cyrillic A. This puts the
/// letter that was asked for back into `shown`, unless its word has been transliterated.
void restore_look_alikes(std::u32string_view asked, std::u32string& shown,
                         const panels::CharacterRom& rom) {
  const auto looks_right = [&](std::size_t i) {
    const auto code = panels::rom_code(rom, asked[i]);
    return shown[i] == asked[i] || (code && code == panels::rom_code(rom, shown[i]));
  };
  for (std::size_t first = 0, end = 0; first < asked.size(); first = end) {
    bool is_right = looks_right(first);
    for (end = first + 1; end < asked.size() && panels::is_transliterable(asked[end - 1]) &&
                          panels::is_transliterable(asked[end]);
         ++end) {
      is_right = is_right && looks_right(end);
    }
    if (is_right) shown.replace(first, end - first, asked.substr(first, end - first));
  }
}

}  // namespace

// A chip knows only dots and codes. A custom glyph reads as the character that was asked for if it
// holds that character's dots.
CellPicture cell_picture_of(const Panel& panel, const std::optional<sim::View>& view) {
  static text::CellGlyphs glyphs;
  glyphs.use_glyphs(panel.wishes().glyphs);
  const ipc::Frame& canvas = panel.canvas();
  const int width = canvas.width;
  CellPicture picture{
      canvas,
      {ipc::PixelFormat::mono1, 1 + width * kCellWidth, 1 + canvas.height * kCellHeight},
      cursor_of(panel, view)};
  std::u32string asked;
  std::u32string shown;
  for (int i = 0; i < width * canvas.height; ++i) {
    const char32_t given = as_text(canvas.at(i % width, i / width));
    asked += glyphs.is_users(given) ? given : glyphs.narrow_form(given);
    auto [character, glyph] = view ? view->cells[i] : sim::Cell{asked.back()};
    if (character == 0) {
      character = glyphs.glyph(asked.back()) == glyph ? asked.back() : kUnknownCharacter;
    } else if (const auto own = glyphs.glyph(character)) {
      glyph = *own;
    } else {
      glyph = glyphs.glyph(glyphs.transliterate(character)).value_or(CellGlyph{});
    }
    shown += character;
    draw_cell(picture.dots, i % width, i / width, glyph);
  }
  restore_look_alikes(asked, shown, *panel.config().spec.rom);
  for (int i = 0; i < std::ssize(shown); ++i) picture.cells.set(i % width, i / width, shown[i]);
  draw_cursor(picture.cursor, picture.dots);
  return picture;
}

}  // namespace lcdfb::daemon
