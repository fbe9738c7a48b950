#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/toml_node.h"
#include "daemon/config/claims.h"
#include "daemon/loop/deadline.h"
#include "ipc/frame.h"
#include "panels/packing.h"
#include "panels/spec.h"
#include "text/typesetter.h"
#include "transport/dimmer.h"

// The configuration, checked and with its defaults filled in. docs/configuration.md has the keys.
namespace lcdfb::daemon {

inline constexpr const char* kDefaultConfigPath = "/etc/lcdfb/lcdfb.toml";
inline constexpr const char* kDefaultShmDir = "/dev/shm/lcdfb";
inline constexpr std::size_t kMaxConfigBytes = 64 * 1024;

struct BacklightConfig {
  bool present = false;
  /// Nothing if the light hangs on the bus, as on an expander's port.
  std::optional<transport::DimmerWiring> output;
  int level = 100;
  Duration fade{};
  Duration timeout{};
};

/// What shows at start or at stop.
struct Splash {
  enum class Kind { keep, blank, message };

  Kind kind = Kind::keep;
  std::string message;
};

struct TemperatureConfig {
  std::string file;
  Duration period{};
  /// Degrees Celsius, rising, and the points that each adds to the contrast.
  std::vector<std::pair<double, double>> curve;
};

struct ButtonConfig {
  std::string key;
  transport::Pin pin;
  bool active_low = true;
  /// The pin is a bit of the panel's expander, not a GPIO line.
  bool on_port = false;
};

struct PanelConfig {
  std::string name;
  /// What the model is, in a few words.
  std::string description;
  panels::Spec spec;
  transport::Wiring wiring;
  bool simulate = false;
  ipc::PixelFormat format = ipc::PixelFormat::mono1;
  /// As the user gave it. `orientation` includes the way that the glass is mounted.
  int rotate = 0;
  panels::Orientation orientation;
  text::FontChoice font;
  text::Overflow overflow = text::Overflow::wrap;
  text::UserGlyphs glyphs;
  int max_fps = 60;
  Duration refresh{};
  /// Zero if it never sleeps by itself.
  Duration sleep_after{};
  /// Whether a new picture counts as activity, for sleep and for the backlight's time-out.
  bool wake_on_draw = true;
  Splash on_start;
  Splash on_stop{Splash::Kind::blank};
  BacklightConfig backlight;
  std::optional<transport::DimmerWiring> contrast_pwm;
  std::optional<TemperatureConfig> temperature;
  std::vector<ButtonConfig> buttons;
  Duration debounce{};
  /// Equal for two panels whose tables say the same.
  std::string fingerprint;
  /// Like `fingerprint`, but without the keys that need no new driver, such as the font or max_fps.
  std::string wires_fingerprint;
  /// Its risky settings and its clashes, as whole sentences.
  std::vector<std::string> warnings;
  /// The lines, devices and channels that it takes; none if it is simulated.
  std::vector<Claim> claims;

  panels::GlassKind kind() const { return spec.controller->kind(); }
  bool has_contrast() const { return spec.controller->has_contrast || contrast_pwm; }
  /// As the viewer sees it.
  int width() const { return orientation.swaps_axes() ? spec.height : spec.width; }
  int height() const { return orientation.swaps_axes() ? spec.width : spec.height; }
  /// The format in which layers are composed.
  ipc::PixelFormat native_format() const { return panels::frame_format(spec.format.bits); }
  bool accepts(ipc::PixelFormat other) const;
};

struct LcdprocConfig {
  std::string address;
  int port = 0;
  std::string panel;
  int x = 0;
  int y = 0;
  int z = 0;
  int width = 0;
  int height = 0;
  text::FontChoice font;
  bool heartbeat = true;
  std::string fingerprint;
};

struct Config {
  /// Empty if it came from no file.
  std::string path;
  std::string socket;
  std::string shm_dir;
  /// Empty if nothing is to be saved.
  std::string state_dir;
  std::string group;
  std::vector<PanelConfig> panels;
  std::optional<LcdprocConfig> lcdproc;
};

/// Both throw ConfigError. `origin` is the name that messages give the text.
Config parse_config(std::string_view bytes, const std::string& origin,
                    const std::string& modules_folder = "");
Config load_config(const std::string& path);

/// One simulated panel, named main.
Config simulation_config(const std::string& model, const std::string& modules_folder);

/// A sentence for each setting that can pass a chip's limits, or that reaches no chip.
std::vector<std::string> risky_settings(const PanelConfig& panel);

/// Whether two real panels, perhaps of different files, may need the same line, device or channel.
bool share_wires(const PanelConfig& one, const PanelConfig& other);

std::unique_ptr<text::Typesetter> make_typesetter(const PanelConfig& panel);

}  // namespace lcdfb::daemon
