#pragma once

#include <chrono>
#include <memory>

#include "ipc/frame.h"

namespace lcdfb::text {

using TimePoint = std::chrono::steady_clock::time_point;

/// A line that is too long for its row. It pauses at its start, and then goes once round.
struct Marquee {
  /// How many dots or cells it has moved.
  int offset_at(TimePoint time) const;
  TimePoint next_move(TimePoint time) const;
  void draw(ipc::Frame& frame, TimePoint time) const;
  ipc::Rows rows() const { return {top, top + strip->height}; }

  /// The whole line, and the gap before it comes again.
  std::shared_ptr<const ipc::Frame> strip;
  int top = 0;
  bool right_to_left = false;
  TimePoint since;
  /// For one dot or cell.
  TimePoint::duration step{};
};

}  // namespace lcdfb::text
