#pragma once

#include <chrono>
#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "ipc/fb_file.h"
#include "ipc/frame.h"
#include "ipc/panel_info.h"
#include "ipc/rpc_client.h"

namespace lcdfb::cli {

struct GlobalOptions {
  std::string socket;
  /// Empty for the daemon's first.
  std::string panel;
  bool json = false;
  std::chrono::milliseconds time_limit = ipc::kDefaultTimeLimit;
};

/// What is on the glass.
struct Snapshot {
  /// mono1, gray8 or rgb565. Of a character panel, its cells drawn as dots.
  ipc::Frame dots;
  bool dark_dots = true;
  /// The rows of a character panel, else empty.
  std::vector<std::string> lines;
};

Snapshot snapshot_from(const nlohmann::json& result);

/// A command's link to the daemon and to the chosen panel. It connects when first needed, and
/// again at the next use after a connection has failed.
class PanelLink {
 public:
  explicit PanelLink(GlobalOptions options) : options_(std::move(options)) {}

  const GlobalOptions& options() const { return options_; }
  ipc::RpcClient& connection();
  bool connected() const { return connection_.has_value(); }
  void disconnect() { connection_.reset(); }

  nlohmann::json call(const std::string& method);
  /// A descriptor that came with the answer goes to `passed`.
  nlohmann::json call(const std::string& method, nlohmann::json params, UniqueFd* passed = nullptr);

  /// As it was when last read or drawn on. Later calls stay with this panel, even if another
  /// becomes the daemon's first.
  const ipc::PanelInfo& panel();
  void refresh_panel();
  /// Returns once the frame is on the glass.
  void draw(const ipc::FramePainter& paint);

  /// Prints a command's outcome: `result` with --json, else `text`.
  void report(const nlohmann::json& result, const std::string& text = {}) const;

 private:
  GlobalOptions options_;
  std::optional<ipc::RpcClient> connection_;
  std::optional<ipc::PanelInfo> panel_;
};

/// Returns `panel`, or throws Error if it shows characters.
const ipc::PanelInfo& with_pixels(const ipc::PanelInfo& panel);

/// Prints "lcdfbctl: <message>" to standard error.
void complain(std::string_view message);

}  // namespace lcdfb::cli
