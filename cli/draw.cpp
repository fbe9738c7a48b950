#include <cmath>
#include <nlohmann/json.hpp>

#include "base/strings.h"
#include "cli/commands.h"
#include "cli/files.h"
#include "cli/pacer.h"
#include "cli/picture/animation.h"
#include "cli/picture/decode.h"
#include "cli/picture/format.h"
#include "cli/retrier.h"
#include "cli/test_pattern.h"
#include "cli/text_tail.h"

namespace lcdfb::cli {
namespace {

using ipc::PixelFormat;
using nlohmann::json;

// A flood of text is drawn at least this often.
constexpr std::chrono::milliseconds kLongestGathering{50};
constexpr std::size_t kSignatureBytes = 6;
constexpr std::size_t kHeaderBytes = 64 * 1024;

bool means_standard_input(const std::vector<std::string>& words) {
  return words.empty() || (words.size() == 1 && words[0] == kStandardStream);
}

// Waits for text, then takes all that is there. Returns false at the end of the input.
bool gather(InputFile& input, TextTail& tail) {
  std::string bytes = input.read_some();
  const auto deadline = std::chrono::steady_clock::now() + kLongestGathering;
  for (; !bytes.empty(); bytes = input.read_some()) {
    tail.feed(bytes);
    if (!input.ready() || std::chrono::steady_clock::now() > deadline) return true;
  }
  tail.finish();
  return false;
}

void send_text(PanelLink& link, const std::string& text, const TextOptions& options) {
  json params{{"text", text}};
  if (!options.overflow.empty()) params["overflow"] = options.overflow;
  if (!options.align.empty()) params["align"] = options.align;
  if (options.row != 0) params["row"] = options.row;
  link.call("text", params);
}

void retry_while_waiting_for(InputFile& input, Retrier& retrier) {
  input.wait_with([&retrier](int fd) { retrier.wait(PollClock::kNever, {fd}); });
}

// A stream may run for months, so only a lasting failure of its last text is fatal.
void stream_text(PanelLink& link, const TextOptions& options, PollClock& clock) {
  InputFile input{std::string(kStandardStream)};
  // After a reload the daemon draws the text again by itself.
  Retrier retrier(link, clock, {});
  retry_while_waiting_for(input, retrier);
  TextTail tail;
  std::optional<ipc::PanelInfo> shown_on;
  // A restart keeps the picture, which may be another program's by now, unless the panel changed.
  const auto update = [&] {
    if (shown_on) link.refresh_panel();
    if (shown_on != link.panel()) send_text(link, tail.text(), options);
    shown_on = link.panel();
  };
  for (bool more = true; more;) {
    more = gather(input, tail);
    shown_on.reset();
    more ? retrier.show(update) : retrier.attempt(update);
  }
  retrier.retry_until(clock.now() + link.options().time_limit);
}

// Puts the file's name before a decoder's complaint.
template <typename Decode>
auto decoding(const InputFile& input, Decode decode) {
  try {
    return decode();
  } catch (const Error& error) {
    throw Error(input.name() + ": " + error.what());
  }
}

void check_takes(const ipc::PanelInfo& panel, PixelFormat format) {
  if (format != PixelFormat::cells32) {
    with_pixels(panel);
  } else if (panel.format != format) {
    throw Error("the panel " + panel.name + " has pixels, and cells32 is for character panels");
  }
}

// Raw frames keep the size and format that they began with, whatever a reload does to the panel.
ipc::Frame converted(const ipc::Frame& raw, const ipc::PanelInfo& panel,
                     const RenderOptions& options) {
  check_takes(panel, raw.format);
  if (raw.format != PixelFormat::cells32) return render(raw, panel, options);
  ipc::Frame frame(panel.format, panel.width, panel.height);
  frame.paste(raw, 0, 0);
  return frame;
}

// Paints for `expected` at once, and again later only for a panel that has changed.
ipc::FramePainter painted_ahead(ipc::FramePainter paint, const ipc::PanelInfo& expected) {
  try {
    auto frame = paint(expected);
    return [paint = std::move(paint), expected, frame = std::move(frame)](const auto& panel) {
      return panel == expected ? frame : paint(panel);
    };
  } catch (const Error&) {
    return paint;
  }
}

class Player {
 public:
  Player(PanelLink& link, const std::string& path, const PlayOptions& options, PollClock& clock)
      : link_(link),
        options_(options),
        clock_(clock),
        input_(path),
        retrier_(link, clock, {"reload"}),
        pacer_(clock) {
    retry_while_waiting_for(input_, retrier_);
  }

  /// Returns the number of frames.
  std::uint64_t play() {
    const auto format = options_.format ? std::nullopt : format_by_header(head());
    if (!format) {
      play_raw();
    } else if (format == PictureFormat::gif || format == PictureFormat::png) {
      play_animation();
    } else {
      throw Error(input_.name() + " is a picture (" + name_of(*format) +
                  "), and only GIF, PNG and raw frames play; use lcdfbctl show, or ffmpeg for an "
                  "animation. If it is raw frames, give --format");
    }
    retrier_.retry_until(clock_.now() + link_.options().time_limit);
    return frames_;
  }

