#include "daemon/panel/layers.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace lcdfb::daemon {
namespace {

// Bands start at multiples of this, which is the height of the dither's pattern.
constexpr int kBandRows = 8;

}  // namespace

bool LayerStack::Box::covers(const Box& other) const {
  return left <= other.left && right >= other.right && rows.within(other.rows) == other.rows;
}

std::shared_ptr<Layer> LayerStack::add() {
  // Layers may come and go for a long time between two frames.
  std::erase_if(entries_,
                [](const Entry& entry) { return entry.layer.expired() && entry.box.rows.empty(); });
  auto layer = std::make_shared<Layer>();
  entries_.push_back({layer, ++added_});
  return layer;
}

void LayerStack::set_marquees(Layer& layer, std::vector<text::Marquee> marquees) const {
  layer.marquees = std::move(marquees);
  for (const text::Marquee& marquee : layer.marquees) marquee.draw(layer.frame, moved_until_);
}

void LayerStack::move_until(TimePoint time) {
  const TimePoint before = std::exchange(moved_until_, time);
  for (const Entry& entry : entries_) {
    const auto layer = entry.layer.lock();
    if (!layer) continue;
    layer->drawn = layer->drawn.joined(std::exchange(layer->moved, {}));
    for (const text::Marquee& marquee : layer->marquees) {
      if (marquee.offset_at(time) == marquee.offset_at(before)) continue;
      marquee.draw(layer->frame, time);
      layer->drawn = layer->drawn.joined(marquee.rows());
    }
  }
}

Deadline LayerStack::next_move() const {
  Deadline next;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    const auto layer = entry->layer.lock();
    if (!layer) continue;
    if (!layer->moved.empty()) return moved_until_;
    for (const text::Marquee& marquee : layer->marquees) {
      const ipc::Rows rows = marquee.rows();
      const Box box{std::max(entry->box.left, 0), std::min(entry->box.right, band_.width),
                    all_rows_.within({layer->y + rows.first, layer->y + rows.end})};
      if (!hidden_by(entry + 1, box)) next = earlier(next, marquee.next_move(moved_until_));
    }
  }
  return next;
}

const Layer* LayerStack::top_at(int x, int y) const {
  const Box place{x, x + 1, {y, y + 1}};
  const auto top = std::find_if(entries_.rbegin(), entries_.rend(),
                                [&place](const Entry& entry) { return entry.box.covers(place); });
  return top == entries_.rend() ? nullptr : top->layer.lock().get();
}

bool LayerStack::hidden_by(std::vector<Entry>::const_iterator lowest, const Box& box) const {
  return box.rows.empty() || box.left >= box.right ||
         std::any_of(lowest, entries_.end(),
                     [&box](const Entry& entry) { return entry.box.covers(box); });
}

bool LayerStack::would_change(const ipc::Frame& base, const ipc::Frame& canvas) {
  gather_damage(canvas);
  const std::size_t stride = ipc::row_bytes(canvas.format, canvas.width);
  while (!damaged_.empty()) {
    for (const ipc::Rows rows = compose_band(base); damaged_.first < rows.end; ++damaged_.first) {
      const int y = damaged_.first;
      if (std::memcmp(composed_row(y), &canvas.bytes[y * stride], stride) != 0) return true;
    }
  }
  return false;
}

ipc::Rows LayerStack::compose(const ipc::Frame& base, ipc::Frame& canvas) {
  gather_damage(canvas);
  const std::size_t stride = ipc::row_bytes(canvas.format, canvas.width);
  ipc::Rows changed;
  while (!damaged_.empty()) {
    for (const ipc::Rows rows = compose_band(base); damaged_.first < rows.end; ++damaged_.first) {
      const int y = damaged_.first;
      if (std::memcmp(composed_row(y), &canvas.bytes[y * stride], stride) == 0) continue;
      std::memcpy(&canvas.bytes[y * stride], composed_row(y), stride);
      changed = changed.joined({y, y + 1});
    }
  }
  return changed;
}

void LayerStack::gather_damage(const ipc::Frame& canvas) {
  if (band_.format != canvas.format || band_.width != canvas.width) {
    band_ = {canvas.format, canvas.width, kBandRows};
  }
  for (Entry& entry : entries_) {
    const auto layer = entry.layer.lock();
    if (!layer) {
      damage(entry.box.rows);
      continue;
    }
    const Box box{
        layer->x, layer->x + layer->frame.width, {layer->y, layer->y + layer->frame.height}};
    const ipc::Rows drawn = std::exchange(layer->drawn, {});
    damage({layer->y + drawn.first, layer->y + drawn.end});
    if (box != entry.box || layer->z != entry.z) damage(box.rows.joined(entry.box.rows));
    entry.box = box;
    entry.z = layer->z;
  }
  all_rows_ = canvas.all_rows();
  damaged_ = damaged_.within(all_rows_);
  std::erase_if(entries_, [](const Entry& entry) { return entry.layer.expired(); });
  std::sort(entries_.begin(), entries_.end(),
            [](const Entry& a, const Entry& b) { return a.z != b.z ? a.z < b.z : a.age < b.age; });
}

// Composes the band that holds the first damaged row, and returns its damaged rows.
ipc::Rows LayerStack::compose_band(const ipc::Frame& base) {
  const int top = damaged_.first / kBandRows * kBandRows;
  const ipc::Rows rows = damaged_.within({top, top + kBandRows});
  const auto paste = [&](const ipc::Frame& frame, int x, int y, Box box, auto above) {
    box = {std::max(box.left, 0), std::min(box.right, band_.width), box.rows.within(rows)};
    if (!hidden_by(above, box)) band_.paste(frame, x, y - top);
  };
  paste(base, 0, 0, {0, base.width, rows}, entries_.begin());
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    const auto layer = entry->layer.lock();
    paste(layer->frame, layer->x, layer->y, entry->box, entry + 1);
  }
  return rows;
}

const std::uint8_t* LayerStack::composed_row(int y) const {
  return &band_.bytes[y % kBandRows * ipc::row_bytes(band_.format, band_.width)];
}

}  // namespace lcdfb::daemon
