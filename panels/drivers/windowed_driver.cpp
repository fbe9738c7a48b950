#include "panels/drivers/windowed_driver.h"

#include <utility>

#include "panels/drivers/pixel_driver.h"
#include "panels/plan/window_planner.h"

namespace lcdfb::panels {
namespace {

constexpr int kWidePixelBytes = 3;

// Repeats the top bits of each colour below it, so that white stays white.
void widen_pixels(transport::Bytes rgb565, std::uint8_t* wide) {
  for (std::size_t at = 0; at < rgb565.size(); at += 2, wide += kWidePixelBytes) {
    const unsigned pixel = rgb565[at] << 8 | rgb565[at + 1];
    wide[0] = (pixel >> 8 & 0xF8) | pixel >> 13;
    wide[1] = (pixel >> 3 & 0xFC) | (pixel >> 9 & 0x03);
    wide[2] = (pixel << 3 & 0xF8) | (pixel >> 2 & 0x07);
  }
}

class WindowedDriver final : public PixelDriver {
 public:
  WindowedDriver(const Spec& spec, transport::Bus& bus, const WindowedAddressing& addressing)
      : PixelDriver(spec, bus, addressing.layout, addressing.start_line),
        addressing_(addressing),
        bus_costs_(bus.costs()),
        first_column_(spec.glass.column_offset / addressing.layout.column_pixels(spec.format.bits)),
        planner_(window_costs(), addressing.layout.lines(), ram().columns()),
        wide_row_(addressing.wide_pixels ? kWidePixelBytes * ram().columns() : 0) {
    for (Plan* plan : {&next_, &sending_}) plan->windows.reserve(2 * planner_.most_windows());
  }

  void plan_ahead(const Raster& picture) override {
    find_update(picture);
    next_.windows.clear();
    add_windows(update().hidden);
    next_.move_at = update().moves_start_line ? std::ssize(next_.windows) : Plan::kNoMove;
    add_windows(update().shown);
    has_next_ = true;
  }

  void take_whole(const Raster& picture) override {
    has_next_ = false;
    PixelDriver::take_whole(picture);
  }

  void take_changes(const Raster& picture) override {
    if (!has_next_) plan_ahead(picture);
    has_next_ = false;
    store_update(picture);
    std::swap(next_, sending_);
    if (!sending_.windows.empty()) last_planned_ = sending_.windows.back();
  }

 private:
  struct Plan {
    static constexpr std::ptrdiff_t kNoMove = -1;

    Windows windows;
    /// How many of them go before the start line moves.
    std::ptrdiff_t move_at = kNoMove;
  };

  // A change between commands and data starts a new burst.
  std::int64_t turn_cost() const { return bus_costs_.burst + bus_costs_.register_change; }

  std::int64_t cost_of(const Opcode& opcode) const {
    const bool turns = opcode.arguments > 0 && spec().controller->commands.arguments_are_data;
    return (1 + opcode.arguments) * spec().register_bytes * bus_costs_.byte +
           (turns ? 2 * turn_cost() : 0);
  }

  WindowCosts window_costs() const {
    const std::int64_t range = cost_of(addressing_.columns);
    const std::int64_t write =
        2 * turn_cost() + (addressing_.begin_write ? cost_of(*addressing_.begin_write) : 0);
    const int bytes = addressing_.wide_pixels ? kWidePixelBytes : addressing_.layout.column_bytes;
    return {.cell = bytes * bus_costs_.byte,
            .range = addressing_.keeps_ranges ? range : 0,
            .window = addressing_.keeps_ranges ? write : write + 2 * range};
  }

  std::int64_t cost_of(const Damage& damage, bool moves_start_line) override {
    const bool moves = moves_start_line && addressing_.start_line;
    return planner_.cost_of(planner_.plan(damage, last_planned_), last_planned_) +
           (moves ? cost_of(*addressing_.start_line) : 0);
  }

  std::int64_t least_cost_of(const Damage& damage) const override {
    return damage.count() * window_costs().cell;
  }

  void add_windows(const Damage& damage) {
    if (damage.empty()) return;
    const Windows& windows =
        planner_.plan(damage, next_.windows.empty() ? last_planned_ : next_.windows.back());
    next_.windows.insert(next_.windows.end(), windows.begin(), windows.end());
  }

  void send_changes() override {
    const std::span<const Window> windows = sending_.windows;
    if (sending_.move_at == Plan::kNoMove) return send_windows(windows);
    send_windows(windows.first(sending_.move_at));
    send_start_line();
    send_windows(windows.subspan(sending_.move_at));
  }

  void forget_address() override { window_ = {}; }

  void restart_addressing() override {
    if (addressing_.normal_mode && start_line() == 0) send(*addressing_.normal_mode, {});
    PixelDriver::restart_addressing();
  }

  int slice_count() const override {
    return (addressing_.layout.lines() + addressing_.slice_lines - 1) / addressing_.slice_lines;
  }

  // Pages are cleared beside the glass too, which costs little, so that a wrong offset shows no
  // junk.
  void repaint(int slice) override {
    const RamLayout& layout = addressing_.layout;
    const Range columns =
        layout.has_pages() ? Range{-first_column_, spec().controller->ram.width - 1 - first_column_}
                           : Range{0, ram().columns() - 1};
    const int first = slice * addressing_.slice_lines;
    const Window window{columns,
                        {first, std::min(first + addressing_.slice_lines, layout.lines()) - 1}};
    forget_address();
    send_windows({&window, 1});
  }

  void send_windows(std::span<const Window> windows) {
    for (const Window& window : windows) send_window(window);
    if (addressing_.end_write && !windows.empty()) send(*addressing_.end_write, {});
  }

  void send_window(const Window& window) {
    const auto [columns, lines] = window;
    if (columns != window_.columns) {
      send(addressing_.columns, {first_column_ + columns.first, first_column_ + columns.last});
    }
    if (lines != window_.rows) send(addressing_.lines, {lines.first, lines.last});
    if (addressing_.begin_write) send(*addressing_.begin_write, {});
    for (int line = lines.first; line <= lines.last; ++line) {
      transport::Bytes bytes = ram().read(line, columns.first, columns.size());
      if (addressing_.wide_pixels) {
        widen_pixels(bytes, wide_row_.data());
        bytes = std::span(wide_row_).first(kWidePixelBytes * columns.size());
      }
      send_data(bytes);
    }
    if (addressing_.keeps_ranges) window_ = window;
  }

  const WindowedAddressing addressing_;
  const transport::BusCosts bus_costs_;
  const int first_column_;

  // Only planning uses these, so it can run on another thread while a frame is being sent.
  WindowPlanner planner_;
  Plan next_;
  bool has_next_ = false;
  Window last_planned_;

  // Only sending uses these.
  Plan sending_;
  std::vector<std::uint8_t> wide_row_;
  /// What the chip is known to have.
  Window window_;
};

}  // namespace

void use_windowed_driver(Spec& spec, const WindowedAddressing& addressing) {
  spec.format.margin = spec.glass.column_offset % addressing.layout.column_pixels(spec.format.bits);
  if (addressing.wide_pixels) spec.wire_bits = 8 * kWidePixelBytes;
  spec.make_driver = [addressing](const Spec& module, transport::Bus& bus, GlyphSource*) {
    return std::make_unique<WindowedDriver>(module, bus, addressing);
  };
}

}  // namespace lcdfb::panels
