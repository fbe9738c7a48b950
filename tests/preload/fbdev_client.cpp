// A framebuffer program as C programmers write them. It reaches /dev/fb0 through every function of
// libc, under whatever names this architecture's headers give them. Then it paints the left half
// white, says so, and waits for the end of its input.

#include <fcntl.h>
#include <linux/fb.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <vector>

#define CHECK(condition) check(condition, #condition)

namespace {

constexpr const char* kPath = "/dev/fb0";

void check(bool holds, const char* condition) {
  if (holds) return;
  std::perror(condition);
  std::exit(EXIT_FAILURE);
}

bool is_framebuffer(int result, struct stat& status) {
  const bool is_one = result == 0 && S_ISCHR(status.st_mode) && status.st_rdev == makedev(29, 0);
  status = {};
  return is_one;
}

bool answers(int fd) {
  fb_fix_screeninfo fixed{};
  return ::ioctl(fd, FBIOGET_FSCREENINFO, &fixed) == 0 && std::strcmp(fixed.id, "lcdfb") == 0;
}

bool answers(std::FILE* stream) { return stream != nullptr && answers(::fileno(stream)); }

}  // namespace

int main() {
  const int folder = ::open("/dev", O_RDONLY | O_DIRECTORY);
  struct stat status {};
  CHECK(is_framebuffer(::stat(kPath, &status), status));
  CHECK(is_framebuffer(::lstat(kPath, &status), status));
  CHECK(is_framebuffer(::fstatat(folder, "fb0", &status, AT_SYMLINK_NOFOLLOW), status));
  CHECK(::access(kPath, R_OK | W_OK) == 0 && ::access(kPath, X_OK) != 0);

  // A fortified program calls other functions when it cannot see the flags.
  const volatile int unseen_flags = O_RDWR | O_NOFOLLOW;
  CHECK(answers(::open(kPath, unseen_flags)));
  CHECK(answers(::openat(folder, "./fb0", unseen_flags)));
  CHECK(answers(::openat(AT_FDCWD, "/dev//fb0", O_WRONLY | O_TRUNC)));
  CHECK(answers(::creat(kPath, 0666)));
  for (const char* mode : {"r", "wb", "a+", "we"}) CHECK(answers(std::fopen(kPath, mode)));
  CHECK(answers(std::freopen(kPath, "w", std::fopen("/dev/null", "r"))));
  CHECK(!answers(::open("/dev/null", O_RDWR)));

  const int fd = ::dup(::open(kPath, O_RDWR));
  CHECK(is_framebuffer(::fstat(fd, &status), status));
  fb_var_screeninfo mode{};
  fb_fix_screeninfo fixed{};
  CHECK(::ioctl(fd, FBIOGET_VSCREENINFO, &mode) == 0);
  CHECK(::ioctl(fd, FBIOGET_FSCREENINFO, &fixed) == 0);
  CHECK(::mmap(nullptr, 2 * fixed.smem_len, PROT_WRITE, MAP_SHARED, fd, 0) == MAP_FAILED);
  auto* memory = static_cast<char*>(::mmap(nullptr, fixed.smem_len, PROT_WRITE, MAP_SHARED, fd, 0));
  CHECK(memory != MAP_FAILED);
  std::array<std::uint16_t, 2> levels{};
  fb_cmap palette{254, 2, levels.data(), levels.data(), levels.data(), nullptr};
  CHECK(::ioctl(fd, FBIOGETCMAP, &palette) == 0 && levels[1] == 0xFFFF);
  CHECK(::ioctl(fd, FBIOPUTCMAP, &palette) == 0);
  CHECK(::pwrite(fd, "ab", 2, fixed.smem_len - 1) == 1);
  // Too much for the device, by ways that do not pass through write().
  std::vector<char> plenty(fixed.smem_len + 10'000, 'x');
  CHECK(std::fwrite(plenty.data(), 1, plenty.size(), std::fopen(kPath, "w")) == fixed.smem_len);
  CHECK(errno == ENOSPC && memory[0] == 'x');
  std::fill(plenty.begin(), plenty.end(), 0);
  const std::array<iovec, 2> parts{{{nullptr, 0}, {plenty.data(), plenty.size()}}};
  CHECK(::writev(fd, parts.data(), parts.size()) == static_cast<ssize_t>(fixed.smem_len));
  for (unsigned y = 0; y < mode.yres; ++y) {
    std::memset(memory + y * fixed.line_length, 0xFF, fixed.line_length / 2);
  }
  // By the third, the picture has been taken and is on the glass.
  unsigned screen = 0;
  for (int i = 0; i < 3; ++i) CHECK(::ioctl(fd, FBIO_WAITFORVSYNC, &screen) == 0);
  std::puts("drawn");
  std::fflush(stdout);
  while (std::getchar() != EOF) continue;
}
