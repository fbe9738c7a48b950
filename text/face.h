#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "text/glyph.h"

namespace lcdfb::text {

/// One font file at one size. Any thread may use it.
class Face {
 public:
  struct Metrics {
    int line_height = 0;
    int ascent = 0;
    /// By how much its bitmaps are enlarged.
    int zoom = 1;
    bool has_outlines = false;
    bool is_fixed_width = false;
  };

  virtual ~Face() = default;

  virtual const Metrics& metrics() const = 0;
  virtual bool has(char32_t character) = 0;
  /// One for each character; a box for one that it lacks. Ask for many at once: going back in a
  /// gzipped file inflates it again.
  virtual std::vector<Glyph> load(std::u32string_view characters) = 0;
};

/// `name` is a path, or that of a packaged font. `size` is the height of a line; 0 is a bitmap
/// font's own. Everyone who asks for the same file and size shares one Face. Throws Error.
std::shared_ptr<Face> open_face(const std::string& name, int size = 0);

}  // namespace lcdfb::text
