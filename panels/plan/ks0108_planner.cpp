#include "panels/plan/ks0108_planner.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace lcdfb::panels {
namespace {

using Action = Ks0108Planner::Action;
using Cursor = Ks0108Planner::Cursor;
using Step = Ks0108Planner::Step;
constexpr int kColumns = Ks0108Planner::kChipColumns;
constexpr int kPages = Ks0108Planner::kPages;
static_assert(kColumns == Damage::kWordBits, "a page of one chip must be one word of damage");

// The start line, and on each page its address and at worst a step for every column and one more.
constexpr int kMostStepsPerChip = 1 + kPages * (kColumns + 2);

constexpr std::uint64_t span_starts(std::uint64_t changed) {
  return changed & ~std::rotl(changed, 1);
}
constexpr std::uint64_t span_ends(std::uint64_t changed) {
  return ~changed & std::rotl(changed, 1);
}

// Where to begin going round a page. Every span costs one address, unless the counter is already
// at its start; failing that, it pays to finish where a span of the next page starts.
int first_column(std::uint64_t changed, int cursor, std::uint64_t changed_next) {
  const std::uint64_t starts = span_starts(changed);
  if (starts == 0) return std::max(cursor, 0);
  if (cursor >= 0 && (starts >> cursor & 1) != 0) return cursor;
  const std::uint64_t handovers = span_ends(changed) & span_starts(changed_next);
  const int from = handovers == 0 ? 0 : std::countr_zero(handovers);
  return (from + std::countr_zero(std::rotr(starts, from))) % kColumns;
}

// Calls set_page(page), set_column(column) and write(page, column, count) as one chip needs them.
template <typename SetPage, typename SetColumn, typename Write>
void walk(const Damage& damage, int chip, Cursor& cursor, SetPage set_page, SetColumn set_column,
          Write write) {
  for (int page = 0; page < kPages; ++page) {
    const std::uint64_t changed = damage.words(page)[chip];
    if (changed == 0) continue;
    std::uint64_t changed_next = 0;
    for (int next = page + 1; next < kPages && changed_next == 0; ++next) {
      changed_next = damage.words(next)[chip];
    }
    if (cursor.page != page) set_page(page);
    cursor.page = page;

    int column = first_column(changed, cursor.column, changed_next);
    for (std::uint64_t rest = std::rotr(changed, column); rest != 0;) {
      const int gap = std::countr_zero(rest);
      rest >>= gap;
      const int length = std::countr_one(rest);
      rest = length == kColumns ? 0 : rest >> length;
      // One unchanged byte costs the same as an address, and spares two changes of D/I.
      const int bridged = gap == 1 ? 1 : 0;
      column = (column + gap - bridged) % kColumns;
      if (column != cursor.column) set_column(column);
      write(page, column, length + bridged);
      column = cursor.column = (column + length + bridged) % kColumns;
    }
  }
}

bool same_byte(const Step& a, const Step& b) { return a.action == b.action && a.value == b.value; }

}  // namespace

Ks0108Planner::Ks0108Planner(int chips, bool share, const transport::BusCosts& costs)
    : chips_(chips), share_(share), costs_(costs) {
  for (int chip = 0; chip < chips; ++chip) by_chip_[chip].reserve(kMostStepsPerChip);
  steps_.reserve(chips * kMostStepsPerChip);
}

std::int64_t Ks0108Planner::cost_of(const Damage& damage, bool moves_start_line,
                                    Cursors cursors) const {
  std::int64_t total = 0;
  std::int64_t longest = 0;
  for (int chip = 0; chip < chips_; ++chip) {
    std::int64_t steps = moves_start_line ? 1 : 0;
    const auto address = [&steps](int /*to*/) { ++steps; };
    walk(damage, chip, cursors[chip], address, address,
         [&steps](int /*page*/, int /*column*/, int count) { steps += count; });
    total += steps;
    longest = std::max(longest, steps);
  }
  return longest * costs_.busy + total * (costs_.byte + costs_.register_change);
}

const std::vector<Step>& Ks0108Planner::plan(const Damage& damage, ShadowRam& ram, int start_line,
                                             Cursors& cursors) {
  for (int chip = 0; chip < chips_; ++chip) {
    auto& steps = by_chip_[chip];
    steps.resize(kMostStepsPerChip);
    Step* end = steps.data();
    const auto add = [&end, chip](Action action, int value) {
      *end++ = {action, static_cast<std::uint8_t>(value), static_cast<std::uint8_t>(1U << chip)};
    };
    if (start_line >= 0) add(Action::set_start_line, start_line);
    std::span<const std::uint8_t> bytes;
    int page_read = -1;
    walk(
        damage, chip, cursors[chip], [&](int page) { add(Action::set_page, page); },
        [&](int column) { add(Action::set_column, column); },
        [&](int page, int column, int count) {
          if (std::exchange(page_read, page) != page)
            bytes = ram.read(page, chip * kColumns, kColumns);
          for (int i = column; i < column + count; ++i)
            add(Action::write, bytes[i & (kColumns - 1)]);
        });
    steps.resize(end - steps.data());
  }
  chips_ == 1 ? interleave<1>() : chips_ == 2 ? interleave<2>() : interleave<3>();
  return steps_;
}

// Merges the chips' steps into rounds of one busy time each. The chips with the most steps left
// must step in every round. The others can wait for a round that sends the byte they need anyway.
template <int kChips>
void Ks0108Planner::interleave() {
  std::array<const Step*, kChips> next{};
  std::array<int, kChips> left{};
  for (int chip = 0; chip < kChips; ++chip) {
    next[chip] = by_chip_[chip].data();
    left[chip] = static_cast<int>(by_chip_[chip].size());
  }
  steps_.resize(std::accumulate(left.begin(), left.end(), 0));
  Step* end = steps_.data();
  const bool share = share_;
  for (int rounds = *std::max_element(left.begin(), left.end()); rounds > 0; --rounds) {
    unsigned served = 0;
#pragma GCC unroll 3
    for (int chip = 0; chip < kChips; ++chip) {
      if (left[chip] != rounds) continue;
      Step step = *next[chip]++;
      --left[chip];
      served |= step.chips;
#pragma GCC unroll 3
      for (int other = 0; other < kChips; ++other) {
        if (!share || (served >> other & 1U) != 0 || left[other] == 0 ||
            !same_byte(*next[other], step)) {
          continue;
        }
        step.chips |= next[other]++->chips;
        --left[other];
      }
      served |= step.chips;
      *end++ = step;
    }
  }
  steps_.resize(end - steps_.data());
}

}  // namespace lcdfb::panels
