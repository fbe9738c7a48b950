#pragma once

#include "cli/rgba_image.h"
#include "cli/scale.h"
#include "ipc/frame.h"
#include "ipc/panel_info.h"

namespace lcdfb::cli {

enum class Dither { floyd_steinberg, ordered, none };

struct RenderOptions {
  Fit fit = Fit::contain;
  Dither dither = Dither::floyd_steinberg;
  bool invert = false;
};

/// The frame for `fb` that makes a pixel panel look like `picture`, which is centred. Margins and
/// transparent parts drive no dot.
ipc::Frame render(const RgbaImage& picture, const ipc::PanelInfo& panel,
                  const RenderOptions& options);
/// The same for a frame of pixels. The dots of a mono1 frame are driven as they are.
ipc::Frame render(const ipc::Frame& picture, const ipc::PanelInfo& panel,
                  const RenderOptions& options);

/// The picture stretched to that size, in full colour.
ipc::Frame resized(const RgbaImage& picture, int width, int height);

/// A frame of pixels as a picture in which a driven dot is black, or else white.
RgbaImage picture_of(const ipc::Frame& frame, bool dark_dots);

}  // namespace lcdfb::cli
