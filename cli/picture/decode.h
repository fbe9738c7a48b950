#pragma once

#include <cstddef>
#include <string_view>

#include "cli/rgba_image.h"
#include "cli/scale.h"

namespace lcdfb::cli {

inline constexpr std::size_t kMaxPictureBytes = 64 * 1024 * 1024;

/// The panel that a picture is meant for. The default asks for the picture at its own size.
struct PictureTarget {
  int width = 0;
  int height = 0;
  Fit fit = Fit::none;
};

/// Tells the format by the contents; of an animation, this is the first frame. The target sets how
/// far a JPEG is reduced, how large an SVG is drawn, and which image of an ICO is taken. Throws
/// Error for a file that is damaged, cut short or past a limit.
RgbaImage decode_picture(std::string_view file, const PictureTarget& target = {});

}  // namespace lcdfb::cli
