#include <sys/ioctl.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "base/strings.h"
#include "cli/commands.h"
#include "cli/encode.h"
#include "cli/files.h"
#include "cli/keyboard.h"
#include "cli/retrier.h"
#include "cli/signals.h"
#include "cli/terminal_picture.h"

namespace lcdfb::cli {
namespace {

using nlohmann::json;

constexpr std::chrono::milliseconds kShortestRedraw{33};
// These switch to the alternate screen, with no cursor and no wrapping, and back again.
constexpr std::string_view kTakeScreen = "\x1b[?1049h\x1b[?25l\x1b[?7l";
constexpr std::string_view kGiveScreenBack = "\x1b[0m\x1b[?7h\x1b[?25h\x1b[?1049l";
constexpr const char* kClearScreen = "\x1b[2J";
constexpr const char* kCursorHome = "\x1b[H";
constexpr const char* kClearLine = "\x1b[K";

std::string format_from_name(const std::string& path) {
  const std::string name = path.substr(path.rfind('/') + 1);
  const std::size_t dot = name.rfind('.');
  return dot == std::string::npos ? "png" : lower_case(name.substr(dot + 1));
}

std::string encode(const Snapshot& snapshot, const std::string& format, int scale) {
  if (format == "txt") {
    if (snapshot.lines.empty())
      throw Error("only a character panel can be saved as .txt; use .png");
    return join(snapshot.lines, "\n") + '\n';
  }
  const ipc::Frame dots = enlarged(snapshot.dots, scale);
  const bool mono = dots.format == ipc::PixelFormat::mono1;
  if (format == "png") return encode_png(picture_of(dots, snapshot.dark_dots));
  if (format == "ppm") return encode_ppm(picture_of(dots, snapshot.dark_dots));
  if (format != "pbm") {
    throw Error("cannot save a snapshot as " + in_quotes(format) +
                ": end the name in .png, .pbm, .ppm or .txt, or give --format");
  }
  if (!mono) throw Error("a PBM file cannot hold greys or colours; use .png or .ppm");
  return encode_pbm(dots);
}

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool has_terminal() { return ::isatty(STDOUT_FILENO) != 0 && variable("TERM") != "dumb"; }

// Keeps the last row for a caption or the prompt.
Canvas terminal_canvas() {
  if (!has_terminal()) return {};
  Canvas canvas{80, 23, Palette::xterm256};
  winsize size{};
  if (::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 && size.ws_row > 1) {
    canvas.columns = size.ws_col;
    canvas.rows = size.ws_row - 1;
  }
  const std::string_view depth = variable("COLORTERM");
  if (depth == "truecolor" || depth == "24bit") canvas.palette = Palette::true_colour;
  if (!variable("NO_COLOR").empty()) canvas.palette = Palette::none;
  return canvas;
}

// Has the whole terminal, with keys unechoed, for as long as it lives.
class FullScreen {
 public:
  FullScreen() { take(); }
  FullScreen(const FullScreen&) = delete;
  ~FullScreen() { give_back(); }

  /// -1 if the keyboard is not ours.
  int keyboard() const { return grab_->has_keyboard() ? STDIN_FILENO : -1; }

  void suspend() {
    give_back();
    std::raise(SIGSTOP);
    take();
  }

  void draw(const std::vector<std::string>& rows) {
    if (rows == shown_) return;
    std::string output = rows.size() == shown_.size() ? "" : kClearScreen;
    output += kCursorHome + join(rows, "\r\n") + kClearLine;
    print(output);
    shown_ = rows;
  }

  void forget() { shown_.clear(); }

 private:
  void take() {
    grab_.emplace(KeyboardGrab::Keys::ordinary);
    print(kTakeScreen);
    forget();
  }

  void give_back() {
    grab_.reset();
    // This fails if the terminal has gone, and then there is nothing to restore.
    [[maybe_unused]] const auto written =
        ::write(STDOUT_FILENO, kGiveScreenBack.data(), kGiveScreenBack.size());
  }

  std::optional<KeyboardGrab> grab_;
  std::vector<std::string> shown_;
};

std::string caption(const json& panel) {
  std::string text =
      panel.at("name").get<std::string>() + ": " + panel.at("model").get<std::string>();
  for (const char* level : {"contrast", "backlight"}) {
    if (!panel.at(level).is_null()) text += ", " + (level + (' ' + panel[level].dump()));
  }
  if (!panel.at("power")) text += ", off";
  if (!panel.at("healthy")) text += ", FAILING: " + panel.at("error").get<std::string>();
  return printable(text);
}

// Waits for the daemon, a signal or the keyboard. Returns false if the user has pressed q.
bool wait_for_change(Retrier& retrier, const HeldSignals& signals, int keyboard) {
  const int ready = retrier.wait_for_change(PollClock::kNever, {keyboard, signals.fd()});
  char key = 0;
  return ready < 0 || ready != keyboard || (::read(keyboard, &key, 1) == 1 && key != 'q');
}

void watch_live(PanelLink& link, Retrier& retrier) {
  HeldSignals signals{SIGWINCH, SIGTSTP};
  FullScreen screen;
  std::optional<Snapshot> picture;
  std::string state;
  const auto look = [&] {
    Snapshot next = snapshot_from(link.call("snapshot"));
    // A narrower picture would leave the right of the last one on the screen.
    if (picture && next.dots.width != picture->dots.width) screen.forget();
    picture = std::move(next);
    state = caption(link.call("status").at("panels").at(0));
  };
  do {
    if (!retrier.attempt(look)) state = "WAITING: " + printable(retrier.failure());
    auto rows =
        picture ? terminal_picture(*picture, terminal_canvas()) : std::vector<std::string>();
    rows.push_back(state + (screen.keyboard() < 0 ? "" : "  (q quits)"));
    screen.draw(rows);
    int signal = signals.wait(kShortestRedraw);
    if (signal == 0) {
      if (!wait_for_change(retrier, signals, screen.keyboard())) return;
      signal = signals.wait({});
    }
    if (signal == SIGTSTP) screen.suspend();
    if (signal == SIGWINCH) screen.forget();
  } while (!signals.ending());
}

void watch_as_json(PanelLink& link, Retrier& retrier) {
  HeldSignals signals;
  json result;
  while (signals.wait(kShortestRedraw) == 0) {
    if (retrier.show([&] { result = link.call("snapshot"); })) link.report(result);
    wait_for_change(retrier, signals, -1);
  }
}

}  // namespace

void snapshot(PanelLink& link, const std::string& path, std::string format, int scale) {
  const json result = link.call("snapshot");
  const bool to_output = path == kStandardStream;
  if (to_output && link.options().json) return link.report(result);
  if (format.empty()) format = format_from_name(path);
  if (to_output && format != "txt" && ::isatty(STDOUT_FILENO) != 0) {
    throw Error("a picture file is not for a terminal; redirect it, or use lcdfbctl watch --once");
  }
  save(path, encode(snapshot_from(result), format, scale));
  link.report({{"file", path}, {"format", format}});
}

void watch(PanelLink& link, bool once, PollClock& clock) {
  if (once || !has_terminal()) {
    const json result = link.call("snapshot");
    const auto rows = terminal_picture(snapshot_from(result), terminal_canvas());
    return link.report(result, join(rows, "\n") + '\n');
  }
  Retrier retrier(link, clock, {"frame", "settings", "health", "reload"});
  link.options().json ? watch_as_json(link, retrier) : watch_live(link, retrier);
}

}  // namespace lcdfb::cli
