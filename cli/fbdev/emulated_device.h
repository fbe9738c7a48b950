#pragma once

#include <memory>
#include <string>

#include "base/unique_fd.h"
#include "cli/poll_clock.h"
#include "ipc/frame.h"
#include "preload/shared_state.h"

namespace lcdfb::cli {

/// lcdfbctl's side of the /dev/fb0 that a program under `run` sees.
class EmulatedDevice {
 public:
  /// `format` is rgb565 or xrgb8888. The program may change to the other.
  EmulatedDevice(int width, int height, ipc::PixelFormat format, PollClock::Duration frame_time);

  /// The value of preload::kStateVariable by which the preloaded library finds this device.
  std::string address() const;
  bool was_opened() const { return state_->opened != 0; }

  /// Reads the page that is on show, and wakes whoever waits for vsync. Returns an empty frame
  /// while the device is blanked, and before it has been opened.
  ipc::Frame scan();

 private:
  struct Unmap {
    void operator()(preload::SharedState* state) const;
  };

  void write_attributes();

  // The program can write all over the shared state, so no size is taken from there.
  int width_;
  int height_;
  UniqueFd memory_;
  UniqueFd state_file_;
  std::array<UniqueFd, preload::kAttributeNames.size()> attributes_;
  std::array<std::string, preload::kAttributeNames.size()> attribute_texts_;
  std::unique_ptr<preload::SharedState, Unmap> state_;
};

/// A path by which other processes of this user can open our descriptor.
std::string path_through_proc(int fd);

}  // namespace lcdfb::cli
