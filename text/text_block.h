#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/marquee.h"
#include "text/typesetter.h"

namespace lcdfb::text {

/// The text that a frame shows, kept so that one row can be replaced, long lines can move, and all
/// can be drawn again in another font. Lines that move are drawn at their start.
class TextBlock {
 public:
  /// Rebuilds the block from those parts of `text` that the frame still shows, either the whole
  /// text or single rows.
  static TextBlock found_in(const ipc::Frame& frame, Typesetter& typesetter, std::string_view text,
                            TimePoint now);

  /// A row shows the text's last line, cut unless it scrolls, and leaves the rest of the frame.
  void write(Typesetter& typesetter, std::string_view text, const Style& style, ipc::Frame& frame,
             TimePoint now);
  void redraw(Typesetter& typesetter, ipc::Frame& frame, TimePoint now);

  bool empty() const { return !whole_ && rows_.empty(); }
  /// The rows that it shows, one a line.
  std::string lines() const;
  std::vector<Marquee> marquees() const;
  /// What it holds for lines that are longer than their rows.
  std::size_t overflow_bytes() const;

 private:
  struct Row {
    Line line;
    Style style;
    std::optional<Marquee> marquee;
    bool is_cut = false;
  };
  using RowMap = std::map<int, Row>;

  struct Whole {
    std::string text;
    Style style;
  };

  void draw_whole(Typesetter& typesetter, ipc::Frame& frame, TimePoint now);
  static Row draw_row(Typesetter& typesetter, std::string_view text, const Style& style,
                      ipc::Frame& frame, const RowMap& before, TimePoint now);
  static Run place(Typesetter& typesetter, Row& row, int index, const ipc::Frame& frame,
                   const RowMap& before, TimePoint now);

  /// Set until a row of it is replaced.
  std::optional<Whole> whole_;
  RowMap rows_;
  /// The rows lie on a picture, which must not be cleared.
  bool on_picture_ = false;
};

}  // namespace lcdfb::text
