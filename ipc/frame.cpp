#include "ipc/frame.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstring>
#include <type_traits>

namespace lcdfb::ipc {
namespace {

constexpr std::uint32_t kWhite = 0xFFFFFF;

constexpr int bits_per_pixel(PixelFormat format) {
  constexpr std::array kBits{1, 8, 16, 32, 32};
  return kBits[static_cast<std::size_t>(format)];
}

// Bayer's matrix: the bits of x ^ y and of y, interleaved and reversed.
constexpr auto kDitherThresholds = [] {
  std::array<std::uint8_t, 64> thresholds{};
  for (int cell = 0; cell < 64; ++cell) {
    const int y = cell / 8;
    const int mixed = cell % 8 ^ y;
    int rank = 0;
    for (int bit = 0; bit < 3; ++bit) rank = rank << 2 | (mixed >> bit & 1) << 1 | (y >> bit & 1);
    thresholds[cell] = static_cast<std::uint8_t>(rank * 4 + 2);
  }
  return thresholds;
}();

// Repeats the top bits below, so that the largest value becomes 255.
constexpr std::uint32_t widen(std::uint32_t value, int bits) {
  return value << (8 - bits) | value >> (2 * bits - 8);
}

// A stored pixel is the unsigned number of its size: gray8, rgb565 or xrgb8888.
using Gray8 = std::uint8_t;
using Rgb565 = std::uint16_t;
using Xrgb8888 = std::uint32_t;
static_assert(std::endian::native == std::endian::little);

template <class Pixel>
constexpr std::uint32_t to_rgb(Pixel pixel) {
  const std::uint32_t value = pixel;
  if constexpr (std::is_same_v<Pixel, Gray8>) return value << 16 | value << 8 | value;
  if constexpr (std::is_same_v<Pixel, Xrgb8888>) return value & kWhite;
  return widen(value >> 11, 5) << 16 | widen(value >> 5 & 0x3F, 6) << 8 | widen(value & 0x1F, 5);
}

template <class Pixel>
constexpr Pixel from_rgb(std::uint32_t rgb) {
  if constexpr (std::is_same_v<Pixel, Gray8>) return static_cast<Pixel>(luminance(rgb));
  if constexpr (std::is_same_v<Pixel, Xrgb8888>) return static_cast<Pixel>(rgb);
  return static_cast<Pixel>((rgb >> 8 & 0xF800) | (rgb >> 5 & 0x07E0) | (rgb >> 3 & 0x001F));
}

// At -O2, GCC vectorises only a loop of a fixed length over arrays that cannot overlap.
template <class From, class To, std::size_t kPixels>
void convert_block(const std::uint8_t* from, std::uint8_t* to) {
  std::array<From, kPixels> in;
  std::array<To, kPixels> out;
  std::memcpy(in.data(), from, sizeof in);
  for (std::size_t i = 0; i < kPixels; ++i) out[i] = from_rgb<To>(to_rgb(in[i]));
  std::memcpy(to, out.data(), sizeof out);
}

template <class From, class To>
void convert(const std::uint8_t* from, std::uint8_t* to, std::size_t pixels) {
  constexpr std::size_t kBlock = 16;
  if constexpr (std::is_same_v<From, To>) {
    std::memcpy(to, from, pixels * sizeof(To));
  } else {
    std::size_t i = 0;
    for (; i + kBlock <= pixels; i += kBlock) {
      convert_block<From, To, kBlock>(from + i * sizeof(From), to + i * sizeof(To));
    }
    for (; i < pixels; ++i) {
      convert_block<From, To, 1>(from + i * sizeof(From), to + i * sizeof(To));
    }
  }
}

using Converter = void (*)(const std::uint8_t*, std::uint8_t*, std::size_t);

// mono1 goes by way of gray8, and cells32 is copied as xrgb8888 is.
Converter converter(PixelFormat from, PixelFormat to) {
  constexpr std::array<std::array<Converter, 3>, 3> kConverters{{
      {convert<Gray8, Gray8>, convert<Gray8, Rgb565>, convert<Gray8, Xrgb8888>},
      {convert<Rgb565, Gray8>, convert<Rgb565, Rgb565>, convert<Rgb565, Xrgb8888>},
      {convert<Xrgb8888, Gray8>, convert<Xrgb8888, Rgb565>, convert<Xrgb8888, Xrgb8888>},
  }};
  return kConverters[bits_per_pixel(from) / 16][bits_per_pixel(to) / 16];
}

constexpr auto kGreysOfDots = [] {
  std::array<std::array<Gray8, 8>, 256> greys{};
  for (int dots = 0; dots < 256; ++dots) {
    for (int x = 0; x < 8; ++x) greys[dots][x] = (dots << x & 0x80) != 0 ? 0xFF : 0;
  }
  return greys;
}();

/// Adjacent pixels of one row, on their way from one frame to another.
struct Run {
  const std::uint8_t* from_row;
  std::uint8_t* to_row;
  int from_x;
  int to_x;
  int to_y;
  int pixels;

