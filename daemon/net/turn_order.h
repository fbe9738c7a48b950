#pragma once

#include <cstddef>
#include <span>

#include "daemon/loop/deadline.h"

namespace lcdfb::daemon {

/// A client stops taking up requests once its turn has lasted this long.
inline constexpr std::chrono::microseconds kTurnLength{200};

/// Decides which client gets the next turn, a slice of the event loop's time, and when. Each turn
/// is followed by an idle time of the same length, so all clients together get half of the time.
/// Clients go in the order in which they asked, but one whose turns are cheap may overtake costly
/// ones and run during the idle time. So it waits behind one costly turn at most. This class reads
/// no clock.
class TurnOrder {
 public:
  struct Choice {
    std::size_t index = 0;
    TimePoint due;
  };

  /// `costs` has, for each waiting client in order, what its turns have lately taken.
  Choice choose(std::span<const Duration> costs, TimePoint now) const;
  /// Notes a turn that took `used` and ended `now`. Returns the client's cost from now on.
  Duration charge(const Choice& choice, Duration cost, Duration used, TimePoint now);

 private:
  TimePoint rested_at_{};
  TimePoint last_turn_in_order_{};
};

}  // namespace lcdfb::daemon
