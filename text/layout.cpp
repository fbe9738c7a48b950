#include "text/layout.h"

#include <algorithm>
#include <deque>

#include "text/characters.h"

namespace lcdfb::text {
namespace {

constexpr std::size_t kTabStop = 8;
/// How many of a proportional font's narrowest letters fit the width of a digit.
constexpr std::size_t kNarrowestLetters = 4;

/// Follows the carriage through a text, keeping only what could show on the page.
class LineCollector {
 public:
  /// Of the lines, and of a long line.
  enum class Keep { first, last, starts_of_last };

  LineCollector(const Grid& grid, Keep keep)
      : keep_(keep),
        most_lines_(grid.rows + (keep == Keep::first ? 1 : 0)),
        pageful_(keep == Keep::starts_of_last ? kLongestLine
                                              : kNarrowestLetters * grid.columns * most_lines_) {}

  std::deque<std::u32string> lines_of(std::string_view text) && {
    scan(text, [this](std::u32string_view piece) {
      for (const char32_t character : piece) take(character);
    });
    if (!line_.empty()) end_line();
    return std::move(lines_);
  }

 private:
  void take(char32_t character) {
    switch (character) {
      case '\n':
        return end_line();
      case '\f':
        end_line();
        return lines_.clear();
      case '\r':
        column_ = cells_ = 0;
        return;
      case '\t':
        do {
          put(' ');
        } while (cells_ % kTabStop != 0);
        return;
      default:
        return put(character);
    }
  }

  void put(char32_t character) {
    const std::size_t column = column_++;
    cells_ += cells_of(character);
    if (column < forgotten_ || (keep_ != Keep::last && column >= pageful_)) return;
    if (column - forgotten_ < line_.size()) {
      line_[column - forgotten_] = character;
      return;
    }
    line_ += character;
    if (line_.size() < 2 * pageful_) return;
    // Whole rows go, so the rest wraps as it would have.
    line_.erase(0, pageful_);
    forgotten_ += pageful_;
  }

  void end_line() {
    if (keep_ != Keep::first && lines_.size() == most_lines_) lines_.pop_front();
    if (lines_.size() < most_lines_) lines_.push_back(line_);
    line_.clear();
    column_ = cells_ = forgotten_ = 0;
  }

  Keep keep_;
  std::size_t most_lines_;
  std::size_t pageful_;
  std::deque<std::u32string> lines_;
  std::u32string line_;
  /// Where the carriage is, in characters and in cells.
  std::size_t column_ = 0;
  std::size_t cells_ = 0;
  /// How many characters have been cut from the start of `line_`.
  std::size_t forgotten_ = 0;
};

Lines wrap_at_edge(const Line& line, const Page& page) {
  const std::vector<int> advances = page.advances(line.text);
  Lines rows;
  std::size_t start = 0;
  do {
    const std::size_t end = end_of_row(advances, start, page.width);
    rows.push_back({line.text.substr(start, end - start), line.right_to_left});
    start = end;
  } while (start < line.text.size());
  return rows;
}

Lines wrap_at_words(const Line& line, const Page& page) {
  const std::u32string& text = line.text;
  const std::vector<int> advances = page.advances(text);
  Lines rows;
  for (std::size_t start = text.find_first_not_of(' '); start < text.size();) {
    std::size_t end = end_of_row(advances, start, page.width);
    const std::size_t space = text.rfind(' ', end);
    if (end < text.size() && space != std::u32string::npos && space > start) end = space;
    rows.push_back(
        {text.substr(start, text.find_last_not_of(' ', end - 1) + 1 - start), line.right_to_left});
    start = text.find_first_not_of(' ', end);
  }
  if (rows.empty()) rows.emplace_back();
  return rows;
}

}  // namespace

Line prepared_line(std::u32string text, Repertoire& repertoire) {
  Line line = joined_line(std::move(text));
  line.text = respelled(line.text, repertoire);
  return line;
}

std::size_t end_of_row(const std::vector<int>& advances, std::size_t start, int width) {
  std::size_t end = start;
  for (; end < advances.size(); ++end) {
    width -= advances[end];
    if (width < 0 && end > start && advances[end] > 0) break;
  }
  return end;
}

Lines last_rows(std::string_view text, const Page& page) {
  const auto lines = LineCollector(page.grid, LineCollector::Keep::last).lines_of(text);
  Lines rows;
  for (auto line = lines.rbegin(); line != lines.rend() && std::ssize(rows) < page.grid.rows;
       ++line) {
    const Lines wrapped = wrap_at_edge(prepared_line(*line, page.repertoire), page);
    const auto count = std::min(std::ssize(wrapped), page.grid.rows - std::ssize(rows));
    rows.insert(rows.begin(), wrapped.end() - count, wrapped.end());
  }
  return rows;
}

Lines last_lines(std::string_view text, const Page& page) {
  Lines lines;
  for (auto& line : LineCollector(page.grid, LineCollector::Keep::starts_of_last).lines_of(text)) {
    lines.push_back(prepared_line(std::move(line), page.repertoire));
    // Respelling can make the line longer, so it is cut again.
    if (lines.back().text.size() > kLongestLine) lines.back().text.resize(kLongestLine);
  }
  return lines;
}

Lines first_rows(std::string_view text, const Page& page) {
  Lines rows;
  for (auto& line : LineCollector(page.grid, LineCollector::Keep::first).lines_of(text)) {
    for (auto& row : wrap_at_words(prepared_line(std::move(line), page.repertoire), page)) {
      rows.push_back(std::move(row));
      if (std::ssize(rows) > page.grid.rows) return rows;
    }
  }
  return rows;
}

}  // namespace lcdfb::text
