#include <algorithm>
#include <array>
#include <functional>

#include "cli/monitor/figures.h"
#include "cli/monitor/palette.h"
#include "cli/monitor/status_screen.h"
#include "cli/monitor/widgets.h"

namespace lcdfb::cli {
namespace {

// The picture wanders over a square of three by three places, a dot at a time.
constexpr int kShiftRange = 2;
constexpr std::array<std::array<int, 2>, 8> kShifts{
    {{1, 1}, {2, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}, {0, 0}, {1, 0}}};

constexpr int kNarrowestForDials = 120;
constexpr int kNarrowestForUptime = 150;
// The heading and the address.
constexpr std::size_t kBandsOfIdentity = 2;

// A Raspberry Pi slows down from 80 °C.
constexpr double kAlarmingCelsius = 80;
constexpr double kTopCelsius = 100;
constexpr double kAlarmingShare = 0.9;

// A band across the screen. `round` counts how often all pages have been shown.
struct Band {
  int least_height;
  int most_height;
  std::function<void(Box box, std::size_t round)> draw;
};
using Bands = std::vector<Band>;

std::vector<Gauge> gauges_of(const Readings& readings, bool with_temperature) {
  std::vector<Gauge> gauges;
  const auto add = [&gauges](const char* label, const std::optional<Usage>& usage,
                             std::uint32_t colour) {
    if (!usage) return;
    const double share = usage->share();
    gauges.push_back(
        {label, as_percent(share), share, share >= kAlarmingShare ? palette::kAlarm : colour});
  };
  add("Mem", readings.memory, palette::kMemory);
  add("Disk", readings.disk, palette::kDisk);
  if (const auto celsius = readings.celsius; celsius && with_temperature) {
    gauges.push_back({"Temp", as_celsius(*celsius), std::clamp(*celsius / kTopCelsius, 0.0, 1.0),
                      *celsius >= kAlarmingCelsius ? palette::kAlarm : palette::kTemperature});
  }
  return gauges;
}

Bands bands_of(const Readings& readings, Widgets& widgets, Box page, int unit, bool has_shades) {
  const bool is_roomy = page.height >= 10 * unit;
  const bool is_wide = page.width >= kNarrowestForDials;
  const bool has_dials = is_roomy && is_wide && has_shades;
  Bands bands;

  // Where the temperature has no gauge of its own, it stands beside the name.
  std::string detail;
  if (is_roomy && page.width >= kNarrowestForUptime && readings.uptime_s)
    detail = as_uptime(*readings.uptime_s);
  if (!is_roomy && readings.celsius) detail = as_celsius(*readings.celsius);
  bands.push_back({unit * 5 / 4 + 1, unit * 5 / 4 + 4, [&, detail](Box box, std::size_t) {
                     widgets.heading(box, readings.host_name, detail);
                   }});

  const std::vector<Address> addresses =
      readings.addresses.empty() ? std::vector<Address>{{"", kNoAddress}} : readings.addresses;
  const std::size_t at_once = std::min<std::size_t>(addresses.size(), is_roomy ? 2 : 1);
  const int line = std::max(unit, 12);
  const int lines = line * static_cast<int>(at_once);
  bands.push_back({lines, lines + 3, [&widgets, addresses, at_once](Box box, std::size_t round) {
                     const int height = box.height / static_cast<int>(at_once);
                     const std::size_t first = addresses.size() > at_once ? round * at_once : 0;
                     for (std::size_t i = first; i < first + at_once; ++i) {
                       widgets.address(box.take_top(height), addresses[i % addresses.size()]);
                     }
                   }});

  if (!readings.cpu.empty() || readings.load) {
    bands.push_back({is_roomy ? 3 * unit : 2 * unit, 8 * unit,
                     [&](Box box, std::size_t) { widgets.processor(box, readings); }});
  }

  if (const auto gauges = gauges_of(readings, is_roomy); !gauges.empty()) {
    const int count = static_cast<int>(gauges.size());
    const int least = has_dials ? unit * 7 / 2 : unit * count;
    bands.push_back({least, least + (is_roomy ? unit / 2 : 2 * count),
                     [&widgets, gauges, has_dials](Box box, std::size_t) {
                       has_dials ? widgets.dials(box, gauges) : widgets.bars(box, gauges);
                     }});
  }
  return bands;
}

// If one page cannot hold it all, the name and the address have the first to themselves.
std::vector<Bands> pages_of_bands(Bands bands, int height, int gap) {
  int needed = -gap;
  for (const Band& band : bands) needed += band.least_height + gap;
  std::vector<Bands> pages;
  int room = 0;
  for (std::size_t i = 0; i < bands.size(); ++i) {
    Band& band = bands[i];
    band.least_height = std::min(band.least_height, height);
    if (pages.empty() || band.least_height > room || (i == kBandsOfIdentity && needed > height)) {
      pages.emplace_back();
      room = height;
    }
    room -= band.least_height + gap;
    pages.back().push_back(std::move(band));
  }
  return pages;
}

// The bands grow in turn, each up to its limit, and what is left over goes around them.
void draw_bands(const Bands& bands, Box page, int gap, std::size_t round) {
  std::vector<int> heights;
  int spare = page.height + gap;
  for (const Band& band : bands) spare -= heights.emplace_back(band.least_height) + gap;
  for (int before = 0; spare != before;) {
    before = spare;
    for (std::size_t i = 0; i < bands.size() && spare > 0; ++i) {
      if (heights[i] == bands[i].most_height) continue;
      ++heights[i];
      --spare;
    }
  }
  const int extra = spare / static_cast<int>(bands.size() + 1);
  for (std::size_t i = 0; i < bands.size(); ++i) {
    page.take_top(extra + (i == 0 ? 0 : gap));
    bands[i].draw(page.take_top(heights[i]), round);
  }
}

}  // namespace

ipc::Frame status_in_pixels(const Readings& readings, const ipc::PanelInfo& area,
                            std::chrono::seconds age, Fonts& fonts) {
  // All sizes follow from this, the height of a line of text.
  const int unit =
      std::max(8, std::min(area.width / 12, area.height / (area.height < 200 ? 8 : 12)));
  const int gap = unit / 4;
  const int margin = unit < 10 ? 0 : unit / 4;
  const auto [right, down] = kShifts[age / kShiftTime % kShifts.size()];
  const Box page =
      Box{right, down, area.width - kShiftRange, area.height - kShiftRange}.inset(margin, margin);

  Drawing drawing(area.width, area.height);
  Widgets widgets(drawing, fonts, area.kind, unit);
  const bool has_shades = area.kind != ipc::PanelKind::mono;
  const auto pages =
      pages_of_bands(bands_of(readings, widgets, page, unit, has_shades), page.height, gap);
  const auto turn = static_cast<std::size_t>(age / kPageTime);
  draw_bands(pages[turn % pages.size()], page, gap, turn / pages.size());

  ipc::Frame frame(area.format, area.width, area.height);
  frame.paste(drawing.frame(), 0, 0);
  return frame;
}

}  // namespace lcdfb::cli