  void skip(int count) {
    from_x += count;
    to_x += count;
    pixels -= count;
  }
};

void dither(const Gray8* greys, int pixels, const Run& run) {
  for (int i = 0; i < pixels;) {
    const int first = run.to_x + i;
    const int end = std::min(run.to_x + pixels, (first | 7) + 1);
    unsigned byte = run.to_row[first / 8];
    for (int x = first; x < end; ++x, ++i) {
      const unsigned bit = 0x80U >> (x & 7);
      byte = (byte & ~bit) | (dither_drives(greys[i], x, run.to_y) ? bit : 0);
    }
    run.to_row[first / 8] = static_cast<std::uint8_t>(byte);
  }
}

void paste_run(Run run, PixelFormat from, PixelFormat to) {
  constexpr int kPiece = 256;
  const bool from_dots = from == PixelFormat::mono1;
  const bool to_dots = to == PixelFormat::mono1;
  if (from_dots && to_dots && run.from_x % 8 == 0 && run.to_x % 8 == 0) {
    std::memcpy(run.to_row + run.to_x / 8, run.from_row + run.from_x / 8, run.pixels / 8);
    run.skip(run.pixels / 8 * 8);
  }
  const Converter convert_pixels = converter(from, to);
  std::array<Gray8, kPiece + 8> unpacked;
  std::array<Gray8, kPiece> greys;
  while (run.pixels > 0) {
    const int pixels = from_dots || to_dots ? std::min(run.pixels, kPiece) : run.pixels;
    const std::uint8_t* in = run.from_row + run.from_x * bits_per_pixel(from) / 8;
    if (from_dots) {
      const int unwanted = run.from_x % 8;
      for (int x = 0; x < unwanted + pixels; x += 8) {
        std::memcpy(&unpacked[x], kGreysOfDots[in[x / 8]].data(), 8);
      }
      in = &unpacked[unwanted];
    }
    convert_pixels(in, to_dots ? greys.data() : run.to_row + row_bytes(to, run.to_x), pixels);
    if (to_dots) dither(greys.data(), pixels, run);
    run.skip(pixels);
  }
}

}  // namespace

const std::vector<std::string>& format_names() {
  static const std::vector<std::string> names{"mono1", "gray8", "rgb565", "xrgb8888", "cells32"};
  return names;
}

const std::string& name_of(PixelFormat format) {
  return format_names()[static_cast<std::size_t>(format)];
}

std::optional<PixelFormat> format_named(std::string_view name) {
  const auto& names = format_names();
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) return std::nullopt;
  return static_cast<PixelFormat>(found - names.begin());
}

std::size_t row_bytes(PixelFormat format, int width) {
  assert(width >= 0);
  return (static_cast<std::size_t>(width) * bits_per_pixel(format) + 7) / 8;
}

bool dither_drives(int brightness, int x, int y) {
  return brightness >= kDitherThresholds[(y & 7) * 8 + (x & 7)];
}

Frame::Frame(PixelFormat frame_format, int frame_width, int frame_height)
    : format(frame_format),
      width(frame_width),
      height(frame_height),
      bytes(row_bytes(format, width) * height) {
  clear();
}

