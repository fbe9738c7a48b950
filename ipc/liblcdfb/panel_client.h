#pragma once

#include <chrono>
#include <deque>
#include <list>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ipc/liblcdfb/lcdfb.h"
#include "ipc/liblcdfb/pollable_fd.h"
#include "ipc/panel_info.h"
#include "ipc/rpc_client.h"

/// All that is needed to make a surface again on a new connection.
struct lcdfb_surface {
  struct Placement {
    int x = 0;
    int y = 0;
    int z = 0;
    int timeout_ms = 0;
  };
  /// At most one of the two is set; neither while it is hidden.
  struct Content {
    std::vector<std::uint8_t> pixels;
    std::optional<std::string> text;
  };

  lcdfb_panel* panel = nullptr;
  Placement placement;
  /// The program draws here rather than in the memfd, so the address outlives any connection.
  lcdfb::ipc::Frame canvas;
  Content committed;
  std::chrono::steady_clock::time_point last_change;
  /// 0 while the daemon does not have it.
  int id = 0;
  /// It has been found not to fit the panel, which the program is told once.
  bool displaced = false;
  lcdfb::UniqueFd memory;
};

namespace lcdfb::ipc {

/// A connection to one panel that outlasts restarts and reloads of the daemon.
class PanelClient {
 public:
  using Surface = lcdfb_surface;

  /// An empty `panel_name` is the first panel.
  PanelClient(std::string socket_path, std::string panel_name);

  const PanelInfo& panel() const { return panel_; }
  int fd() const { return pollable_.fd(); }

  nlohmann::json call(const std::string& method, const nlohmann::json& params);
  void draw(std::span<const std::uint8_t> frame);

  /// A size of 0, or no format, is the panel's.
  Surface& create(Surface::Placement placement, int width, int height,
                  std::optional<PixelFormat> format);
  void commit(Surface& surface, Surface::Content content);
  void place(Surface& surface, Surface::Placement placement);
  void destroy(Surface& surface);

  void subscribe(unsigned events);
  /// Reload events have a switch of their own, since a program may pass `subscribe` a mask with all
  /// bits set and not expect them.
  void report_reloads(bool on) { reports_reloads_ = on; }
  /// Does what the descriptor was readable for, without waiting. The event lasts until the next.
  const lcdfb_event* poll_event();

 private:
  struct Event {
    lcdfb_event fields{};
    std::string key;
    std::string error;
    std::string reason;
  };

  struct Trial {
    /// The request's parameters, as JSON.
    std::string params;
    std::string model;
    /// Whether the daemon has it.
    bool sent = false;
  };

  void connect();
  void check_connection();
  void follow_reloads();
  void restore();
  void ensure_connected();
  void lose_connection(const std::string& reason);
  nlohmann::json request(const std::string& method, nlohmann::json params,
                         UniqueFd* passed = nullptr);
  nlohmann::json change_level(const std::string& control, const nlohmann::json& params);
  void refresh_panel();
  void send_subscription(unsigned events);
  void make_in_daemon(Surface& surface);
  void establish(Surface& surface);
  void send_content(Surface& surface);
  bool request_for(Surface& surface, const std::string& method, nlohmann::json params);
  void collect_events();
  void handle_notification(lcdfb_event_type type, const nlohmann::json& params);
  void queue(Event event);
  void update_pollable();

  std::string socket_path_;
  PanelInfo panel_;
  PollableFd pollable_;
  std::optional<RpcClient> connection_;
  bool reported_disconnection_ = false;
  // In the order of creation, which decides between equal z.
  std::list<Surface> surfaces_;
  std::map<std::string, Trial> trials_;
  unsigned subscription_ = 0;
  bool reports_reloads_ = false;
  bool reload_pending_ = false;
  std::deque<Event> events_;
  Event delivered_;
};

}  // namespace lcdfb::ipc
