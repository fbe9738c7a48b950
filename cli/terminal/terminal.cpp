#include <array>
#include <csignal>
#include <cstdlib>

#include "base/strings.h"
#include "cli/child_process.h"
#include "cli/commands.h"
#include "cli/keyboard.h"
#include "cli/signals.h"
#include "cli/terminal/pseudo_terminal.h"
#include "cli/terminal/screen_painter.h"

namespace lcdfb::cli {
namespace {

using namespace std::chrono_literals;

// A program clears the screen and draws it in several writes, which should show as one picture.
constexpr auto kEndOfOutput = 5ms;
// A flood of output is drawn at least this often.
constexpr auto kLongestBurst = 40ms;
// How soon to offer input again to a program that has not read the last.
constexpr auto kInputRetry = 20ms;
// A shell does not tell a running job that it has come to the foreground.
constexpr auto kForegroundRetry = 250ms;

std::vector<std::string> users_shell() {
  const char* shell = std::getenv("SHELL");
  return {shell != nullptr && *shell != '\0' ? shell : "/bin/sh"};
}

void export_terminal_type() {
  ::setenv("TERM", "xterm-256color", 1);
  ::setenv("COLORTERM", "truecolor", 1);
  // Without this, vim and others choose colours for a white background.
  ::setenv("COLORFGBG", "15;0", 1);
  // These would override the size of the pty.
  ::unsetenv("COLUMNS");
  ::unsetenv("LINES");
}

class TerminalSession {
 public:
  TerminalSession(PanelLink& link, const TerminalOptions& options, PollClock& clock)
      : options_(options),
        clock_(clock),
        surface_(link, options.placement, clock),
        painter_(with_chosen_font(surface_.area())),
        emulator_(painter_.columns(), painter_.rows()),
        pty_(painter_.columns(), painter_.rows()) {}

  int run(const std::vector<std::string>& command) {
    ChildProcess program(command, SIGHUP, [this] {
      pty_.become_own_terminal();
      export_terminal_type();
    });
    for (show(); !program.wait_status();) {
      if (in_background_) take_keyboard(command.front());
      pty_.write_input(emulator_.input());
      const bool backed_up = !emulator_.input().empty();
      const PollClock::Time look_again = backed_up        ? clock_.now() + kInputRetry
                                         : in_background_ ? clock_.now() + kForegroundRetry
                                                          : PollClock::kNever;
      const int keys = backed_up || in_background_ || keys_ended_ ? -1 : STDIN_FILENO;
      // Keys come before output, so that Ctrl-C can stop a flood.
      const int ready = surface_.wait(look_again, {signals_.fd(), keys, pty_.fd(), program.fd()});
      if (ready == signals_.fd()) return 0;
      if (ready == STDIN_FILENO) read_keys();
      if (ready != pty_.fd()) continue;
      read_output();
      show();
    }
    return *program.wait_status();
  }

 private:
  Area with_chosen_font(Area area) const {
    if (!options_.font.names.empty()) area.font = options_.font;
    if (options_.font.size != 0) area.font.size = options_.font.size;
    return area;
  }

  void take_keyboard(const std::string& program) {
    in_background_ = !grab_.emplace(KeyboardGrab::Keys::all).has_keyboard();
    if (!in_background_)
      complain("your keys go to the panel until " + in_quotes(program) + " ends");
  }

  void read_keys() {
    std::array<char, 1024> keys{};
    const ssize_t count = ::read(STDIN_FILENO, keys.data(), keys.size());
    if (count > 0) return emulator_.type({keys.data(), static_cast<std::size_t>(count)});
    // The program goes on without a keyboard, as it must in a service.
    keys_ended_ = count == 0 || (errno != EAGAIN && errno != EINTR);
  }

  void read_output() {
    const PollClock::Time deadline = clock_.now() + kLongestBurst;
    pollfd output{pty_.fd(), POLLIN, 0};
    do {
      emulator_.feed(pty_.read_output());
      output.revents = 0;
      clock_.sleep_until(clock_.now() + kEndOfOutput, {&output, 1});
    } while (output.revents != 0 && clock_.now() < deadline);
  }

  void show() {
    surface_.show([this](const Area& area) {
      follow(with_chosen_font(area));
      return painter_.paint(emulator_.screen());
    });
  }

  // A reload may change the panel's size or font.
  void follow(const Area& area) {
    if (area == painter_.area()) return;
    painter_ = ScreenPainter(area);
    emulator_.resize(painter_.columns(), painter_.rows());
    pty_.resize(painter_.columns(), painter_.rows());
  }

  const TerminalOptions& options_;
  PollClock& clock_;
  HeldSignals signals_;
  SurfaceLink surface_;
  ScreenPainter painter_;
  Emulator emulator_;
  PseudoTerminal pty_;
  std::optional<KeyboardGrab> grab_;
  /// A job in the background would be stopped for reading its terminal.
  bool in_background_ = ::isatty(STDIN_FILENO) != 0;
  bool keys_ended_ = false;
};

}  // namespace

int terminal(PanelLink& link, const std::vector<std::string>& command,
             const TerminalOptions& options, PollClock& clock) {
  if (link.panel().kind == ipc::PanelKind::character && options.font != text::FontChoice{}) {
    throw Error("the panel " + link.panel().name + " shows characters, and takes no font");
  }
  return TerminalSession(link, options, clock).run(command.empty() ? users_shell() : command);
}

}  // namespace lcdfb::cli
