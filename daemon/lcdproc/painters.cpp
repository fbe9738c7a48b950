#include "daemon/lcdproc/painters.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdlib>
#include <string>

#include "base/errors.h"
#include "text/cell_glyphs.h"
#include "text/font.h"

namespace lcdfb::lcdproc {
namespace {

/// Big digits have the seven segments of a clock's: 'a' is the top, then clockwise, and 'g' is the
/// middle.
bool has_segment(std::uint32_t digit, char segment) {
  assert(digit <= 9);
  constexpr std::array<std::string_view, 10> kSegments{
      "abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "acdefg", "abc", "abcdefg", "abcdfg"};
  return kSegments[digit].find(segment) != std::string_view::npos;
}

/// Stays within the controller's eight custom glyphs: hbars need five, vbars eight with the full
/// block, and big numbers five.
class CellPainter final : public Painter {
 public:
  CellPainter(const panels::CharacterRom* rom, int columns, int rows)
      : glyphs_(rom), geometry_{columns, rows, kCellWidth, kCellHeight} {}

  const Geometry& geometry() const override { return geometry_; }
  text::Repertoire& repertoire() override { return glyphs_; }
  void use_glyphs(text::UserGlyphsPtr glyphs) override { glyphs_.use_glyphs(std::move(glyphs)); }

  void paint(const Cells& cells, ipc::Frame& frame) override {
    assert(std::ssize(cells) == std::int64_t{geometry_.columns} * geometry_.rows);
    for (int i = 0; i < std::ssize(cells); ++i) {
      frame.set(i % frame.width, i / frame.width, character_for(cells[i]));
    }
  }

 private:
  static constexpr int kCellWidth = 5;
  static constexpr int kCellHeight = 8;

  static char32_t character_for(const ScreenCell& cell) {
    switch (cell.kind) {
      case ScreenCell::Kind::hbar:
        assert(cell.value <= kCellWidth);
        return U" ▏▍▋▊█"[cell.value];
      case ScreenCell::Kind::vbar:
        assert(cell.value <= kCellHeight);
        return U" ▁▂▃▄▅▆▇█"[cell.value];
      case ScreenCell::Kind::number:
        return piece_of_number(cell);
      case ScreenCell::Kind::wide_right:
        return U' ';
      default:
        return cell.value;
    }
  }

  // The uprights hug the middle cell, because clients leave no column between two digits.
  static char32_t piece_of_number(const ScreenCell& cell) {
    if (cell.value == kColon) {
      return cell.rows == 1 ? U':' : cell.rows == 2 ? U'.' : U" ■■ "[cell.row];
    }
    if (cell.rows == 1) return cell.column == 1 ? U'0' + cell.value : U' ';
    const auto has = [&](char segment) { return has_segment(cell.value, segment); };
    const bool upper = cell.row < cell.rows / 2;
    if (cell.column == 0) return has(upper ? 'f' : 'e') ? U'▐' : U' ';
    if (cell.column == 2) return has(upper ? 'b' : 'c') ? U'▍' : U' ';
    const bool over = cell.row == 0 && has('a');
    const bool under = (cell.row + 1) % (cell.rows / 2) == 0 && has(upper ? 'g' : 'd');
    if (cell.rows == 4) return over ? U'▀' : under ? U'▄' : U' ';
    return over && under ? U'🮀' : over ? U'▔' : under ? U'▁' : U' ';
  }

  text::CellGlyphs glyphs_;
  Geometry geometry_;
};

class PixelPainter final : public Painter {
 public:
  PixelPainter(const text::FontChoice& font, int width, int height)
      : font_(font, text::Font::Spacing::cells),
        width_(font_.column_width()),
        height_(font_.line_height()),
        geometry_{width / width_, height / height_, width_, height_} {}

  const Geometry& geometry() const override { return geometry_; }
  text::Repertoire& repertoire() override { return font_; }

  void use_glyphs(text::UserGlyphsPtr glyphs) override {
    user_glyphs_ = glyphs;
    font_.use_glyphs(std::move(glyphs));
  }

  void paint(const Cells& cells, ipc::Frame& frame) override {
    assert(std::ssize(cells) == std::int64_t{geometry_.columns} * geometry_.rows);
    std::u32string characters;
    std::vector<std::size_t> places;
    for (int i = 0; i < std::ssize(cells); ++i) {
      places.push_back(characters.size());
      characters += text_in(cells, i);
    }
    const std::vector<text::GlyphPtr> glyphs = font_.glyphs(characters);
    frame.clear();
    for (int i = 0; i < std::ssize(cells); ++i) {
      const int left = i % geometry_.columns * width_;
      const int top = i / geometry_.columns * height_;
      if (!is_shape(cells[i])) {
        glyphs[places[i]]->draw(frame, left, top);
        continue;
      }
      for (int y = 0; y < height_; ++y) {
        for (int x = 0; x < width_; ++x) {
          if (has_dot(cells[i], x, y)) frame.set_rgb(left + x, top + y, 0xFFFFFF);
        }
      }
    }
  }

 private:
  /// Half of a wide character, as at a scroller's edge, is blank.
  std::u32string text_in(const Cells& cells, int index) const {
    const ScreenCell& cell = cells[index];
    const bool is_whole =
        cell.kind == ScreenCell::Kind::wide_left
            ? (index + 1) % geometry_.columns != 0 &&
                  cells[index + 1] == ScreenCell{ScreenCell::Kind::wide_right, cell.value}
            : cell.kind == ScreenCell::Kind::character && !is_shape(cell);
    if (!is_whole) return U" ";
    std::u32string text{static_cast<char32_t>(cell.value)};
    return text.append(cell.marks.begin(), std::find(cell.marks.begin(), cell.marks.end(), 0));
  }

  /// Small fonts lack the icons' characters, so those are drawn as shapes too.
  bool is_shape(const ScreenCell& cell) const {
    using Kind = ScreenCell::Kind;
    if (cell.kind == Kind::hbar || cell.kind == Kind::vbar || cell.kind == Kind::number)
      return true;
    return std::u32string_view(U"█▶◀▸◂□⊠⊡").find(cell.value) != std::u32string_view::npos &&
           text::find_glyph(user_glyphs_, cell.value) == nullptr;
  }

  // Bars leave a gap at their sides, so that neighbours can be told apart.
  bool has_dot(const ScreenCell& cell, int x, int y) const {
    const auto filled = static_cast<int>(cell.value);
    switch (cell.kind) {
      case ScreenCell::Kind::hbar:
        return x < filled && y > 0 && y < height_ - 1;
      case ScreenCell::Kind::vbar:
        return y >= height_ - filled && (x < width_ - 1 || width_ == 1);
      case ScreenCell::Kind::number:
        return number_has_dot(cell, cell.column * width_ + x, cell.row * height_ + y);
      default:
        return icon_has_dot(cell.value, x, y);
    }
  }

  bool icon_has_dot(char32_t icon, int x, int y) const {
    if (icon == U'█') return true;
    // An icon is a square with an odd side that leaves a column free. Offsets are from its middle.
    const int radius = (std::min(width_, height_) - 2) / 2;
    const int across = x - radius;
    const int down = std::abs(y - height_ / 2);
    if (across > radius) return false;
    if (icon == U'▶' || icon == U'◀') return down <= radius - (icon == U'▶' ? across : -across) - 1;
    if (icon == U'▸' || icon == U'◂') {
      const int along = icon == U'▸' ? across : -across;
      return along > -radius && down < radius - along;
    }
    if (down > radius) return false;
    return std::abs(across) == radius || down == radius ||
           (icon == U'⊠' && std::abs(across) == down) || (icon == U'⊡' && across == 0 && down == 0);
  }

  bool number_has_dot(const ScreenCell& cell, int x, int y) const {
    const int stroke = std::max(1, std::min(width_ / 2, cell.rows * height_ / 6));
    const int height = cell.rows * height_ - 1;
    const auto within = [stroke](int at, int start) { return at >= start && at < start + stroke; };
    if (cell.value == kColon) {
      return within(x, (width_ - stroke) / 2) &&
             (within(y, height / 3 - stroke / 2) || within(y, 2 * height / 3 - stroke / 2));
    }
    const int left = (stroke + 1) / 2;
    const int right = kNumberColumns * width_ - left - stroke;
    const int middle = (height - stroke) / 2;
    if (x < left || x >= right + stroke || y >= height) return false;
    const auto has = [&](char segment) { return has_segment(cell.value, segment); };
    const bool upper = y < middle + stroke;
    const bool lower = y >= middle;
    return (has('a') && y < stroke) || (has('g') && within(y, middle)) ||
           (has('d') && y >= height - stroke) ||
           (within(x, left) && ((has('f') && upper) || (has('e') && lower))) ||
           (within(x, right) && ((has('b') && upper) || (has('c') && lower)));
  }

  text::Font font_;
  text::UserGlyphsPtr user_glyphs_;
  /// Of a cell.
  int width_;
  int height_;
  Geometry geometry_;
};

}  // namespace

std::unique_ptr<Painter> make_painter(const ServiceOptions& options) {
  std::unique_ptr<Painter> painter;
  if (options.format == ipc::PixelFormat::cells32) {
    painter = std::make_unique<CellPainter>(options.rom, options.width, options.height);
  } else {
    painter = std::make_unique<PixelPainter>(options.font, options.width, options.height);
  }
  if (painter->geometry().columns < 1 || painter->geometry().rows < 1) {
    throw Error("not one character fits LCDproc's layer of " + std::to_string(options.width) + "x" +
                std::to_string(options.height) + "; give it a smaller font or more room");
  }
  return painter;
}

}  // namespace lcdfb::lcdproc
