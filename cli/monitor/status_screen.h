#pragma once

#include <chrono>

#include "cli/monitor/drawing.h"
#include "cli/monitor/readings.h"
#include "ipc/panel_info.h"

// Lays the readings out. What does not fit goes on further pages, and addresses take turns. The
// page, the address and the shift against burn-in depend only on `age`, the time since the start.
namespace lcdfb::cli {

inline constexpr std::chrono::seconds kPageTime{4};
inline constexpr std::chrono::seconds kShiftTime{60};

ipc::Frame status_in_cells(const Readings& readings, const ipc::PanelInfo& area,
                           std::chrono::seconds age);
ipc::Frame status_in_pixels(const Readings& readings, const ipc::PanelInfo& area,
                            std::chrono::seconds age, Fonts& fonts);

}  // namespace lcdfb::cli
