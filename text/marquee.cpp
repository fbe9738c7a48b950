#include "text/marquee.h"

#include <algorithm>

namespace lcdfb::text {
namespace {

constexpr TimePoint::duration kPause = std::chrono::milliseconds(1500);

TimePoint::duration time_in_lap(const Marquee& line, TimePoint time) {
  const auto lap = kPause + line.step * (line.strip->width - 1);
  return (std::max(time, line.since) - line.since) % lap;
}

}  // namespace

int Marquee::offset_at(TimePoint time) const {
  const auto elapsed = time_in_lap(*this, time);
  return elapsed < kPause ? 0 : 1 + static_cast<int>((elapsed - kPause) / step);
}

TimePoint Marquee::next_move(TimePoint time) const {
  return std::max(time, since) - time_in_lap(*this, time) + kPause + step * offset_at(time);
}

void Marquee::draw(ipc::Frame& frame, TimePoint time) const {
  const int offset = offset_at(time);
  const int left = right_to_left ? frame.width - 2 * strip->width + offset : -offset;
  frame.paste(*strip, left, top);
  frame.paste(*strip, left + strip->width, top);
}

}  // namespace lcdfb::text
