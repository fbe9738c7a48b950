#include "daemon/config/config.h"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>

#include "base/files.h"
#include "base/strings.h"
#include "base/text_encoding.h"
#include "daemon/config/modules.h"
#include "daemon/config/sections.h"
#include "daemon/config/synonyms.h"
#include "ipc/protocol.h"
#include "ipc/socket_path.h"

namespace lcdfb::daemon {
namespace {

using namespace std::chrono_literals;
using panels::GlassKind;
using panels::Orientation;

constexpr std::size_t kMaxPanels = 32;
constexpr std::size_t kLongestPanelName = 32;
constexpr int kLcdprocPort = 13666;

// The name becomes a folder, so it cannot be "..", hidden, or hold a slash.
std::string read_panel_name(const Node& table) {
  std::string name = lower_case(table.key());
  if (name.empty() || name.size() > kLongestPanelName ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") != std::string::npos) {
    table.refuse("a panel's name is 1 to 32 letters, digits, - and _");
  }
  if (!table.is_table()) table.refuse("a panel needs a name; write [panel.main] above this line");
  return name;
}

Splash read_splash(const Node& node) {
  if (node.is_table()) {
    node.allow_only({"message"});
    return {Splash::Kind::message, node.require("message", "\"Hello\"").text()};
  }
  const std::string word = lower_case(node.text());
  if (word != "keep" && word != "blank") {
    node.refuse(R"(must be "keep", "blank" or { message = "..." })");
  }
  return {word == "keep" ? Splash::Kind::keep : Splash::Kind::blank};
}

void refuse_pixel_settings(const Node& table, const Orientation& orientation) {
  const auto refuse_if = [&table](bool given, const char* key) {
    if (given) table.find(key)->refuse("a character panel's glyphs are fixed; remove this");
  };
  refuse_if(orientation.rotate != 0, "rotate");
  refuse_if(orientation.mirror_x, "mirror_x");
  refuse_if(orientation.mirror_y, "mirror_y");
  refuse_if(orientation.invert, "invert");
  for (const char* key : {"font", "font_size"}) refuse_if(table.find(key) != nullptr, key);
}

void read_picture(const Node& table, PanelConfig& panel) {
  Orientation& orientation = panel.orientation;
  if (const Node* node = table.find("rotate")) panel.rotate = panels::read_turn(*node);
  const int mounting = panel.spec.glass.mounting;
  orientation.rotate = (panel.rotate + mounting) % 360;
  table.read("mirror_x", orientation.mirror_x);
  table.read("mirror_y", orientation.mirror_y);
  if (mounting % 180 != 0) std::swap(orientation.mirror_x, orientation.mirror_y);
  table.read("invert", orientation.invert);
  if (panel.kind() == GlassKind::character) refuse_pixel_settings(table, orientation);
  read_text_keys(table, panel);

  panel.format = panel.native_format();
  if (const Node* node = table.find("format")) {
    panel.format = static_cast<ipc::PixelFormat>(node->choice(ipc::format_names()));
    if (!panel.accepts(panel.format)) {
      node->refuse("the " + panel.spec.model + " cannot take " + name_of(panel.format) + "; use " +
                   name_of(panel.native_format()));
    }
  }
  if (const Node* node = table.find("on_start")) panel.on_start = read_splash(*node);
  if (const Node* node = table.find("on_stop")) panel.on_stop = read_splash(*node);
}

PanelConfig read_panel(const Node& own_table, const ModelCatalogue& models, Claims& claims) {
  PanelConfig panel{.name = read_panel_name(own_table)};
  own_table.refuse_strays({"socket", "shm_dir", "state_dir", "group"}, "above the first [table]");
  check_panel_keys(own_table, "panel." + panel.name);
  const Model model = models.resolve(own_table);
  const Node& table = model.table;

  panel.description = model.description;
  panel.spec = panels::read_spec(*model.controller, model.name, table);
  table.read("simulate", panel.simulate);
  table.read("max_fps", panel.max_fps, 1, 1000);
  panel.refresh = panel.spec.refresh;
  if (const Node* node = table.find("refresh_s")) panel.refresh = read_seconds(*node, 0);
  read_picture(table, panel);
  const std::vector<Claim> earlier = claims.all();
  // A simulated panel's wires are its own.
  Claims own;
  read_wiring(table, panel, panel.simulate ? own : claims);
  read_accessories(table, panel, panel.simulate ? own : claims);
  panel.claims.assign(claims.all().begin() + std::ssize(earlier), claims.all().end());
  for (const Clash& clash : find_clashes(panel.claims, earlier)) {
    panel.warnings.push_back(clash.message);
  }
  // The controller's name is included, since a module file can switch to another controller without
  // changing any key of the merged table.
  const std::string beyond_table = model.controller->name + panel.spec.fingerprint;
  panel.fingerprint = beyond_table + table.fingerprint();
  panel.wires_fingerprint =
      beyond_table + table.fingerprint({"format", "font", "font_size", "max_fps", "on_start",
                                        "on_stop", "contrast", "temperature", "sleep_after_s",
                                        "wake_on_draw", "overflow", "glyphs"});
  return panel;
}

void read_listen(const Node& node, LcdprocConfig& lcdproc) {
  if (node.is_integer()) {
    lcdproc.port = node.integer(0, 0xFFFF);
    return;
  }
  const std::string& text = node.name();
  const auto colon = text.rfind(':');
  const std::string_view port = std::string_view(text).substr(colon + 1);
  const auto parsed = std::from_chars(port.begin(), port.end(), lcdproc.port);
  std::string host = colon == std::string::npos ? "" : lower_case(text.substr(0, colon));
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (!host.empty() && host != "localhost") lcdproc.address = host;

  in6_addr ignored{};
  const int family = lcdproc.address.find(':') == std::string::npos ? AF_INET : AF_INET6;
  if (parsed.ec != std::errc() || parsed.ptr != port.end() || lcdproc.port < 0 ||
      lcdproc.port > 0xFFFF || ::inet_pton(family, lcdproc.address.c_str(), &ignored) != 1) {
    node.refuse("must be a numeric address and a port, such as \"127.0.0.1:13666\"");
  }
}

LcdprocConfig read_lcdproc(const Node& table, const std::vector<PanelConfig>& panels) {
  table.allow_only(
      {"listen", "panel", "x", "y", "z", "width", "height", "font", "font_size", "heartbeat"});
  Node::Names names;
  for (const PanelConfig& panel : panels) names.push_back(panel.name);
  const Node* choice = table.find("panel");
  const PanelConfig& panel = panels[choice == nullptr ? 0 : choice->choice(names)];

  LcdprocConfig lcdproc{.address = "127.0.0.1", .port = kLcdprocPort, .panel = panel.name};
  if (const Node* node = table.find("listen")) read_listen(*node, lcdproc);
  table.read("x", lcdproc.x, 0, panel.width() - 1);
  table.read("y", lcdproc.y, 0, panel.height() - 1);
  table.read("z", lcdproc.z, -ipc::kMaxZ, ipc::kMaxZ);
  lcdproc.width = panel.width() - lcdproc.x;
  lcdproc.height = panel.height() - lcdproc.y;
  table.read("width", lcdproc.width, 1, lcdproc.width);
  table.read("height", lcdproc.height, 1, lcdproc.height);
  table.read("heartbeat", lcdproc.heartbeat);
  if (panel.kind() == GlassKind::character) refuse_pixel_settings(table, {});
  if (table.find("font") == nullptr) lcdproc.font = panel.font;
  read_font(table, lcdproc.font);
  lcdproc.fingerprint = table.fingerprint();
  return lcdproc;
}

}  // namespace

bool PanelConfig::accepts(ipc::PixelFormat other) const {
  return (other == ipc::PixelFormat::cells32) == (kind() == GlassKind::character);
}

Config parse_config(std::string_view bytes, const std::string& origin,
                    const std::string& modules_folder) {
  const Node root = Node::parse(to_utf8(bytes), origin, config_synonyms());
  root.allow_only({"socket", "shm_dir", "state_dir", "group", "panel", "lcdproc"});
  Config config{.socket = ipc::kSystemSocket,
                .shm_dir = kDefaultShmDir,
                .state_dir = "/var/lib/lcdfb",
                .group = "lcdfb"};
  root.read("socket", config.socket);
  root.read("shm_dir", config.shm_dir);
  root.read("state_dir", config.state_dir);
  root.read("group", config.group);
  if (config.socket.size() >= sizeof(sockaddr_un::sun_path)) {
    root.find("socket")->refuse("is too long for a Unix socket; the limit is 107 bytes");
  }

  const Node* tables = root.find("panel");
  if (tables == nullptr || tables->members().empty()) {
    root.refuse("there is no panel; add [panel.main] and a line such as model = \"rx12864a1\"");
  }
  const ModelCatalogue models(modules_folder);
  Claims claims;
  for (const Node& table : tables->members()) {
    if (config.panels.size() == kMaxPanels) table.refuse("there may be at most 32 panels");
    config.panels.push_back(read_panel(table, models, claims));
  }
  // Only now does each panel know its neighbours.
  for (PanelConfig& panel : config.panels) {
    const auto risks = risky_settings(panel);
    panel.warnings.insert(panel.warnings.begin(), risks.begin(), risks.end());
  }
  if (const Node* table = root.find("lcdproc"))
    config.lcdproc = read_lcdproc(*table, config.panels);
  return config;
}

Config load_config(const std::string& path) {
  std::string bytes;
  try {
    bytes = read_file(path, kMaxConfigBytes);
  } catch (const Error& error) {
    throw ConfigError(std::string(error.what()) +
                      "; give a configuration with --config, or try --simulate rx12864a1");
  }
  Config config = parse_config(bytes, path, modules_folder(path));
  config.path = absolute_path(path);
  return config;
}

Config simulation_config(const std::string& model, const std::string& modules_folder) {
  const std::string name = lower_case(model);
  const Node::Names names = ModelCatalogue(modules_folder).names();
  if (std::ranges::count(names, name) == 0) {
    throw ConfigError("there is no model " + in_quotes(model) +
                      offer_choices(name, names, config_synonyms()));
  }
  Config config =
      parse_config("[panel.main]\nsimulate = true\nmodel = \"" + name + '"', name, modules_folder);
  config.state_dir.clear();
  return config;
}

bool share_wires(const PanelConfig& one, const PanelConfig& other) {
  return std::ranges::find_first_of(one.claims, other.claims, [](Claim a, const Claim& b) {
           // A line that the two could share counts too. Then a reload of all the panels on a reset
           // line stops them all first, and so can pulse it.
           if (a.kind == Claim::Kind::line) a.sharing = {};
           return find_clash(a, b).has_value();
         }) != one.claims.end();
}

}  // namespace lcdfb::daemon
