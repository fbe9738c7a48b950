#include "daemon/config/modules.h"

#include <algorithm>
#include <set>

#include "base/files.h"
#include "base/text_encoding.h"
#include "daemon/config/sections.h"
#include "daemon/config/synonyms.h"
#include "panels/modules.h"
#include "transport/device_node.h"

namespace lcdfb::daemon {
namespace {

constexpr std::string_view kExtension = ".toml";
constexpr std::size_t kLongestChain = 8;

bool is_model_name(const std::string& name) {
  return !name.empty() && name.front() != '.' &&
         name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") == std::string::npos;
}

bool gives_any(const Node& table, const Node::Names& keys) {
  return std::ranges::any_of(keys,
                             [&table](const auto& key) { return table.find(key) != nullptr; });
}

// `keys` are alternative ways to give one setting. If the upper table has any of them, the others
// are dropped from the lower table.
void drop_alternatives(const Node& upper, Node& lower, const char* table, const Node::Names& keys) {
  const Node* given = upper.find(table);
  Node* inherited = lower.find(table);
  if (given == nullptr || inherited == nullptr || !given->is_table() || !inherited->is_table() ||
      !gives_any(*given, keys)) {
    return;
  }
  inherited->erase_if([&](const std::string& key) {
    return std::ranges::count(keys, key) != 0 && given->find(key) == nullptr;
  });
}

// A module's wiring is that of its own bus. Only the reset pin is the same on another.
void drop_wiring_of_another_bus(const Node& upper, Node& lower) {
  const Node* bus = upper.find("bus");
  const Node* own = lower.find("bus");
  const Node::Names buses(transport::kBusNames.begin(), transport::kBusNames.end());
  if (bus == nullptr || own == nullptr || bus->choice(buses) == own->choice(buses)) return;
  const Node::Names wiring{"device", "address", "speed_hz", "spi_mode", "backpack"};
  lower.erase_if(
      [&wiring](const std::string& key) { return std::ranges::count(wiring, key) != 0; });
  if (Node* pins = lower.find("pins")) {
    pins->erase_if([](const std::string& key) { return key != "reset" && key != "chip"; });
  }
}

Node merged(Node upper, Node lower) {
  drop_wiring_of_another_bus(upper, lower);
  drop_alternatives(upper, lower, "pins", {"dc", "rs", "a0"});
  drop_alternatives(upper, lower, "backlight", {"gpio", "pwm", "device", "port_bit"});
  const bool has_size = upper.find("size") != nullptr;
  lower.erase_if([has_size](const std::string& key) {
    return key == "description" || (has_size && (key == "width" || key == "height"));
  });
  upper.lay_over(std::move(lower), /*joined_list=*/"init");
  return upper;
}

Node parse_module(std::string_view bytes, const std::string& origin) {
  Node table = Node::parse(to_utf8(bytes), origin, config_synonyms());
  if (const Node* heading = table.find("panel")) {
    heading->refuse(
        "a module's keys need no heading; remove this one, and write [pins] for its pins");
  }
  check_panel_keys(table, "");
  return table;
}

std::string read_module(const std::string& path, const Node& model) {
  try {
    return read_regular_file(path, kMaxConfigBytes);
  } catch (const Error& error) {
    model.refuse(error.what());
  }
}

}  // namespace

ModelCatalogue::ModelCatalogue(const std::string& folder) {
  if (folder.empty()) return;
  for (const std::string& file : transport::list_folder(folder)) {
    std::string name = lower_case(file);
    if (!name.ends_with(kExtension)) continue;
    name.resize(name.size() - kExtension.size());
    if (is_model_name(name)) user_paths_.emplace(name, folder + "/" + file);
  }
}

Node::Names ModelCatalogue::names() const {
  std::set<std::string> names;
  for (const auto& controller : panels::controllers()) names.insert(controller.name);
  for (const auto& module : panels::built_in_modules()) names.emplace(module.name);
  for (const auto& [name, path] : user_paths_) names.insert(name);
  return {names.begin(), names.end()};
}

Model ModelCatalogue::resolve(const Node& table) const {
  return resolve(table, /*is_users=*/true, {});
}

// A user's file hides a built-in model of its name, so that a later release cannot take a name
// away. Built-in modules never see the user's.
Model ModelCatalogue::resolve(const Node& table, bool is_users, Node::Names chain) const {
  const Node& key = table.require("model", "\"rx12864a1\"");
  const Node::Names all = names();
  const std::string& name = all[key.choice(all)];

  Model base;
  const auto modules = panels::built_in_modules();
  if (const auto path = user_paths_.find(name); is_users && path != user_paths_.end()) {
    const bool is_loop = std::ranges::count(chain, name) != 0;
    chain.push_back(name);
    if (is_loop) {
      key.refuse("the module " + name + " is built on itself (" + join(chain, " on ") +
                 "); name another model here, or give the file a name of its own");
    }
    if (chain.size() > kLongestChain)
      key.refuse("modules may be built on each other 8 deep at most");
    base = resolve(parse_module(read_module(path->second, key), path->second), true, chain);
  } else if (const auto file = std::ranges::find(modules, name, &panels::ModuleFile::name);
             file != modules.end()) {
    base = resolve(parse_module(file->text, "built-in " + name + ".toml"), false, chain);
  } else {
    const auto& chip = *std::ranges::find(panels::controllers(), name, &panels::Controller::name);
    return {name, chip.description, &chip, table};
  }
  base.table.read("description", base.description);
  return {name, base.description, base.controller, merged(table, base.table)};
}

std::string modules_folder(const std::string& config_path) {
  return parent_of(absolute_path(config_path)) + "/modules";
}

void check_panel_keys(const Node& table, const std::string& heading) {
  Node::Names keys = panels::all_options();
  keys.insert(keys.begin(),
              {"model",    "bus",       "simulate",    "device",        "address",      "speed_hz",
               "format",   "rotate",    "mirror_x",    "mirror_y",      "invert",       "dots",
               "font",     "font_size", "max_fps",     "refresh_s",     "scroll",       "contrast",
               "on_start", "on_stop",   "size",        "width",         "height",       "pins",
               "timing",   "backlight", "buttons",     "contrast_pwm",  "temperature",  "spi_mode",
               "init",     "note",      "description", "sleep_after_s", "wake_on_draw", "overflow",
               "glyphs"});
  table.refuse_strays(pin_keys(), "under [" + heading + (heading.empty() ? "" : ".") + "pins]");
  table.allow_only(keys);
  for (const char* name : {"pins", "timing", "glyphs"}) {
    const Node* inner = table.find(name);
    if (inner == nullptr || !inner->is_table()) continue;
    inner->refuse_strays(keys,
                         heading.empty() ? "above the first [table]" : "under [" + heading + "]");
  }
  for (const char* key : {"width", "height"}) {
    const Node* side = table.find(key);
    if (side != nullptr && table.find("size") != nullptr) {
      side->refuse("give size, or width and height, not both");
    }
  }
}

}  // namespace lcdfb::daemon
