#include "cli/monitor/drawing.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "cli/monitor/figures.h"

namespace lcdfb::cli {
namespace {

struct PackagedFont {
  int width;
  int height;
  const char* regular;
  const char* bold;
};
// From small to large. The last two are enlarged to twice their size.
constexpr std::array<PackagedFont, 10> kPackagedFonts{{{4, 6, "4x6", "4x6"},
                                                       {5, 7, "5x7", "5x7"},
                                                       {5, 8, "clR5x8", "clR5x8"},
                                                       {6, 10, "6x10", "6x10"},
                                                       {7, 13, "7x13", "7x13B"},
                                                       {8, 13, "8x13", "8x13B"},
                                                       {9, 15, "9x15", "9x15B"},
                                                       {10, 20, "10x20", "10x20"},
                                                       {14, 26, "7x13", "7x13B"},
                                                       {18, 30, "9x15", "9x15B"}}};

}  // namespace

Box Box::take_top(int part) {
  y += part;
  height -= part;
  return {x, y - part, width, part};
}

Box Box::take_left(int part) {
  x += part;
  width -= part;
  return {x - part, y, part, height};
}

Box Box::take_right(int part) {
  width -= part;
  return {x + width, y, part, height};
}

text::Font& Fonts::fitting(std::size_t characters, int width, int height, Weight weight) {
  PackagedFont best = kPackagedFonts.front();
  for (const PackagedFont& font : kPackagedFonts) {
    if (font.height <= height && font.width * static_cast<int>(characters) <= width) best = font;
  }
  const std::string name = weight == Weight::bold ? best.bold : best.regular;
  return open_.try_emplace({name, best.height}, text::FontChoice{{name}, best.height})
      .first->second;
}

std::uint32_t mixed(std::uint32_t from, std::uint32_t to, double share) {
  std::uint32_t colour = 0;
  for (const int shift : {16, 8, 0}) {
    colour |= std::lround(std::lerp(from >> shift & 0xFF, to >> shift & 0xFF, share)) << shift;
  }
  return colour;
}

void Drawing::blend(int x, int y, double opacity, std::uint32_t colour) {
  if (opacity <= 0 || x < 0 || y < 0 || x >= frame_.width || y >= frame_.height) return;
  frame_.set_rgb(x, y, opacity >= 1 ? colour : mixed(frame_.rgb_at(x, y), colour, opacity));
}

void Drawing::fill(Box box, std::uint32_t colour) {
  frame_.fill_rgb(box.x, box.y, box.width, box.height, colour);
}

void Drawing::fill_rounded(Box box, int radius, std::uint32_t colour) {
  radius = std::max(0, std::min({radius, box.width / 2, box.height / 2}));
  fill(box.inset(radius, 0), colour);
  fill(box.inset(0, radius), colour);
  for (int y = 0; y < radius; ++y) {
    for (int x = 0; x < radius; ++x) {
      const double opacity = radius + 0.5 - std::hypot(radius - x - 0.5, radius - y - 0.5);
      for (const int column : {box.x + x, box.x + box.width - 1 - x}) {
        blend(column, box.y + y, opacity, colour);
        blend(column, box.y + box.height - 1 - y, opacity, colour);
      }
    }
  }
}

void Drawing::arc(Box box, int thickness, double share, std::uint32_t colour) {
  // Angles run clockwise from the top.
  constexpr double kStart = -0.75 * std::numbers::pi;
  const double end = kStart - 2 * kStart * std::clamp(share, 0.0, 1.0);
  const double centre = box.width / 2.0;
  const double radius = centre - thickness / 2.0;
  const double reach = thickness / 2.0 + 0.5;
  for (int y = 0; y < box.width; ++y) {
    for (int x = 0; x < box.width; ++x) {
      const double right = x + 0.5 - centre;
      const double up = centre - y - 0.5;
      if (std::abs(std::sqrt(right * right + up * up) - radius) >= reach) continue;
      // The distance to the nearest point of the arc gives it round ends.
      const double angle = std::clamp(std::atan2(right, up), kStart, end);
      const double distance =
          std::hypot(right - radius * std::sin(angle), up - radius * std::cos(angle));
      blend(box.x + x, box.y + y, reach - distance, colour);
    }
  }
}

void Drawing::write(text::Font& font, std::string_view text, Box box, text::Align align,
                    std::uint32_t colour) {
  const auto width_of = [&font](const std::u32string& line) {
    const std::vector<int> advances = font.advances(line);
    return std::accumulate(advances.begin(), advances.end(), 0);
  };
  std::u32string line = characters_of(text);
  while (line.size() > 1 && width_of(line) > box.width) line.replace(line.size() - 2, 2, U"…");
  // Left, centre and right have none, half and all of the spare width before them.
  int x = box.x + (box.width - width_of(line)) * static_cast<int>(align) / 2;
  for (const text::GlyphPtr& glyph : font.glyphs(line)) {
    glyph->draw(frame_, x, box.y + (box.height - font.line_height() + 1) / 2, colour);
    x += glyph->advance;
  }
}

}  // namespace lcdfb::cli
