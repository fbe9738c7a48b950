#include "text/typesetter.h"

#include <algorithm>
#include <numeric>

#include "panels/plan/cell_planner.h"
#include "text/cell_glyphs.h"
#include "text/font.h"
#include "text/text_block.h"

namespace lcdfb::text {
namespace {

/// A word that is broken in two counts twice. A notice has no border if that would break a word.
int words_in(const Lines& rows) {
  int words = 0;
  for (const Line& row : rows) {
    for (std::size_t i = 0; i < row.text.size(); ++i) {
      if (row.text[i] != ' ' && (i == 0 || row.text[i - 1] == ' ')) ++words;
    }
  }
  return words;
}

class CellTypesetter final : public Typesetter {
 public:
  explicit CellTypesetter(const panels::CharacterRom* rom)
      : Typesetter({.format = ipc::PixelFormat::cells32,
                    .column_width = 1,
                    .line_height = 1,
                    .border = 1,
                    .glyphs = {.count = panels::kGlyphSlots,
                               .least_width = 5,
                               .most_width = 5,
                               .least_height = 7,
                               .most_height = 8}}),
        glyphs_(rom) {}

  void use_glyphs(UserGlyphsPtr glyphs) override { glyphs_.use_glyphs(std::move(glyphs)); }

  void draw_runs(const std::vector<Run>& runs, ipc::Frame& frame) override {
    for (const Run& run : runs) {
      int x = run.x;
      for (const char32_t character : run.characters) {
        const int cells = glyphs_.cells_for(character);
        if (cells > 0 && x < frame.width && run.y < frame.height) frame.set(x, run.y, character);
        x += cells;
      }
    }
  }

 private:
  Repertoire& repertoire() override { return glyphs_; }

  std::vector<int> advances(std::u32string_view line) override {
    std::vector<int> widths;
    widths.reserve(line.size());
    for (const char32_t character : line) widths.push_back(glyphs_.cells_for(character));
    return widths;
  }

  // The border is ASCII, which leaves the controller's few custom glyphs to the message.
  void draw_border(ipc::Frame& frame) override {
    for (int y = 0; y < frame.height; ++y) {
      const bool across = y == 0 || y == frame.height - 1;
      for (int x = 1; across && x < frame.width - 1; ++x) frame.set(x, y, '-');
      for (const int x : {0, frame.width - 1}) frame.set(x, y, across ? '+' : '|');
    }
  }

  CellGlyphs glyphs_;
};

class PixelTypesetter final : public Typesetter {
 public:
  explicit PixelTypesetter(Font font)
      : Typesetter({.format = ipc::PixelFormat::mono1,
                    .column_width = font.column_width(),
                    .line_height = font.line_height(),
                    .border = 2,
                    .glyphs = {.count = 256,
                               .most_width = 64,
                               .most_height = std::min(font.line_height(), 64)}}),
        font_(std::move(font)) {}

  void use_glyphs(UserGlyphsPtr glyphs) override { font_.use_glyphs(std::move(glyphs)); }

  // All glyphs are fetched at once, so that a gzipped font is read through only once.
  void draw_runs(const std::vector<Run>& runs, ipc::Frame& frame) override {
    std::u32string all;
    for (const Run& run : runs) all += run.characters + U' ';
    const std::vector<GlyphPtr> glyphs = font_.glyphs(all);
    auto next = glyphs.begin();
    for (const Run& run : runs) {
      int x = run.x;
      for (std::size_t i = 0; i < run.characters.size(); ++i, ++next) {
        (*next)->draw(frame, x, run.y);
        x += (*next)->advance;
      }
      ++next;
    }
  }

 private:
  Repertoire& repertoire() override { return font_; }
  std::vector<int> advances(std::u32string_view line) override { return font_.advances(line); }

  void draw_border(ipc::Frame& frame) override {
    constexpr std::uint32_t kWhite = 0xFFFFFF;
    for (int x = 0; x < frame.width; ++x) {
      for (const int y : {0, frame.height - 1}) frame.set_rgb(x, y, kWhite);
    }
    for (int y = 0; y < frame.height; ++y) {
      for (const int x : {0, frame.width - 1}) frame.set_rgb(x, y, kWhite);
    }
  }

  Font font_;
};

}  // namespace

Grid Typesetter::grid(int width, int height) const {
  return {width / metrics_.column_width, height / metrics_.line_height};
}

int Typesetter::rows_in(int height) const { return std::max(grid(0, height).rows, 1); }

Page Typesetter::page(int width, int height) {
  return {width,
          {std::max(grid(width, height).columns, 1), rows_in(height)},
          [this](std::u32string_view line) { return advances(line); },
          repertoire()};
}

int Typesetter::width_of(const Line& line) {
  const std::vector<int> widths = advances(line.text);
  return std::accumulate(widths.begin(), widths.end(), 0);
}

Line Typesetter::cut(const Line& line, int width) {
  return {line.text.substr(0, end_of_row(advances(line.text), 0, width)), line.right_to_left};
}

void Typesetter::draw(std::string_view text, ipc::Frame& frame) {
  TextBlock().write(*this, text, {Overflow::wrap}, frame, {});
}

void Typesetter::draw_notice(std::string_view text, ipc::Frame& frame) {
  frame.clear();
  const Page whole = page(frame.width, frame.height);
  Lines rows = first_rows(text, whole);
  if (std::ssize(rows) > whole.grid.rows) rows.pop_back();

  const int inner_width = frame.width - 2 * metrics_.border;
  const int inner_height = frame.height - 2 * metrics_.border;
  const Grid inner = grid(inner_width, inner_height);
  if (inner.columns > 0 && inner.rows > 0) {
    Lines framed = first_rows(text, page(inner_width, inner_height));
    if (std::ssize(framed) <= inner.rows && words_in(framed) == words_in(rows)) {
      rows = std::move(framed);
      draw_border(frame);
    }
  }

  int y = std::max(0, frame.height - static_cast<int>(rows.size()) * metrics_.line_height) / 2;
  std::vector<Run> runs;
  for (const Line& row : rows) {
    runs.push_back({in_visual_order(row), std::max(0, frame.width - width_of(row)) / 2, y});
    y += metrics_.line_height;
  }
  draw_runs(runs, frame);
}

std::unique_ptr<Typesetter> make_cell_typesetter(const panels::CharacterRom* rom) {
  return std::make_unique<CellTypesetter>(rom);
}

std::unique_ptr<Typesetter> make_pixel_typesetter(const FontChoice& font) {
  return std::make_unique<PixelTypesetter>(Font(font));
}

}  // namespace lcdfb::text
