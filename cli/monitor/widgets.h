#pragma once

#include <span>

#include "cli/monitor/drawing.h"
#include "cli/monitor/readings.h"
#include "ipc/panel_info.h"

namespace lcdfb::cli {

/// A figure that has a top, such as the memory in use.
struct Gauge {
  std::string label;
  std::string value;
  /// From 0 to 1.
  double share;
  std::uint32_t colour;
};

/// The parts of the status screen on a pixel panel. Each fits itself to the box that it is given.
class Widgets {
 public:
  /// `unit` is about the height of a line of text.
  Widgets(Drawing& drawing, Fonts& fonts, ipc::PanelKind kind, int unit);

  /// The host's name, with `detail` on the right, above a rule.
  void heading(Box box, const std::string& host_name, const std::string& detail);
  void address(Box box, const Address& address);
  void processor(Box box, const Readings& readings);
  void bars(Box box, std::span<const Gauge> gauges);
  void dials(Box box, std::span<const Gauge> gauges);

 private:
  /// What the panel can show of a colour that is meant for text or a line.
  std::uint32_t ink(std::uint32_t colour) const;
  bool has_shades() const { return kind_ != ipc::PanelKind::mono; }
  /// The height of a label.
  int small_line() const;
  text::Font& figure_font(int width, int height);
  void figure(Box box, text::Font& font, const std::string& label, const std::string& value);
  void graph(Box box, const std::deque<double>& history);
  void bar(Box box, const Gauge& gauge);

  Drawing& drawing_;
  Fonts& fonts_;
  ipc::PanelKind kind_;
  int unit_;
};

}  // namespace lcdfb::cli
