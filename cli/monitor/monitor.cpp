#include "cli/commands.h"
#include "cli/monitor/status_screen.h"
#include "cli/pacer.h"
#include "cli/signals.h"

namespace lcdfb::cli {

void monitor(PanelLink& link, const Placement& placement, PollClock& clock) {
  constexpr std::chrono::seconds kReadingPeriod{1};
  const HeldSignals signals;
  SurfaceLink surface(link, placement, clock);
  MachineReader machine;
  Fonts fonts;
  Pacer pacer(clock);
  for (std::chrono::seconds age{};
       surface.wait(pacer.next_turn(kReadingPeriod), {signals.fd()}) < 0; age += kReadingPeriod) {
    surface.show(
        [&readings = machine.read(), &fonts, age](const Area& area) -> SurfaceLink::Content {
          return {area.kind == ipc::PanelKind::character
                      ? status_in_cells(readings, area, age)
                      : status_in_pixels(readings, area, age, fonts)};
        });
  }
}

}  // namespace lcdfb::cli
