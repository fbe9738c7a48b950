#include "cli/fbdev/kernel_framebuffer.h"

#include <fcntl.h>
#include <linux/fb.h>
#include <sys/ioctl.h>

#include <array>
#include <cstring>

#include "base/errors.h"

namespace lcdfb::cli {
namespace {

constexpr unsigned kPaletteBits = 8;
constexpr unsigned kLargestFramebufferSide = 16'384;

bool is_field(const fb_bitfield& field, unsigned offset, unsigned length) {
  return field.offset == offset && field.length == length;
}

bool is_rgb565(const fb_var_screeninfo& mode) {
  return mode.bits_per_pixel == 16 && is_field(mode.red, 11, 5) && is_field(mode.green, 5, 6) &&
         is_field(mode.blue, 0, 5);
}

bool is_xrgb8888(const fb_var_screeninfo& mode) {
  return mode.bits_per_pixel == 32 && is_field(mode.red, 16, 8) && is_field(mode.green, 8, 8) &&
         is_field(mode.blue, 0, 8);
}

bool has_colour_fields(unsigned visual) {
  return visual == FB_VISUAL_TRUECOLOR || visual == FB_VISUAL_DIRECTCOLOR;
}

bool can_read(const fb_var_screeninfo& mode, const fb_fix_screeninfo& fixed) {
  const unsigned bits = mode.bits_per_pixel;
  const auto fits = [bits](const fb_bitfield& field) {
    return field.length > 0 && field.length <= 16 && field.offset + field.length <= bits;
  };
  const bool has_palette =
      fixed.visual == FB_VISUAL_PSEUDOCOLOR || fixed.visual == FB_VISUAL_STATIC_PSEUDOCOLOR;
  const bool known =
      has_colour_fields(fixed.visual)
          ? bits % 8 == 0 && bits <= 32 && fits(mode.red) && fits(mode.green) && fits(mode.blue)
          : has_palette && bits == kPaletteBits;
  return known && fixed.type == FB_TYPE_PACKED_PIXELS;
}

// Turns one colour's bits of a pixel into a level from 0 to 255.
class ColourField {
 public:
  explicit ColourField(const fb_bitfield& field) {
    const unsigned bits = std::min(field.length, 8U);
    shift_ = field.offset + field.length - bits;
    mask_ = (1U << bits) - 1;
    for (unsigned value = 0; value <= mask_; ++value) levels_[value] = value * 0xFF / mask_;
  }

  std::uint32_t operator()(std::uint32_t pixel) const { return levels_[pixel >> shift_ & mask_]; }

 private:
  unsigned shift_;
  unsigned mask_;
  std::array<std::uint8_t, 256> levels_{};
};

template <class ToRgb>
void unpack_rows(const std::uint8_t* rows, std::size_t stride, std::size_t pixel_bytes,
                 ToRgb to_rgb, ipc::Frame& xrgb) {
  std::uint8_t* next = xrgb.bytes.data();
  for (int y = 0; y < xrgb.height; ++y) {
    const std::uint8_t* stored = rows + y * stride;
    for (int x = 0; x < xrgb.width; ++x, next += sizeof(std::uint32_t)) {
      std::uint32_t pixel = 0;
      for (std::size_t i = 0; i < pixel_bytes; ++i) pixel |= std::uint32_t{*stored++} << 8 * i;
      const std::uint32_t rgb = to_rgb(pixel);
      std::memcpy(next, &rgb, sizeof rgb);
    }
  }
}

}  // namespace

KernelFramebuffer::KernelFramebuffer(std::string path)
    : path_(std::move(path)),
      fd_(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)) {
  if (fd_) return;
  const int cause = errno;
  throw Error("cannot open " + path_ + ": " + errno_text(cause) +
              (cause == EACCES   ? "; join the group video, and log in again"
               : cause == ENOENT ? "; the kernel makes a framebuffer only for a screen that it "
                                   "drives. lcdfbctl run needs none"
                                 : ""));
}

