// Offers a framebuffer of 640x480, which is larger than any panel, for the benchmark of `mirror`.
// It prints the device's address, and lasts until its input ends.

#include <cstdio>

#include "cli/fbdev/emulated_device.h"
#include "cli/pacer.h"

int main() {
  const lcdfb::cli::EmulatedDevice device(640, 480, lcdfb::ipc::PixelFormat::xrgb8888,
                                          lcdfb::cli::period_of(lcdfb::cli::kDefaultFps));
  std::puts(device.address().c_str());
  std::fflush(stdout);
  while (std::getchar() != EOF) continue;
}
