#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lcdfb::ipc {

/// The layouts of an `fb` file or a surface; docs/framebuffer.md defines them.
enum class PixelFormat { mono1, gray8, rgb565, xrgb8888, cells32 };

/// In the order of PixelFormat.
const std::vector<std::string>& format_names();
const std::string& name_of(PixelFormat format);
std::optional<PixelFormat> format_named(std::string_view name);
std::size_t row_bytes(PixelFormat format, int width);

/// Brightness 0-255 of a colour 0xRRGGBB.
constexpr int luminance(std::uint32_t rgb) {
  return static_cast<int>(77 * (rgb >> 16 & 0xFF) + 150 * (rgb >> 8 & 0xFF) + 29 * (rgb & 0xFF)) >>
         8;
}

/// Whether the 8x8 ordered dither drives the dot at (x, y) for a brightness 0-255.
bool dither_drives(int brightness, int x, int y);

/// The rows from `first` up to, but not including, `end`.
struct Rows {
  bool empty() const { return end <= first; }
  /// The fewest adjacent rows that hold both.
  Rows joined(Rows other) const {
    if (empty() || other.empty()) {
      return empty() ? other : *this;
    }
    return {first < other.first ? first : other.first, end > other.end ? end : other.end};
  }
  /// The rows that are in both.
  Rows within(Rows other) const {
    const Rows both{first > other.first ? first : other.first, end < other.end ? end : other.end};
    return both.empty() ? Rows{} : both;
  }
  bool operator==(const Rows&) const = default;

  int first = 0;
  int end = 0;
};

/// A picture, laid out as in an `fb` file. Coordinates must lie inside it.
struct Frame {
  Frame() = default;
  /// A blank frame.
  Frame(PixelFormat frame_format, int frame_width, int frame_height);

  /// No dot driven, black, or spaces.
  void clear();

  /// The stored value: a bit, a grey, a packed colour or a code point.
  std::uint32_t at(int x, int y) const;
  void set(int x, int y, std::uint32_t value);

  /// The pixel as 0xRRGGBB; a driven dot is white. Not for cells32.
  std::uint32_t rgb_at(int x, int y) const;
  /// Stores 0xRRGGBB; mono1 goes through the ordered dither. Not for cells32.
  void set_rgb(int x, int y, std::uint32_t rgb);

  /// Sets a rectangle to 0xRRGGBB, clipped. Not for cells32.
  void fill_rgb(int x, int y, int fill_width, int fill_height, std::uint32_t rgb);

  /// Copies `source` in with its top left corner at (x, y), clipped, and converted to this format.
  /// Either both frames are cells32 or neither is.
  void paste(const Frame& source, int x, int y);

  Rows all_rows() const { return {0, height}; }
  /// From the first row that differs in `other` to the last; all of them if it has another shape.
  Rows rows_unlike(const Frame& other) const;

  bool operator==(const Frame&) const = default;

  PixelFormat format = PixelFormat::mono1;
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> bytes;
};

}  // namespace lcdfb::ipc
