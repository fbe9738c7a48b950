#include <CLI/CLI.hpp>
#include <cmath>
#include <csignal>
#include <functional>
#include <span>

#include "base/strings.h"
#include "cli/child_process.h"
#include "cli/commands.h"
#include "cli/files.h"
#include "ipc/socket_path.h"

namespace lcdfb::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kUsageError = 2;
constexpr int kMaxScale = 16;
constexpr double kMaxFps = 1000;
// No argument can hold this byte, so it can mark those that CLI11 must leave alone.
constexpr char kShield = '\0';

// CLI11's own Range lets "nan" through, and its message is hard to read.
CLI::Validator between(double low, double high, bool or_zero = false) {
  const auto check = [=](std::string& text) {
    // CLI11 would take a number with a leading zero for octal.
    const std::size_t first = text.starts_with('-') ? 1 : 0;
    while (text[first] == '0' && std::isdigit(static_cast<unsigned char>(text[first + 1])) != 0) {
      text.erase(first, 1);
    }
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    const bool in_range = (value >= low && value <= high) || (or_zero && value == 0);
    std::ostringstream problem;
    problem.precision(10);
    if (text.empty() || *end != '\0' || !in_range) {
      problem << in_quotes(text) << " is not a number from " << low << " to " << high;
    }
    return problem.str();
  };
  return {check, ""};
}

// An option that takes one of `names`, which are in the order of the enumeration.
template <typename Enum, typename Target>
CLI::Option* add_choice(CLI::App& command, const std::string& option, Target& target,
                        const std::vector<std::string>& names, const std::string& help) {
  const auto store = [&target, names](const std::string& name) {
    target = static_cast<Enum>(std::find(names.begin(), names.end(), name) - names.begin());
  };
  return command.add_option_function<std::string>(option, store, help)
      ->check(CLI::IsMember(names))
      ->option_text(join(names, "|"));
}

void add_shade_options(CLI::App& command, RenderOptions& options, const std::string& dither) {
  add_choice<Dither>(command, "--dither", options.dither, {"floyd-steinberg", "ordered", "none"},
                     "How shades become dots (" + dither + "); none takes the nearest");
  command.add_flag("--invert", options.invert, "Show the negative");
}

void add_render_options(CLI::App& command, RenderOptions& options, const std::string& dither) {
  add_choice<Fit>(command, "--fit", options.fit, {"contain", "cover", "stretch", "none"},
                  "Fit inside (the default), fill and crop, stretch, or keep the size");
  add_shade_options(command, options, dither);
}

void add_placement_options(CLI::App& command, Placement& placement) {
  const auto add = [&command](const char* name, int& value, int low, int high, const char* help) {
    command.add_option(name, value, help)
        ->transform(between(low, high))
        ->type_name("N")
        ->take_last();
  };
  constexpr int kFar = ipc::kMaxCoordinate;
  add("--x", placement.x, -kFar, kFar, "The left edge, in dots or in cells (0)");
  add("--y", placement.y, -kFar, kFar, "The top edge (0)");
  add("--z", placement.z, -ipc::kMaxZ, ipc::kMaxZ, "A higher one covers a lower one (0)");
  add("--width", placement.width, 1, kFar, "The width, if not to the panel's edge");
  add("--height", placement.height, 1, kFar, "The height, if not to the panel's edge");
}

// CLI11 takes "[a,b]" for a list, "++" for the end of a command, and "->" for an option.
bool needs_shield(const std::string& word) {
  if (word.size() < 2 || word == "--") return false;
  if (word[0] != '-') return word.find_first_of("[{%+") == 0;
  return std::isalnum(static_cast<unsigned char>(word[word[1] == '-' ? 2 : 1])) == 0;
}

bool takes_words(const std::string& command) {
  return command == "text" || command == "notify" || command == "run" || command == "terminal";
}

