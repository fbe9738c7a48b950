#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include "cli/rgba_image.h"

namespace lcdfb::cli {

/// What becomes of a frame's area before the next frame is drawn.
enum class Disposal { keep, erase, restore };

/// A frame as its file describes it, with the pixels still packed.
struct PackedFrame {
  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;
  /// Whether the earlier frames show through where it is transparent.
  bool blends = true;
  Disposal disposal = Disposal::keep;
  std::chrono::microseconds delay{};
  std::function<RgbaImage()> unpack;
};

/// The frames of an animation, which are checked against the limits as they are added.
class FrameList {
 public:
  FrameList(std::int64_t width, std::int64_t height);

  void add(PackedFrame frame);
  const std::vector<PackedFrame>& frames() const { return frames_; }
  RgbaImage blank_canvas() const { return {width_, height_}; }

 private:
  int width_;
  int height_;
  std::int64_t pixels_ = 0;
  std::vector<PackedFrame> frames_;
};

/// Steps through a GIF or a PNG, holding only the current picture. A still one has one frame.
class Animation {
 public:
  /// Checks every frame first, so that damage never shows halfway through. `file` must outlive it.
  explicit Animation(std::string_view file);

  /// Moves to the next frame. After the last it returns false, and starts again.
  bool advance();
  const RgbaImage& picture() const { return canvas_; }
  std::chrono::microseconds delay() const;

 private:
  void dispose_of(const PackedFrame& frame);
  void draw(const PackedFrame& frame);

  FrameList list_;
  std::size_t drawn_ = 0;
  RgbaImage canvas_;
  RgbaImage under_frame_;
};

}  // namespace lcdfb::cli
