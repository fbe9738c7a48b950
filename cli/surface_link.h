#pragma once

#include <functional>
#include <initializer_list>
#include <optional>

#include "cli/retrier.h"
#include "text/font_choice.h"

namespace lcdfb::cli {

/// Where a command's surface lies. A size of 0 reaches to the panel's edge.
struct Placement {
  int x = 0;
  int y = 0;
  int z = 0;
  int width = 0;
  int height = 0;
};

struct Point {
  bool operator==(const Point&) const = default;

  int x = 0;
  int y = 0;
};

/// The panel as a command sees it: with the size of the surface, and the format of the glass.
struct Area : ipc::PanelInfo {
  bool operator==(const Area&) const = default;

  text::FontChoice font;
  double max_fps = 0;
};

/// A rectangle above `fb`, which lasts through reloads and restarts of the daemon.
class SurfaceLink {
 public:
  struct Content {
    /// Of the area's size and format. An empty frame hides the surface.
    ipc::Frame frame;
    /// The cell at which a character panel shows its own cursor.
    std::optional<Point> cursor;
  };
  using Painter = std::function<Content(const Area&)>;

  /// Throws if there is no daemon or no such panel, or if the placement does not suit it.
  SurfaceLink(PanelLink& link, const Placement& placement, PollClock& clock);
  SurfaceLink(const SurfaceLink&) = delete;
  /// Returns once the surface has left the glass.
  ~SurfaceLink();

  /// A reload may change it.
  const Area& area() const { return area_; }

  /// Sends what has changed, and returns once that is on the glass. `paint` is kept, and is called
  /// again from `wait` after a reload or a restart.
  void show(Painter paint);
  /// Waits until `time`, or until one of `fds` is readable. Returns that descriptor, or -1.
  int wait(PollClock::Time time, std::initializer_list<int> fds = {});

 private:
  Area measure();
  void update(const Painter& paint);
  void create();
  bool commit(const ipc::Frame& frame);
  void move_cursor(std::optional<Point> cursor);
  void hide();
  bool call_if_it_exists(const char* method, int id);

  PanelLink& link_;
  Placement placement_;
  Retrier retrier_;
  std::uint64_t known_upsets_;
  Area area_;
  /// The daemon's number for it, or 0.
  int id_ = 0;
  UniqueFd memory_;
  /// The frame is empty while nobody knows what shows, as after a failed request.
  Content shown_;
};

}  // namespace lcdfb::cli
