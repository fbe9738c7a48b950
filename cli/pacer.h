#pragma once

#include <algorithm>

#include "cli/poll_clock.h"

namespace lcdfb::cli {

inline constexpr double kDefaultFps = 30;

/// The time of a frame; none for a rate of 0.
inline PollClock::Duration period_of(double fps) {
  return std::chrono::round<PollClock::Duration>(
      std::chrono::duration<double>(fps > 0 ? 1 / fps : 0));
}

/// Spaces frames in time. The time taken to draw does not add up, and after a stall the frames do
/// not rush to catch up.
class Pacer {
 public:
  explicit Pacer(PollClock& clock) : clock_(clock), due_(clock.now()) {}

  /// When it is the turn of the next frame, which is to show for `duration`.
  PollClock::Time next_turn(PollClock::Duration duration) {
    const PollClock::Time turn = std::max(due_, clock_.now());
    due_ = turn + duration;
    return turn;
  }

 private:
  PollClock& clock_;
  PollClock::Time due_;
};

}  // namespace lcdfb::cli