void Frame::clear() {
  std::fill(bytes.begin(), bytes.end(), 0);
  if (format != PixelFormat::cells32) return;
  for (std::size_t i = 0; i < bytes.size(); i += sizeof(char32_t)) bytes[i] = ' ';
}

std::uint32_t Frame::at(int x, int y) const {
  assert(x >= 0 && x < width && y >= 0 && y < height);
  const std::size_t row = y * row_bytes(format, width);
  if (format == PixelFormat::mono1) return bytes[row + x / 8] >> (7 - x % 8) & 1U;
  const int size = bits_per_pixel(format) / 8;
  std::uint32_t value = 0;
  for (int i = size - 1; i >= 0; --i) value = value << 8 | bytes[row + x * size + i];
  return value;
}

void Frame::set(int x, int y, std::uint32_t value) {
  assert(x >= 0 && x < width && y >= 0 && y < height);
  const std::size_t row = y * row_bytes(format, width);
  if (format == PixelFormat::mono1) {
    const unsigned bit = 0x80U >> (x % 8);
    std::uint8_t& byte = bytes[row + x / 8];
    byte = value != 0 ? byte | bit : byte & ~bit;
    return;
  }
  const int size = bits_per_pixel(format) / 8;
  for (int i = 0; i < size; ++i) bytes[row + x * size + i] = value >> (8 * i) & 0xFF;
}

std::uint32_t Frame::rgb_at(int x, int y) const {
  assert(format != PixelFormat::cells32);
  const std::uint32_t value = at(x, y);
  switch (format) {
    case PixelFormat::mono1:
      return value * kWhite;
    case PixelFormat::gray8:
      return to_rgb(static_cast<Gray8>(value));
    case PixelFormat::rgb565:
      return to_rgb(static_cast<Rgb565>(value));
    default:
      return to_rgb(value);
  }
}

void Frame::set_rgb(int x, int y, std::uint32_t rgb) {
  assert(format != PixelFormat::cells32);
  switch (format) {
    case PixelFormat::mono1:
      return set(x, y, dither_drives(luminance(rgb), x, y) ? 1 : 0);
    case PixelFormat::gray8:
      return set(x, y, luminance(rgb));
    case PixelFormat::rgb565:
      return set(x, y, from_rgb<Rgb565>(rgb));
    default:
      return set(x, y, rgb);
  }
}

void Frame::fill_rgb(int x, int y, int fill_width, int fill_height, std::uint32_t rgb) {
  Frame row(PixelFormat::xrgb8888, std::max(fill_width, 0), 1);
  for (std::size_t i = 0; i < row.bytes.size(); i += sizeof rgb) {
    std::memcpy(&row.bytes[i], &rgb, sizeof rgb);
  }
  for (int down = 0; down < fill_height; ++down) paste(row, x, y + down);
}

void Frame::paste(const Frame& source, int x, int y) {
  if (source.format == format && x == 0 && y == 0 && source.width == width &&
      source.height == height) {
    bytes = source.bytes;
    return;
  }
  const int left = std::max(x, 0);
  const int pixels = std::min(width, x + source.width) - left;
  if (pixels <= 0) return;
  const std::size_t from_stride = row_bytes(source.format, source.width);
  const std::size_t to_stride = row_bytes(format, width);
  const Rows rows = all_rows().within({y, y + source.height});
  for (int row = rows.first; row < rows.end; ++row) {
    paste_run({&source.bytes[(row - y) * from_stride], &bytes[row * to_stride], left - x, left, row,
               pixels},
              source.format, format);
  }
}

Rows Frame::rows_unlike(const Frame& other) const {
  if (other.format != format || other.width != width || other.height != height) return all_rows();
  const std::size_t stride = row_bytes(format, width);
  const auto is_same = [&](int row) {
    return std::memcmp(&bytes[row * stride], &other.bytes[row * stride], stride) == 0;
  };
  Rows rows = all_rows();
  while (!rows.empty() && is_same(rows.end - 1)) --rows.end;
  while (!rows.empty() && is_same(rows.first)) ++rows.first;
  return rows;
}

}  // namespace lcdfb::ipc
