#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "ipc/frame.h"
#include "text/typesetter.h"

namespace lcdfb::lcdproc {

using ClientId = std::uint64_t;
using TimePoint = std::chrono::steady_clock::time_point;

/// What the clients want on the panel.
struct Rendering {
  /// Null while no client has a screen to show. Valid until the next call to the Service.
  const ipc::Frame* frame = nullptr;
  /// False while the clients want the backlight dark.
  bool backlight = true;
  /// When to call `render` again if no command comes first; nothing if nothing moves.
  std::optional<TimePoint> next_change;
  /// Used in place of `next_change` while the panel cannot be seen. It is when the current screen
  /// gives way to another or times out.
  std::optional<TimePoint> next_turn;
};

/// LCDproc's protocol, screens and widgets. Knows no socket and reads no clock.
class Service {
 public:
  /// Sends one line, given without its newline. It does not call back into the Service.
  using Send = std::function<void(ClientId, std::string_view)>;

  virtual ~Service() = default;

  virtual void connect(ClientId client) = 0;
  /// Takes one line without its terminator. Returns false if the client has said goodbye.
  virtual bool receive(ClientId client, std::string_view line, TimePoint now) = 0;
  virtual void disconnect(ClientId client) = 0;
  virtual void press(std::string_view key, TimePoint now) = 0;
  virtual void use_glyphs(const text::UserGlyphsPtr& glyphs) = 0;
  /// To be called after any of the above, and at `next_change`.
  virtual Rendering render(TimePoint now) = 0;

  /// Takes over the size, font and heartbeat of a new Service, which is of no use afterwards.
  /// Returns false, and changes nothing, if it has fewer rows or columns.
  virtual bool take_display_of(Service& fresh) = 0;
};

struct ServiceOptions {
  /// The layer's format, mono1 or cells32, and its size in pixels or cells.
  ipc::PixelFormat format = ipc::PixelFormat::cells32;
  int width = 0;
  int height = 0;
  text::FontChoice font;
  /// Whether the heartbeat shows on screens that do not set it themselves.
  bool heartbeat = true;
  const panels::CharacterRom* rom = nullptr;
};

/// Throws Error if the font cannot be used or not one character fits. `on_limit` is told when a
/// client is refused for a quota.
std::unique_ptr<Service> make_service(const ServiceOptions& options, Service::Send send,
                                      Service::Send on_limit = {});

}  // namespace lcdfb::lcdproc
