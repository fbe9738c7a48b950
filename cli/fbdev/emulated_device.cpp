#include "cli/fbdev/emulated_device.h"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <climits>

#include "base/errors.h"

namespace lcdfb::cli {
namespace {

// Enough for triple buffering at 32 bits. Memory that is never drawn in costs nothing.
constexpr std::size_t kScreens = 3;

UniqueFd make_memfd(const char* name) {
  UniqueFd file(::memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING));
  if (!file || ::fchmod(file.get(), S_IRUSR | S_IWUSR) != 0) {
    throw_errno("cannot make the framebuffer's memory");
  }
  return file;
}

UniqueFd make_sealed_memfd(const char* name, std::size_t bytes) {
  UniqueFd file = make_memfd(name);
  if (::ftruncate(file.get(), static_cast<off_t>(bytes)) != 0 ||
      ::fcntl(file.get(), F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0) {
    throw_errno("cannot make the framebuffer's memory");
  }
  return file;
}

preload::SharedFile shared(const UniqueFd& file) {
  const std::string path = path_through_proc(file.get());
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) throw_errno("cannot share a framebuffer through " + path);
  preload::SharedFile result{.device = status.st_dev, .inode = status.st_ino};
  path.copy(result.path.data(), result.path.size() - 1);
  return result;
}

std::size_t memory_bytes_for(int width, int height) {
  const auto page = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  const std::size_t bytes = kScreens * ipc::row_bytes(ipc::PixelFormat::xrgb8888, width) * height;
  return (bytes + page - 1) / page * page;
}

}  // namespace

std::string path_through_proc(int fd) {
  // Inside a container, /proc may count processes otherwise than getpid() does.
  std::array<char, 16> pid{};
  if (::readlink("/proc/self", pid.data(), pid.size() - 1) <= 0) {
    throw_errno("cannot read /proc/self, which lcdfbctl run needs");
  }
  return "/proc/" + std::string(pid.data()) + "/fd/" + std::to_string(fd);
}

void EmulatedDevice::Unmap::operator()(preload::SharedState* state) const {
  ::munmap(state, sizeof *state);
}

EmulatedDevice::EmulatedDevice(int width, int height, ipc::PixelFormat format,
                               PollClock::Duration frame_time)
    : width_(width),
      height_(height),
      memory_(make_sealed_memfd("lcdfb-fb0", memory_bytes_for(width, height))),
      state_file_(make_sealed_memfd("lcdfb-fb0-state", sizeof(preload::SharedState))) {
  void* mapping = ::mmap(nullptr, sizeof(preload::SharedState), PROT_READ | PROT_WRITE, MAP_SHARED,
                         state_file_.get(), 0);
  if (mapping == MAP_FAILED) throw_errno("cannot map the framebuffer's state");
  state_.reset(new (mapping) preload::SharedState{});
  state_->memory = shared(memory_);
  for (std::size_t i = 0; i < attributes_.size(); ++i) {
    attributes_[i] = make_memfd(preload::kAttributeNames[i]);
    state_->attributes[i] = shared(attributes_[i]);
  }
  state_->memory_bytes = memory_bytes_for(width, height);
  state_->width = width;
  state_->height = height;
  state_->frame_us = frame_time / std::chrono::microseconds(1);
  state_->bits_per_pixel = ipc::row_bytes(format, 1) * CHAR_BIT;
  state_->virtual_height = height;
  write_attributes();
}

std::string EmulatedDevice::address() const {
  const preload::SharedFile file = shared(state_file_);
  return std::to_string(file.inode) + ":" + file.path.data();
}

ipc::Frame EmulatedDevice::scan() {
  ipc::Frame page;
  ++state_->scans;
  if (was_opened() && state_->blanked == 0) {
    const bool is_deep = state_->bits_per_pixel == 32;
    page = {is_deep ? ipc::PixelFormat::xrgb8888 : ipc::PixelFormat::rgb565, width_, height_};
    const off_t start = off_t{state_->y_offset} * ipc::row_bytes(page.format, width_);
    if (::pread(memory_.get(), page.bytes.data(), page.bytes.size(), start) < 0) {
      throw_errno("cannot read the framebuffer");
    }
  }
  write_attributes();
  ++state_->scans;
  ::syscall(SYS_futex, &state_->scans, FUTEX_WAKE, INT_MAX);
  return page;
}

void EmulatedDevice::write_attributes() {
  const std::uint32_t bits = state_->bits_per_pixel;
  // In the order of preload::kAttributeNames.
  const std::array<std::string, preload::kAttributeNames.size()> values{
      std::to_string(bits), preload::kDriverName, std::to_string(width_ * bits / CHAR_BIT),
      std::to_string(width_) + "," + std::to_string(state_->virtual_height)};
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] == attribute_texts_[i]) continue;
    const std::string line = values[i] + '\n';
    if (::pwrite(attributes_[i].get(), line.data(), line.size(), 0) < 0 ||
        ::ftruncate(attributes_[i].get(), static_cast<off_t>(line.size())) != 0) {
      throw_errno("cannot describe the framebuffer");
    }
    attribute_texts_[i] = values[i];
  }
}

}  // namespace lcdfb::cli
