// Layouts that the guest's framebuffer cannot take, such as a Raspberry Pi's with padded rows.

#include "cli/fbdev/kernel_framebuffer.h"

#include <gtest/gtest.h>
#include <linux/fb.h>

#include "support/scratch_folder.h"

namespace lcdfb::cli {
namespace {

using namespace std::literals;

// A file in place of the device, of which two rows of two pixels show, from (1, 1).
struct FileAsFramebuffer : KernelFramebuffer {
  using KernelFramebuffer::KernelFramebuffer;

  void ask(unsigned long request, void* answer) const override {
    if (request == FBIOGET_VSCREENINFO) *static_cast<fb_var_screeninfo*>(answer) = mode;
    if (request == FBIOGET_FSCREENINFO) *static_cast<fb_fix_screeninfo*>(answer) = fixed;
  }

  std::vector<std::uint32_t> colours() {
    ipc::Frame picture;
    read(picture);
    return {picture.rgb_at(0, 0), picture.rgb_at(1, 0), picture.rgb_at(0, 1), picture.rgb_at(1, 1)};
  }

  fb_var_screeninfo mode{.xres = 2,
                         .yres = 2,
                         .xoffset = 1,
                         .yoffset = 1,
                         .bits_per_pixel = 16,
                         .red = {11, 5},
                         .green = {5, 6},
                         .blue = {0, 5}};
  fb_fix_screeninfo fixed{.visual = FB_VISUAL_TRUECOLOR, .line_length = 8};
};

TEST(KernelFramebuffer, SkipsPaddingAndReadsEachColourFromItsOwnBits) {
  const test::ScratchFolder folder;
  folder.write("fb",
               "........"
               "..\0\xF8\xE0\x07.."
               "..\x1F\0\0\0"s);
  FileAsFramebuffer device(folder / "fb");
  EXPECT_EQ(device.colours(), (std::vector<std::uint32_t>{0xFF0000, 0x00FF00, 0x0000FF, 0}));
  std::swap(device.mode.red, device.mode.blue);
  EXPECT_EQ(device.colours(), (std::vector<std::uint32_t>{0x0000FF, 0x00FF00, 0xFF0000, 0}));
}

TEST(KernelFramebuffer, RefusesALayoutThatItDoesNotKnow) {
  FileAsFramebuffer device("/dev/zero");
  device.fixed.visual = FB_VISUAL_MONO10;
  device.mode.bits_per_pixel = 1;
  EXPECT_THROW(device.colours(), Error);
}

}  // namespace
}  // namespace lcdfb::cli
