#pragma once

#include "shared_state.h"

namespace lcdfb::preload {

/// Carries out one of the requests of linux/fb.h as a driver would. Returns 0 or an errno value.
int answer_ioctl(SharedState& state, unsigned request, void* argument);

}  // namespace lcdfb::preload
