#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/errors.h"
#include "base/unique_fd.h"

namespace lcdfb::cli {

/// A program could not be started. As in a shell, the exit status is 127 if there is no such
/// program, and else 126.
class ExecError : public Error {
 public:
  ExecError(const std::string& program, int errno_value);

  int exit_status;
};

/// A program that lcdfbctl has started. If it is still running when this object or lcdfbctl ends,
/// it is sent `parting_signal`.
class ChildProcess {
 public:
  /// `prepare` runs in the new process, before the program does. Throws ExecError.
  ChildProcess(std::vector<std::string> command, int parting_signal,
               const std::function<void()>& prepare);
  ChildProcess(const ChildProcess&) = delete;
  ~ChildProcess();

  pid_t pid() const { return pid_; }
  /// Readable when it may have ended.
  int fd() const { return endings_.get(); }
  /// What waitpid() gave, once it has ended.
  std::optional<int> wait_status();

 private:
  int parting_signal_;
  UniqueFd endings_;
  pid_t pid_ = 0;
  std::optional<int> wait_status_;
};

/// Returns the exit status of a child that exited. If a signal ended it, this process dies of the
/// same, so that a shell sees no difference.
int end_like_child(int wait_status);

/// The folder in which lcdfbctl itself lies; empty if that cannot be told.
std::string own_folder();

}  // namespace lcdfb::cli
