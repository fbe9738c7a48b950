#pragma once

#include <memory>
#include <vector>

#include "daemon/bus/bus_thread.h"

namespace lcdfb::daemon {

/// Keeps stopped bus threads until they have ended, so that the loop never waits for one.
class RetiredBuses {
 public:
  /// `on_news` runs when a thread has ended, or its health has changed.
  RetiredBuses(EventLoop& loop, Handler on_news);

  /// Stops the thread, once it has carried out `last`.
  void add(std::unique_ptr<BusThread> bus, const Wishes& last, bool power_down);

  /// The report of a stopped thread that still holds a line or device that this panel needs. If
  /// there are several, a stuck one is preferred.
  std::optional<BusThread::Report> holder_of_wires(const PanelConfig& panel) const;
  bool empty() const { return buses_.empty(); }
  /// Whether waiting longer is of no use.
  bool all_ended_or_stuck() const;

 private:
  void sweep();

  Handler on_news_;
  Timer sweeper_;
  std::vector<std::unique_ptr<BusThread>> buses_;
};

}  // namespace lcdfb::daemon
