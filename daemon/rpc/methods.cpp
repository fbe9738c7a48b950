#include "daemon/rpc/methods.h"

#include <array>
#include <climits>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/strings.h"
#include "daemon/rpc/reports.h"
#include "ipc/base64.h"

namespace lcdfb::daemon {
namespace {

using ipc::ErrorCode;

constexpr int kNoticeMs = 3000;

// In the order of PanelEvent::Kind.
constexpr std::array kEventNames{"frame", "settings", "health", "button", "reload", "reload"};

Reply at_once(json result) {
  return {[result = std::move(result)](const Outcome&) { return result; }};
}

Reply once_reached(Panel& panel, Goal goal, json result = json::object()) {
  const auto finish = [result = std::move(result)](const Outcome& outcome) {
    outcome.require_success();
    return result;
  };
  return {finish, &panel, goal};
}

// Nothing if the request only reads.
std::optional<int> new_value(const Params& params, Setting::Level current) {
  const auto value = params.integer("value", 0, 100);
  const auto step = params.integer("step", -100, 100);
  const auto on = params.boolean("on");
  if (value && step) Params::refuse("step", R"(cannot go with "value")");
  if (on && (value || step)) Params::refuse("on", R"(cannot go with "value" or "step")");
  if (on) return *on ? current.when_on : 0;
  return step ? std::clamp(current.value + *step, 0, 100) : value;
}

// Only `data` may use the room that a large surface adds to a line.
std::optional<std::string> text_of(const Params& params) {
  auto text = params.text("text");
  if (text && text->size() > ipc::kMaxLineBytes) {
    throw Refusal(ErrorCode::limit,
                  "a text may be at most " + std::to_string(ipc::kMaxLineBytes) + " bytes");
  }
  return text;
}

text::Style style_of(const Params& params, const Panel& panel, int height) {
  text::Style style;
  if (const auto overflow = params.choice("overflow", text::overflow_names())) {
    style.overflow = static_cast<text::Overflow>(*overflow);
  }
  style.align = static_cast<text::Align>(params.choice("align", text::align_names()).value_or(0));
  if (const auto row = params.integer("row", 1, panel.typesetter().rows_in(height))) {
    style.row = *row - 1;
  }
  return style;
}

/// Gives the reader's complaint as one about that parameter.
template <class Read>
auto read_param(const char* name, const Read& read) {
  try {
    return read();
  } catch (const Error& error) {
    Params::refuse(name, std::string("is wrong: ") + error.what());
  }
}

SurfaceShape reshaped(SurfaceShape shape, const Params& params, const PanelConfig& panel) {
  shape.x = params.integer("x", -ipc::kMaxCoordinate, ipc::kMaxCoordinate).value_or(shape.x);
  shape.y = params.integer("y", -ipc::kMaxCoordinate, ipc::kMaxCoordinate).value_or(shape.y);
  shape.z = params.integer("z", -ipc::kMaxZ, ipc::kMaxZ).value_or(shape.z);
  shape.width = params.integer("width", 1, panel.width()).value_or(shape.width);
  shape.height = params.integer("height", 1, panel.height()).value_or(shape.height);
  shape.timeout_ms = params.integer("timeout_ms", 0, ipc::kMaxTimeoutMs).value_or(shape.timeout_ms);
  return shape;
}

json describe(int id, const SurfaceShape& shape) {
  json result = std::map<std::string, int>{{"surface", id},
                                           {"x", shape.x},
                                           {"y", shape.y},
                                           {"z", shape.z},
                                           {"width", shape.width},
                                           {"height", shape.height},
                                           {"timeout_ms", shape.timeout_ms},
                                           {"bytes", static_cast<int>(shape.bytes())}};
  result["format"] = name_of(shape.format);
  return result;
}

}  // namespace

Methods::Methods(EventLoop& loop, const DaemonView& daemon, Budget& surface_memory, Notify notify)
    : loop_(loop),
      daemon_(daemon),
      all_surface_memory_(surface_memory),
      notify_(std::move(notify)) {}

void Methods::release() {
  surfaces_.clear();
  for (const auto& panel : daemon_.panels) panel->end_trials(this);
}

Reply Methods::call(const std::string& method, const Params& params) {
  static const std::map<std::string, Reply (Methods::*)(const Params&)> methods{
      {"status", &Methods::status},
      {"sync", &Methods::sync},
      {"contrast", &Methods::contrast},
      {"backlight", &Methods::backlight},
      {"power", &Methods::power},
      {"text", &Methods::text},
      {"glyph", &Methods::glyph},
      {"cursor", &Methods::cursor},
      {"clear", &Methods::clear},
      {"reset", &Methods::reset},
      {"snapshot", &Methods::snapshot},
      {"notify", &Methods::notify},
      {"subscribe", &Methods::subscribe},
      {"surface.create", &Methods::create_surface},
      {"surface.commit", &Methods::commit_surface},
      {"surface.configure", &Methods::configure_surface},
      {"surface.destroy", &Methods::destroy_surface}};
  const auto found = methods.find(method);
  if (found != methods.end()) return (this->*found->second)(params);
  std::vector<std::string> names;
  names.reserve(methods.size());
  for (const auto& entry : methods) names.push_back(entry.first);
  const Synonyms synonyms{{"backlight", {"brightness"}}, {"contrast", {"brightness"}}};
  const std::string hint = did_you_mean(method, names, synonyms);
  throw Refusal(ErrorCode::method_not_found,
                "there is no method " + in_quotes(method) +
                    (hint.empty() ? "; the methods are " + join(names) : hint));
}

const std::shared_ptr<Panel>& Methods::panel_of(const Params& params) const {
  const auto name = params.text("panel");
  std::vector<std::string> names;
  for (const auto& panel : daemon_.panels) {
    if (!name || panel->config().name == lower_case(*name)) return panel;
    names.push_back(panel->config().name);
  }
  throw Refusal(ErrorCode::unknown_panel,
                names.empty()
                    ? "no panel is running; see the daemon's log"
                    : "there is no panel " + in_quotes(*name) + "; the panels are " + join(names));
}

Reply Methods::status(const Params& params) {
  params.allow_only({});
  json result{{"version", LCDFB_VERSION}, {"config", nullptr}, {"lcdproc_port", nullptr}};
  if (!daemon_.config_path.empty()) result["config"] = daemon_.config_path;
  if (daemon_.lcdproc_port) result["lcdproc_port"] = *daemon_.lcdproc_port;
  json& panels = result["panels"] = json::array();
  for (const auto& panel :
       params.find("panel") != nullptr ? Panels{panel_of(params)} : daemon_.panels) {
    panels.push_back(status_of(*panel));
  }
  return at_once(result);
}

Reply Methods::sync(const Params& params) {
  params.allow_only({});
  Panel& panel = *panel_of(params);
  const auto finish = [this, name = panel.config().name](const Outcome& outcome) {
    if (should_report(name, outcome.fault))
      throw Refusal(ErrorCode::bad_file, outcome.fault->message);
    outcome.require_success();
    return json::object();
  };
  return {finish, &panel, Goal::files};
}

// The daemon cannot tell who made a bad write, so it reports the fault once to each connection.
// But each `lcdfbctl sync` is a new connection, and one bad write must not fail them all. So a
// connection's first sync reports a fault only if no other connection's first sync has.
bool Methods::should_report(const std::string& panel, const std::shared_ptr<FileFault>& fault) {
  const auto [known, is_first_sync] = known_faults_.try_emplace(panel);
  if (std::exchange(known->second, fault) == fault || !fault) return false;
  return !is_first_sync || !std::exchange(fault->reported_to_first_sync, true);
}

// Returns false if the request only reads.
bool Methods::change_setting(Panel& panel, Control control, const Params& params) {
  const auto value = new_value(params, panel.setting(control).level());
  const bool save = params.boolean("save").value_or(true);
  const bool to_default = params.boolean("default").value_or(false);
  if (to_default && (value || !save)) {
    Params::refuse("default", R"(cannot go with a new value, or with "save": false)");
  }
  if (!value && !to_default) return false;
  panel.change_setting(control, [&](Setting& setting) {
    if (to_default) return setting.forget_saved();
    if (!save) return setting.try_out(this, *value);
    // A script that only turns the light on at each start must not hide the configuration's level.
    const bool is_chosen = params.find("value") != nullptr || *value != setting.lasting().value;
    is_chosen ? setting.save(*value) : setting.end_trials();
  });
  return true;
}

Reply Methods::contrast(const Params& params) {
  params.allow_only({"value", "step", "save", "default"});
  Panel& panel = *panel_of(params);
  const bool changes = change_setting(panel, Control::contrast, params);
  json result{{"value", panel.setting(Control::contrast).level().value}};
  if (panel.volts()) result["voltage"] = voltage_of(panel);
  return changes ? once_reached(panel, Goal::settings, result) : at_once(result);
}

Reply Methods::backlight(const Params& params) {
  params.allow_only({"value", "step", "on", "save", "default"});
  Panel& panel = *panel_of(params);
  const bool changes = change_setting(panel, Control::backlight, params);
  const json result{{"value", panel.setting(Control::backlight).level().value}};
  return changes ? once_reached(panel, Goal::settings, result) : at_once(result);
}

Reply Methods::power(const Params& params) {
  params.allow_only({"on"});
  Panel& panel = *panel_of(params);
  const auto on = params.boolean("on");
  if (on) panel.set_power(*on);
  const json result{{"on", panel.wishes().on}};
  return on ? once_reached(panel, Goal::settings, result) : at_once(result);
}

Reply Methods::text(const Params& params) {
  params.allow_only({"text", "overflow", "align", "row"});
  Panel& panel = *panel_of(params);
  panel.show_text(Params::required(text_of(params), "text"),
                  style_of(params, panel, panel.config().height()));
  return once_reached(panel, Goal::picture);
}

Reply Methods::glyph(const Params& params) {
  params.allow_only({"character", "rows"});
  Panel& panel = *panel_of(params);
  const std::string name = Params::required(params.text("character"), "character");
  const auto rows = Params::required(params.texts("rows"), "rows");
  const char32_t character =
      read_param("character", [&] { return text::read_glyph_character(name); });
  const ipc::Frame dots = read_param("rows", [&] { return text::read_glyph_dots(rows); });
  panel.define_glyph(character, rows.empty() ? nullptr : &dots);
  return once_reached(panel, Goal::picture);
}

Reply Methods::cursor(const Params& params) {
  params.allow_only({"mode", "x", "y", "surface"});
  const Surface* surface = params.find("surface") != nullptr ? &surface_of(params).second : nullptr;
  Panel& panel = surface != nullptr ? surface->panel() : *panel_of(params);
  const PanelConfig& config = panel.config();
  if (config.kind() != panels::GlassKind::character) {
    throw Refusal(ErrorCode::unsupported,
                  "the panel " + config.name + " has no cursor; only character panels do");
  }
  const auto mode = Params::required(params.choice("mode", {"hide", "line", "blink"}), "mode");
  const auto x = params.integer("x", 0, config.width() - 1);
  const auto y = params.integer("y", 0, config.height() - 1);
  panels::Cursor cursor{static_cast<panels::Cursor::Mode>(mode)};
  if (cursor.mode != panels::Cursor::Mode::hide) {
    cursor.x = Params::required(x, "x");
    cursor.y = Params::required(y, "y");
  }
  panel.set_cursor(this, cursor,
                   surface != nullptr ? std::optional(surface->layer()) : std::nullopt);
  return once_reached(panel, Goal::picture);
}

Reply Methods::clear(const Params& params) {
  params.allow_only({});
  Panel& panel = *panel_of(params);
  panel.show_text("");
  return once_reached(panel, Goal::picture);
}

Reply Methods::reset(const Params& params) {
  params.allow_only({});
  Panel& panel = *panel_of(params);
  panel.reset();
  return once_reached(panel, Goal::settings);
}

Reply Methods::snapshot(const Params& params) {
  params.allow_only({});
  Panel& panel = *panel_of(params);
  const auto finish = [&panel](const Outcome& outcome) {
    outcome.require_success();
    return snapshot_of(panel);
  };
  // A model is read once it has caught up, so that it agrees with the last frame.
  return {finish, panel.config().simulate ? &panel : nullptr, Goal::settings};
}

Reply Methods::notify(const Params& params) {
  params.allow_only({"text", "timeout_ms"});
  Panel& panel = *panel_of(params);
  const int time = params.integer("timeout_ms", 1, ipc::kMaxTimeoutMs).value_or(kNoticeMs);
  panel.notify(Params::required(text_of(params), "text"), std::chrono::milliseconds(time));
  return once_reached(panel, Goal::picture);
}

Reply Methods::subscribe(const Params& params) {
  params.allow_only({"events"});
  // A program that asks for everything may not expect a kind that came after it was written.
  std::vector<std::string> names{"frame", "settings", "health", "button", "surface"};
  std::set<std::string> events(names.begin(), names.end());
  if (const json* chosen = params.find("events")) {
    names.emplace_back("reload");
    const auto is_known = [&](const json& name) {
      return name.is_string() && std::ranges::count(names, name.get<std::string>()) > 0;
    };
    if (!chosen->is_array() || !std::all_of(chosen->begin(), chosen->end(), is_known)) {
      Params::refuse("events", "must be a list of some of " + join(names));
    }
    events = chosen->get<std::set<std::string>>();
  }
  subscribed_panel_ = params.find("panel") != nullptr ? panel_of(params)->config().name : "";
  subscribed_events_ = events;
  return at_once(json::object());
}

void Methods::on_event(const Panel& panel, const PanelEvent& event) {
  const bool removed = event.kind == PanelEvent::Kind::removed;
  if (removed || event.kind == PanelEvent::Kind::reloaded ||
      event.kind == PanelEvent::Kind::glyphs) {
    refit_surfaces(panel, removed);
  }
  const auto kind = static_cast<std::size_t>(event.kind);
  if (kind >= kEventNames.size()) return;
  const char* name = kEventNames[kind];
  if (!subscribed_events_.contains(name)) return;
  if (!subscribed_panel_.empty() && subscribed_panel_ != panel.config().name) return;
  notify_(name, params_of(panel, event));
}

Reply Methods::create_surface(const Params& params) {
  params.allow_only({"x", "y", "z", "width", "height", "format", "timeout_ms"});
  const auto& panel = panel_of(params);
  const PanelConfig& config = panel->config();
  SurfaceShape shape{.width = config.width(), .height = config.height(), .format = config.format};
  shape = reshaped(shape, params, config);
  if (const auto name = params.text("format")) {
    const auto format = ipc::format_named(lower_case(*name));
    if (!format || !config.accepts(*format)) {
      Params::refuse("format", config.accepts(ipc::PixelFormat::cells32)
                                   ? "must be cells32 on a character panel"
                                   : "must be mono1, gray8, rgb565 or xrgb8888");
    }
    shape.format = *format;
  }
  std::size_t in_all = 0;
  for (const auto& each : daemon_.panels) in_all += each->surface_count();
  if (surfaces_.size() >= ipc::kMaxSurfacesPerClient || in_all >= ipc::kMaxSurfaces ||
      last_surface_ == INT_MAX) {
    throw Refusal(ErrorCode::limit,
                  "there may be at most " + std::to_string(ipc::kMaxSurfacesPerClient) +
                      " surfaces a client and " + std::to_string(ipc::kMaxSurfaces) +
                      " in all; destroy one first");
  }

  const int id = last_surface_ + 1;
  const auto on_timeout = [this, id] { drop_surface(id, json::object()); };
  Surface& surface =
      surfaces_.try_emplace(id, loop_, *panel, own_surface_memory_, all_surface_memory_, on_timeout)
          .first->second;
  Reply reply = at_once(describe(id, shape));
  try {
    reply.passed = reshape(surface, shape);
  } catch (const Error&) {
    surfaces_.erase(id);
    throw;
  }
  last_surface_ = id;
  return reply;
}

UniqueFd Methods::reshape(Surface& surface, const SurfaceShape& shape) {
  UniqueFd memory = surface.configure(shape);
  largest_surface_ = std::max(largest_surface_, shape.bytes());
  return memory;
}

void Methods::refit_surfaces(const Panel& panel, bool removed) {
  for (auto next = surfaces_.begin(); next != surfaces_.end();) {
    auto& [id, surface] = *next++;
    if (&surface.panel() != &panel || (!removed && surface.refit())) continue;
    drop_surface(id, {{"reason", "reload"}});
  }
}

void Methods::drop_surface(int id, json notice) {
  notice["panel"] = surfaces_.at(id).panel().config().name;
  notice["surface"] = id;
  surfaces_.erase(id);
  if (subscribed_events_.contains("surface")) notify_("surface", notice);
}

std::pair<const int, Surface>& Methods::surface_of(const Params& params) {
  const int id = Params::required(params.integer("surface", INT_MIN, INT_MAX), "surface");
  const auto found = surfaces_.find(id);
  if (found != surfaces_.end()) return *found;
  throw Refusal(ErrorCode::unknown_surface,
                "this connection has no surface " + std::to_string(id) +
                    "; it may have timed out, or a reload may have left no room for it");
}

Reply Methods::commit_surface(const Params& params) {
  params.allow_only({"surface", "data", "text", "overflow", "align", "row"});
  Surface& surface = surface_of(params).second;
  const auto data = params.text("data");
  const auto text = text_of(params);
  if (data && text) Params::refuse("text", "cannot go with \"data\"");
  for (const char* name : {"overflow", "align", "row"}) {
    if (!text && params.find(name) != nullptr) Params::refuse(name, R"(needs "text")");
  }
  if (data) {
    const auto bytes = ipc::from_base64(*data);
    if (!bytes || bytes->size() != surface.shape().bytes()) {
      Params::refuse("data",
                     "must be " + std::to_string(surface.shape().bytes()) + " bytes in base64");
    }
    surface.commit_bytes(*bytes);
  } else if (text) {
    surface.commit_text(*text, style_of(params, surface.panel(), surface.shape().height));
  } else {
    surface.commit();
  }
  return once_reached(surface.panel(), Goal::picture);
}

Reply Methods::configure_surface(const Params& params) {
  params.allow_only({"surface", "x", "y", "z", "width", "height", "timeout_ms"});
  auto& [id, surface] = surface_of(params);
  UniqueFd memory = reshape(surface, reshaped(surface.shape(), params, surface.panel().config()));
  Reply reply = once_reached(surface.panel(), Goal::picture, describe(id, surface.shape()));
  // The old memory is gone, so the client needs the new even if the panel cannot show it.
  if (memory) reply.finish = at_once(describe(id, surface.shape())).finish;
  reply.passed = std::move(memory);
  return reply;
}

Reply Methods::destroy_surface(const Params& params) {
  params.allow_only({"surface"});
  const auto& entry = surface_of(params);
  Panel& panel = entry.second.panel();
  surfaces_.erase(int{entry.first});
  return once_reached(panel, Goal::picture);
}

}  // namespace lcdfb::daemon
