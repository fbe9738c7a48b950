#include "cli/picture/confined.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <fstream>

#include "base/errors.h"
#include "base/files.h"
#include "base/unique_fd.h"

namespace lcdfb::cli {
namespace {

// The child writes this, and then the pixels unless there is a complaint.
struct ChildAnswer {
  int width = 0;
  int height = 0;
  std::array<char, 512> complaint{};
};

// A child process, which is ended and reaped with this object.
class DecodingChild {
 public:
  explicit DecodingChild(pid_t pid) : pid_(pid) {}
  DecodingChild(const DecodingChild&) = delete;
  ~DecodingChild() {
    if (::waitpid(pid_, nullptr, WNOHANG) != 0) return;
    ::kill(pid_, SIGKILL);
    ::waitpid(pid_, nullptr, 0);
  }

 private:
  pid_t pid_;
};

void lower_limit(int resource, rlim_t value) {
  rlimit limit{};
  ::getrlimit(resource, &limit);
  limit.rlim_cur = std::min(limit.rlim_cur, value);
  ::setrlimit(resource, &limit);
}

// The budget comes on top of this, which holds the file, and under a sanitizer is terabytes.
rlim_t data_bytes_in_use() {
  std::ifstream sizes("/proc/self/statm");
  rlim_t pages = 0;
  for (int field = 0; field < 6; ++field) sizes >> pages;
  return pages * ::sysconf(_SC_PAGESIZE);
}

void confine(const DecodingBudget& budget) {
  const UniqueFd nowhere(::open("/dev/null", O_WRONLY));
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) ::dup2(nowhere.get(), stream);
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_DATA, data_bytes_in_use() + (static_cast<rlim_t>(budget.mebibytes) << 20));
  itimerval timer{};
  timer.it_value.tv_sec = budget.cpu_time.count() / 1000;
  timer.it_value.tv_usec = budget.cpu_time.count() % 1000 * 1000;
  std::signal(SIGPROF, SIG_DFL);
  ::setitimer(ITIMER_PROF, &timer, nullptr);
}

void answer_parent(int fd, const std::function<RgbaImage()>& decode) {
  ChildAnswer answer;
  RgbaImage picture;
  try {
    picture = decode();
    answer = {picture.width, picture.height};
  } catch (const Error& error) {
    std::snprintf(answer.complaint.data(), answer.complaint.size(), "%s", error.what());
  }
  write_all(fd, {reinterpret_cast<const char*>(&answer), sizeof(answer)}, "a pipe");
  write_all(
      fd,
      {reinterpret_cast<const char*>(picture.pixels.data()), picture.pixels.size() * sizeof(Rgba)},
      "a pipe");
}

void read_from_child(int fd, void* destination, std::size_t size, const DecodingBudget& budget) {
  for (std::size_t done = 0; done < size;) {
    const auto count = ::read(fd, static_cast<char*>(destination) + done, size - done);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) {
      throw Error("the picture is too complex or damaged: it was not decoded within " +
                  std::to_string(budget.cpu_time.count() / 1000) + " s and " +
                  std::to_string(budget.mebibytes) + " MiB; convert it to PNG");
    }
    done += count;
  }
}

}  // namespace

RgbaImage decode_confined(const DecodingBudget& budget, const std::function<RgbaImage()>& decode) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw_errno("cannot make a pipe");
  UniqueFd from_child(ends[0]);
  UniqueFd to_parent(ends[1]);
  const pid_t pid = ::fork();
  if (pid < 0) throw_errno("cannot start a process to decode the picture");
  if (pid == 0) {
    // The child must never return, or unwind, into its copy of the parent's work.
    try {
      from_child.reset();
      confine(budget);
      answer_parent(to_parent.get(), decode);
    } catch (...) {
      ::_exit(EXIT_FAILURE);
    }
    ::_exit(EXIT_SUCCESS);
  }
  const DecodingChild child(pid);
  to_parent.reset();

  ChildAnswer answer;
  read_from_child(from_child.get(), &answer, sizeof(answer), budget);
  if (answer.complaint[0] != '\0') throw Error(answer.complaint.data());
  RgbaImage picture(answer.width, answer.height);
  read_from_child(from_child.get(), picture.pixels.data(), picture.pixels.size() * sizeof(Rgba),
                  budget);
  return picture;
}

}  // namespace lcdfb::cli
