#pragma once

#include <fcntl.h>

#include "device.h"
#include "replace.h"

namespace lcdfb::preload {

/// Takes the result of a function of the stat family, and makes our memfd look like a framebuffer.
/// It is static because `struct stat` has another layout in each file that includes this.
template <class Status>
static int disguised(int result, Status* status) {
  if (result == 0 && is_device(status->st_dev, status->st_ino)) {
    status->st_mode = kDeviceMode;
    status->st_rdev = makedev(kFramebufferMajor, 0);
    status->st_nlink = 1;
    status->st_size = 0;
    status->st_blocks = 0;
  }
  return result;
}

}  // namespace lcdfb::preload

// The stat family for one layout of its result. Our path to the device is a link, so it is followed
// even where the caller would not follow one.
#define LCDFB_REPLACE_STAT(prefix, suffix, layout)                                                \
  LCDFB_REPLACE(int, prefix##stat##suffix, (const char* path, struct layout* status)) {           \
    const char* target = redirected(AT_FDCWD, path);                                              \
    return disguised(LCDFB_NEXT(prefix##stat##suffix)(target, status), status);                   \
  }                                                                                               \
  LCDFB_REPLACE(int, prefix##lstat##suffix, (const char* path, struct layout* status)) {          \
    if (redirected(AT_FDCWD, path) != path) return our_##prefix##stat##suffix(path, status);      \
    return LCDFB_NEXT(prefix##lstat##suffix)(path, status);                                       \
  }                                                                                               \
  LCDFB_REPLACE(int, prefix##fstat##suffix, (int fd, struct layout* status)) {                    \
    return disguised(LCDFB_NEXT(prefix##fstat##suffix)(fd, status), status);                      \
  }                                                                                               \
  LCDFB_REPLACE(int, prefix##fstatat##suffix,                                                     \
                (int folder, const char* path, struct layout* status, int flags)) {               \
    const char* target = redirected(folder, path);                                                \
    if (target != path) flags = 0;                                                                \
    return disguised(LCDFB_NEXT(prefix##fstatat##suffix)(folder, target, status, flags), status); \
  }
