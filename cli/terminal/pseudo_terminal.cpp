#include "cli/terminal/pseudo_terminal.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "base/errors.h"

namespace lcdfb::cli {

PseudoTerminal::PseudoTerminal(int columns, int rows)
    : master_(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK)) {
  if (master_ && ::unlockpt(fd()) == 0) {
    slave_.reset(::open(::ptsname(fd()), O_RDWR | O_NOCTTY | O_CLOEXEC));
  }
  termios modes{};
  if (!slave_ || ::tcgetattr(slave_.get(), &modes) != 0) throw_errno("cannot open a pty");
  modes.c_iflag |= IUTF8;
  ::tcsetattr(slave_.get(), TCSANOW, &modes);
  resize(columns, rows);
}

void PseudoTerminal::become_own_terminal() const {
  // A script's `&` and nohup make lcdfbctl ignore signals, but Ctrl-C and a hang-up must work here.
  for (int signal = 1; signal < NSIG; ++signal) std::signal(signal, SIG_DFL);
  ::setsid();
  ::ioctl(slave_.get(), TIOCSCTTY, 0);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    ::dup2(slave_.get(), stream);
}

void PseudoTerminal::resize(int columns, int rows) const {
  const winsize size{.ws_row = static_cast<unsigned short>(rows),
                     .ws_col = static_cast<unsigned short>(columns)};
  ::ioctl(fd(), TIOCSWINSZ, &size);
}

std::string PseudoTerminal::read_output() const {
  constexpr std::size_t kMostAtOnce = 4096;
  std::string output(kMostAtOnce, '\0');
  output.resize(std::max<ssize_t>(::read(fd(), output.data(), output.size()), 0));
  return output;
}

void PseudoTerminal::write_input(std::string& input) const {
  if (!input.empty())
    input.erase(0, std::max<ssize_t>(::write(fd(), input.data(), input.size()), 0));
}

}  // namespace lcdfb::cli
