// What a panel may have beside its bus: backlight, contrast PWM, a thermometer and buttons.
#include "base/strings.h"
#include "daemon/config/read_expander.h"
#include "daemon/config/sections.h"

namespace lcdfb::daemon {
namespace {

using namespace std::chrono_literals;
using std::chrono::milliseconds;
using transport::DimmerWiring;

constexpr int kBacklightHz = 1'000;
// High, so that a small filter leaves no ripple on V0.
constexpr int kContrastHz = 20'000;
constexpr std::size_t kMaxButtons = 16;
constexpr std::size_t kLongestKeyName = 32;

DimmerWiring read_pwm(const Node& table, int frequency_hz, const std::string& user,
                      Claims& claims) {
  DimmerWiring pwm{.kind = DimmerWiring::Kind::pwm, .frequency_hz = frequency_hz};
  const Node& channel = table.require("pwm", "0");
  pwm.channel = channel.integer(0, 255);
  table.read("chip", pwm.device);
  table.read("frequency_hz", pwm.frequency_hz, 50, 1'000'000);
  table.read("active_low", pwm.active_low);
  claims.claim({Claim::Kind::pwm_channel, pwm.device, {pwm.channel}, user}, channel);
  return pwm;
}

void read_backlight_output(const Node& table, PanelConfig& panel, Claims& claims) {
  const Node* chosen = nullptr;
  for (const char* key : {"gpio", "pwm", "device", "port_bit"}) {
    const Node* node = table.find(key);
    if (node == nullptr) continue;
    if (chosen != nullptr) node->refuse("give only one of gpio, pwm, device and port_bit");
    chosen = node;
  }
  const std::string kind = chosen == nullptr ? "port_bit" : lower_case(chosen->key());
  auto& port = panel.wiring.port_backlight;
  if (kind == "port_bit") {
    if (chosen != nullptr) read_light_bits(*chosen, panel);
    if (port) {
      table.read("active_low", port->active_low);
    } else if (!panel.simulate) {
      table.refuse("needs gpio, pwm or device, such as { gpio = 18 }");
    }
    return;
  }

  const std::string user = "the backlight of panel " + panel.name;
  DimmerWiring output;
  table.read("active_low", output.active_low);
  if (kind == "pwm") {
    output = read_pwm(table, kBacklightHz, user, claims);
  } else if (kind == "gpio") {
    output.pin = read_pin(*chosen);
    output.device = panel.wiring.chip;
    table.read("chip", output.device);
    claims.claim({Claim::Kind::line, output.device, output.pin, user}, *chosen);
  } else {
    output.kind = DimmerWiring::Kind::class_device;
    output.device = chosen->name();
    claims.note({Claim::Kind::light, output.device, {}, user});
  }
  panel.backlight.output = output;
}

void read_backlight(const Node& table, PanelConfig& panel, Claims& claims) {
  if (!table.is_table()) table.refuse("must be a table, such as { gpio = 18 } or { pwm = 0 }");
  table.allow_only({"gpio", "pwm", "device", "port_bit", "chip", "frequency_hz", "active_low",
                    "level", "fade_ms", "timeout_s", "wake_on_draw"});
  table.read("wake_on_draw", panel.wake_on_draw);
  // `wake_on_draw` also governs sleep, so a table with only that key declares no backlight.
  if (table.members().size() == 1 && table.find("wake_on_draw") != nullptr && !panel.simulate) {
    return;
  }
  read_backlight_output(table, panel, claims);
  BacklightConfig& backlight = panel.backlight;
  backlight.present = true;
  table.read("level", backlight.level, 0, 100);
  if (const Node* node = table.find("fade_ms"))
    backlight.fade = milliseconds(node->integer(0, 60'000));
  if (const Node* node = table.find("timeout_s")) backlight.timeout = read_seconds(*node, 0);
}

TemperatureConfig read_temperature(const Node& table) {
  table.allow_only({"file", "period_s", "curve"});
  TemperatureConfig temperature{
      table.require("file", "\"/sys/class/hwmon/hwmon1/temp1_input\"").name(), 30s};
  if (const Node* node = table.find("period_s")) temperature.period = read_seconds(*node, 0.01);
  const Node& curve = table.require("curve", "[[-20, 15], [25, 0], [70, -15]]");
  for (const Node& point : curve.elements()) {
    if (point.elements().size() != 2) point.refuse("each point is [degrees, contrast to add]");
    const double degrees = point.elements()[0].number(-100, 200);
    if (!temperature.curve.empty() && degrees <= temperature.curve.back().first) {
      point.refuse("the temperatures must rise from point to point");
    }
    temperature.curve.emplace_back(degrees, point.elements()[1].number(-100, 100));
  }
  if (temperature.curve.size() < 2) curve.refuse("needs at least two points");
  return temperature;
}

ButtonConfig read_button(const Node& node, PanelConfig& panel, Claims& claims) {
  ButtonConfig button{node.key()};
  if (node.is_table()) {
    node.allow_only({"gpio", "port_bit", "active_low"});
    node.read("active_low", button.active_low);
    if (const Node* bit = node.find("port_bit")) {
      if (node.find("gpio") != nullptr) bit->refuse("give only one of gpio and port_bit");
      read_key_bit(*bit, button, panel);
      return button;
    }
  }
  button.pin = read_pin(node.is_table() ? node.require("gpio", "17") : node);
  claims.claim({Claim::Kind::line, panel.wiring.chip, button.pin, "the button " + button.key},
               node);
  return button;
}

void read_buttons(const Node& table, PanelConfig& panel, Claims& claims) {
  panel.debounce = 20ms;
  for (const Node& node : table.members()) {
    if (lower_case(node.key()) == "debounce_ms") {
      panel.debounce = milliseconds(node.integer(0, 1000));
      continue;
    }
    const std::string& key = node.key();
    if (key.empty() || key.size() > kLongestKeyName || printable(key) != key ||
        key.find(' ') != std::string::npos) {
      node.refuse("a button's name is 1 to 32 characters, with no spaces");
    }
    if (panel.buttons.size() == kMaxButtons) node.refuse("a panel has at most 16 buttons");
    try {
      panel.buttons.push_back(read_button(node, panel, claims));
    } catch (const ConfigError& error) {
      if (!node.is_inherited()) throw;
      throw ConfigError(std::string(error.what()) + ". To do without it, give panel " + panel.name +
                        " the line buttons." + key + " = false");
    }
  }
}

}  // namespace

Duration read_seconds(const Node& node, double lowest) {
  constexpr double kOneDay = 24 * 60 * 60;
  return std::chrono::round<Duration>(std::chrono::duration<double>(node.number(lowest, kOneDay)));
}

void read_accessories(const Node& table, PanelConfig& panel, Claims& claims) {
  const panels::Controller& controller = *panel.spec.controller;
  panel.backlight.present =
      panel.wiring.port_backlight || (panel.simulate && controller.has_backlight);
  if (const Node* node = table.find("backlight")) read_backlight(*node, panel, claims);
  table.read("wake_on_draw", panel.wake_on_draw);
  if (const Node* node = table.find("sleep_after_s")) panel.sleep_after = read_seconds(*node, 0);
  check_pin_bits(table.find("pins") != nullptr ? *table.find("pins") : table, panel);

  for (const char* key : {"contrast", "contrast_pwm", "temperature"}) {
    const Node* node = table.find(key);
    if (node == nullptr || controller.has_contrast || controller.has_contrast_pin) continue;
    node->refuse("the " + controller.name + " has no contrast; remove this" +
                 (controller.has_backlight ? ", and dim its backlight" : ""));
  }
  if (const Node* node = table.find("contrast_pwm")) {
    if (controller.has_contrast) {
      node->refuse("the " + controller.name + " sets its own contrast; remove this");
    }
    node->allow_only({"pwm", "chip", "frequency_hz", "active_low"});
    panel.contrast_pwm =
        read_pwm(*node, kContrastHz, "the contrast of panel " + panel.name, claims);
  }
  for (const char* key : {"contrast", "temperature"}) {
    if (table.find(key) != nullptr && !panel.has_contrast()) {
      table.find(key)->refuse("the " + panel.spec.model +
                              "'s contrast is analogue: add contrast_pwm, or remove this and turn "
                              "the potentiometer");
    }
  }
  if (const Node* node = table.find("temperature")) panel.temperature = read_temperature(*node);
  if (const Node* node = table.find("buttons")) read_buttons(*node, panel, claims);
}

}  // namespace lcdfb::daemon
