#pragma once

#include <cstdint>
#include <string>

#include "base/unique_fd.h"
#include "daemon/loop/deadline.h"

namespace lcdfb::daemon {

/// What clients have done to a file. FolderWatch sets these, and whoever acts on them clears them.
struct FileActivity {
  /// Set to the time from which the name may refer to another file, or to none.
  Deadline renamed;
  bool modified = false;
  /// A writer has closed it since the last change or open.
  bool closed = false;
  /// This is an estimate, since inotify merges equal events.
  int openers = 0;
  /// It has been opened since it was last proved that nobody has it.
  bool maybe_open = false;
  std::int64_t writes = 0;
  std::int64_t closes = 0;
  TimePoint last_change{};
  TimePoint last_event{};
};

/// Turns inotify's events for a panel's folder into the activity of `fb` and `text`.
class FolderWatch {
 public:
  FolderWatch();

  /// Takes the place of any earlier folder.
  void watch(const std::string& folder);
  /// Readable when there are events to take.
  int fd() const { return inotify_.get(); }
  /// Changes to the content of `own` are taken to be the daemon's, and are passed over. Returns
  /// false if events were missed.
  bool take_events(TimePoint now, const FileActivity* own = nullptr);

  FileActivity fb;
  FileActivity text;

 private:
  void note(FileActivity& file, std::uint32_t mask, bool is_own, TimePoint now);

  UniqueFd inotify_;
  int watch_ = -1;
};

}  // namespace lcdfb::daemon
