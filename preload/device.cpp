#include "device.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>
#include <cstdlib>
#include <cstring>

namespace lcdfb::preload {
namespace {

pthread_once_t attached = PTHREAD_ONCE_INIT;
bool is_under_run = false;
SharedState* state = nullptr;

// These are system calls, since this library replaces libc's functions.
struct Identity {
  Identity(int folder, const char* path, int flags = 0) {
    struct statx status {};
    if (::syscall(SYS_statx, folder, path, flags, STATX_INO | STATX_SIZE, &status) != 0) return;
    device = makedev(status.stx_dev_major, status.stx_dev_minor);
    inode = status.stx_ino;
    size = status.stx_size;
  }
  bool is(std::uint64_t other_device, std::uint64_t other_inode) const {
    return inode != 0 && inode == other_inode && device == other_device;
  }

  std::uint64_t device = 0;
  std::uint64_t inode = 0;
  std::uint64_t size = 0;
};

SharedState* map_state(const char* path) {
#ifdef SYS_mmap2
  constexpr long kMmap = SYS_mmap2;
#else
  constexpr long kMmap = SYS_mmap;
#endif
  const long fd = ::syscall(SYS_openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC);
  if (fd < 0) return nullptr;
  const long address =
      ::syscall(kMmap, nullptr, sizeof(SharedState), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0L);
  ::close(static_cast<int>(fd));
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return address == -1 ? nullptr : reinterpret_cast<SharedState*>(address);
}

void attach() {
  const SavedErrno saved;
  const char* variable = std::getenv(kStateVariable);
  if (variable == nullptr) return;
  is_under_run = true;
  char* colon = nullptr;
  const std::uint64_t inode = std::strtoull(variable, &colon, 10);
  if (*colon != ':') return;
  const Identity file(AT_FDCWD, colon + 1);
  if (file.inode == inode && file.size == sizeof(SharedState)) state = map_state(colon + 1);
}

// The program may later clear its environment, or give up its privileges.
[[gnu::constructor]] void attach_at_start() { shared_state(); }

// Whether the part of `path` before `name` leads to the folder `expected`, however it is spelt.
bool lies_in(int folder, const char* path, const char* name, const char* expected) {
  std::array<char, PATH_MAX> parent;
  const auto length = static_cast<std::size_t>(name - path);
  if (length >= parent.size()) return false;
  std::memcpy(parent.data(), path, length);
  parent[length] = '\0';
  const Identity wanted(AT_FDCWD, expected);
  return Identity(folder, parent.data(), AT_EMPTY_PATH).is(wanted.device, wanted.inode);
}

const char* path_of(const SharedFile& file) {
  return Identity(AT_FDCWD, file.path.data()).is(file.device, file.inode) ? file.path.data() : "";
}

// Returns what follows `prefix`, or null.
const char* after(const char* text, const char* prefix) {
  const std::size_t length = std::strlen(prefix);
  return std::strncmp(text, prefix, length) == 0 ? text + length : nullptr;
}

}  // namespace

SharedState* shared_state() {
  ::pthread_once(&attached, attach);
  return state;
}

const char* redirected(int folder, const char* path) {
  const SharedState* shared = shared_state();
  if (!is_under_run || path == nullptr) return path;
  const SavedErrno saved;
  const char* slash = std::strrchr(path, '/');
  const char* name = slash == nullptr ? path : slash + 1;
  if (std::strcmp(name, "fb0") == 0 && lies_in(folder, path, name, "/dev")) {
    return shared == nullptr ? "" : path_of(shared->memory);
  }
  const char* attribute = after(path, "/sys/class/graphics/fb0/");
  for (std::size_t i = 0; attribute != nullptr && i < kAttributeNames.size(); ++i) {
    if (std::strcmp(attribute, kAttributeNames[i]) != 0) continue;
    return shared == nullptr ? "" : path_of(shared->attributes[i]);
  }
  return path;
}

const char* redirected_to_open(int folder, const char* path) {
  const char* target = redirected(folder, path);
  if (state != nullptr && target == state->memory.path.data()) state->opened = 1;
  return target;
}

bool is_device(std::uint64_t device, std::uint64_t inode) {
  const SharedState* shared = shared_state();
  return shared != nullptr && inode == shared->memory.inode && device == shared->memory.device;
}

bool is_device(int fd) {
  const SavedErrno saved;
  const Identity file(fd, "", AT_EMPTY_PATH);
  return is_device(file.device, file.inode);
}

}  // namespace lcdfb::preload
