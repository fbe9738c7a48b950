#include "daemon/bus/hardware.h"

#include <utility>

#include "text/cell_glyphs.h"

namespace lcdfb::daemon {
namespace {

using namespace std::chrono_literals;

constexpr Duration kFirstBackOff = 250ms;
constexpr Duration kLongestBackOff = 8s;
// On some chips self-repair begins with a long wait, so it is put off until no frame has come for
// kQuietTime, but by no more than kLongestPostponement.
constexpr Duration kQuietTime = 300ms;
constexpr Duration kLongestPostponement = 1s;
// If frames never pause, the long wait is still made once in this period, and delays a frame.
constexpr Duration kHoldUpPeriod = 1min;

}  // namespace

struct Hardware::Wires {
  std::unique_ptr<transport::Bus> bus;
  std::unique_ptr<panels::Driver> driver;
};

void Hardware::BackOff::note(const std::exception& cause, TimePoint now) {
  error = cause.what();
  delay = std::clamp(2 * delay, kFirstBackOff, kLongestBackOff);
  retry_at = now + delay;
}

Hardware::Hardware(const PanelConfig& config, transport::Board& board)
    : config_(config),
      board_(board),
      frame_(config),
      keys_(config.wiring.port_keys, config.debounce) {
  if (config.kind() == panels::GlassKind::character) glyphs_ = std::make_unique<text::CellGlyphs>();
}

Hardware::~Hardware() = default;

void Hardware::apply(const Wishes& wishes, TimePoint now) {
  const bool reset =
      std::exchange(applied_.reset_number, wishes.reset_number) != wishes.reset_number;
  if (reset)
    bus_back_off_.retry_at = backlight_.back_off.retry_at = contrast_.back_off.retry_at = now;
  // The backlight goes off before the display does and on after it, so that junk is never lit.
  // While the bus is down it still follows the wishes, and does not flicker with each retry.
  const bool starting = reset || (!wires_ && shows_frames());
  if (starting || !wishes.on) drive(backlight_, config_.backlight.output, 0, now);
  drive(contrast_, config_.contrast_pwm, wishes.contrast, now);
  if (wires_ || now >= bus_back_off_.retry_at) apply_to_bus(wishes, reset, now);
  if (wishes.on) drive(backlight_, config_.backlight.output, wishes.backlight, now);
}

void Hardware::apply_to_bus(const Wishes& wishes, bool reset, TimePoint now) {
  const bool starting = !wires_ || reset;
  try {
    if (!wires_) {
      wires_ = std::make_unique<Wires>(Wires{transport::open_bus(board_, config_.wiring)});
    } else if (reset || (wishes.on && !applied_.on)) {
      wires_->bus->repair();
    }
    if (starting || !wishes.on) wires_->bus->set_backlight(false);
    starting ? start(wishes, now) : update(wishes, now);
    if (wishes.on) wires_->bus->set_backlight(wishes.backlight > 0);
    if (const Deadline due = keys_due(); due && now >= *due) {
      keys_.take_sample(wires_->bus->read_port().value(), now);
    }
    applied_.on = wishes.on;
    applied_.contrast = wishes.contrast;
    applied_.backlight = wishes.on ? wishes.backlight : 0;
    bus_back_off_ = {};
  } catch (const std::exception& cause) {
    fail(cause, now);
  }
}

void Hardware::start(const Wishes& wishes, TimePoint now) {
  frame_.forget_driver();
  wires_->driver = config_.spec.make_driver(config_.spec, *wires_->bus, glyphs_.get());
  give_glyphs_and_cursor(wishes);
  count_frames(frame_.give_whole(*wires_->driver), now);
  wires_->driver->start(wishes.contrast, wishes.on);
  restart_repairs(now);
}

void Hardware::update(const Wishes& wishes, TimePoint now) {
  panels::Driver& driver = *wires_->driver;
  if (glyphs_ && (wishes.glyphs != applied_.glyphs || wishes.cursor != applied_.cursor)) {
    give_glyphs_and_cursor(wishes);
    frame_.give_again();
  }
  if (wishes.contrast != applied_.contrast) timed([&] { driver.set_contrast(wishes.contrast); });
  if (!wishes.on) {
    if (applied_.on) driver.sleep();
  } else if (!applied_.on) {
    count_frames(frame_.give_whole(driver), now);
    driver.wake();
    restart_repairs(now);
  } else if (count_frames(frame_.give_changes(), now)) {
    timed([&] { driver.show(); });
  }
}

void Hardware::give_glyphs_and_cursor(const Wishes& wishes) {
  applied_.glyphs = wishes.glyphs;
  applied_.cursor = wishes.cursor;
  if (glyphs_) glyphs_->use_glyphs(wishes.glyphs);
  wires_->driver->take_cursor(wishes.cursor);
}

bool Hardware::count_frames(std::uint64_t fresh, TimePoint now) {
  if (fresh == 0) return false;
  ++counters_.frames;
  counters_.dropped += fresh - 1;
  quiet_at_ = now + kQuietTime;
  return true;
}

void Hardware::restart_repairs(TimePoint now) {
  waited_at_ = now;
  repair_at_ = now + config_.refresh;
  repair_step_ = 0;
}

// A panel can be read without its backlight, so an output's failure is reported but stops nothing.
void Hardware::drive(Output& output, const std::optional<transport::DimmerWiring>& wiring,
                     int level, TimePoint now) {
  if (!wiring || config_.simulate || now < output.back_off.retry_at) return;
  try {
    if (!output.dimmer) output.dimmer = transport::open_dimmer(board_, *wiring);
    if (std::exchange(output.level, level) != level) output.dimmer->set(level);
    output.back_off = {};
  } catch (const std::exception& cause) {
    output.dimmer.reset();
    output.level = 0;
    output.back_off.note(cause, now);
    ++counters_.errors;
  }
}

int Hardware::backlight() const {
  return config_.backlight.output && !config_.simulate ? backlight_.level : applied_.backlight;
}

const std::string& Hardware::error() const {
  if (!bus_back_off_.error.empty()) return bus_back_off_.error;
  return contrast_.back_off.error.empty() ? backlight_.back_off.error : contrast_.back_off.error;
}

void Hardware::repair(TimePoint now) {
  const Deadline due = repair_due();
  if (!due || now < *due) return;
  const bool may_wait = repair_step_ == 0 && now >= std::min(quiet_at_, waited_at_ + kHoldUpPeriod);
  if (may_wait) waited_at_ = now;
  try {
    timed([&] {
      if (repair_step_ == 0) wires_->bus->repair();
      wires_->driver->repair(repair_step_, may_wait);
    });
  } catch (const std::exception& cause) {
    return fail(cause, now);
  }
  if (++repair_step_ < wires_->driver->repair_steps()) return;
  ++counters_.repairs;
  repair_step_ = 0;
  // Passes keep their period, unless one took so long that the bus would never rest.
  repair_at_ += config_.refresh;
  if (repair_at_ <= now) repair_at_ = now + config_.refresh;
}

Deadline Hardware::repair_due() const {
  const bool repairs = wires_ && applied_.on && config_.refresh != Duration::zero();
  if (!repairs) return std::nullopt;
  if (repair_step_ > 0 || !wires_->driver->waits_in_repair()) return repair_at_;
  return std::clamp(quiet_at_, repair_at_, repair_at_ + kLongestPostponement);
}

// Nobody can press a chip model's keys, so a simulated panel stays idle.
Deadline Hardware::keys_due() const { return config_.simulate ? std::nullopt : keys_.due(); }

Deadline Hardware::next_due() const {
  Deadline due = wires_ ? earlier(repair_due(), keys_due()) : bus_back_off_.retry_at;
  for (const Output* output : {&backlight_, &contrast_}) {
    if (!output->back_off.error.empty()) due = earlier(due, output->back_off.retry_at);
  }
  return due;
}

void Hardware::close(bool power_down) {
  try {
    if (power_down && backlight_.dimmer && std::exchange(backlight_.level, 0) != 0) {
      backlight_.dimmer->set(0);
    }
    if (power_down && wires_) {
      wires_->bus->set_backlight(false);
      wires_->driver->shut_down();
    }
  } catch (const std::exception& cause) {
    bus_back_off_.error = cause.what();
  }
  counters_ = counters();
  frame_.forget_driver();
  wires_.reset();
  keys_.restart();
}

void Hardware::fail(const std::exception& cause, TimePoint now) {
  close(/*power_down=*/false);
  bus_back_off_.note(cause, now);
  ++counters_.errors;
}

Counters Hardware::counters() const {
  Counters total = counters_;
  if (wires_) {
    total.bus.bytes += wires_->bus->counters().bytes;
    total.bus.calls += wires_->bus->counters().calls;
  }
  return total;
}

template <typename Work>
void Hardware::timed(Work work) {
  const transport::Nanos started = board_.clock().now();
  work();
  counters_.bus_time += board_.clock().now() - started;
}

}  // namespace lcdfb::daemon