 private:
  // No more is awaited from a pipe than one raw frame, since that must show as soon as it has come.
  std::string_view head() {
    const ipc::PanelInfo& panel = link_.panel();
    const std::size_t frame = ipc::Frame(panel.format, panel.width, panel.height).bytes.size();
    return input_.peek(input_.size() ? kHeaderBytes : std::max(frame, kSignatureBytes));
  }

  void play_animation() {
    with_pixels(link_.panel());
    const std::string file = input_.read_all(kMaxPictureBytes);
    Animation animation = decoding(input_, [&] { return Animation(file); });
    while (start_round()) {
      while (animation.advance()) {
        present(
            [this, picture = animation.picture()](const ipc::PanelInfo& panel) {
              return render(picture, with_pixels(panel), options_.render).bytes;
            },
            options_.fps ? period_of(*options_.fps) : animation.delay());
      }
    }
  }

  void play_raw() {
    const ipc::PanelInfo& first = link_.panel();
    ipc::Frame raw(options_.format.value_or(first.format), first.width, first.height);
    check_takes(first, raw.format);
    if (options_.times != 1 && !input_.size()) {
      throw Error("raw frames from a pipe cannot be repeated; play them from a file");
    }
    const std::size_t size = raw.bytes.size();
    if (const auto part = input_.size().value_or(0) % size; part != 0) {
      throw_part_frame(input_, raw, part);
    }
    while (start_round()) {
      for (std::string bytes = input_.read(size); !bytes.empty(); bytes = input_.read(size)) {
        if (bytes.size() < size) throw_part_frame(input_, raw, bytes.size());
        raw.bytes.assign(bytes.begin(), bytes.end());
        present(
            [this, raw](const ipc::PanelInfo& panel) {
              return converted(raw, panel, options_.render).bytes;
            },
            period_of(options_.fps.value_or(kDefaultFps)));
      }
      if (frames_ == 0) throw Error(input_.name() + " is empty: there is no frame to play");
      if (options_.times != 1) input_.rewind();
    }
  }

  [[noreturn]] static void throw_part_frame(const InputFile& input, const ipc::Frame& raw,
                                            std::uint64_t part) {
    throw Error(input.name() + " ends in a partial frame of " + std::to_string(part) +
                " bytes, where a frame of " + std::to_string(raw.width) + "x" +
                std::to_string(raw.height) + " " + ipc::name_of(raw.format) + " has " +
                std::to_string(raw.bytes.size()) +
                "; check its size and --format. A video needs ffmpeg, and a picture lcdfbctl show");
  }

  bool start_round() { return options_.times == 0 || rounds_++ < options_.times; }

  void present(ipc::FramePainter paint, PollClock::Duration duration) {
    // The frame is painted before its turn, so that the time which that takes does not show.
    paint = painted_ahead(std::move(paint), link_.panel());
    // Nothing else slows a player down while its frames cannot be shown.
    if (duration == PollClock::Duration::zero() && !retrier_.failure().empty()) {
      duration = period_of(kDefaultFps);
    }
    retrier_.wait(pacer_.next_turn(duration));
    retrier_.show([this, paint = std::move(paint)] { link_.draw(paint); });
    ++frames_;
  }

  PanelLink& link_;
  const PlayOptions& options_;
  PollClock& clock_;
  InputFile input_;
  Retrier retrier_;
  Pacer pacer_;
  int rounds_ = 0;
  std::uint64_t frames_ = 0;
};

}  // namespace

void show_text(PanelLink& link, const std::vector<std::string>& words, const TextOptions& options,
               PollClock& clock) {
  if (means_standard_input(words)) {
    stream_text(link, options, clock);
  } else {
    send_text(link, tail_of(join(words, " ")), options);
  }
  link.report(json::object());
}

void notify(PanelLink& link, const std::vector<std::string>& words, double seconds) {
  TextTail tail;
  if (means_standard_input(words)) {
    InputFile input{std::string(kStandardStream)};
    while (gather(input, tail)) continue;
  } else {
    tail.feed(join(words, " "));
    tail.finish();
  }
  link.report(
      link.call("notify", {{"text", tail.text()}, {"timeout_ms", std::lround(seconds * 1000)}}));
}

void show(PanelLink& link, const std::string& path, const RenderOptions& options) {
  InputFile input(path);
  const ipc::PanelInfo& panel = with_pixels(link.panel());
  link.disconnect();  // The daemon may restart before a pipe has brought the whole picture.
  const std::string file = input.read_all(kMaxPictureBytes);
  const PictureTarget target{panel.width, panel.height, options.fit};
  const RgbaImage picture = decoding(input, [&] { return decode_picture(file, target); });
  link.draw(
      [&](const ipc::PanelInfo& now) { return render(picture, with_pixels(now), options).bytes; });
  link.report(json::object());
}

void play(PanelLink& link, const std::string& path, const PlayOptions& options, PollClock& clock) {
  link.report({{"frames", Player(link, path, options, clock).play()}});
}

void show_test_pattern(PanelLink& link) {
  link.draw([](const ipc::PanelInfo& panel) { return test_pattern(panel).bytes; });
  link.report(json::object(), test_pattern_legend(link.panel()));
}

}  // namespace lcdfb::cli
