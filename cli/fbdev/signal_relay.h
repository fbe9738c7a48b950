#pragma once

#include <sys/types.h>

namespace lcdfb::cli {

/// Passes the signals that are sent to lcdfbctl on to its child, at once, even while lcdfbctl is
/// waiting for the daemon. There may be only one.
class SignalRelay {
 public:
  /// Holds the signals back until there is a child to take them.
  SignalRelay();
  SignalRelay(const SignalRelay&) = delete;
  ~SignalRelay();

  void pass_to(pid_t child);
};

}  // namespace lcdfb::cli
