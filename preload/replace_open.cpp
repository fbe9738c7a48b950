// Every way in which libc opens a file by its name.

#include <fcntl.h>
#include <spawn.h>

#include <cstdarg>
#include <cstdio>
#include <cstring>

#include "device.h"
#include "replace.h"

namespace lcdfb::preload {
namespace {

// A device can be neither emptied nor appended to, and our path to it is a link.
constexpr int kFlagsForFiles = O_TRUNC | O_APPEND | O_NOFOLLOW;
constexpr int kCreatFlags = O_WRONLY | O_CREAT | O_TRUNC;

struct OpenRequest {
  OpenRequest(int folder, const char* asked_path, int asked_flags)
      : path(redirected_to_open(folder, asked_path)),
        flags(path == asked_path ? asked_flags : asked_flags & ~kFlagsForFiles) {}

  const char* path;
  int flags;
};

struct StreamRequest {
  StreamRequest(const char* asked_path, const char* asked_mode)
      : path(redirected_to_open(AT_FDCWD, asked_path)), mode(asked_mode) {
    if (path == asked_path || mode[0] == 'r' || std::strchr(mode, 'x') != nullptr) return;
    mode = std::strchr(mode, 'e') != nullptr ? "r+e" : "r+";
  }

  const char* path;
  const char* mode;
};

bool takes_mode(int flags) { return (flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE; }

}  // namespace

// Each of these comes in two sizes of off_t. Those that end in _2 are for fortified programs.
#define LCDFB_REPLACE_OPEN(size)                                                      \
  LCDFB_REPLACE(int, openat##size, (int folder, const char* path, int flags, ...)) {  \
    std::va_list more;                                                                \
    va_start(more, flags);                                                            \
    const mode_t mode = takes_mode(flags) ? va_arg(more, mode_t) : 0;                 \
    va_end(more);                                                                     \
    const OpenRequest request(folder, path, flags);                                   \
    return LCDFB_NEXT(openat##size)(folder, request.path, request.flags, mode);       \
  }                                                                                   \
  LCDFB_REPLACE(int, open##size, (const char* path, int flags, ...)) {                \
    std::va_list more;                                                                \
    va_start(more, flags);                                                            \
    const mode_t mode = takes_mode(flags) ? va_arg(more, mode_t) : 0;                 \
    va_end(more);                                                                     \
    const OpenRequest request(AT_FDCWD, path, flags);                                 \
    return LCDFB_NEXT(open##size)(request.path, request.flags, mode);                 \
  }                                                                                   \
  LCDFB_REPLACE(int, __openat##size##_2, (int folder, const char* path, int flags)) { \
    const OpenRequest request(folder, path, flags);                                   \
    return LCDFB_NEXT(__openat##size##_2)(folder, request.path, request.flags);       \
  }                                                                                   \
  LCDFB_REPLACE(int, __open##size##_2, (const char* path, int flags)) {               \
    const OpenRequest request(AT_FDCWD, path, flags);                                 \
    return LCDFB_NEXT(__open##size##_2)(request.path, request.flags);                 \
  }                                                                                   \
  LCDFB_REPLACE(int, creat##size, (const char* path, mode_t mode)) {                  \
    return our_open##size(path, kCreatFlags, mode);                                   \
  }                                                                                   \
  LCDFB_REPLACE(std::FILE*, fopen##size, (const char* path, const char* mode)) {      \
    const StreamRequest request(path, mode);                                          \
    return LCDFB_NEXT(fopen##size)(request.path, request.mode);                       \
  }                                                                                   \
  LCDFB_REPLACE(std::FILE*, freopen##size,                                            \
                (const char* path, const char* mode, std::FILE* stream)) {            \
    const StreamRequest request(path, mode);                                          \
    return LCDFB_NEXT(freopen##size)(request.path, request.mode, stream);             \
  }

LCDFB_REPLACE_OPEN()
LCDFB_REPLACE_OPEN(64)

LCDFB_REPLACE(int, posix_spawn_file_actions_addopen,
              (posix_spawn_file_actions_t * actions, int fd, const char* path, int flags,
               mode_t mode)) {
  const OpenRequest request(AT_FDCWD, path, flags);
  return LCDFB_NEXT(posix_spawn_file_actions_addopen)(actions, fd, request.path, request.flags,
                                                      mode);
}

}  // namespace lcdfb::preload
