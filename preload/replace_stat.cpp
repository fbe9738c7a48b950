// Every way in which libc asks about a file.

#include "replace_stat.h"

namespace lcdfb::preload {

LCDFB_REPLACE_STAT(, , stat)
LCDFB_REPLACE_STAT(, 64, stat64)

// Programs that were linked against glibc 2.32 or older call these.
#define LCDFB_REPLACE_OLD_STAT(size)                                                         \
  LCDFB_REPLACE(int, __xstat##size, (int, const char* path, struct stat##size* status)) {    \
    return our_stat##size(path, status);                                                     \
  }                                                                                          \
  LCDFB_REPLACE(int, __lxstat##size, (int, const char* path, struct stat##size* status)) {   \
    return our_lstat##size(path, status);                                                    \
  }                                                                                          \
  LCDFB_REPLACE(int, __fxstat##size, (int, int fd, struct stat##size* status)) {             \
    return our_fstat##size(fd, status);                                                      \
  }                                                                                          \
  LCDFB_REPLACE(int, __fxstatat##size,                                                       \
                (int, int folder, const char* path, struct stat##size* status, int flags)) { \
    return our_fstatat##size(folder, path, status, flags);                                   \
  }

LCDFB_REPLACE_OLD_STAT()
LCDFB_REPLACE_OLD_STAT(64)

LCDFB_REPLACE(int, statx,
              (int folder, const char* path, int flags, unsigned mask, struct statx* status)) {
  const char* target = redirected(folder, path);
  const int result = LCDFB_NEXT(statx)(folder, target, target == path ? flags : 0, mask, status);
  if (result == 0 &&
      is_device(makedev(status->stx_dev_major, status->stx_dev_minor), status->stx_ino)) {
    status->stx_mode = kDeviceMode;
    status->stx_rdev_major = kFramebufferMajor;
    status->stx_nlink = 1;
    status->stx_size = 0;
    status->stx_blocks = 0;
  }
  return result;
}

LCDFB_REPLACE(int, faccessat, (int folder, const char* path, int mode, int flags)) {
  return LCDFB_NEXT(faccessat)(folder, redirected(folder, path), mode, flags);
}

#define LCDFB_REPLACE_ACCESS(name)                             \
  LCDFB_REPLACE(int, name, (const char* path, int mode)) {     \
    return LCDFB_NEXT(name)(redirected(AT_FDCWD, path), mode); \
  }

LCDFB_REPLACE_ACCESS(access)
LCDFB_REPLACE_ACCESS(eaccess)
LCDFB_REPLACE_ACCESS(euidaccess)

// `ls -l` reads a file's extended attributes, and complains if the file is not there.
#define LCDFB_REPLACE_XATTR(prefix)                                                         \
  LCDFB_REPLACE(ssize_t, prefix##getxattr,                                                  \
                (const char* path, const char* name, void* value, size_t size)) {           \
    return LCDFB_NEXT(prefix##getxattr)(redirected(AT_FDCWD, path), name, value, size);     \
  }                                                                                         \
  LCDFB_REPLACE(ssize_t, prefix##listxattr, (const char* path, char* names, size_t size)) { \
    return LCDFB_NEXT(prefix##listxattr)(redirected(AT_FDCWD, path), names, size);          \
  }

LCDFB_REPLACE_XATTR()
LCDFB_REPLACE_XATTR(l)

}  // namespace lcdfb::preload
