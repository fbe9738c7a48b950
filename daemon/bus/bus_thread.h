#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "daemon/bus/hardware.h"
#include "daemon/bus/watched_board.h"
#include "daemon/loop/event_loop.h"
#include "sim/module.h"

namespace lcdfb::daemon {

/// Runs a panel's Hardware on a thread of its own, which always takes the newest wishes. No call
/// but the destructor waits for the wires.
class BusThread {
 public:
  struct Report {
    /// The serial of the newest wishes that have been carried out, or have failed. 0 until then.
    std::uint64_t done = 0;
    /// Empty while healthy.
    std::string error;
    bool shows_frames = true;
    /// A kernel call has not returned for seconds, in this thread or in one that it waits for.
    bool stuck = false;
    /// The wires are free.
    bool ended = false;
    int backlight = 0;
    Counters counters;
    std::uint64_t breaches = 0;
    KeyHistory keys;
  };

  /// Touches no wire until `start`. `on_news` runs on the loop when the report has changed.
  BusThread(EventLoop& loop, PanelConfig config, Handler on_news);
  /// Waits for the thread, and powers the panel down if `stop` has not been called.
  ~BusThread();

  /// The frame is sent after the next `post` at the latest.
  void put_frame(const ipc::Frame& frame, ipc::Rows changed) {
    hardware_.put_frame(frame, changed);
  }
  void post(const Wishes& wishes);
  /// Call this while `start` must wait for an older thread to release the wires, so that the report
  /// says whether that thread is stuck.
  void hold(bool holder_is_stuck);
  /// After the first `post`. Calling it again does nothing.
  void start();
  /// Has the thread carry out the last wishes and end. News goes to the new handler.
  void stop(bool power_down, Handler on_news);

  const PanelConfig& config() const { return config_; }
  /// Fills `into`, to spare an allocation.
  void report(Report& into) const;
  /// What the chip model shows; nothing on real wires.
  std::optional<sim::View> view() const;

 private:
  enum class Phase { held, running, stopping, powering_down, cancelled };

  void run();
  Phase await_work(Wishes& wishes);
  void publish(std::uint64_t done);
  void begin_step();
  void end_step();
  void check_for_life();

  const PanelConfig config_;
  Handler on_news_;
  Notifier news_;
  Alarm life_check_;
  sim::Module* model_ = nullptr;
  WatchedBoard board_;
  Hardware hardware_;
  /// Held while the thread uses the board.
  mutable std::mutex board_mutex_;

  mutable std::mutex mutex_;
  std::condition_variable posted_;
  Wishes wishes_;
  Phase phase_ = Phase::held;
  bool in_step_ = false;
  Report report_;

  std::thread thread_;
};

}  // namespace lcdfb::daemon
