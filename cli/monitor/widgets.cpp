#include "cli/monitor/widgets.h"

#include <algorithm>
#include <cmath>

#include "cli/monitor/figures.h"
#include "cli/monitor/palette.h"

namespace lcdfb::cli {
namespace {

using text::Align;

// "Load 0.42" and "Disk 100%". Fonts are chosen for the longest, so they stay as figures change.
constexpr int kFigureLength = 9;
constexpr int kLabelLength = 4;

int length_of(const std::string& text) { return static_cast<int>(characters_of(text).size()); }

int part_of(int length, double share) { return static_cast<int>(std::lround(length * share)); }

}  // namespace

Widgets::Widgets(Drawing& drawing, Fonts& fonts, ipc::PanelKind kind, int unit)
    : drawing_(drawing), fonts_(fonts), kind_(kind), unit_(unit) {}

std::uint32_t Widgets::ink(std::uint32_t colour) const {
  return has_shades() ? colour : palette::kText;
}

int Widgets::small_line() const { return std::max(10, unit_ * 2 / 3); }

// Figures that stand beside a graph leave it a third of the width or more.
text::Font& Widgets::figure_font(int width, int height) {
  return fonts_.fitting(kFigureLength, width * 3 / 5, std::min(height, unit_ + 2));
}

void Widgets::heading(Box box, const std::string& host_name, const std::string& detail) {
  Box line = box.take_top(box.height - 1);
  drawing_.fill(box, ink(palette::kTrack));
  if (!detail.empty()) {
    const int length = length_of(detail);
    text::Font& font =
        fonts_.fitting(length, line.width * 2 / 7, std::min(line.height, small_line()));
    const int width = length * font.column_width() + unit_ / 4;
    drawing_.write(font, detail, line.take_right(width), Align::right, ink(palette::kLabel));
  }
  // A long name is cut sooner than it is made tiny.
  constexpr int kLongestWholeName = 16;
  const int length = std::min(length_of(host_name), kLongestWholeName);
  const int height = std::min(line.height, std::max(15, unit_ + 4));
  drawing_.write(fonts_.fitting(length, line.width, height, Weight::bold), host_name, line,
                 Align::left, palette::kText);
}

void Widgets::address(Box box, const Address& address) {
  const int length = length_of(address.text);
  text::Font& font = fonts_.fitting(length, box.width, box.height, Weight::bold);
  const std::uint32_t colour = ink(palette::kAddress);
  if (length * font.column_width() > box.width) {
    const int half = (length + 1) / 2;
    text::Font& smaller = fonts_.fitting(half, box.width, box.height / 2);
    drawing_.write(smaller, address.text.substr(0, half), box.take_top(box.height / 2), Align::left,
                   colour);
    return drawing_.write(smaller, address.text.substr(half), box, Align::left, colour);
  }
  drawing_.write(font, address.text, box.take_left(length * font.column_width()), Align::left,
                 colour);
  const int name_length = length_of(address.interface) + 1;
  text::Font& name_font = fonts_.fitting(name_length, box.width, small_line());
  if (name_length * name_font.column_width() > box.width) return;
  drawing_.write(name_font, address.interface, box, Align::right, ink(palette::kLabel));
}

void Widgets::figure(Box box, text::Font& font, const std::string& label,
                     const std::string& value) {
  drawing_.write(font, label, box, Align::left, ink(palette::kLabel));
  drawing_.write(font, value, box, Align::right, palette::kText);
}

void Widgets::processor(Box box, const Readings& readings) {
  // The figures stand above a tall graph, and beside a low or narrow one.
  constexpr int kNarrowestLine = 2 * kFigureLength * 4;
  const bool is_tall = box.height >= 3 * unit_ && box.width >= kNarrowestLine;
  if (is_tall && has_shades()) {
    drawing_.fill_rounded(box, unit_ / 3, palette::kCard);
    box = box.inset(unit_ / 3, unit_ / 4);
  }
  text::Font& font = is_tall
                         ? fonts_.fitting(2 * kFigureLength, box.width, std::max(8, unit_ * 4 / 5))
                         : figure_font(box.width, box.height / 2);
  const int width = kFigureLength * font.column_width();
  Box cpu;
  Box load;
  if (is_tall) {
    Box line = box.take_top(font.line_height());
    cpu = line.take_left(width - font.column_width());
    load = line.take_right(width);
    box.take_top(unit_ / 8);
  } else {
    load = box.take_left(width);
    cpu = load.take_top(load.height / 2);
    box.take_left(font.column_width() - 1);
  }
  if (readings.load) figure(load, font, "Load", as_load(*readings.load));
  if (readings.cpu.empty()) return;
  figure(cpu, font, "CPU", as_percent(readings.cpu.back()));
  graph(box, readings.cpu);
}

// The newest reading is on the right.
void Widgets::graph(Box box, const std::deque<double>& history) {
  const int bottom = box.y + box.height - 1;
  for (const int y : {box.y, box.y + box.height / 2}) {
    for (int x = box.width - 1; x >= 0; x -= 4)
      drawing_.fill({box.x + x, y, 1, 1}, ink(palette::kTrack));
  }
  drawing_.fill({box.x, bottom, box.width, 1}, ink(palette::kTrack));
  const int step = unit_ >= 16 ? 2 : 1;
  const std::uint32_t below = ink(mixed(palette::kCard, palette::kProcessor, 0.3));
  int x = box.x + box.width - step;
  int newer_y = bottom - part_of(box.height - 1, history.back());
  for (auto share = history.rbegin(); share != history.rend() && x >= box.x; ++share, x -= step) {
    const int y = bottom - part_of(box.height - 1, *share);
    drawing_.fill({x, y, step, bottom - y + 1}, below);
    if (!has_shades()) continue;
    drawing_.fill({x, y, step, 1}, palette::kProcessor);
    drawing_.fill({x + step - 1, std::min(y, newer_y), 1, std::abs(y - newer_y)},
                  palette::kProcessor);
    newer_y = y;
  }
}

void Widgets::bar(Box box, const Gauge& gauge) {
  if (has_shades()) {
    drawing_.fill_rounded(box, box.height / 2, palette::kTrack);
    box.width = part_of(box.width, gauge.share);
    return drawing_.fill_rounded(box, box.height / 2, gauge.colour);
  }
  // An outline without its corners looks round.
  drawing_.fill(box.inset(1, 0), palette::kText);
  drawing_.fill(box.inset(0, 1), palette::kText);
  Box inside = box.inset(1, 1);
  inside.take_left(part_of(inside.width, gauge.share));
  drawing_.fill(inside, 0);
}

void Widgets::bars(Box box, std::span<const Gauge> gauges) {
  const int height = box.height / static_cast<int>(gauges.size());
  text::Font& font = figure_font(box.width, height);
  for (const Gauge& gauge : gauges) {
    Box line = box.take_top(height);
    figure(line.take_left(std::min(kFigureLength * font.column_width(), line.width)), font,
           gauge.label, gauge.value);
    line.take_left(font.column_width() - 1);
    const int thickness = std::max(3, font.line_height() * 5 / 8);
    line.take_top((height - thickness + 1) / 2);
    if (line.width > thickness) bar(line.take_top(thickness), gauge);
  }
}

void Widgets::dials(Box box, std::span<const Gauge> gauges) {
  const int width = box.width / static_cast<int>(gauges.size());
  const int side = std::min(width - unit_ / 2, box.height - unit_ / 5);
  const int thickness = std::max(3, side / 10);
  const int inside = side - 2 * thickness - side / 8;
  text::Font& value_font = fonts_.fitting(kLabelLength, inside, side / 3, Weight::bold);
  text::Font& label_font = fonts_.fitting(kLabelLength, side / 2, small_line());
  for (const Gauge& gauge : gauges) {
    const Box place = box.take_left(width);
    const Box dial{place.x + (width - side) / 2, place.y + (place.height - side) / 2, side, side};
    drawing_.arc(dial, thickness, 1, palette::kTrack);
    drawing_.arc(dial, thickness, gauge.share, gauge.colour);
    drawing_.write(value_font, gauge.value, dial, Align::center, palette::kText);
    const int height = label_font.line_height();
    drawing_.write(label_font, gauge.label, {dial.x, dial.y + side - height, side, height},
                   Align::center, palette::kLabel);
  }
}

}  // namespace lcdfb::cli
