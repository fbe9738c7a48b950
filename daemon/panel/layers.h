#pragma once

#include <memory>
#include <vector>

#include "daemon/loop/deadline.h"
#include "ipc/frame.h"
#include "text/marquee.h"

namespace lcdfb::daemon {

/// An opaque rectangle above `fb`. It shows while its owner keeps it and its frame is not empty.
struct Layer {
  ipc::Frame frame;
  /// The owner adds each row of `frame` that it draws in. It need not report a new position, size
  /// or z, which the stack detects.
  ipc::Rows drawn;
  int x = 0;
  int y = 0;
  int z = 0;
  /// Like `drawn`, for what has moved by itself, which is not activity.
  ipc::Rows moved;
  /// The stack draws these into `frame` as they move.
  std::vector<text::Marquee> marquees;
};

/// Keeps a canvas equal to a base picture under the layers, by composing only the rows that may
/// have changed. Layers go on by rising z; of equals, the newer last.
class LayerStack {
 public:
  std::shared_ptr<Layer> add();
  /// These rows of the base or of the canvas have changed.
  void damage(ipc::Rows rows) { damaged_ = damaged_.joined(rows); }

  /// Sets the layer's scrolling lines, and draws them as of the same time as all the others.
  void set_marquees(Layer& layer, std::vector<text::Marquee> marquees) const;
  /// Advances scrolling lines to that time, and marks the rows that have moved as damaged.
  void move_until(TimePoint time);
  /// When something that shows next moves.
  Deadline next_move() const;
  /// The highest layer that lay over that place at the last `compose`; null if none did.
  const Layer* top_at(int x, int y) const;

  /// Whether `compose` would change the canvas.
  bool would_change(const ipc::Frame& base, const ipc::Frame& canvas);
  /// Returns the rows from the first that it changed to the last.
  ipc::Rows compose(const ipc::Frame& base, ipc::Frame& canvas);

 private:
  struct Box {
    bool covers(const Box& other) const;
    bool operator==(const Box&) const = default;

    int left = 0;
    int right = 0;
    ipc::Rows rows;
  };

  struct Entry {
    std::weak_ptr<Layer> layer;
    std::uint64_t age = 0;
    /// As they were at the last `gather_damage`.
    Box box;
    int z = 0;
  };

  bool hidden_by(std::vector<Entry>::const_iterator lowest, const Box& box) const;
  void gather_damage(const ipc::Frame& canvas);
  ipc::Rows compose_band(const ipc::Frame& base);
  const std::uint8_t* composed_row(int y) const;

  std::vector<Entry> entries_;
  std::uint64_t added_ = 0;
  ipc::Rows all_rows_;
  ipc::Rows damaged_;
  TimePoint moved_until_{};
  /// A few rows of the composed picture, to be compared with the canvas.
  ipc::Frame band_;
};

}  // namespace lcdfb::daemon
