#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/pacer.h"
#include "cli/panel_link.h"
#include "cli/render.h"
#include "cli/surface_link.h"

// The commands of lcdfbctl, which docs/command-line.md describes. They throw Error on failure.
namespace lcdfb::cli {

// settings.cpp

void status(PanelLink& link);
/// For `sync`, `clear` and `reset`, which are the daemon's methods of those names.
void plain_method(PanelLink& link, const std::string& method);
/// Each of these three only reads if its argument is empty.
void contrast(PanelLink& link, const std::string& level);
void backlight(PanelLink& link, const std::string& level);
void power(PanelLink& link, const std::string& state);
void sweep_contrast(PanelLink& link, double seconds_a_step, PollClock& clock);

// draw.cpp

struct PlayOptions {
  RenderOptions render{.dither = Dither::ordered};
  std::optional<ipc::PixelFormat> format;
  /// 0 is as fast as they come.
  std::optional<double> fps;
  /// 0 is for ever.
  int times = 1;
};

/// What is empty or 0 is left to the daemon.
struct TextOptions {
  std::string overflow;
  std::string align;
  int row = 0;
};

void show_text(PanelLink& link, const std::vector<std::string>& words, const TextOptions& options,
               PollClock& clock);
void notify(PanelLink& link, const std::vector<std::string>& words, double seconds);
void show(PanelLink& link, const std::string& path, const RenderOptions& options);
void play(PanelLink& link, const std::string& path, const PlayOptions& options, PollClock& clock);
void show_test_pattern(PanelLink& link);

// fbdev/, terminal/ and monitor/. Each draws on a surface. Those that run a program return what
// waitpid() gave for it.

struct RunOptions {
  Placement placement;
  RenderOptions render{.dither = Dither::ordered};
  ipc::PixelFormat format = ipc::PixelFormat::rgb565;
};

struct MirrorOptions {
  Placement placement;
  RenderOptions render{.dither = Dither::ordered};
  std::string device = "/dev/fb0";
  double fps = kDefaultFps;
};

struct TerminalOptions {
  Placement placement;
  /// What is empty or 0 is as the panel has it.
  text::FontChoice font;
};

int run(PanelLink& link, const std::vector<std::string>& command, const RunOptions& options,
        PollClock& clock);
void mirror(PanelLink& link, const MirrorOptions& options, PollClock& clock);
/// An empty command is the user's shell.
int terminal(PanelLink& link, const std::vector<std::string>& command,
             const TerminalOptions& options, PollClock& clock);
void monitor(PanelLink& link, const Placement& placement, PollClock& clock);

// view.cpp

/// An empty `format` is taken from the end of `path`.
void snapshot(PanelLink& link, const std::string& path, std::string format, int scale);
void watch(PanelLink& link, bool once, PollClock& clock);

// doctor.cpp

void doctor(PanelLink& link, const std::string& config);

}  // namespace lcdfb::cli
