#pragma once

#include <termios.h>

namespace lcdfb::cli {

/// Takes the keys of the user's terminal one by one and unechoed, for as long as it lives. It does
/// nothing unless standard input is a terminal on which this process is in the foreground.
class KeyboardGrab {
 public:
  /// With `all`, Ctrl-C and the like are keys too, and send no signal.
  enum class Keys { ordinary, all };

  explicit KeyboardGrab(Keys keys);
  KeyboardGrab(const KeyboardGrab&) = delete;
  ~KeyboardGrab();

  bool has_keyboard() const { return has_keyboard_; }

 private:
  termios saved_{};
  bool has_keyboard_;
};

}  // namespace lcdfb::cli
