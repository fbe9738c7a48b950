#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "daemon/bus/frame_slot.h"
#include "daemon/bus/key_scanner.h"
#include "daemon/config/config.h"
#include "panels/driver.h"
#include "text/user_glyphs.h"

namespace lcdfb::text {
class CellGlyphs;
}

namespace lcdfb::daemon {

/// The state that a panel should be in, but for its picture.
struct Wishes {
  /// Rises with every change, from 1.
  std::uint64_t serial = 0;
  /// Rises by one for each request for a reset.
  std::uint64_t reset_number = 0;
  int contrast = 0;
  int backlight = 0;
  bool on = true;
  /// These two are for character panels.
  text::UserGlyphsPtr glyphs;
  panels::Cursor cursor;
};

struct Counters {
  std::uint64_t frames = 0;
  std::uint64_t dropped = 0;
  transport::BusCounters bus;
  /// Of frames, settings and self-repair; not of the waits for power.
  transport::Nanos bus_time{};
  std::uint64_t repairs = 0;
  std::uint64_t errors = 0;
};

/// Keeps a panel's wires in the state wished for: opens them, repairs the chip every period, and
/// after an error closes them and tries again. It has no thread or timer of its own.
class Hardware {
 public:
  /// Opens nothing yet. The configuration and the board must outlive it.
  Hardware(const PanelConfig& config, transport::Board& board);
  ~Hardware();

  /// For the next `apply`. Any thread may call this, at any time.
  void put_frame(const ipc::Frame& frame, ipc::Rows changed) { frame_.put(frame, changed); }
  /// Also reads the keys on the bus, if that is due.
  void apply(const Wishes& wishes, TimePoint now);
  /// Takes one step of self-repair, if one is due.
  void repair(TimePoint now);
  /// When `apply` or `repair` next has something to do, even with the same wishes.
  Deadline next_due() const;
  /// Turns the panel off if `power_down`, and releases its bus.
  void close(bool power_down);

  /// Empty while healthy.
  const std::string& error() const;
  /// True even if the backlight or the contrast output has failed.
  bool shows_frames() const { return bus_back_off_.error.empty(); }
  /// The level that the light was last given.
  int backlight() const;
  Counters counters() const;
  const KeyHistory& keys() const { return keys_.history(); }

 private:
  struct Wires;

  struct BackOff {
    /// Puts the next attempt off for twice as long as the last.
    void note(const std::exception& cause, TimePoint now);

    std::string error;
    TimePoint retry_at{};
    Duration delay{};
  };

  struct Output {
    std::unique_ptr<transport::Dimmer> dimmer;
    int level = 0;
    BackOff back_off;
  };

  void apply_to_bus(const Wishes& wishes, bool reset, TimePoint now);
  void start(const Wishes& wishes, TimePoint now);
  void update(const Wishes& wishes, TimePoint now);
  void give_glyphs_and_cursor(const Wishes& wishes);
  bool count_frames(std::uint64_t fresh, TimePoint now);
  void restart_repairs(TimePoint now);
  void drive(Output& output, const std::optional<transport::DimmerWiring>& wiring, int level,
             TimePoint now);
  Deadline repair_due() const;
  Deadline keys_due() const;
  void fail(const std::exception& cause, TimePoint now);
  template <typename Work>
  void timed(Work work);

  const PanelConfig& config_;
  transport::Board& board_;
  std::unique_ptr<text::CellGlyphs> glyphs_;
  std::unique_ptr<Wires> wires_;
  FrameSlot frame_;
  Wishes applied_;
  Counters counters_;
  KeyScanner keys_;
  BackOff bus_back_off_;
  Output backlight_;
  Output contrast_;
  /// When the bus will have had no frame for long enough that self-repair may make its long wait.
  TimePoint quiet_at_{};
  TimePoint waited_at_{};
  TimePoint repair_at_{};
  int repair_step_ = 0;
};

}  // namespace lcdfb::daemon
