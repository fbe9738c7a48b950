#include <algorithm>
#include <cmath>

#include "cli/monitor/figures.h"
#include "cli/monitor/status_screen.h"

namespace lcdfb::cli {
namespace {

using CellLine = std::u32string;
using CellLines = std::vector<CellLine>;

constexpr std::size_t kNarrowestBar = 5;

// `left` and `right` at the two ends of a line. `left` is cut if they do not both fit.
CellLine spread(CellLine left, const CellLine& right, std::size_t width) {
  left.resize(width - std::min(width, right.size()), ' ');
  return (left + right).substr(0, width);
}

bool both_fit(const CellLine& left, const CellLine& right, std::size_t width) {
  return left.size() + (right.empty() ? 0 : 1 + right.size()) <= width;
}

// `right` is left out unless there is room for it.
CellLine with_extra(const CellLine& left, const CellLine& right, std::size_t width) {
  return spread(left, both_fit(left, right, width) ? right : U"", width);
}

CellLine bar_of_cells(double share, std::size_t width) {
  constexpr std::u32string_view kFifths = U"_▏▍▋▊█";
  constexpr long kColumnsInCell = 5;
  long columns = std::lround(share * static_cast<double>(width) * kColumnsInCell);
  CellLine bar;
  for (; bar.size() < width; columns -= kColumnsInCell) {
    bar += kFifths[std::clamp(columns, 0L, kColumnsInCell)];
  }
  return bar;
}

CellLine gauge_line(const CellLine& label, double share, std::size_t width) {
  constexpr std::size_t kLabelWidth = 5;
  constexpr std::size_t kPercentWidth = 4;
  const CellLine percent = characters_of(as_percent(share));
  if (width < kLabelWidth + kNarrowestBar + kPercentWidth) return spread(label, percent, width);
  return spread(label, {}, kLabelWidth) + bar_of_cells(share, width - kLabelWidth - kPercentWidth) +
         spread({}, percent, kPercentWidth);
}

CellLines address_lines(const std::vector<Address>& addresses, std::size_t turn,
                        std::size_t width) {
  if (addresses.empty()) return {spread(characters_of(kNoAddress), {}, width)};
  const Address& address = addresses[turn % addresses.size()];
  CellLine rest = characters_of(address.text);
  CellLines lines;
  while (rest.size() > width) {
    const std::size_t separator = rest.find_last_of(U".:", width - 1);
    const std::size_t length = separator == CellLine::npos ? width : separator + 1;
    lines.push_back(rest.substr(0, length));
    rest.erase(0, length);
  }
  lines.push_back(with_extra(rest, characters_of(address.interface), width));
  return lines;
}

// Each group of lines stays on one page if it can.
std::vector<CellLines> groups_of_lines(const Readings& readings, std::size_t width, int rows,
                                       std::size_t turn) {
  // With two figures on a line, everything fits on a panel of 20x4.
  const bool in_pairs = width >= 32 || (width >= 18 && rows >= 4);
  const std::size_t part = in_pairs ? width / 2 - 1 : width;
  const CellLine host = characters_of(readings.host_name);
  const CellLine celsius = readings.celsius ? characters_of(as_celsius(*readings.celsius)) : U"";

  CellLines processor;
  if (!readings.cpu.empty()) processor.push_back(gauge_line(U"CPU", readings.cpu.back(), part));
  CellLine load = readings.load ? characters_of("Load " + as_load(*readings.load)) : U"";
  const bool celsius_beside_load = !in_pairs && both_fit(load, celsius, width);
  if (in_pairs && readings.load) load = spread(U"Load", load.substr(5), part);
  if (celsius_beside_load && !celsius.empty()) load = spread(load, celsius, width);
  if (!load.empty()) processor.push_back(load);

  CellLines storage;
  if (readings.memory) storage.push_back(gauge_line(U"Mem", readings.memory->share(), part));
  if (readings.disk) storage.push_back(gauge_line(U"Disk", readings.disk->share(), part));
  for (CellLines* group : {&processor, &storage}) {
    if (in_pairs && group->size() == 2) *group = {spread(group->front(), group->back(), width)};
  }

  std::vector<CellLines> groups{
      {spread(host, in_pairs && !celsius.empty() ? U' ' + celsius : U"", width)},
      address_lines(readings.addresses, turn, width),
      processor,
      storage};
  if (!in_pairs && !celsius_beside_load && !celsius.empty()) groups.push_back({celsius});
  return groups;
}

std::vector<CellLines> pages_of_lines(const std::vector<CellLines>& groups, std::size_t rows) {
  std::vector<CellLines> pages(1);
  for (const CellLines& group : groups) {
    if (group.size() <= rows && pages.back().size() + group.size() > rows) pages.emplace_back();
    for (const CellLine& line : group) {
      if (pages.back().size() == rows) pages.emplace_back();
      pages.back().push_back(line);
    }
  }
  return pages;
}

}  // namespace

ipc::Frame status_in_cells(const Readings& readings, const ipc::PanelInfo& area,
                           std::chrono::seconds age) {
  // Only an OLED burns in, and only a wide one has a column to spare.
  const int spare = !area.dark_dots && area.width >= 16 ? 1 : 0;
  const int left = static_cast<int>(age / kShiftTime % (spare + 1));

  // Each address has one round of the pages, and a long one makes its round longer.
  std::vector<CellLines> pages;
  for (std::size_t turn = 0; turn < std::max<std::size_t>(readings.addresses.size(), 1); ++turn) {
    const auto round = pages_of_lines(
        groups_of_lines(readings, area.width - spare, area.height, turn), area.height);
    pages.insert(pages.end(), round.begin(), round.end());
  }
  const CellLines& page = pages[age / kPageTime % pages.size()];
  ipc::Frame frame(area.format, area.width, area.height);
  for (int y = 0; y < std::ssize(page); ++y) {
    for (int x = 0; x < std::ssize(page[y]) && left + x < frame.width; ++x) {
      frame.set(left + x, y, page[y][x]);
    }
  }
  return frame;
}

}  // namespace lcdfb::cli
