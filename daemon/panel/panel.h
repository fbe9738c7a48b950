#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "daemon/bus/retired_buses.h"
#include "daemon/panel/backlight.h"
#include "daemon/panel/buttons.h"
#include "daemon/panel/layers.h"
#include "daemon/panel/panel_glyphs.h"
#include "daemon/panel/panel_settings.h"
#include "daemon/panel/power.h"
#include "daemon/panel/thermometer.h"
#include "daemon/panel/wait_list.h"
#include "daemon/shm/panel_files.h"

namespace lcdfb::daemon {

struct PanelEvent {
  /// A reload has added the panel or changed it, or else `removed` it. Clients are not told of
  /// the last two.
  enum class Kind { frame, settings, health, button, reloaded, removed, glyphs, woke };

  Kind kind = Kind::frame;
  std::string_view key;
  bool pressed = false;
};

class Panel;
/// The first is the default.
using Panels = std::vector<std::shared_ptr<Panel>>;

/// One panel, on the loop's side: turns its files, layers and settings into wishes for its bus
/// thread, at no more than `max_fps`. It lasts through reloads for as long as its name does.
class Panel {
 public:
  using Observer = std::function<void(const Panel&, const PanelEvent&)>;

  /// What all panels share. It must outlive them.
  struct Host {
    EventLoop& loop;
    ShmPlace place;
    SavedSettings& saved;
    RetiredBuses& retired;
    Observer observer;
  };

  /// All that a configuration needs and that can fail. A part is null if the present one stays, or
  /// if there is none.
  struct Prepared {
    PanelConfig config;
    std::shared_ptr<text::Typesetter> typesetter;
    PanelGlyphs glyphs;
    std::unique_ptr<BusThread> bus;
    std::unique_ptr<Buttons> buttons;
    std::unique_ptr<Thermometer> thermometer;
  };

  /// Makes the files, and touches no wire until `start`. Throws Error.
  Panel(Host& host, const PanelConfig& config);
  ~Panel();

  /// Throws Error, and changes nothing that a client or the glass could show.
  Prepared prepare(const PanelConfig& config);
  /// The owners of layers must then make them suit the new configuration, before `start`.
  void commit(Prepared prepared);
  /// Takes the wires, unless a retired bus still has some. Calling it again is harmless.
  void start();
  void show_on_start();
  /// Shows what `on_stop` asks for and gives up the wires. Nothing shows after this.
  void stop();

  /// The owner calls `redraw` after changing the layer or letting it go.
  std::shared_ptr<Layer> add_layer() { return layers_.add(); }
  void redraw();
  /// Like `redraw`, but takes the time of a frame even if nothing has changed.
  void redraw_paced();
  /// The earliest that a change can show.
  TimePoint next_frame_time() const { return std::max(now(), next_frame_); }
  void set_marquees(Layer& layer, std::vector<text::Marquee> marquees) const {
    layers_.set_marquees(layer, std::move(marquees));
  }
  void show_text(std::string_view text, const text::Style& style = {});
  /// Null removes it. Throws Refusal.
  void define_glyph(char32_t character, const ipc::Frame* dots);
  /// It stands in `layer`, or else in `fb`, and shows wherever nothing covers that. It lasts until
  /// its owner's trials end.
  void set_cursor(Setting::Owner owner, const panels::Cursor& cursor,
                  std::optional<std::weak_ptr<const Layer>> layer = {});
  void notify(std::string text, Duration time);

  /// These two throw Refusal if the panel has no such control.
  const Setting& setting(Control control) const;
  void change_setting(Control control, const std::function<void(Setting&)>& change);
  void end_trials(Setting::Owner owner);
  /// Puts out the backlight, or an OLED itself, except during a notice.
  void darken(bool dark);
  void set_power(bool on);
  void reset();

  /// Calls `done` once the goal is reached or has failed, which may be before this returns.
  [[nodiscard]] WaitList::Wait wait_for(Goal goal, WaitList::Done done);

  std::optional<double> volts() const;
  std::optional<double> celsius() const;
  /// Why the panel is unhealthy; empty if it is not.
  const std::string& error() const { return error_; }
  /// Neither switched off nor idle for too long; `darken` does not count.
  bool awake() const { return awake_; }
  bool started() const { return report_.done != 0; }
  const PanelConfig& config() const { return config_; }
  const PanelFiles& files() const { return files_; }
  const BusThread& bus() const { return *bus_; }
  const BusThread::Report& report() const { return report_; }
  const ipc::Frame& canvas() const { return canvas_; }
  const Wishes& wishes() const { return wishes_; }
  text::Typesetter& typesetter() const { return files_.typesetter(); }
  /// Each surface holds a copy, so that they can be counted.
  const std::shared_ptr<const int>& surface_tally() const { return surface_tally_; }
  std::size_t surface_count() const { return surface_tally_.use_count() - 1; }

 private:
  struct Notice {
    std::string text;
    std::shared_ptr<Layer> layer;
  };

  void install(Prepared prepared);
  void retire_bus();
  void refresh_files(TimePoint time);
  void update();
  void update_unless_throttled();
  void follow_text();
  void update_cursor();
  panels::Cursor visible_cursor() const;
  void post_frame(ipc::Rows changed);
  void draw_notice();
  void post();
  void change_settings(const Handler& change);
  int corrected(int contrast) const;
  void update_outputs();
  void note_activity();
  void take_button(const std::string& key, bool pressed);
  void take_port_keys(transport::PortBits pressed);
  void take_report();
  void update_health(bool tell_anyway = false);
  void answer_waits();

  Host& host_;
  PanelConfig config_;
  PanelSettings settings_;
  PanelFiles files_;
  LayerStack layers_;
  /// While a line of the text scrolls, a copy of `fb` in which it does.
  std::shared_ptr<Layer> moving_text_;
  Notice notice_;
  PanelGlyphs glyphs_;
  panels::Cursor cursor_;
  std::optional<std::weak_ptr<const Layer>> cursor_layer_;
  Setting::Owner cursor_owner_{};
  std::shared_ptr<const int> surface_tally_ = std::make_shared<int>();
  /// Always the frame that was last posted.
  ipc::Frame canvas_;
  Backlight backlight_;
  Power power_;
  bool awake_ = true;
  bool darkened_ = false;

  Wishes wishes_{.serial = 1};
  BusThread::Report report_;
  transport::PortBits pressed_port_keys_ = 0;
  std::string error_;
  WaitList waits_;
  TimePoint next_frame_{};
  /// A changed frame waits for `next_frame_`.
  bool throttled_ = false;
  bool paced_ = false;
  /// The bus is fresh, and has had no picture.
  bool needs_first_frame_ = true;

  Watch file_watch_;
  Timer update_timer_;
  Timer notice_timer_;
  Timer output_timer_;
  std::unique_ptr<BusThread> bus_;
  std::unique_ptr<Buttons> buttons_;
  std::unique_ptr<Thermometer> thermometer_;
};

}  // namespace lcdfb::daemon
