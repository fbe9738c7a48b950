#include "ioctls.h"

#include <linux/fb.h>
#include <linux/futex.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace lcdfb::preload {
namespace {

constexpr std::uint32_t kPaletteSize = 256;
// Longer than the slowest frame, and than the daemon takes to give up on a stuck bus.
constexpr long kScanTimeoutSeconds = 3;

int wait_until_scans_reach(SharedState& state, std::uint32_t count) {
  // SYS_futex takes this form of a timespec, whatever the size of time_t.
  const std::array<long, 2> timeout{kScanTimeoutSeconds, 0};
  for (;;) {
    const std::uint32_t seen = state.scans;
    if (static_cast<std::int32_t>(seen - count) >= 0) return 0;
    if (::syscall(SYS_futex, &state.scans, FUTEX_WAIT, seen, timeout.data()) != 0 &&
        errno != EAGAIN && errno != EINTR) {
      return errno;
    }
  }
}

int wait_for_vsync(SharedState& state) {
  return wait_until_scans_reach(state, (state.scans | 1) + 1);
}

// Once this returns, lcdfbctl is no longer reading the page that was shown before.
int wait_for_scan_in_progress(SharedState& state) {
  return wait_until_scans_reach(state, (state.scans + 1) & ~1U);
}

// Waits for a whole scan that begins after the call.
int wait_for_new_scan(SharedState& state) {
  const int error = wait_for_scan_in_progress(state);
  return error != 0 ? error : wait_for_vsync(state);
}

fb_var_screeninfo describe(const SharedState& state, std::uint32_t bits_per_pixel,
                           std::uint32_t virtual_height, std::uint32_t y_offset) {
  constexpr std::uint64_t kPicosecondsInMicrosecond = 1'000'000;
  fb_var_screeninfo mode{};
  mode.xres = mode.xres_virtual = state.width;
  mode.yres = state.height;
  mode.yres_virtual = virtual_height;
  mode.yoffset = y_offset;
  mode.bits_per_pixel = bits_per_pixel;
  const bool is_deep = bits_per_pixel == 32;
  mode.red = is_deep ? fb_bitfield{16, 8} : fb_bitfield{11, 5};
  mode.green = is_deep ? fb_bitfield{8, 8} : fb_bitfield{5, 6};
  mode.blue = is_deep ? fb_bitfield{0, 8} : fb_bitfield{0, 5};
  // Programs work out the refresh rate from the time of a pixel.
  mode.pixclock = std::min<std::uint64_t>(
      state.frame_us * kPicosecondsInMicrosecond / (state.width * state.height), UINT32_MAX);
  return mode;
}

int get_mode(SharedState& state, fb_var_screeninfo& mode) {
  mode = describe(state, state.bits_per_pixel, state.virtual_height, state.y_offset);
  return 0;
}

int get_fixed(SharedState& state, fb_fix_screeninfo& fixed) {
  fixed = {};
  std::memcpy(fixed.id, kDriverName, std::strlen(kDriverName));
  fixed.smem_len = state.memory_bytes;
  fixed.type = FB_TYPE_PACKED_PIXELS;
  fixed.visual = FB_VISUAL_TRUECOLOR;
  fixed.ypanstep = 1;
  fixed.line_length = state.width * state.bits_per_pixel / 8;
  return 0;
}

int show_from(SharedState& state, std::uint32_t y_offset, bool until_shown) {
  state.y_offset = y_offset;
  return until_shown ? wait_for_new_scan(state) : wait_for_scan_in_progress(state);
}

// The kernel's rule for drivers: what is too small is rounded up, and what is too large is refused.
int set_mode(SharedState& state, fb_var_screeninfo& mode) {
  const std::uint32_t bits = mode.bits_per_pixel <= 16 ? 16 : 32;
  const std::uint64_t rows =
      std::max<std::uint64_t>(mode.yres_virtual, std::uint64_t{mode.yoffset} + state.height);
  if (mode.bits_per_pixel > 32 || std::max(mode.xres, mode.xres_virtual) > state.width ||
      mode.xoffset != 0 || mode.yres > state.height ||
      rows * state.width * (bits / 8) > state.memory_bytes) {
    return EINVAL;
  }
  const std::uint32_t activate = mode.activate;
  mode = describe(state, bits, rows, mode.yoffset);
  mode.activate = activate;
  if ((activate & FB_ACTIVATE_MASK) != FB_ACTIVATE_NOW) return 0;
  const bool new_depth = state.bits_per_pixel.exchange(bits) != bits;
  const bool new_height = state.virtual_height.exchange(rows) != rows;
  return show_from(state, mode.yoffset,
                   new_depth || new_height || (activate & FB_ACTIVATE_VBL) != 0);
}

int pan(SharedState& state, fb_var_screeninfo& mode) {
  const bool wraps = (mode.vmode & FB_VMODE_YWRAP) != 0 && mode.yoffset != 0;
  if (wraps || mode.xoffset != 0 || mode.yoffset > state.virtual_height - state.height) {
    return EINVAL;
  }
  return show_from(state, mode.yoffset, (mode.activate & FB_ACTIVATE_VBL) != 0);
}

// In true colour a palette has no effect, but programs save and restore it.
int set_palette(SharedState& /*state*/, fb_cmap& palette) {
  return palette.len <= kPaletteSize && palette.start <= kPaletteSize - palette.len ? 0 : EINVAL;
}

int get_palette(SharedState& state, fb_cmap& palette) {
  if (const int error = set_palette(state, palette); error != 0) return error;
  if (palette.red == nullptr || palette.green == nullptr || palette.blue == nullptr) return EFAULT;
  for (std::uint32_t i = 0; i < palette.len; ++i) {
    palette.red[i] = palette.green[i] = palette.blue[i] = (palette.start + i) * 0x101;
    if (palette.transp != nullptr) palette.transp[i] = 0;
  }
  return 0;
}

int blank(SharedState& state, unsigned level) {
  if (level > FB_BLANK_POWERDOWN) return EINVAL;
  state.blanked = level != FB_BLANK_UNBLANK ? 1 : 0;
  return wait_for_new_scan(state);
}

template <class Argument>
int with(int (*answer)(SharedState&, Argument&), SharedState& state, void* argument) {
  return argument == nullptr ? EFAULT : answer(state, *static_cast<Argument*>(argument));
}

}  // namespace

int answer_ioctl(SharedState& state, unsigned request, void* argument) {
  switch (request) {
    case FBIOGET_VSCREENINFO:
      return with(get_mode, state, argument);
    case FBIOPUT_VSCREENINFO:
      return with(set_mode, state, argument);
    case FBIOGET_FSCREENINFO:
      return with(get_fixed, state, argument);
    case FBIOPAN_DISPLAY:
      return with(pan, state, argument);
    case FBIOGETCMAP:
      return with(get_palette, state, argument);
    case FBIOPUTCMAP:
      return with(set_palette, state, argument);
    case FBIOBLANK:
      return blank(state, static_cast<unsigned>(reinterpret_cast<std::uintptr_t>(argument)));
    case FBIO_WAITFORVSYNC:
      return wait_for_vsync(state);
    default:
      return ENOTTY;
  }
}

}  // namespace lcdfb::preload
