#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "daemon/loop/deadline.h"
#include "daemon/panel/refusal.h"
#include "daemon/shm/file_fault.h"

namespace lcdfb::daemon {

/// What a request waits for to reach the panel. Later changes never make it wait longer.
enum class Goal {
  /// All changes of settings so far.
  settings,
  /// The settings, the layers and the last whole frame of `fb`.
  picture,
  /// All of `picture`, and every write to `fb` and `text` so far.
  files,
};

struct Outcome {
  void require_success() const {
    if (refusal) throw Refusal(*refusal);
  }

  /// Set if the goal was not reached.
  std::optional<Refusal> refusal;
  /// For `Goal::files`: why the last of those writes could not be shown, or null.
  std::shared_ptr<FileFault> fault;
};

/// A panel's waiting requests. Each waits in turn for the files to be read, if its goal needs them;
/// for its change to be posted to the bus thread in some wishes; and for that thread to be done.
class WaitList {
 public:
  using Done = std::function<void(const Outcome&)>;
  /// Letting it go cancels the wait.
  using Wait = std::shared_ptr<const Done>;

  struct Progress {
    /// The serial of the newest wishes that are done with.
    std::uint64_t done = 0;
    /// Why pictures fail, and why settings do; empty if they do not.
    std::string_view picture_error;
    std::string_view settings_error;
  };

  /// `serial` is that of the wishes last posted.
  [[nodiscard]] Wait add(Goal goal, std::uint64_t serial, TimePoint now, Done done);
  /// The frame of `fb` covers the writes up to that time, and `fault` is the last one's.
  void note_files(TimePoint processed_until, const std::shared_ptr<FileFault>& fault);
  /// The layers and that frame are in the wishes `serial`.
  void note_posted(std::uint64_t serial);
  /// Ends the waits that `progress` covers.
  void answer(const std::string& panel, const Progress& progress);
  void refuse_all(const Refusal& refusal);

 private:
  struct Entry {
    Goal goal;
    /// Set until the files have been processed up to this time.
    Deadline awaits_files;
    /// Nothing until what it waits for has been posted.
    std::optional<std::uint64_t> serial;
    std::shared_ptr<FileFault> fault;
    std::weak_ptr<const Done> done;
  };

  std::vector<Entry> entries_;
};

}  // namespace lcdfb::daemon
