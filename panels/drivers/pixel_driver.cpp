#include "panels/drivers/pixel_driver.h"

#include <utility>

namespace lcdfb::panels {
namespace {

constexpr int kStartLinesTried = 3;
// If less than this part of the RAM has changed, a search would cost more than it could save.
constexpr int kLeastScrolledPart = 64;

constexpr std::int64_t less_a_third(std::int64_t amount) { return amount * 2 / 3; }

}  // namespace

PixelDriver::PixelDriver(const Spec& spec, transport::Bus& bus, RamLayout layout,
                         std::optional<Opcode> start_line)
    : Driver(spec, bus),
      start_line_opcode_(start_line),
      ram_(spec.blank_raster(), layout),
      finder_(layout.rows),
      damage_(layout.lines(), ram_.columns()),
      trial_(damage_),
      update_{damage_, damage_} {}

int PixelDriver::top_row(int start_line) const {
  return (start_line + spec().glass.row_offset) % ram_.layout().rows;
}

int PixelDriver::start_line_for(int row) const {
  return (row + ram_.layout().rows - top_row(0)) % ram_.layout().rows;
}

void PixelDriver::send_start_line() {
  if (start_line_opcode_) send(*start_line_opcode_, {start_line_});
}

void PixelDriver::restart_addressing() {
  forget_address();
  if (start_line_opcode_) send((*start_line_opcode_)(start_line_));
}

void PixelDriver::take_whole(const Raster& picture) {
  start_line_ = 0;
  ram_.store(picture, top_row(0));
}

void PixelDriver::take_changes(const Raster& picture) {
  find_update(picture);
  store_update(picture);
}

void PixelDriver::find_update(const Raster& picture) {
  ram_.find_damage(picture, top_row(start_line_), damage_);
  const bool may_scroll =
      start_line_opcode_ && spec().scroll &&
      damage_.count() > damage_.lines() * damage_.columns() / kLeastScrolledPart;
  set_update(damage_, may_scroll ? choose_start_line(picture) : start_line_);
}

void PixelDriver::store_update(const Raster& picture) {
  start_line_ = update_.start_line;
  for (const Damage* damage : {&update_.hidden, &update_.shown}) {
    ram_.store(picture, top_row(start_line_), damage);
  }
}

// The whole picture jumps when the start line moves, and stays so until the data has caught up.
// That looks right only if the jump itself brings the glass well towards the new picture.
int PixelDriver::choose_start_line(const Raster& picture) {
  const int top = top_row(start_line_);
  const auto wrong_bits = [&](int row) { return count_wrong_bits(picture, ram_.rows(), top, row); };
  finder_.search(picture, ram_.rows(), top);
  int best = top;
  std::int64_t most_wrong = -1;
  std::int64_t best_cost = 0;
  std::optional<std::int64_t> staying;
  const auto beats_staying = [&](std::int64_t cost) {
    if (cost < less_a_third(least_cost_of(damage_))) return true;
    if (!staying) staying = cost_of(damage_, false);
    return cost <= less_a_third(*staying);
  };
  for (int tried = 0; tried < kStartLinesTried; ++tried) {
    const auto row = finder_.take_best();
    if (!row) break;
    if (most_wrong < 0) most_wrong = less_a_third(wrong_bits(top));
    if (wrong_bits(*row) > most_wrong) continue;
    const std::int64_t cost = try_top_row(picture, *row);
    if (best == top ? !beats_staying(cost) : cost >= best_cost) continue;
    best = *row;
    best_cost = cost;
    std::swap(damage_, trial_);
  }

  // After a scroll the visible rows may straddle a page boundary or the end of the RAM, which costs
  // an extra page or window. So the start line returns to 0 with a frame that replaces the picture,
  // which hides the jump. A panel that shows every page would gain nothing by it.
  const RamLayout& layout = ram_.layout();
  const bool lies_badly = top % layout.line_rows != 0 || top + spec().height > layout.rows;
  const bool may_gain = lies_badly && (spec().height < layout.rows || !layout.has_pages());
  const int home = top_row(0);
  if (best == top && top != home && may_gain && less_a_third(wrong_bits(home)) <= wrong_bits(top) &&
      try_top_row(picture, home) <= cost_of(damage_, false) * 9 / 8) {
    best = home;
    std::swap(damage_, trial_);
  }
  return start_line_for(best);
}

std::int64_t PixelDriver::try_top_row(const Raster& picture, int row) {
  ram_.find_damage(picture, row, trial_);
  set_update(trial_, start_line_for(row));
  return (update_.hidden.empty() ? 0 : cost_of(update_.hidden, false)) +
         cost_of(update_.shown, true);
}

void PixelDriver::set_update(const Damage& damage, int start_line) {
  const RamLayout& layout = ram_.layout();
  const int old_top = top_row(start_line_);
  const int new_top = top_row(start_line);
  update_.hidden.clear();
  update_.shown = damage;
  update_.start_line = start_line;
  update_.moves_start_line = start_line != start_line_;
  for (int below = spec().height; below < layout.rows; ++below) {
    const int row = (old_top + below) % layout.rows;
    if ((row + layout.rows - new_top) % layout.rows >= spec().height) continue;
    const int line = row / layout.line_rows;
    std::ranges::copy(damage.words(line), update_.hidden.words(line).begin());
    std::ranges::fill(update_.shown.words(line), 0);
  }
}

}  // namespace lcdfb::panels
