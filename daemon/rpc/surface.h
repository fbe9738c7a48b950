#pragma once

#include <memory>
#include <span>

#include "daemon/net/budget.h"
#include "daemon/panel/panel.h"

namespace lcdfb::daemon {

struct SurfaceShape {
  int x = 0;
  int y = 0;
  int z = 0;
  int width = 0;
  int height = 0;
  ipc::PixelFormat format = ipc::PixelFormat::mono1;
  int timeout_ms = 0;

  std::size_t bytes() const { return ipc::row_bytes(format, width) * height; }
};

/// A client's layer, and the sealed memfd from which a commit copies it. It must go before its
/// panel.
class Surface {
 public:
  Surface(EventLoop& loop, Panel& panel, Budget& of_client, Budget& of_all, Handler on_timeout);
  ~Surface();

  /// Returns a descriptor of a new memfd if the size is new. Throws Refusal if a budget has no
  /// room.
  UniqueFd configure(const SurfaceShape& shape);
  void commit();
  void commit_bytes(std::span<const std::uint8_t> bytes);
  /// Throws Refusal if a budget has no room for its long lines.
  void commit_text(std::string_view text, const text::Style& style);
  /// After a reload or a new glyph: draws a text again. Returns false if the surface no longer
  /// suits the panel.
  bool refit();

  const SurfaceShape& shape() const { return shape_; }
  std::weak_ptr<const Layer> layer() const { return layer_; }
  Panel& panel() const { return panel_; }

 private:
  ipc::Frame& frame_for_commit();
  void note_change();
  void keep_text(text::TextBlock text);
  void reserve(std::size_t bytes);
  void return_spare_memory();

  Panel& panel_;
  std::shared_ptr<const int> tally_;
  Budget::Share client_share_;
  Budget::Share total_share_;
  std::shared_ptr<Layer> layer_;
  SurfaceShape shape_;
  UniqueFd memory_;
  /// Empty unless the last commit was of text.
  text::TextBlock text_;
  Timer timeout_;
};

}  // namespace lcdfb::daemon
