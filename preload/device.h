#pragma once

#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <cerrno>
#include <cstdint>

#include "shared_state.h"

// Finds the device of `lcdfbctl run`, and tells its names and descriptors from all others. Nothing
// here changes errno.
namespace lcdfb::preload {

inline constexpr unsigned kFramebufferMajor = 29;
inline constexpr unsigned kDeviceMode = S_IFCHR | 0660;

class SavedErrno {
 public:
  ~SavedErrno() { errno = value_; }

 private:
  int value_ = errno;
};

/// Null unless this process has reached a `lcdfbctl run`.
SharedState* shared_state();

/// The path to use in place of `path`, which is relative to `folder`; `path` itself if it is not
/// ours. When the device has gone the result is empty, so that the machine's own is never opened.
const char* redirected(int folder, const char* path);
/// The same, for a file that is about to be opened.
const char* redirected_to_open(int folder, const char* path);

bool is_device(std::uint64_t device, std::uint64_t inode);
bool is_device(int fd);

}  // namespace lcdfb::preload
