#include "cli/commands.h"
#include "cli/fbdev/kernel_framebuffer.h"
#include "cli/fbdev/screen_copy.h"
#include "cli/pacer.h"
#include "cli/signals.h"

namespace lcdfb::cli {

void mirror(PanelLink& link, const MirrorOptions& options, PollClock& clock) {
  KernelFramebuffer device(options.device);
  with_pixels(link.panel());
  const HeldSignals signals;
  SurfaceLink surface(link, options.placement, clock);
  ScreenCopy copy(surface, options.render);
  Pacer pacer(clock);
  ipc::Frame picture;
  // The kernel does not say when a framebuffer changes, so it has to be read again and again.
  while (surface.wait(pacer.next_turn(period_of(options.fps)), {signals.fd()}) < 0) {
    device.read(picture);
    copy.show(picture);
  }
}

}  // namespace lcdfb::cli
