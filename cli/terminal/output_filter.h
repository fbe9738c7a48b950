#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/text_encoding.h"

namespace lcdfb::cli {

enum class Erase { nothing, rest_of_row, rest_of_screen };

struct OutputPiece {
  std::string bytes;
  /// An erase that follows a letter, with no move of the cursor between. It comes after the bytes.
  Erase after_letter = Erase::nothing;
};

/// Makes any bytes safe for libvterm. Debian's versions of it overrun their memory on a sequence
/// with many parameters, hang on some repeats, and garble a character that is cut in two. So it is
/// given only whole characters and whole sequences, of bounded size. Titles and other control
/// strings are dropped, since a panel has no use for them.
class OutputFilter {
 public:
  std::vector<OutputPiece> feed(std::string_view bytes);

 private:
  enum class State { text, escape, control_sequence, control_string };

  void take(char32_t character);
  void take_text(char32_t character);
  void take_escape(char byte);
  void take_control_sequence(char byte);
  void repeat_letter();

  TextDecoder decoder_;
  State state_ = State::text;
  /// What has come of the sequence after ESC, or after ESC [.
  std::string sequence_;
  std::string last_letter_;
  int marks_ = 0;
  /// Nothing has come since the last letter that could move the cursor.
  bool after_letter_ = false;
  std::string passed_;
  std::vector<OutputPiece> pieces_;
};

}  // namespace lcdfb::cli
