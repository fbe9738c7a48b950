#include "cli/render.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <span>

namespace lcdfb::cli {
namespace {

// How hard red, green and blue are driven, 0 to 255.
using Drive = std::array<float, 3>;
constexpr float kFull = 255;
// How many bits red, green and blue have, each from 1 to 8.
using Depth = std::array<int, 3>;

std::uint32_t packed(const Drive& drive) {
  std::uint32_t rgb = 0;
  for (const float level : drive) {
    // Half of twice the level rounds it, and is far quicker than a call of lround.
    rgb = rgb << 8 | (static_cast<std::uint32_t>(2 * std::clamp(level, 0.0F, kFull)) + 1) / 2;
  }
  return rgb;
}

// What is transparent becomes black, also in a negative, so that it drives no dot.
PictureRows rows_of(const RgbaImage& picture, bool negative) {
  const auto read = [&picture, flip = negative ? 0xFF : 0](int y, ipc::Frame& row) {
    std::uint8_t* next = row.bytes.data();
    for (const Rgba pixel : std::span(&picture.at(0, y), picture.width)) {
      for (const int level : {pixel.blue, pixel.green, pixel.red}) {
        *next++ = ((level ^ flip) * pixel.alpha + 0x7F) / 0xFF;
      }
      ++next;
    }
  };
  return {picture.width, picture.height, read};
}

PictureRows rows_of(const ipc::Frame& picture, bool negative) {
  const auto read = [&picture, negative](int y, ipc::Frame& row) {
    row.paste(picture, 0, -y);
    if (!negative) return;
    for (std::uint8_t& level : row.bytes) level = ~level;
  };
  return {picture.width, picture.height, read};
}

Drive unpacked(std::uint32_t rgb) {
  return {static_cast<float>(rgb >> 16), static_cast<float>(rgb >> 8 & 0xFF),
          static_cast<float>(rgb & 0xFF)};
}

// Only what both the glass and the format of `fb` hold can be shown.
Depth depth_of(const ipc::PanelInfo& panel) {
  if (panel.format == ipc::PixelFormat::mono1) return {1, 1, 1};
  const bool colour = panel.kind == ipc::PanelKind::colour;
  const int bits = colour ? std::clamp(panel.bits / 3, 1, 5) : std::clamp(panel.bits, 1, 8);
  const bool finer_green = panel.bits >= 16 && panel.format != ipc::PixelFormat::gray8;
  return {bits, colour && finer_green ? 6 : bits, bits};
}

// A level's bits are repeated to fill a byte, as in a snapshot, so a snapshot needs no dither.
float drive_of(int level, int bits) { return std::min(256 * level / ((1 << bits) - 1), 255); }

// The two levels on either side of a drive, and how far it lies between them, of 255.
struct Step {
  std::uint8_t below;
  std::uint8_t above;
  std::uint8_t part;
};
constexpr int kHalfway = 128;

Step step_of(float drive, int bits) {
  drive = std::clamp(drive, 0.0F, kFull);
  if (drive == kFull) return {0xFF, 0xFF, 0};
  int level = static_cast<int>(drive) >> (8 - bits);
  if (drive_of(level, bits) > drive) --level;
  const float below = drive_of(level, bits);
  const float above = drive_of(level + 1, bits);
  return {static_cast<std::uint8_t>(below), static_cast<std::uint8_t>(above),
          static_cast<std::uint8_t>(std::lround((drive - below) / (above - below) * kFull))};
}

// For each place in the ordered dither's square, the least part that takes the level above.
const std::array<std::array<int, 8>, 8>& ordered_thresholds() {
  static const auto thresholds = [] {
    std::array<std::array<int, 8>, 8> least{};
    for (int y = 0; y < 8; ++y) {
      for (int x = 0; x < 8; ++x) {
        while (!ipc::dither_drives(least[y][x], x, y)) ++least[y][x];
      }
    }
    return least;
  }();
  return thresholds;
}

// Films take this way, so it only looks levels up.
void quantise_by_threshold(ipc::Frame& xrgb, Depth depth, Dither dither) {
  std::array<std::array<Step, 256>, 3> blue_green_red{};
  for (int i = 0; i < 3 * 256; ++i) {
    blue_green_red[i / 256][i % 256] = step_of(static_cast<float>(i % 256), depth[2 - i / 256]);
  }
  std::uint8_t* pixel = xrgb.bytes.data();
  for (int y = 0; y < xrgb.height; ++y) {
    auto thresholds = ordered_thresholds()[y % 8];
    if (dither == Dither::none) thresholds.fill(kHalfway);
    for (int x = 0; x < xrgb.width; ++x, pixel += sizeof(std::uint32_t)) {
      const int threshold = thresholds[x & 7];
      for (int i = 0; i < 3; ++i) {
        const Step step = blue_green_red[i][pixel[i]];
        pixel[i] =
            step.below + (step.above - step.below) * static_cast<int>(step.part >= threshold);
      }
    }
  }
}

// Floyd and Steinberg's shares of a dot's error, in sixteenths.
struct ErrorWeight {
  int ahead;
  int down;
  float sixteenths;
};
constexpr std::array<ErrorWeight, 4> kErrorWeights{{{1, 0, 7}, {-1, 1, 3}, {0, 1, 5}, {1, 1, 1}}};

void quantise_by_diffusion(const ipc::Frame& xrgb, Depth depth, ipc::Frame& frame) {
  std::vector<Drive> errors(static_cast<std::size_t>(frame.width) * frame.height);
  for (int y = 0; y < frame.height; ++y) {
    // Every other row runs backwards, which breaks up the diagonal streaks.
    const int ahead = y % 2 == 0 ? 1 : -1;
    for (int x = ahead > 0 ? 0 : frame.width - 1; x >= 0 && x < frame.width; x += ahead) {
      Drive wanted = unpacked(xrgb.rgb_at(x, y));
      Drive chosen{};
      for (std::size_t i = 0; i < wanted.size(); ++i) {
        // Pure black and white take no error, so margins and line art stay free of stray dots.
        if (wanted[i] > 0 && wanted[i] < kFull) wanted[i] += errors[y * frame.width + x][i];
        const Step step = step_of(wanted[i], depth[i]);
        chosen[i] = step.part >= kHalfway ? step.above : step.below;
      }
      frame.set_rgb(x, y, packed(chosen));

      const Drive shown = unpacked(frame.rgb_at(x, y));
      for (const ErrorWeight weight : kErrorWeights) {
        const int column = x + weight.ahead * ahead;
        if (column < 0 || column >= frame.width || y + weight.down >= frame.height) continue;
        Drive& error = errors[(y + weight.down) * frame.width + column];
        for (std::size_t i = 0; i < error.size(); ++i) {
          error[i] += (wanted[i] - shown[i]) * weight.sixteenths / 16;
        }
      }
    }
  }
}

ipc::Frame quantised(ipc::Frame xrgb, const ipc::PanelInfo& panel, Dither dither) {
  assert(panel.kind != ipc::PanelKind::character);
  const bool grey = panel.kind != ipc::PanelKind::colour ||
                    panel.format == ipc::PixelFormat::mono1 ||
                    panel.format == ipc::PixelFormat::gray8;
  // Colours are dithered as rgb565 whatever `fb` holds, since that is what a snapshot gives back.
  ipc::Frame dithered(grey ? ipc::PixelFormat::gray8 : ipc::PixelFormat::rgb565, panel.width,
                      panel.height);
  if (grey) {
    dithered.paste(xrgb, 0, 0);
    xrgb.paste(dithered, 0, 0);
  }
  if (dither == Dither::floyd_steinberg) {
    quantise_by_diffusion(xrgb, depth_of(panel), dithered);
  } else {
    quantise_by_threshold(xrgb, depth_of(panel), dither);
    dithered.paste(xrgb, 0, 0);
  }
  ipc::Frame frame(panel.format, panel.width, panel.height);
  frame.paste(dithered, 0, 0);
  return frame;
}

}  // namespace

ipc::Frame render(const RgbaImage& picture, const ipc::PanelInfo& panel,
                  const RenderOptions& options) {
  // A PBM of a monochrome panel's size is a snapshot, or made like one: its black is a driven dot.
  const bool dot_for_dot = picture.from_bitmap && panel.kind == ipc::PanelKind::mono &&
                           picture.width == panel.width && picture.height == panel.height;
  const bool negative = (panel.dark_dots || dot_for_dot) != options.invert;
  return quantised(scaled(rows_of(picture, negative), panel.width, panel.height, options.fit),
                   panel, options.dither);
}

ipc::Frame render(const ipc::Frame& picture, const ipc::PanelInfo& panel,
                  const RenderOptions& options) {
  // The dots of mono1 say what is driven, not what is bright.
  const bool dots = picture.format == ipc::PixelFormat::mono1;
  const bool negative = (panel.dark_dots && !dots) != options.invert;
  const bool has_all_colours =
      dots || (picture.format == ipc::PixelFormat::rgb565 && panel.kind == ipc::PanelKind::colour &&
               depth_of(panel) == Depth{5, 6, 5});
  if (has_all_colours && !negative && picture.width == panel.width &&
      picture.height == panel.height) {
    ipc::Frame frame(panel.format, panel.width, panel.height);
    frame.paste(picture, 0, 0);
    return frame;
  }
  return quantised(scaled(rows_of(picture, negative), panel.width, panel.height, options.fit),
                   panel, options.dither);
}

ipc::Frame resized(const RgbaImage& picture, int width, int height) {
  return scaled(rows_of(picture, false), width, height, Fit::stretch);
}

RgbaImage picture_of(const ipc::Frame& frame, bool dark_dots) {
  ipc::Frame xrgb(ipc::PixelFormat::xrgb8888, frame.width, frame.height);
  xrgb.paste(frame, 0, 0);
  RgbaImage picture(frame.width, frame.height);
  const std::uint8_t* next = xrgb.bytes.data();
  const auto level = [&](int i) {
    return static_cast<std::uint8_t>(dark_dots ? ~next[i] : next[i]);
  };
  for (Rgba& pixel : picture.pixels) {
    pixel = {level(2), level(1), level(0), 0xFF};
    next += sizeof(std::uint32_t);
  }
  return picture;
}

}  // namespace lcdfb::cli
