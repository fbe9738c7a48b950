#pragma once

#include <termios.h>

namespace lcdfb::cli {

/// Takes the keys of the user's terminal one by one and unechoed, for as long as it lives. It does
/// nothing if standard input is no terminal, or if this process is a job in its background.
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
