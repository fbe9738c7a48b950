#include "text/user_glyphs.h"

#include <array>
#include <cstdio>

#include "base/errors.h"
#include "base/strings.h"
#include "text/characters.h"

namespace lcdfb::text {
namespace {

std::string range(int least, int most) {
  if (least == most) return std::to_string(most);
  return std::to_string(least) + (least + 1 == most ? " or " : " to ") + std::to_string(most);
}

}  // namespace

void GlyphLimits::check_shape(const ipc::Frame& dots) const {
  if (dots.width >= least_width && dots.width <= most_width && dots.height >= least_height &&
      dots.height <= most_height) {
    return;
  }
  throw Error("a glyph on this panel is " + range(least_width, most_width) + " dots wide and " +
              range(least_height, most_height) + " rows high, but this one is " +
              std::to_string(dots.width) + " wide and " + std::to_string(dots.height) + " high");
}

void GlyphLimits::check_count(const UserGlyphs& glyphs) const {
  if (glyphs.size() <= count) return;
  constexpr std::size_t kMostNamed = 9;
  std::vector<std::string> names;
  for (const auto& [character, dots] : glyphs) {
    std::array<char, 16> name{};
    std::snprintf(name.data(), name.size(), "U+%04X", static_cast<unsigned>(character));
    if (names.size() < kMostNamed) names.emplace_back(name.data());
  }
  throw Error("this panel has room for " + std::to_string(count) +
              " glyphs of your own; leave out or remove one, such as " + join(names));
}

char32_t read_glyph_character(std::string_view utf8) {
  std::u32string characters;
  scan(utf8, [&characters](std::u32string_view piece) { characters += piece; });
  if (characters.size() != 1 || characters[0] <= ' ' || cells_of(characters[0]) == 0) {
    throw Error("a glyph stands for exactly one character, which is no space, control or mark");
  }
  return characters[0];
}

ipc::Frame read_glyph_dots(const std::vector<std::string>& rows) {
  const std::size_t width = rows.empty() ? 0 : rows.front().size();
  for (std::size_t y = 0; y < rows.size(); ++y) {
    const std::string row = "row " + std::to_string(y + 1) + " of the glyph ";
    if (rows[y].find_first_not_of("#.") != std::string::npos) {
      throw Error(row + R"(may hold only "#" for a dot and "." for none)");
    }
    if (rows[y].size() != width) {
      throw Error(row + "has " + std::to_string(rows[y].size()) + " dots, but the first has " +
                  std::to_string(width));
    }
  }
  ipc::Frame dots(ipc::PixelFormat::mono1, static_cast<int>(width), static_cast<int>(rows.size()));
  for (int y = 0; y < dots.height; ++y) {
    for (int x = 0; x < dots.width; ++x) dots.set(x, y, rows[y][x] == '#' ? 1 : 0);
  }
  return dots;
}

const ipc::Frame* find_glyph(const UserGlyphsPtr& glyphs, char32_t character) {
  if (!glyphs) return nullptr;
  const auto found = glyphs->find(character);
  return found == glyphs->end() ? nullptr : &found->second;
}

}  // namespace lcdfb::text
