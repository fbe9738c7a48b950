#pragma once

#include <chrono>
#include <functional>

#include "cli/rgba_image.h"

namespace lcdfb::cli {

struct DecodingBudget {
  std::chrono::milliseconds cpu_time;
  int mebibytes;
};

/// Runs `decode` in a child process, where it can print nothing, and where a crash or going past
/// the budget ends only the child. Throws Error then, and passes on an Error from `decode`.
RgbaImage decode_confined(const DecodingBudget& budget, const std::function<RgbaImage()>& decode);

}  // namespace lcdfb::cli
