#pragma once

#include <string>

#include "base/unique_fd.h"

namespace lcdfb::cli {

/// A pty. Closing it hangs up on whatever runs there.
class PseudoTerminal {
 public:
  PseudoTerminal(int columns, int rows);

  /// For a child process: makes it the controlling terminal and all three standard streams.
  void become_own_terminal() const;
  void resize(int columns, int rows) const;

  /// Readable when there is output.
  int fd() const { return master_.get(); }
  /// Some of the program's output, or nothing if there is none yet.
  std::string read_output() const;
  /// Removes from `input` as much as the program has room for.
  void write_input(std::string& input) const;

 private:
  UniqueFd master_;
  /// While this is open the master reports no hang-up, even if the program closes its streams.
  UniqueFd slave_;
};

}  // namespace lcdfb::cli
