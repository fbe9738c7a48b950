#pragma once

#include <string>
#include <string_view>

#include "base/text_encoding.h"

namespace lcdfb::cli {

/// Makes any bytes safe for libvterm. Debian's versions of it overrun their memory on a sequence
/// with many parameters, hang on some repeats, and garble a character that is cut in two. So it is
/// given only whole characters and whole sequences, of bounded size. Titles and other control
/// strings are dropped, since a panel has no use for them.
class OutputFilter {
 public:
  std::string feed(std::string_view bytes);

 private:
  enum class State { text, escape, control_sequence, control_string };

  void take(char32_t character);
  void take_text(char32_t character);
  void take_escape(char byte);
  void take_control_sequence(char byte);

  TextDecoder decoder_;
  State state_ = State::text;
  /// What has come of the sequence after ESC, or after ESC [.
  std::string sequence_;
  std::string last_letter_;
  int marks_ = 0;
  std::string passed_;
};

}  // namespace lcdfb::cli
