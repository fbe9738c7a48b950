// The calls on a descriptor in which a framebuffer differs from a file.

#include <linux/fb.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <cstdio>

#include "device.h"
#include "ioctls.h"
#include "replace.h"

namespace lcdfb::preload {
namespace {

int fail_with(int error) {
  errno = error;
  return -1;
}

int control(int fd, unsigned long request, void* argument, int (*next)(int, unsigned long, ...)) {
  const bool is_ours = _IOC_TYPE(request) == _IOC_TYPE(FBIOGET_VSCREENINFO) && is_device(fd);
  if (!is_ours) return next(fd, request, argument);
  const int error = answer_ioctl(*shared_state(), static_cast<unsigned>(request), argument);
  return error == 0 ? 0 : fail_with(error);
}

// A sealed memfd refuses a write past its end with EPERM. A framebuffer takes as much as fits, and
// then says that it is full.
template <class Write, class Position>
ssize_t write_what_fits(int fd, size_t count, Write write, Position position) {
  const ssize_t written = write(count);
  if (written >= 0 || errno != EPERM || !is_device(fd)) return written;
  const off64_t room = shared_state()->memory_bytes - position();
  if (room <= 0) return fail_with(room == 0 ? ENOSPC : EFBIG);
  return write(std::min<size_t>(count, room));
}

// stdio hands a large block to the kernel without calling write(), so it must be cut beforehand.
size_t room_for(size_t bytes, FILE* stream) {
  constexpr size_t kLargeBlock = 4096;
  if (bytes < kLargeBlock) return bytes;
  const SavedErrno saved;
  if (!is_device(::fileno(stream))) return bytes;
  return std::clamp<off64_t>(shared_state()->memory_bytes - ::ftello64(stream), 0, bytes);
}

// A memfd allows such a mapping, and sends SIGBUS once the program draws in it.
bool maps_past_the_end(int fd, off64_t offset, size_t length) {
  const SharedState* state = fd < 0 ? nullptr : shared_state();
  return state != nullptr && offset + std::uint64_t{length} > state->memory_bytes && is_device(fd);
}

}  // namespace

#define LCDFB_REPLACE_IOCTL(name)                                  \
  LCDFB_REPLACE(int, name, (int fd, unsigned long request, ...)) { \
    std::va_list more;                                             \
    va_start(more, request);                                       \
    void* argument = va_arg(more, void*);                          \
    va_end(more);                                                  \
    return control(fd, request, argument, LCDFB_NEXT(name));       \
  }

LCDFB_REPLACE_IOCTL(ioctl)
#if __TIMESIZE == 32
LCDFB_REPLACE_IOCTL(__ioctl_time64)
#endif

LCDFB_REPLACE(ssize_t, write, (int fd, const void* bytes, size_t count)) {
  return write_what_fits(
      fd, count, [=](size_t part) { return LCDFB_NEXT(write)(fd, bytes, part); },
      [=] { return ::lseek64(fd, 0, SEEK_CUR); });
}

// A short write is allowed, so after a refusal the first part alone is tried.
LCDFB_REPLACE(ssize_t, writev, (int fd, const iovec* parts, int count)) {
  const ssize_t written = LCDFB_NEXT(writev)(fd, parts, count);
  if (written >= 0 || errno != EPERM || !is_device(fd)) return written;
  while (parts->iov_len == 0) ++parts;
  return our_write(fd, parts->iov_base, parts->iov_len);
}

#define LCDFB_REPLACE_FWRITE(name)                                                            \
  LCDFB_REPLACE(size_t, name, (const void* items, size_t size, size_t count, FILE* stream)) { \
    const size_t room = room_for(size * count, stream);                                       \
    if (room == size * count) return LCDFB_NEXT(name)(items, size, count, stream);            \
    const size_t written = LCDFB_NEXT(name)(items, 1, room, stream);                          \
    errno = ENOSPC;                                                                           \
    return written / size;                                                                    \
  }

LCDFB_REPLACE_FWRITE(fwrite)
LCDFB_REPLACE_FWRITE(fwrite_unlocked)

#define LCDFB_REPLACE_WITH_OFFSET(size)                                                            \
  LCDFB_REPLACE(ssize_t, pwrite##size,                                                             \
                (int fd, const void* bytes, size_t count, off##size##_t offset)) {                 \
    return write_what_fits(                                                                        \
        fd, count, [=](size_t part) { return LCDFB_NEXT(pwrite##size)(fd, bytes, part, offset); }, \
        [=] { return off64_t{offset}; });                                                          \
  }                                                                                                \
  LCDFB_REPLACE(                                                                                   \
      void*, mmap##size,                                                                           \
      (void* address, size_t length, int access, int flags, int fd, off##size##_t offset)) {       \
    if (!maps_past_the_end(fd, offset, length)) {                                                  \
      return LCDFB_NEXT(mmap##size)(address, length, access, flags, fd, offset);                   \
    }                                                                                              \
    errno = EINVAL;                                                                                \
    return MAP_FAILED;                                                                             \
  }

LCDFB_REPLACE_WITH_OFFSET()
LCDFB_REPLACE_WITH_OFFSET(64)

}  // namespace lcdfb::preload
