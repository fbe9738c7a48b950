#include "cli/panel_link.h"

#include <cstdio>
#include <nlohmann/json.hpp>

#include "base/strings.h"
#include "cli/files.h"
#include "ipc/base64.h"

namespace lcdfb::cli {

using nlohmann::json;

Snapshot snapshot_from(const json& result) {
  const json& picture = result.contains("picture") ? result["picture"] : result;
  Snapshot snapshot{ipc::Frame(ipc::format_of(picture), picture.at("width"), picture.at("height")),
                    result.at("dots") == "dark"};
  auto bytes = ipc::from_base64(picture.at("data").get<std::string>());
  if (!bytes || bytes->size() != snapshot.dots.bytes.size()) {
    throw Error("the snapshot from lcdfbd does not match its own size");
  }
  snapshot.dots.bytes = std::move(*bytes);
  for (const json& line : result.value("lines", json::array())) {
    snapshot.lines.push_back(printable(line.get<std::string>()));
  }
  return snapshot;
}

ipc::RpcClient& PanelLink::connection() {
  return connection_ ? *connection_ : connection_.emplace(options_.socket, options_.time_limit);
}

json PanelLink::call(const std::string& method) { return call(method, json::object()); }

json PanelLink::call(const std::string& method, json params, UniqueFd* passed) {
  const std::string& name = panel_ ? panel_->name : options_.panel;
  if (!name.empty()) params["panel"] = name;
  try {
    return connection().call(method, params, passed);
  } catch (const ipc::ConnectionError&) {
    disconnect();
    throw;
  }
}

const ipc::PanelInfo& PanelLink::panel() {
  if (!panel_) refresh_panel();
  return *panel_;
}

void PanelLink::refresh_panel() {
  panel_ = ipc::panel_info_from(call("status").at("panels").at(0));
}

void PanelLink::draw(const ipc::FramePainter& paint) {
  if (!panel_) refresh_panel();
  ipc::draw_into_fb(*panel_, paint, [this](const std::string& method) { return call(method); });
}

void PanelLink::report(const json& result, const std::string& text) const {
  // As ASCII, JSON holds nothing that could steer a terminal.
  constexpr bool kAscii = true;
  print(options_.json ? result.dump(-1, ' ', kAscii, json::error_handler_t::replace) + '\n' : text);
}

const ipc::PanelInfo& with_pixels(const ipc::PanelInfo& panel) {
  if (panel.kind == ipc::PanelKind::character) {
    throw Error("the panel " + panel.name +
                " shows characters, not pictures; use lcdfbctl text, terminal or monitor, or "
                "choose another with --panel");
  }
  return panel;
}

void complain(std::string_view message) {
  std::fprintf(stderr, "lcdfbctl: %s\n", printable(message).c_str());
}

}  // namespace lcdfb::cli
