#include <fcntl.h>

#include <csignal>
#include <cstdlib>

#include "base/strings.h"
#include "cli/child_process.h"
#include "cli/commands.h"
#include "cli/fbdev/emulated_device.h"
#include "cli/fbdev/preloading.h"
#include "cli/fbdev/screen_copy.h"
#include "cli/fbdev/signal_relay.h"
#include "cli/pacer.h"

namespace lcdfb::cli {
namespace {

// Programs that pace themselves by vsync are written for about this rate.
constexpr double kFastestVsync = 60;

// Our library's entry in LD_PRELOAD, in which a space or a colon cannot be escaped.
class PreloadEntry {
 public:
  PreloadEntry() : path_(find_preload_library()) {
    if (path_.find_first_of(" :") == std::string::npos) return;
    file_.reset(::open(path_.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file_) throw_errno("cannot open " + path_);
    path_ = path_through_proc(file_.get());
  }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
  UniqueFd file_;
};

void export_device(const std::string& library, const std::string& address) {
  const char* others = std::getenv("LD_PRELOAD");
  ::setenv("LD_PRELOAD", (others != nullptr ? others + (':' + library) : library).c_str(), 1);
  ::setenv(preload::kStateVariable, address.c_str(), 1);
  for (const char* name :
       {"FRAMEBUFFER", "FBDEV", "SDL_FBDEV", "TSLIB_FBDEVICE", "LV_LINUX_FBDEV_DEVICE"}) {
    ::setenv(name, preload::kDevicePath, 1);
  }
  // The user's own options for linuxfb stay, but of two devices Qt takes the last. Without our
  // other option it would blank the machine's console.
  const char* chosen = std::getenv("QT_QPA_PLATFORM");
  const bool has_options = chosen != nullptr && std::string_view(chosen).starts_with("linuxfb");
  const std::string platform = has_options ? chosen : "linuxfb";
  ::setenv("QT_QPA_PLATFORM", (platform + ":fb=/dev/fb0:nographicsmodeswitch").c_str(), 1);
}

// Whoever is at the other end of a pipe then notices when the program closes it.
void let_go_of_input_and_output() {
  const UniqueFd nowhere(::open("/dev/null", O_RDWR | O_CLOEXEC));
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO}) {
    // If it was closed when lcdfbctl started, it is now a descriptor of our own.
    if (::fcntl(stream, F_GETFD) == 0) ::dup2(nowhere.get(), stream);
  }
}

}  // namespace

int run(PanelLink& link, const std::vector<std::string>& command, const RunOptions& options,
        PollClock& clock) {
  require_preloadable(command.front());
  const PreloadEntry library;
  with_pixels(link.panel());
  SurfaceLink surface(link, options.placement, clock);
  const auto frame_time = period_of(std::min(surface.area().max_fps, kFastestVsync));
  EmulatedDevice device(surface.area().width, surface.area().height, options.format, frame_time);
  const std::string address = device.address();

  SignalRelay signals;
  ChildProcess program(command, SIGKILL, [&] { export_device(library.path(), address); });
  signals.pass_to(program.pid());
  let_go_of_input_and_output();

  ScreenCopy copy(surface, options.render);
  Pacer pacer(clock);
  while (!program.wait_status()) {
    if (surface.wait(pacer.next_turn(frame_time), {program.fd()}) >= 0) continue;
    ipc::Frame page = device.scan();
    copy.show(page);
  }
  // This is only a hint, so it stays out of output that a script may be reading.
  if (!device.was_opened() && ::isatty(STDERR_FILENO) != 0) {
    complain(in_quotes(command.front()) +
             " never opened /dev/fb0. If it starts a static program or one in Go, that cannot see "
             "the panel; use lcdfbctl mirror");
  }
  return *program.wait_status();
}

}  // namespace lcdfb::cli
