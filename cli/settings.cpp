#include <array>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "base/strings.h"
#include "cli/commands.h"
#include "cli/files.h"
#include "cli/retrier.h"
#include "cli/signals.h"

namespace lcdfb::cli {
namespace {

using nlohmann::json;

constexpr int kFullLevel = 100;
constexpr int kSweepStep = 5;

std::string text_of(const json& value) {
  return printable(value.is_string() ? value.get<std::string>() : value.dump());
}

std::string with_unit(double value, const char* unit) {
  std::array<char, 48> text{};
  std::snprintf(text.data(), text.size(), "%.1f %s", value, unit);
  return text.data();
}

std::string level_text(const json& level, const json& voltage = {}) {
  if (level.is_null()) return "no control";
  return text_of(level) + (voltage.is_number() ? " (" + with_unit(voltage, "V") + ")" : "");
}

std::string level_line(const json& result) {
  return level_text(result.at("value"), result.value("voltage", json())) + '\n';
}

std::string describe(const json& panel) {
  const auto member = [&](const char* name) { return text_of(panel.at(name)); };
  const auto count = [&](const char* name) { return text_of(panel.at("counters").at(name)); };
  std::string text = member("name") + ": " + member("model") + " (" + member("controller") +
                     ") on " + member("bus") + (panel.at("simulated") ? ", simulated\n" : "\n");
  const auto row = [&](std::string label, const std::string& value) {
    label.resize(13, ' ');
    text += "  " + label + value + '\n';
  };
  row("health", panel.at("healthy") ? "ok" : "FAILING: " + member("error"));
  const bool has_shades = panel.value("bits", json()) > 1;
  row("size", member("width") + "x" + member("height") + " " +
                  (has_shades ? member("bits") + "-bit " : "") + member("kind") + ", " +
                  member("dots") + " dots" +
                  (panel.at("rotate") != 0 ? ", rotated " + member("rotate") : "") +
                  (panel.at("invert") ? ", inverted" : ""));
  row("fb", member("fb") + " (" + member("format") + ", " + member("frame_bytes") + " bytes)");
  row("text", member("text") + " (" + member("columns") + " columns, " + member("rows") + " rows)");
  row("power", panel.at("power") ? "on" : "off");
  row("contrast", level_text(panel.at("contrast"), panel.at("voltage")));
  const json light = panel.value("backlight_now", panel.at("backlight"));
  row("backlight", level_text(panel.at("backlight")) +
                       (light == panel["backlight"] ? "" : " (" + text_of(light) + " for now)"));
  if (panel.at("temperature").is_number())
    row("temperature", with_unit(panel["temperature"], "°C"));
  row("surfaces", member("surfaces"));
  row("frames", count("frames") + " sent, " + count("dropped") + " dropped, at most " +
                    member("max_fps") + " a second");
  row("bus", count("bytes") + " bytes in " + count("calls") + " calls and " +
                 with_unit(panel["counters"].at("bus_time_us").get<double>() / 1000, "ms") + ", " +
                 count("errors") + " errors" +
                 (panel["simulated"] ? ", " + count("breaches") + " breaches" : ""));
  row("self-repair", panel.at("refresh_s") == 0
                         ? "off"
                         : "every " + member("refresh_s") + " s, " + count("repairs") + " so far");
  if (!panel.at("note").is_null()) row("note", member("note"));
  return text;
}

json level_params(const std::string& level, const std::string& other_words) {
  if (level.empty()) return json::object();
  if (level == "default") return {{"default", true}};
  const bool relative = level[0] == '+' || level[0] == '-';
  const char* end = level.data() + level.size();
  unsigned amount = 0;
  const auto parsed = std::from_chars(level.data() + (relative ? 1 : 0), end, amount);
  if (parsed.ec != std::errc() || parsed.ptr != end || amount > kFullLevel) {
    throw Error(in_quotes(level) +
                " is not a level: give 0 to 100, a step such as +5 or -5, default, " + other_words);
  }
  return {{relative ? "step" : "value", static_cast<int>(amount) * (level[0] == '-' ? -1 : 1)}};
}

// Covers the panel with a text. `surface` is made if it is 0, or lost to a restart or a reload.
void show_caption(PanelLink& link, int& surface, const std::string& text) {
  const auto commit = [&] { link.call("surface.commit", {{"surface", surface}, {"text", text}}); };
  try {
    if (surface != 0) return commit();
  } catch (const ipc::RpcError& error) {
    if (error.code != ipc::ErrorCode::unknown_surface) throw;
  }
  surface = link.call("surface.create", {{"z", ipc::kMaxZ}}).at("surface");
  commit();
}

// Each value is a trial, so however the program ends, the old contrast returns.
json sweep_steps(PanelLink& link, HeldSignals& signals, PollClock::Duration pause,
                 PollClock& clock) {
  Retrier retrier(link, clock, {"reload"});
  json steps = json::array();
  json step;
  int surface = 0;
  for (int value = 0; value <= kFullLevel && signals.wait({}) == 0; value += kSweepStep) {
    retrier.show([&, value] {
      show_caption(link, surface, "Contrast " + std::to_string(value));
      step = link.call("contrast", {{"value", value}, {"save", false}});
    });
    retrier.retry_until(PollClock::kNever, signals.fd());
    if (!retrier.failure().empty()) break;
    steps.push_back(step);
    if (!link.options().json) print(level_line(step));
    retrier.wait(clock.now() + pause, {signals.fd()});
  }
  if (!signals.ending()) retrier.retry_until(PollClock::kNever, signals.fd());
  return steps;
}

}  // namespace

void status(PanelLink& link) {
  const json result = link.call("status");
  const json& config = result.at("config");
  std::string text = "lcdfbd " + text_of(result.at("version")) + ", " +
                     (config.is_null() ? "no configuration file" : text_of(config));
  if (result.value("lcdproc_port", json()).is_number()) {
    text += ", LCDproc on port " + text_of(result["lcdproc_port"]);
  }
  text += '\n';
  for (const json& panel : result.at("panels")) text += '\n' + describe(panel);
  link.report(result, text);
}

void plain_method(PanelLink& link, const std::string& method) { link.report(link.call(method)); }

void contrast(PanelLink& link, const std::string& level) {
  const json result = link.call("contrast", level_params(level, "or sweep"));
  link.report(result, level_line(result));
}

void backlight(PanelLink& link, const std::string& level) {
  const bool switching = level == "on" || level == "off";
  const json result = link.call(
      "backlight", switching ? json{{"on", level == "on"}} : level_params(level, "on or off"));
  link.report(result, level_line(result));
}

void power(PanelLink& link, const std::string& state) {
  const json result =
      link.call("power", state.empty() ? json::object() : json{{"on", state == "on"}});
  link.report(result, result.at("on") ? "on\n" : "off\n");
}

void sweep_contrast(PanelLink& link, double seconds_a_step, PollClock& clock) {
  link.call("contrast");  // Reports a panel with no such control before it is covered.
  HeldSignals signals;
  const std::chrono::milliseconds pause(std::lround(seconds_a_step * 1000));
  const json steps = sweep_steps(link, signals, pause, clock);
  link.connection().hang_up();
  link.disconnect();
  json result = link.call("contrast");
  result["steps"] = steps;
  link.report(result, "Back at " + text_of(result.at("value")) +
                          ". Keep the best value with: lcdfbctl contrast N\n");
}

}  // namespace lcdfb::cli
