#pragma once

#include <map>
#include <string>
#include <string_view>

#include "ipc/frame.h"
#include "text/font.h"
#include "text/style.h"

namespace lcdfb::cli {

struct Box {
  Box inset(int across, int down) const {
    return {x + across, y + down, width - 2 * across, height - 2 * down};
  }
  /// These cut a part off the box, and return that part.
  Box take_top(int part);
  Box take_left(int part);
  Box take_right(int part);

  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

enum class Weight { regular, bold };

/// The packaged bitmap fonts, each opened when it is first needed.
class Fonts {
 public:
  /// The largest in which so many characters fit a line of that size, or else the smallest.
  text::Font& fitting(std::size_t characters, int width, int height,
                      Weight weight = Weight::regular);

 private:
  std::map<std::pair<std::string, int>, text::Font> open_;
};

/// Draws shapes and text in an xrgb8888 frame, clipped. Colours are 0xRRGGBB.
class Drawing {
 public:
  Drawing(int width, int height) : frame_(ipc::PixelFormat::xrgb8888, width, height) {}

  const ipc::Frame& frame() const { return frame_; }

  void fill(Box box, std::uint32_t colour);
  /// With smooth corners of that radius.
  void fill_rounded(Box box, int radius, std::uint32_t colour);
  /// A dial of three quarters of a circle, open at the bottom, drawn from its left end up to
  /// `share`. It fills the square `box`.
  void arc(Box box, int thickness, double share, std::uint32_t colour);
  /// One line, centred in the height of the box. What is too long ends in an ellipsis.
  void write(text::Font& font, std::string_view text, Box box, text::Align align,
             std::uint32_t colour);

 private:
  void blend(int x, int y, double opacity, std::uint32_t colour);

  ipc::Frame frame_;
};

/// `share` of the way from one colour to the other.
std::uint32_t mixed(std::uint32_t from, std::uint32_t to, double share);

}  // namespace lcdfb::cli
