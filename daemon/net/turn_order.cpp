#include "daemon/net/turn_order.h"

#include <cassert>

namespace lcdfb::daemon {
namespace {

using namespace std::chrono_literals;

// A cheap turn may start this long before the end of the idle time that earlier turns require.
constexpr Duration kCredit = 10ms;
// How long cheap turns may keep the first in line waiting.
constexpr Duration kLongestWait = 20ms;
// About what it costs to wake for a turn, to book the next, and to send an answer that comes later.
constexpr Duration kTurnOverhead = 35us;

}  // namespace

TurnOrder::Choice TurnOrder::choose(std::span<const Duration> costs, TimePoint now) const {
  assert(!costs.empty());
  const TimePoint on_credit = rested_at_ - kCredit;
  const TimePoint in_order = std::clamp(last_turn_in_order_ + kLongestWait, on_credit, rested_at_);
  const auto cheapest = std::ranges::min_element(costs);
  const bool is_cheap = *cheapest < std::max<Duration>(kTurnLength, costs.front() / 2);
  if (!is_cheap || in_order <= std::max(now, on_credit)) return {0, in_order};
  return {static_cast<std::size_t>(cheapest - costs.begin()), on_credit};
}

Duration TurnOrder::charge(const Choice& choice, Duration cost, Duration used, TimePoint now) {
  if (choice.index == 0) last_turn_in_order_ = now;
  rested_at_ = std::max(rested_at_, now - used) + 2 * (used + kTurnOverhead);
  // The cost is an average, so that one odd turn neither sends a client to the back nor lets it
  // pass others.
  return (3 * cost + used) / 4;
}

}  // namespace lcdfb::daemon
