#include "text/text_block.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/strings.h"

namespace lcdfb::text {
namespace {

using namespace std::chrono_literals;

/// The most dots of a line that scrolls.
constexpr int kLongestStrip = 16384;
constexpr int kGapColumns = 4;
// Liquid crystal is slow, and whole cells that jump any faster blur.
constexpr TimePoint::duration kCellStep = 350ms;
constexpr TimePoint::duration kColumnOfDots = 250ms;

std::string as_utf8(const Line& line) {
  std::string utf8;
  for (const char32_t character : line.text) append_utf8(utf8, character);
  return utf8;
}

Line without_padding(Line line) {
  line.text.erase(line.text.find_last_not_of(' ') + 1);
  return line;
}

ipc::Frame blank_row(const Typesetter& typesetter, int width) {
  return {typesetter.metrics().format, width, typesetter.metrics().line_height};
}

Marquee make_marquee(Typesetter& typesetter, const Line& whole) {
  const Typesetter::Metrics& metrics = typesetter.metrics();
  const Line line = typesetter.cut(whole, kLongestStrip);
  const int gap = kGapColumns * metrics.column_width;
  ipc::Frame strip = blank_row(typesetter, typesetter.width_of(line) + gap);
  typesetter.draw_runs({{in_visual_order(line), line.right_to_left ? gap : 0, 0}}, strip);
  const bool is_cells = metrics.format == ipc::PixelFormat::cells32;
  return {.strip = std::make_shared<ipc::Frame>(std::move(strip)),
          .right_to_left = line.right_to_left,
          .step = is_cells ? kCellStep : kColumnOfDots / metrics.column_width};
}

}  // namespace

TextBlock TextBlock::found_in(const ipc::Frame& frame, Typesetter& typesetter,
                              std::string_view text, TimePoint now) {
  constexpr std::array kAligns{Align::left, Align::center, Align::right};
  ipc::Frame trial = frame;
  for (const Align align : kAligns) {
    TextBlock whole;
    whole.write(typesetter, text, {.align = align}, trial, now);
    if (trial == frame) return whole;
  }

  TextBlock block;
  const auto try_row = [&](const Line& line, const Style& style) {
    trial = frame;
    Row row = draw_row(typesetter, as_utf8(line), style, trial, {}, now);
    if (trial == frame) block.rows_[style.row.value_or(0)] = std::move(row);
    return trial == frame;
  };
  const Lines lines = last_lines(text, typesetter.page(frame.width, frame.height));
  for (int index = 0; index < std::ssize(lines); ++index) {
    if (without_padding(lines[index]).text.empty()) continue;
    const auto fits = [&](Align align) { return try_row(lines[index], {{}, align, index}); };
    if (std::none_of(kAligns.begin(), kAligns.end(), fits)) {
      try_row(lines[index], {Overflow::scroll, Align::left, index});
    }
  }
  trial.clear();
  block.redraw(typesetter, trial, now);
  block.on_picture_ = trial != frame;
  return block;
}

void TextBlock::write(Typesetter& typesetter, std::string_view text, const Style& style,
                      ipc::Frame& frame, TimePoint now) {
  if (!style.row) {
    whole_ = {std::string(text), style};
    on_picture_ = false;
    return draw_whole(typesetter, frame, now);
  }
  if (empty()) on_picture_ = frame != ipc::Frame(frame.format, frame.width, frame.height);
  whole_.reset();
  rows_[*style.row] = draw_row(typesetter, text, style, frame, rows_, now);
}

void TextBlock::redraw(Typesetter& typesetter, ipc::Frame& frame, TimePoint now) {
  if (whole_) return draw_whole(typesetter, frame, now);
  if (!rows_.empty() && !on_picture_) frame.clear();
  const RowMap before = std::exchange(rows_, {});
  for (const auto& [index, row] : before) {
    if (index >= typesetter.rows_in(frame.height)) break;
    const Style style{row.style.overflow, row.style.align, index};
    rows_[index] = draw_row(typesetter, as_utf8(row.line), style, frame, before, now);
  }
}

void TextBlock::draw_whole(Typesetter& typesetter, ipc::Frame& frame, TimePoint now) {
  const Style& style = whole_->style;
  const RowMap before = std::exchange(rows_, {});
  const Page page = typesetter.page(frame.width, frame.height);
  const bool wraps = typesetter.overflow_for(style) == Overflow::wrap;
  std::vector<Run> runs;
  for (Line& line : wraps ? last_rows(whole_->text, page) : last_lines(whole_->text, page)) {
    const auto index = static_cast<int>(rows_.size());
    Row& row = rows_[index] = {std::move(line), style};
    runs.push_back(place(typesetter, row, index, frame, before, now));
  }
  frame.clear();
  typesetter.draw_runs(runs, frame);
  for (const Marquee& marquee : marquees()) marquee.draw(frame, marquee.since);
}

TextBlock::Row TextBlock::draw_row(Typesetter& typesetter, std::string_view text,
                                   const Style& style, ipc::Frame& frame, const RowMap& before,
                                   TimePoint now) {
  ipc::Frame band = blank_row(typesetter, frame.width);
  const Lines lines = last_lines(text, typesetter.page(band.width, band.height));
  Row row{lines.empty() ? Line{} : lines.front(), style};
  Run run = place(typesetter, row, style.row.value_or(0), frame, before, now);
  const int top = std::exchange(run.y, 0);
  typesetter.draw_runs({run}, band);
  frame.paste(band, 0, top);
  if (row.marquee) row.marquee->draw(frame, row.marquee->since);
  return row;
}

// Returns what is to be drawn of the row, which is nothing if it has been given a marquee.
Run TextBlock::place(Typesetter& typesetter, Row& row, int index, const ipc::Frame& frame,
                     const RowMap& before, TimePoint now) {
  const int top = index * typesetter.metrics().line_height;
  if (typesetter.overflow_for(row.style) == Overflow::scroll &&
      typesetter.width_of(without_padding(row.line)) > frame.width) {
    const auto same = std::find_if(before.begin(), before.end(), [&row](const auto& old) {
      return old.second.marquee && old.second.line == row.line;
    });
    row.marquee = make_marquee(typesetter, without_padding(row.line));
    row.marquee->top = top;
    row.marquee->since = same != before.end() ? same->second.marquee->since : now;
    return {{}, 0, top};
  }
  const Line line = typesetter.cut(row.line, frame.width);
  row.is_cut = line != row.line;
  const Align align = row.style.align;
  const int spare = align == Align::left ? 0 : std::max(0, frame.width - typesetter.width_of(line));
  return {in_visual_order(line), align == Align::center ? spare / 2 : spare, top};
}

std::string TextBlock::lines() const {
  std::string text;
  int lines = 0;
  for (const auto& [index, row] : rows_) {
    text.append(index - std::exchange(lines, index + 1), '\n');
    text += as_utf8(row.line) + '\n';
  }
  return text;
}

std::vector<Marquee> TextBlock::marquees() const {
  std::vector<Marquee> all;
  for (const auto& [index, row] : rows_) {
    if (row.marquee) all.push_back(*row.marquee);
  }
  return all;
}

std::size_t TextBlock::overflow_bytes() const {
  std::size_t bytes = 0;
  for (const auto& [index, row] : rows_) {
    if (row.marquee) bytes += row.marquee->strip->bytes.size();
    if (row.marquee || row.is_cut) bytes += row.line.text.size() * sizeof(char32_t);
  }
  return bytes;
}

}  // namespace lcdfb::text
