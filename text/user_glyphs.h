#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "ipc/frame.h"

// The user's own bitmaps for characters. Whatever refuses throws Error.
namespace lcdfb::text {

/// Each is a mono1 picture.
using UserGlyphs = std::map<char32_t, ipc::Frame>;
/// Null for none.
using UserGlyphsPtr = std::shared_ptr<const UserGlyphs>;

/// What a panel has room for.
struct GlyphLimits {
  std::size_t count = 0;
  int least_width = 1;
  int most_width = 0;
  int least_height = 1;
  int most_height = 0;

  void check_shape(const ipc::Frame& dots) const;
  void check_count(const UserGlyphs& glyphs) const;
};

/// Refuses anything but one character that takes room.
char32_t read_glyph_character(std::string_view utf8);
/// From rows of '#' and '.'.
ipc::Frame read_glyph_dots(const std::vector<std::string>& rows);

/// Null if there is none.
const ipc::Frame* find_glyph(const UserGlyphsPtr& glyphs, char32_t character);

}  // namespace lcdfb::text
