#pragma once

#include <string>
#include <vector>

#include "base/unique_fd.h"
#include "ipc/frame.h"

namespace lcdfb::cli {

/// A framebuffer device, which is only ever read. Failures throw Error.
class KernelFramebuffer {
 public:
  explicit KernelFramebuffer(std::string path);
  virtual ~KernelFramebuffer() = default;

  /// Makes `picture` the part that is on show, as rgb565 or xrgb8888. It follows panning and
  /// changes of mode.
  void read(ipc::Frame& picture);

 private:
  /// An ioctl; tests put their own in its place.
  virtual void ask(unsigned long request, void* answer) const;
  void read_bytes(off_t start, std::vector<std::uint8_t>& bytes) const;
  std::vector<std::uint32_t> read_palette() const;

  std::string path_;
  UniqueFd fd_;
  std::vector<std::uint8_t> raw_;
};

}  // namespace lcdfb::cli