void KernelFramebuffer::ask(unsigned long request, void* answer) const {
  if (::ioctl(fd_.get(), request, answer) == 0) return;
  if (errno == ENOTTY || errno == EINVAL) throw Error(path_ + " is not a framebuffer");
  throw_errno("cannot ask " + path_ + " for its mode");
}

// A short read means that the mode has changed meanwhile, and the next read will be right.
void KernelFramebuffer::read_bytes(off_t start, std::vector<std::uint8_t>& bytes) const {
  if (::pread(fd_.get(), bytes.data(), bytes.size(), start) < 0)
    throw_errno("cannot read " + path_);
}

std::vector<std::uint32_t> KernelFramebuffer::read_palette() const {
  constexpr std::size_t kColours = 1U << kPaletteBits;
  std::array<std::uint16_t, kColours> red{};
  std::array<std::uint16_t, kColours> green{};
  std::array<std::uint16_t, kColours> blue{};
  fb_cmap map{.len = kColours, .red = red.data(), .green = green.data(), .blue = blue.data()};
  ask(FBIOGETCMAP, &map);
  std::vector<std::uint32_t> palette(kColours);
  for (std::size_t i = 0; i < kColours; ++i) {
    palette[i] = red[i] >> 8 << 16 | green[i] >> 8 << 8 | blue[i] >> 8;
  }
  return palette;
}

void KernelFramebuffer::read(ipc::Frame& picture) {
  fb_var_screeninfo mode{};
  fb_fix_screeninfo fixed{};
  ask(FBIOGET_VSCREENINFO, &mode);
  ask(FBIOGET_FSCREENINFO, &fixed);
  if (!can_read(mode, fixed) || mode.xres == 0 || mode.yres == 0 ||
      std::max(mode.xres, mode.yres) > kLargestFramebufferSide) {
    throw Error(path_ + " is " + std::to_string(mode.xres) + "x" + std::to_string(mode.yres) +
                " at " + std::to_string(mode.bits_per_pixel) +
                " bits a pixel, in a layout that cannot be mirrored; set a depth of 16 or 32, as "
                "with fbset -depth 16");
  }
  const auto format = is_rgb565(mode) ? ipc::PixelFormat::rgb565 : ipc::PixelFormat::xrgb8888;
  const auto width = static_cast<int>(mode.xres);
  const auto height = static_cast<int>(mode.yres);
  if (picture.format != format || picture.width != width || picture.height != height) {
    picture = {format, width, height};
  }
  const std::size_t pixel_bytes = mode.bits_per_pixel / 8;
  const std::size_t used = width * pixel_bytes;
  const std::size_t stride = std::max<std::size_t>(fixed.line_length, used);
  const off_t start = off_t{mode.yoffset} * stride + mode.xoffset * pixel_bytes;
  const bool same_pixels = is_rgb565(mode) || is_xrgb8888(mode);
  if (same_pixels && stride == used) return read_bytes(start, picture.bytes);

  raw_.resize(stride * (height - 1) + used);
  read_bytes(start, raw_);
  if (same_pixels) {
    for (int y = 0; y < height; ++y) std::memcpy(&picture.bytes[y * used], &raw_[y * stride], used);
  } else if (has_colour_fields(fixed.visual)) {
    const auto to_rgb = [red = ColourField(mode.red), green = ColourField(mode.green),
                         blue = ColourField(mode.blue)](std::uint32_t pixel) {
      return red(pixel) << 16 | green(pixel) << 8 | blue(pixel);
    };
    unpack_rows(raw_.data(), stride, pixel_bytes, to_rgb, picture);
  } else {
    const auto to_rgb = [palette = read_palette()](std::uint32_t pixel) { return palette[pixel]; };
    unpack_rows(raw_.data(), stride, pixel_bytes, to_rgb, picture);
  }
}

}  // namespace lcdfb::cli
