#include "cli/surface_link.h"

#include <array>
#include <nlohmann/json.hpp>
#include <utility>

namespace lcdfb::cli {
namespace {

// The surface's length along one axis of the panel. The names are those of the options.
int length_within(int panel_length, int start, int length, const std::string& start_name,
                  const std::string& length_name) {
  const std::string limit =
      ", as the panel's " + length_name + " is " + std::to_string(panel_length);
  if (length > panel_length) {
    throw Error("--" + length_name + " " + std::to_string(length) + " is too large" + limit);
  }
  if (length == 0) length = panel_length - std::max(start, 0);
  if (start >= panel_length || start + length <= 0) {
    throw Error("--" + start_name + " " + std::to_string(start) + " would show nothing" + limit);
  }
  return length;
}

ipc::PixelFormat format_of_glass(ipc::PanelKind kind) {
  using ipc::PixelFormat;
  constexpr std::array kByKind{PixelFormat::mono1, PixelFormat::gray8, PixelFormat::rgb565,
                               PixelFormat::cells32};
  return kByKind[static_cast<std::size_t>(kind)];
}

}  // namespace

SurfaceLink::SurfaceLink(PanelLink& link, const Placement& placement, PollClock& clock)
    : link_(link),
      placement_(placement),
      retrier_(link, clock, {"reload"}),
      known_upsets_(retrier_.upsets()),
      area_(measure()) {
  create();
}

SurfaceLink::~SurfaceLink() {
  try {
    if (link_.connected()) hide();
  } catch (const std::exception&) {
    // The daemon drops the surface in any case when the connection closes.
    link_.disconnect();
  }
}

Area SurfaceLink::measure() {
  const nlohmann::json status = link_.call("status").at("panels").at(0);
  Area area{ipc::panel_info_from(status),
            {status.value("font", std::vector<std::string>()), status.value("font_size", 0)},
            status.at("max_fps")};
  area.width = length_within(area.width, placement_.x, placement_.width, "x", "width");
  area.height = length_within(area.height, placement_.y, placement_.height, "y", "height");
  area.format = format_of_glass(area.kind);
  return area;
}

void SurfaceLink::show(Painter paint) {
  retrier_.show([this, paint = std::move(paint)] { update(paint); });
}

int SurfaceLink::wait(PollClock::Time time, std::initializer_list<int> fds) {
  retrier_.repeat_if_due();
  return retrier_.wait(time, fds);
}

void SurfaceLink::update(const Painter& paint) {
  if (const auto upsets = retrier_.upsets(); upsets != known_upsets_) {
    Area now = measure();
    if (now != area_) hide();
    area_ = std::move(now);
    known_upsets_ = upsets;
    shown_.frame = {};
  }
  Content next = paint(area_);
  if (next.frame.bytes.empty()) return hide();
  if (next.frame != std::exchange(shown_.frame, {}) && !commit(next.frame)) {
    create();
    commit(next.frame);
  }
  shown_.frame = std::move(next.frame);
  if (next.cursor != shown_.cursor) move_cursor(next.cursor);
}

void SurfaceLink::create() {
  const nlohmann::json shape{{"x", placement_.x},      {"y", placement_.y},
                             {"z", placement_.z},      {"width", area_.width},
                             {"height", area_.height}, {"format", ipc::name_of(area_.format)}};
  id_ = link_.call("surface.create", shape, &memory_).at("surface");
  shown_ = {};
}

bool SurfaceLink::commit(const ipc::Frame& frame) {
  if (id_ != 0 && ::pwrite(memory_.get(), frame.bytes.data(), frame.bytes.size(), 0) < 0) {
    throw_errno("cannot draw on the surface");
  }
  return call_if_it_exists("surface.commit", id_);
}

void SurfaceLink::move_cursor(std::optional<Point> cursor) {
  nlohmann::json params{{"surface", id_}, {"mode", "hide"}};
  if (cursor) params.update({{"mode", "line"}, {"x", cursor->x}, {"y", cursor->y}});
  shown_.cursor = cursor;
  link_.call("cursor", params);
}

void SurfaceLink::hide() {
  shown_ = {};
  call_if_it_exists("surface.destroy", std::exchange(id_, 0));
}

// A reload may have dropped the surface, and a new connection has none.
bool SurfaceLink::call_if_it_exists(const char* method, int id) {
  try {
    if (id != 0) link_.call(method, {{"surface", id}});
    return id != 0;
  } catch (const ipc::RpcError& error) {
    if (error.code != ipc::ErrorCode::unknown_surface) throw;
    return false;
  }
}

}  // namespace lcdfb::cli
