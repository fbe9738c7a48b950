#include "cli/picture/animation.h"

#include <algorithm>

#include "base/errors.h"
#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

constexpr std::size_t kMaxAnimationFrames = 10'000;
constexpr std::int64_t kMaxAnimationPixels = 500'000'000;
// Animations are made for browsers, which take a delay of 10 ms or less as 100 ms.
constexpr std::chrono::milliseconds kIgnoredDelay{10};
constexpr std::chrono::milliseconds kUsualDelay{100};

Rgba laid_over(Rgba top, Rgba bottom) {
  if (top.alpha == 0xFF) return top;
  if (top.alpha == 0) return bottom;
  const int top_share = top.alpha * 0xFF;
  const int bottom_share = bottom.alpha * (0xFF - top.alpha);
  const int total = top_share + bottom_share;
  const auto mix = [&](int upper, int lower) -> std::uint8_t {
    return (upper * top_share + lower * bottom_share + total / 2) / total;
  };
  return {mix(top.red, bottom.red), mix(top.green, bottom.green), mix(top.blue, bottom.blue),
          static_cast<std::uint8_t>(total / 0xFF)};
}

// Calls visit(pixel of the canvas, x, y in the frame). A GIF's frame may reach past the canvas.
template <typename Visit>
void for_each_covered(RgbaImage& canvas, const PackedFrame& frame, Visit visit) {
  const int width = std::min(frame.width, canvas.width - frame.left);
  const int height = std::min(frame.height, canvas.height - frame.top);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) visit(canvas.at(frame.left + x, frame.top + y), x, y);
  }
}

}  // namespace

FrameList::FrameList(std::int64_t width, std::int64_t height)
    : width_(static_cast<int>(width)), height_(static_cast<int>(height)) {
  check_picture_size(width, height);
}

void FrameList::add(PackedFrame frame) {
  check_picture_size(frame.width, frame.height);
  pixels_ += std::max(width_ * height_, frame.width * frame.height);
  if (frames_.size() == kMaxAnimationFrames || pixels_ > kMaxAnimationPixels) {
    throw Error("the animation is too long: the limit is " + std::to_string(kMaxAnimationFrames) +
                " frames, and " + std::to_string(kMaxAnimationPixels) +
                " pixels in all of them; scale it down, or play it through ffmpeg");
  }
  frames_.push_back(std::move(frame));
}

Animation::Animation(std::string_view file)
    : list_(format_by_signature(file) == PictureFormat::gif ? gif_frames(file) : png_frames(file)) {
  for (const PackedFrame& frame : list_.frames()) frame.unpack();
}

bool Animation::advance() {
  const std::vector<PackedFrame>& frames = list_.frames();
  if (drawn_ == frames.size()) {
    drawn_ = 0;
    return false;
  }
  if (drawn_ == 0) {
    canvas_ = list_.blank_canvas();
  } else {
    dispose_of(frames[drawn_ - 1]);
  }
  draw(frames[drawn_++]);
  return true;
}

std::chrono::microseconds Animation::delay() const {
  assert(drawn_ > 0);
  const auto delay = list_.frames()[drawn_ - 1].delay;
  return delay <= kIgnoredDelay ? kUsualDelay : delay;
}

void Animation::dispose_of(const PackedFrame& frame) {
  if (frame.disposal == Disposal::restore) std::swap(canvas_, under_frame_);
  if (frame.disposal == Disposal::erase) {
    for_each_covered(canvas_, frame, [](Rgba& pixel, int, int) { pixel = {}; });
  }
}

void Animation::draw(const PackedFrame& frame) {
  if (frame.disposal == Disposal::restore) under_frame_ = canvas_;
  const RgbaImage part = frame.unpack();
  for_each_covered(canvas_, frame, [&](Rgba& pixel, int x, int y) {
    pixel = frame.blends ? laid_over(part.at(x, y), pixel) : part.at(x, y);
  });
}

}  // namespace lcdfb::cli