// The first word that is neither a global option nor its value.
auto find_command(std::vector<std::string>& arguments) {
  auto word = arguments.begin();
  for (; word != arguments.end() && word->starts_with('-'); ++word) {
    const bool has_value = *word == "--socket" || *word == "--panel" || *word == "--timeout";
    if (has_value && word + 1 != arguments.end()) ++word;
  }
  return word;
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "lcdfbctl " LCDFB_VERSION);
    app_.add_option("--socket", global_.socket,
                    "The daemon's socket, if not $LCDFB_SOCKET or the usual")
        ->type_name("PATH");
    app_.add_option("--panel", global_.panel, "The panel, if not the first")->type_name("NAME");
    app_.add_flag("--json", global_.json, "Print the result as JSON");
    app_.add_option("--timeout", timeout_s_, "How long to wait for each answer (15)")
        ->transform(between(0.001, 3600))
        ->type_name("SECONDS");
    app_.require_subcommand(0, 1);
    app_.fallthrough();
    app_.group("Commands");
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    app_.get_formatter()->column_width(24);
    app_.footer(
        "Examples:\n"
        "  lcdfbctl monitor\n"
        "  lcdfbctl text Hello\n"
        "  lcdfbctl show photo.jpg --fit cover\n"
        "  lcdfbctl --panel front backlight off\n"
        "  lcdfbctl play --help");
    add_drawing_commands();
    add_surface_commands();
    add_viewing_commands();
    add_setting_commands();
  }

  int run(int argc, char** argv) {
    try {
      parse({argv + 1, argv + argc});
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      complain(explain(error));
      return kUsageError;
    }
    if (!action_) {
      std::fputs(app_.help().c_str(), stderr);
      return kUsageError;
    }
    if (global_.socket.empty()) global_.socket = ipc::default_socket_path();
    global_.time_limit = std::chrono::milliseconds(std::lround(timeout_s_ * 1000));
    PanelLink link(global_);
    action_(link);
    return end_like_child(wait_status_);
  }

 private:
  using Action = std::function<void(PanelLink&)>;

  CLI::App& add(const std::string& name, const std::string& summary,
                const std::vector<std::string>& examples, const Action& action) {
    CLI::App& command = *app_.add_subcommand(name, summary);
    command.footer("Examples:\n  " + join(examples, "\n  ") +
                   "\n\nEvery command also takes --socket, --panel, --json and --timeout.");
    command.callback([this, action] { action_ = action; });
    names_.push_back(name);
    return command;
  }

  void add_drawing_commands() {
    auto& writing = add("text", "Show text; long lines wrap, and the last lines show",
                        {"lcdfbctl text Hello, world", "tail -f /var/log/syslog | lcdfbctl text -",
                         "lcdfbctl text --row 2 --overflow scroll \"$title\""},
                        [this](PanelLink& link) { show_text(link, words_, text_, clock_); });
    writing.add_option("TEXT", words_, "The words; - or none follows standard input")
        ->type_name("");
    writing.add_option("--overflow", text_.overflow, "What a line does that is too long")
        ->check(CLI::IsMember({"wrap", "cut", "scroll"}))
        ->option_text("wrap|cut|scroll");
    writing.add_option("--align", text_.align, "Where a short line stands")
        ->check(CLI::IsMember({"left", "center", "right"}))
        ->option_text("left|center|right");
    writing.add_option("--row", text_.row, "Replace only this row; the top one is 1")
        ->transform(between(1, ipc::kMaxCoordinate))
        ->type_name("N");

    auto& notifying = add("notify", "Show a message above everything for a few seconds",
                          {"lcdfbctl notify Backup done --seconds 10"},
                          [this](PanelLink& link) { notify(link, words_, notify_s_); });
    notifying.add_option("TEXT", words_, "The words, or - for standard input")
        ->required()
        ->type_name("");
    notifying.add_option("--seconds", notify_s_, "How long it stays (3)")
        ->transform(between(0.001, ipc::kMaxTimeoutMs / 1000.0))
        ->type_name("N");

    auto& showing = add("show", "Show a picture: PNG, JPEG, GIF, SVG, WebP and others",
                        {"lcdfbctl show photo.jpg --fit cover",
                         "qrencode -o - https://example.org | lcdfbctl show - --dither none"},
                        [this](PanelLink& link) { show(link, file_, render_); });
    add_file(showing, "The picture, or - for standard input");
    add_render_options(showing, render_, "floyd-steinberg");

    auto& playing = add("play", "Play a GIF, an APNG, or raw frames of the panel's size",
                        {"lcdfbctl play cat.gif --loop",
                         "ffmpeg -v error -i film.mp4 -vf fps=25,scale=128:64 -pix_fmt gray \\",
                         "  -f rawvideo - | lcdfbctl play - --format gray8 --fps 25"},
                        [this](PanelLink& link) { play(link, file_, play_, clock_); });
    add_file(playing, "The animation or the frames, or - for standard input");
    playing
        .add_option_function<double>(
            "--fps", [this](double fps) { play_.fps = fps; },
            "Frames a second (an animation's own, else 30); 0 is as they come")
        ->transform(between(0.001, kMaxFps, true))
        ->type_name("N");
    add_choice<ipc::PixelFormat>(playing, "--format", play_.format, ipc::format_names(),
                                 "The format of raw frames (that of fb)");
    auto* times = playing.add_option("--times", play_.times, "Play it this many times (1)")
                      ->transform(between(1, 999'999))
                      ->type_name("N");
    playing
        .add_flag_callback(
            "--loop", [this] { play_.times = 0; }, "Repeat until interrupted")
        ->excludes(times);
    add_render_options(playing, play_.render, "ordered");

    add("test-pattern", "Show a pattern that gives away wrong settings and wires",
        {"lcdfbctl test-pattern"}, show_test_pattern);
    add_plain("clear", "Empty the panel", "lcdfbctl clear");
    add_plain("sync", "Wait until what is in the fb and text files is on the glass",
              "cat frame > /dev/shm/lcdfb/main/fb && lcdfbctl sync");
  }

  void add_surface_commands() {
    auto& monitoring =
        add("monitor", "Show the host's name, addresses, load, memory, disk and heat",
            {"lcdfbctl monitor", "sudo systemctl enable --now lcdfb-monitor"},
            [this](PanelLink& link) { monitor(link, placement_, clock_); });
    add_placement_options(monitoring, placement_);

    auto& emulating =
        add("terminal", "Run a program, or your shell, in a terminal on the panel",
            {"lcdfbctl terminal", "lcdfbctl terminal --font 4x6 -- top"},
            [this](PanelLink& link) { wait_status_ = terminal(link, words_, terminal_, clock_); });
    emulating.positionals_at_end();
    emulating.add_option("COMMAND", words_, "The program and its arguments ($SHELL)")
        ->type_name("");
    emulating
        .add_option("--font", terminal_.font.names,
                    "A font such as 4x6, or a font file, if not the panel's")
        ->allow_extra_args(false)
        ->type_name("NAME");
    emulating.add_option("--font-size", terminal_.font.size, "The font's height in dots")
        ->transform(between(4, 255))
        ->type_name("N");
    add_placement_options(emulating, terminal_.placement);

    auto& running =
        add("run", "Run a program that finds the panel as /dev/fb0",
            {"lcdfbctl run -- ./my-qt-program",
             "lcdfbctl run -- ffmpeg -re -i film.mp4 -vf scale=240:240 \\",
             "  -pix_fmt rgb565le -f fbdev /dev/fb0"},
            [this](PanelLink& link) { wait_status_ = cli::run(link, words_, run_, clock_); });
    running.positionals_at_end();
    running.add_option("PROGRAM", words_, "The program and its arguments")
        ->required()
        ->type_name("");
    running
        .add_option_function<std::string>(
            "--format", [this](const std::string& name) { run_.format = *ipc::format_named(name); },
            "The pixels that the program finds (rgb565)")
        ->check(CLI::IsMember({"rgb565", "xrgb8888"}))
        ->option_text("rgb565|xrgb8888");
    add_shade_options(running, run_.render, "ordered");
    add_placement_options(running, run_.placement);

    auto& mirroring = add("mirror", "Copy a framebuffer of the kernel's to the panel",
                          {"lcdfbctl mirror", "lcdfbctl mirror /dev/fb1 --fit cover --fps 10"},
                          [this](PanelLink& link) { mirror(link, mirror_, clock_); });
    mirroring.add_option("DEVICE", mirror_.device, "The framebuffer (/dev/fb0)")->type_name("");
    mirroring.add_option("--fps", mirror_.fps, "How often a second it is read (30)")
        ->transform(between(0.001, kMaxFps))
        ->type_name("N");
    add_render_options(mirroring, mirror_.render, "ordered");
    add_placement_options(mirroring, mirror_.placement);
  }

  void add_viewing_commands() {
    auto& saving =
        add("snapshot", "Save what the panel shows",
            {"lcdfbctl snapshot panel.png --scale 4", "lcdfbctl snapshot - --format txt"},
            [this](PanelLink& link) { snapshot(link, file_, format_, scale_); });
    add_file(saving, "A .png, .pbm, .ppm or .txt file, or - for standard output");
    saving.add_option("--format", format_, "The format, if the name does not tell (png)")
        ->check(CLI::IsMember({"png", "pbm", "ppm", "txt"}))
        ->option_text("png|pbm|ppm|txt");
    saving.add_option("--scale", scale_, "Pixels a dot, 1 to 16 (1)")
        ->transform(between(1, kMaxScale))
        ->type_name("N");

    add("watch", "Show the panel live in the terminal", {"lcdfbctl watch", "lcdfbctl watch --once"},
        [this](PanelLink& link) { watch(link, once_, clock_); })
        .add_flag("--once", once_, "Print one picture and exit, as when there is no terminal");
    add("status", "Show the panels, their settings, health and counters",
        {"lcdfbctl status", "lcdfbctl status --json --panel main"}, status);
    add("doctor", "Check the configuration, devices and permissions, and say what to do",
        {"lcdfbctl doctor", "lcdfbctl doctor --config new.toml"},
        [this](PanelLink& link) { doctor(link, file_); })
        .add_option("--config", file_, "The file, if not the running daemon's or the usual")
        ->type_name("FILE");
  }

  void add_setting_commands() {
    auto& contrasting =
        add("contrast", "Read or set the contrast, or sweep through its range",
            {"lcdfbctl contrast 55", "lcdfbctl contrast -5", "lcdfbctl contrast sweep",
             "lcdfbctl contrast default"},
            [this](PanelLink& link) {
              level_ == "sweep" ? sweep_contrast(link, step_s_, clock_) : contrast(link, level_);
            });
    contrasting
        .add_option("LEVEL", level_, "0 to 100, +N, -N, sweep, or default for the configuration's")
        ->type_name("");
    contrasting.add_option("--seconds", step_s_, "How long a sweep shows each value (0.7)")
        ->transform(between(0, 60))
        ->type_name("N");

    add("backlight", "Read or set the backlight",
        {"lcdfbctl backlight off", "lcdfbctl backlight +10", "lcdfbctl backlight default"},
        [this](PanelLink& link) { backlight(link, level_); })
        .add_option("LEVEL", level_,
                    "0 to 100, +N, -N, on, off, or default for the configuration's")
        ->type_name("");
    add("power", "Wake the panel or put it to sleep", {"lcdfbctl power off"},
        [this](PanelLink& link) { power(link, level_); })
        .add_option("STATE", level_, "Without it, the state is printed")
        ->check(CLI::IsMember({"on", "off"}))
        ->option_text("on|off");
    add_plain("reset", "Reset the controller and repaint it", "lcdfbctl reset");
  }

  void add_plain(const std::string& name, const std::string& summary, const std::string& example) {
    add(name, summary, {example}, [name](PanelLink& link) { plain_method(link, name); });
  }

  void add_file(CLI::App& command, const std::string& help) {
    command.add_option("FILE", file_, help)->required()->type_name("");
  }

  void parse(std::vector<std::string> arguments) {
    const auto command = find_command(arguments);
    if (command != arguments.end() && takes_words(*command)) {
      bool options_ended = false;
      for (std::string& word : std::span(command + 1, arguments.end())) {
        if (options_ended || needs_shield(word)) word.insert(0, 1, kShield);
        options_ended = options_ended || word == "--";
      }
    }
    std::reverse(arguments.begin(), arguments.end());
    app_.parse(arguments);
    for (std::string& word : words_) std::erase(word, kShield);
  }

  std::string explain(const CLI::ParseError& error) const {
    const auto chosen = app_.get_subcommands();
    const auto unknown = app_.remaining();
    if (chosen.empty() && !unknown.empty() && !unknown[0].starts_with('-')) {
      const Synonyms synonyms{{"backlight", {"brightness", "light"}},
                              {"contrast", {"brightness"}},
                              {"power", {"on", "off", "sleep", "wake"}},
                              {"text", {"print", "write", "echo"}},
                              {"show", {"image", "picture"}},
                              {"monitor", {"stats", "top", "info"}},
                              {"terminal", {"console", "shell", "tty"}},
                              {"run", {"exec"}},
                              {"snapshot", {"screenshot"}}};
      const std::string hint = did_you_mean(unknown[0], names_, synonyms);
      return "there is no command " + in_quotes(unknown[0]) + (hint.empty() ? "." : hint) +
             " See lcdfbctl --help";
    }
    return error.what() +
           (". See lcdfbctl " + (chosen.empty() ? "" : chosen[0]->get_name() + " ")) + "--help";
  }

  CLI::App app_{"Draws on the panels of lcdfbd, and controls them.", "lcdfbctl"};
  std::vector<std::string> names_;
  Action action_;
  PollClock clock_;

  GlobalOptions global_;
  double timeout_s_ = ipc::kDefaultTimeLimit.count();
  std::vector<std::string> words_;
  std::string file_;
  std::string format_;
  std::string level_;
  TextOptions text_;
  RenderOptions render_;
  PlayOptions play_;
  Placement placement_;
  TerminalOptions terminal_;
  RunOptions run_;
  MirrorOptions mirror_;
  /// Of the program that the command ran, if any.
  int wait_status_ = 0;
  double notify_s_ = 3;
  double step_s_ = 0.7;
  int scale_ = 1;
  bool once_ = false;
};

}  // namespace
}  // namespace lcdfb::cli

int main(int argc, char** argv) {
  // Past a quota on file size, a write then fails and can be undone.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return lcdfb::cli::CommandLine().run(argc, argv);
  } catch (const lcdfb::cli::ExecError& error) {
    lcdfb::cli::complain(error.what());
    return error.exit_status;
  } catch (const std::exception& error) {
    lcdfb::cli::complain(error.what());
    return lcdfb::cli::kFailure;
  }
}
