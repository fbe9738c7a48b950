#include "cli/keyboard.h"

#include <unistd.h>

namespace lcdfb::cli {
namespace {

// Only a process's controlling terminal has a foreground.
bool is_in_background() {
  const pid_t foreground = ::tcgetpgrp(STDIN_FILENO);
  return foreground > 0 && foreground != ::getpgrp();
}

}  // namespace

KeyboardGrab::KeyboardGrab(Keys keys)
    : has_keyboard_(!is_in_background() && ::tcgetattr(STDIN_FILENO, &saved_) == 0) {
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
