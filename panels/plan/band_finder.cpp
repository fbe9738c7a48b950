// Dynamic programming over the lines. Trying every start for every end would take the square of the
// lines, so a start is dropped as soon as it can never be the best again.
#include "panels/plan/band_finder.h"

#include <algorithm>
#include <cassert>

namespace lcdfb::panels {

BandFinder::BandFinder(int most_lines) : candidates_(most_lines), best_(most_lines) {}

void BandFinder::find(std::span<const Range> extents, int widest, std::int64_t band_cost,
                      std::int64_t cell_cost, std::vector<Band>& bands) {
  assert(extents.size() <= best_.size());
  std::int64_t least = 0;
  int count = 0;
  for (int line = 0; line < std::ssize(extents); ++line) {
    const Range own = extents[line];
    if (own.empty()) continue;
    candidates_[count++] = {line, own, least + band_cost};
    least = INT64_MAX;
    const Candidate* best = candidates_.data();
    for (Candidate& band : std::span(candidates_).first(count)) {
      band.extent = {std::min(band.extent.first, own.first), std::max(band.extent.last, own.last)};
      band.cost = band.base + (line - band.first + 1) * band.extent.size() * cell_cost;
      best = band.cost < least ? &band : best;
      least = std::min(least, band.cost);
    }
    best_[line] = {{best->first, line}, best->extent};

    int kept = 0;
    for (const Candidate& band : std::span(candidates_).first(count)) {
      // It could do no better than the best plan so far, followed by a fresh band.
      if (band.cost >= least + band_cost) continue;
      // Of two bands with the same extent, the shorter can gain on the longer only if both widen
      // later, which bounds its gain.
      if (kept > 0 && candidates_[kept - 1].extent == band.extent) {
        const Candidate& longer = candidates_[kept - 1];
        const int most_gain = (band.first - longer.first) * (widest - band.extent.size());
        if (band.cost >= longer.cost + most_gain * cell_cost) continue;
        if (band.cost <= longer.cost) --kept;
      }
      candidates_[kept++] = band;
    }
    count = kept;
  }

  bands.clear();
  for (auto line = std::ssize(extents) - 1; line >= 0; --line) {
    if (!extents[line].empty()) line = bands.emplace_back(best_[line]).lines.first;
  }
  std::reverse(bands.begin(), bands.end());
}

}  // namespace lcdfb::panels
