#pragma once

#include <utility>

#include "cli/render.h"
#include "cli/surface_link.h"

namespace lcdfb::cli {

/// Keeps a surface looking like a framebuffer. A picture that has not changed costs one comparison.
class ScreenCopy {
 public:
  ScreenCopy(SurfaceLink& surface, const RenderOptions& options)
      : surface_(surface), options_(options) {}

  /// Exchanges `picture` with the one before, whose memory can then be used again. An empty picture
  /// hides the surface.
  void show(ipc::Frame& picture) {
    if (picture == picture_) return;
    std::swap(picture, picture_);
    surface_.show([this](const Area& area) -> SurfaceLink::Content {
      if (picture_.bytes.empty()) return {};
      return {render(picture_, with_pixels(area), options_)};
    });
  }

 private:
  SurfaceLink& surface_;
  RenderOptions options_;
  ipc::Frame picture_;
};

}  // namespace lcdfb::cli
