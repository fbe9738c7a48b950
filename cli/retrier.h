#pragma once

#include <functional>
#include <initializer_list>
#include <string>
#include <vector>

#include "cli/panel_link.h"
#include "cli/poll_clock.h"

namespace lcdfb::cli {

/// Carries a long-running command through restarts of the daemon, reloads and a failing panel. The
/// command gives its newest update, and does all its waiting here, so that the update can be
/// repeated whenever its effect may have been lost.
class Retrier {
 public:
  /// The requests that bring the panel, or the command's view of it, up to date.
  using Update = std::function<void()>;

  static constexpr std::chrono::milliseconds kRetryPeriod{250};

  /// Throws if there is no daemon or no such panel. The notifications named in `events` outdate an
  /// update, as a lost connection does.
  Retrier(PanelLink& link, PollClock& clock, std::vector<std::string> events);

  /// Runs the update, and returns whether it worked. It throws only for a failure that waiting is
  /// unlikely to cure, and only until the first update has worked.
  bool attempt(Update update);
  /// The same, but it complains at the first of a run of failures.
  bool show(Update update);
  /// Why the last update failed; empty if it worked.
  const std::string& failure() const { return failure_; }

  /// How many notifications and new connections there have been.
  std::uint64_t upsets() const { return upsets_; }
  /// Repeats the update if it is outdated, or if it failed and the time has come to try again.
  void repeat_if_due();

  /// Waits until `time`, or until one of `fds` is readable, and repeats the update when that is
  /// due. Returns that descriptor, or -1.
  int wait(PollClock::Time time, std::initializer_list<int> fds = {});
  /// Waits until the update is outdated, or `time`, or until one of `fds` is readable. Returns that
  /// descriptor, or -1.
  int wait_for_change(PollClock::Time time, std::initializer_list<int> fds);
  /// Repeats a failed update until it works or `fd` is readable. Throws its error at `time`, or at
  /// once if the daemon has refused every update so far.
  void retry_until(PollClock::Time time, int fd = -1);

 private:
  void subscribe();
  void read_notifications();
  bool run_update();
  bool refused_from_the_start() const { return !has_worked_ && link_.connected(); }

  PanelLink& link_;
  PollClock& clock_;
  std::vector<std::string> events_;
  Update update_;
  PollClock::Time repeat_at_ = PollClock::kNever;
  std::uint64_t upsets_ = 0;
  bool has_worked_ = false;
  bool complained_ = false;
  std::string failure_;
};

}  // namespace lcdfb::cli
