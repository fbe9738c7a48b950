#include "cli/scale.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace lcdfb::cli {
namespace {

constexpr std::size_t kChannels = 4;
// At -O2, GCC vectorises only a loop of a fixed length over arrays that cannot overlap.
constexpr std::size_t kBlock = 16;

// Where the picture lies along one axis of the panel. It may hang over both ends.
struct Extent {
  Extent(int panel_size, double scaled_size)
      : size(std::max(1, static_cast<int>(std::lround(scaled_size)))),
        start((panel_size - size) / 2) {}

  int size;
  int start;
};

std::array<Extent, 2> place(const PictureRows& picture, int width, int height, Fit fit) {
  double across = static_cast<double>(width) / picture.width;
  double down = static_cast<double>(height) / picture.height;
  if (fit == Fit::contain) across = down = std::min(across, down);
  if (fit == Fit::cover) across = down = std::max(across, down);
  if (fit == Fit::none) across = down = 1;
  return {Extent(width, picture.width * across), Extent(height, picture.height * down)};
}

struct Share {
  int pixel;
  float weight;
};

// For each dot along an axis, the pixels that it covers and by how much.
std::vector<std::vector<Share>> coverage(int dots, int pixels, Extent extent) {
  std::vector<std::vector<Share>> shares(dots);
  const std::int64_t pixel_length = extent.size;
  const std::int64_t dot_length = pixels;
  for (int dot = std::max(0, extent.start); dot < std::min(dots, extent.start + extent.size);
       ++dot) {
    const std::int64_t from = (dot - extent.start) * dot_length;
    const std::int64_t to = from + dot_length;
    for (std::int64_t pixel = from / pixel_length; pixel * pixel_length < to; ++pixel) {
      const auto overlap =
          std::min(to, (pixel + 1) * pixel_length) - std::max(from, pixel * pixel_length);
      shares[dot].push_back({static_cast<int>(pixel), static_cast<float>(overlap) / pixels});
    }
  }
  return shares;
}

template <std::size_t kCount>
void add_block(const std::uint8_t* levels, float weight, float* sums) {
  std::array<std::uint8_t, kCount> in;
  std::memcpy(in.data(), levels, sizeof in);
  for (std::size_t i = 0; i < kCount; ++i) sums[i] += weight * in[i];
}

void add_row(const ipc::Frame& row, float weight, std::vector<float>& sums) {
  std::size_t i = 0;
  for (; i + kBlock <= sums.size(); i += kBlock) add_block<kBlock>(&row.bytes[i], weight, &sums[i]);
  for (; i < sums.size(); ++i) add_block<1>(&row.bytes[i], weight, &sums[i]);
}

void store_row(const std::vector<float>& sums, const std::vector<std::vector<Share>>& columns,
               std::uint8_t* next) {
  for (const std::vector<Share>& covered : columns) {
    // Starting from a half rounds the result.
    std::array<float, kChannels> levels{0.5F, 0.5F, 0.5F, 0.5F};
    for (const Share column : covered) {
      const float* pixel = &sums[column.pixel * kChannels];
      for (std::size_t i = 0; i < kChannels; ++i) levels[i] += column.weight * pixel[i];
    }
    for (std::size_t i = 0; i < 3; ++i) next[i] = static_cast<std::uint8_t>(levels[i]);
    next += kChannels;
  }
}

}  // namespace

ipc::Frame scaled(const PictureRows& picture, int width, int height, Fit fit) {
  const auto [across, down] = place(picture, width, height, fit);
  const bool same_size = across.size == picture.width && down.size == picture.height;
  const auto columns = coverage(width, picture.width, across);
  const auto rows = coverage(height, picture.height, down);
  ipc::Frame result(ipc::PixelFormat::xrgb8888, width, height);
  ipc::Frame row(ipc::PixelFormat::xrgb8888, picture.width, 1);
  std::vector<float> sums(row.bytes.size());
  for (int y = 0; y < height; ++y) {
    if (rows[y].empty()) continue;
    if (same_size) {
      picture.read(rows[y].front().pixel, row);
      result.paste(row, across.start, y);
      continue;
    }
    std::fill(sums.begin(), sums.end(), 0);
    for (const Share share : rows[y]) {
      picture.read(share.pixel, row);
      add_row(row, share.weight, sums);
    }
    store_row(sums, columns, &result.bytes[y * ipc::row_bytes(result.format, width)]);
  }
  return result;
}

}  // namespace lcdfb::cli
