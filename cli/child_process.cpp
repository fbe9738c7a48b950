#include "cli/child_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <array>
#include <climits>
#include <csignal>

#include "base/files.h"
#include "base/strings.h"

namespace lcdfb::cli {
namespace {

constexpr int kCannotExecute = 126;
constexpr int kNotFound = 127;
constexpr int kStatusOfSignals = 128;

UniqueFd watch_for_endings() {
  // If our own parent ignores SIGCHLD, the kernel would throw the child's status away.
  std::signal(SIGCHLD, SIG_DFL);
  sigset_t endings;
  sigemptyset(&endings);
  sigaddset(&endings, SIGCHLD);
  ::sigprocmask(SIG_BLOCK, &endings, nullptr);
  UniqueFd fd(::signalfd(-1, &endings, SFD_CLOEXEC | SFD_NONBLOCK));
  if (!fd) throw_errno("cannot watch for the end of a program");
  return fd;
}

void unblock_all_signals() {
  sigset_t none;
  sigemptyset(&none);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
}

}  // namespace

ExecError::ExecError(const std::string& program, int errno_value)
    : Error("cannot run " + printable(program) + ": " + errno_text(errno_value)),
      exit_status(errno_value == ENOENT ? kNotFound : kCannotExecute) {}

ChildProcess::ChildProcess(std::vector<std::string> command, int parting_signal,
                           const std::function<void()>& prepare)
    : parting_signal_(parting_signal), endings_(watch_for_endings()) {
  std::vector<char*> argv;
  argv.reserve(command.size() + 1);
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);

  // The pipe closes when the program starts, or else brings the reason why it did not.
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw_errno("cannot make a pipe");
  const UniqueFd from_child(ends[0]);
  UniqueFd to_parent(ends[1]);
  const pid_t parent = ::getpid();
  pid_ = ::fork();
  if (pid_ < 0) throw_errno("cannot start " + in_quotes(command[0]));
  int failure = 0;
  if (pid_ == 0) {
    ::prctl(PR_SET_PDEATHSIG, parting_signal);
    // lcdfbctl ignores this for itself alone.
    std::signal(SIGXFSZ, SIG_DFL);
    prepare();
    unblock_all_signals();
    if (::getppid() == parent) ::execvp(argv[0], argv.data());
    failure = errno;
    [[maybe_unused]] const auto written = ::write(to_parent.get(), &failure, sizeof failure);
    ::_exit(kCannotExecute);
  }
  to_parent.reset();
  if (::read(from_child.get(), &failure, sizeof failure) <= 0) return;
  ::waitpid(pid_, nullptr, 0);
  throw ExecError(command[0], failure);
}

ChildProcess::~ChildProcess() {
  if (!wait_status()) ::kill(pid_, parting_signal_);
}

std::optional<int> ChildProcess::wait_status() {
  signalfd_siginfo ending{};
  while (::read(endings_.get(), &ending, sizeof ending) > 0) continue;
  int status = 0;
  if (!wait_status_ && ::waitpid(pid_, &status, WNOHANG) == pid_) wait_status_ = status;
  return wait_status_;
}

int end_like_child(int wait_status) {
  if (!WIFSIGNALED(wait_status)) return WEXITSTATUS(wait_status);
  const int signal = WTERMSIG(wait_status);
  // A core file of ours would replace the child's.
  ::prctl(PR_SET_DUMPABLE, 0);
  std::signal(signal, SIG_DFL);
  unblock_all_signals();
  std::raise(signal);
  // The first process of a container cannot die of its own signal.
  return kStatusOfSignals + signal;
}

std::string own_folder() {
  std::array<char, PATH_MAX> path{};
  return ::readlink("/proc/self/exe", path.data(), path.size() - 1) > 0 ? parent_of(path.data())
                                                                        : "";
}

}  // namespace lcdfb::cli
