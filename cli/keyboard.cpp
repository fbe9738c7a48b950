#include "cli/keyboard.h"

#include <unistd.h>

namespace lcdfb::cli {

KeyboardGrab::KeyboardGrab(Keys keys)
    : has_keyboard_(::tcgetpgrp(STDIN_FILENO) == ::getpgrp() &&
                    ::tcgetattr(STDIN_FILENO, &saved_) == 0) {
  if (!has_keyboard_) return;
  termios modes = saved_;
  modes.c_lflag &= ~(ECHO | ICANON);
  if (keys == Keys::all) {
    ::cfmakeraw(&modes);
    // Our own messages still need their line ends.
    modes.c_oflag = saved_.c_oflag;
  }
  ::tcsetattr(STDIN_FILENO, TCSANOW, &modes);
}

KeyboardGrab::~KeyboardGrab() {
  if (has_keyboard_) ::tcsetattr(STDIN_FILENO, TCSANOW, &saved_);
}

}  // namespace lcdfb::cli
