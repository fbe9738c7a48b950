#include "daemon/rpc/reports.h"

#include <nlohmann/json.hpp>

#include "base/strings.h"
#include "daemon/rpc/cell_picture.h"
#include "ipc/base64.h"

namespace lcdfb::daemon {
namespace {

using nlohmann::json;

json text_or_null(const std::string& text) { return text.empty() ? json() : json(text); }

const char* dots_of(const PanelConfig& config) {
  return config.spec.bright_dots ? "bright" : "dark";
}

json settings_of(const Panel& panel) {
  const PanelConfig& config = panel.config();
  const auto value = [&panel](bool present, Control control) {
    return present ? json(panel.setting(control).level().value) : json();
  };
  return {{"contrast", value(config.has_contrast(), Control::contrast)},
          {"backlight", value(config.backlight.present, Control::backlight)},
          {"power", panel.wishes().on}};
}

json health_of(const Panel& panel) {
  return {{"healthy", panel.error().empty()}, {"error", text_or_null(printable(panel.error()))}};
}

json picture_of(const ipc::Frame& frame) {
  return {{"format", name_of(frame.format)},
          {"width", frame.width},
          {"height", frame.height},
          {"data", ipc::to_base64(frame.bytes)}};
}

// What the chip model shows; on real wires, the last frame at the depth of the glass.
ipc::Frame pixels_of(const Panel& panel, const std::optional<sim::View>& view) {
  const PanelConfig& config = panel.config();
  const int bits = config.spec.format.bits;
  ipc::Frame frame = panel.canvas();
  view_glass(view ? view->pixels : glass_for(frame, bits, config.orientation), bits,
             config.orientation, frame);
  return frame;
}

json snapshot_of_cells(const Panel& panel, const std::optional<sim::View>& view) {
  const CellPicture shown = cell_picture_of(panel, view);
  std::vector<std::string> lines(shown.cells.height);
  for (int row = 0; row < shown.cells.height; ++row) {
    for (int x = 0; x < shown.cells.width; ++x) append_utf8(lines[row], shown.cells.at(x, row));
  }
  json snapshot = picture_of(shown.cells);
  snapshot["lines"] = lines;
  snapshot["picture"] = picture_of(shown.dots);
  json& cursor = snapshot["cursor"];
  if (const auto [mode, x, y] = shown.cursor; mode != panels::Cursor::Mode::hide) {
    cursor = {{"x", x}, {"y", y}, {"mode", mode == panels::Cursor::Mode::blink ? "blink" : "line"}};
  }
  return snapshot;
}

}  // namespace

json voltage_of(const Panel& panel) {
  const auto volts = panel.volts();
  return volts ? json(std::round(*volts * 100) / 100) : json();
}

json status_of(const Panel& panel) {
  const PanelConfig& config = panel.config();
  BusThread::Report report;
  panel.bus().report(report);
  const Counters& counters = report.counters;
  const text::Grid grid = panel.typesetter().grid(config.width(), config.height());
  const auto celsius = panel.celsius();

  json status = settings_of(panel);
  status.update(health_of(panel));
  const auto add = [&status](const char* name, json value) { status[name] = std::move(value); };
  add("name", config.name);
  add("model", config.spec.model);
  add("controller", config.spec.controller->name);
  add("bus", name_of(config.wiring.bus));
  add("simulated", config.simulate);
  add("kind", name_of(config.kind()));
  add("bits",
      config.kind() == panels::GlassKind::character ? json() : json(config.spec.format.bits));
  add("width", config.width());
  add("height", config.height());
  add("format", name_of(config.format));
  add("frame_bytes", panel.files().frame().bytes.size());
  add("fb", panel.files().fb_path());
  add("text", panel.files().text_path());
  add("columns", grid.columns);
  add("rows", grid.rows);
  add("font", config.font.names);
  add("font_size", config.font.size);
  add("dots", dots_of(config));
  add("chips", config.spec.chips());
  add("rotate", config.rotate);
  add("invert", config.orientation.invert);
  add("max_fps", config.max_fps);
  add("refresh_s", std::chrono::duration<double>(config.refresh).count());
  add("voltage", voltage_of(panel));
  add("backlight_now",
      config.backlight.present && report.done != 0 ? json(report.backlight) : json());
  add("temperature", celsius ? json(*celsius) : json());
  add("note", text_or_null(config.spec.note));
  add("surfaces", panel.surface_count());
  add("counters", std::map<std::string, std::uint64_t>{
                      {"frames", counters.frames},
                      {"dropped", counters.dropped + panel.files().frames_missed()},
                      {"bytes", counters.bus.bytes},
                      {"calls", counters.bus.calls},
                      {"bus_time_us", counters.bus_time / std::chrono::microseconds(1)},
                      {"repairs", counters.repairs},
                      {"errors", counters.errors},
                      {"breaches", report.breaches}});
  return status;
}

json snapshot_of(const Panel& panel) {
  const PanelConfig& config = panel.config();
  const auto view = panel.bus().view();
  json snapshot = config.kind() == panels::GlassKind::character
                      ? snapshot_of_cells(panel, view)
                      : picture_of(pixels_of(panel, view));
  snapshot["dots"] = dots_of(config);
  return snapshot;
}

json params_of(const Panel& panel, const PanelEvent& event) {
  json params;
  switch (event.kind) {
    case PanelEvent::Kind::frame:
      params["frames"] = panel.report().counters.frames;
      break;
    case PanelEvent::Kind::settings:
      params = settings_of(panel);
      break;
    case PanelEvent::Kind::health:
      params = health_of(panel);
      break;
    case PanelEvent::Kind::button:
      params = {{"key", event.key}, {"pressed", event.pressed}};
      break;
    case PanelEvent::Kind::reloaded:
    case PanelEvent::Kind::removed:
      params["removed"] = event.kind == PanelEvent::Kind::removed;
      break;
    case PanelEvent::Kind::glyphs:
    case PanelEvent::Kind::woke:
      break;
  }
  params["panel"] = panel.config().name;
  return params;
}

}  // namespace lcdfb::daemon
