#include "cli/retrier.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

namespace lcdfb::cli {
namespace {

using ipc::ErrorCode;

bool has_code(const Error& error, ErrorCode code) {
  const auto* refusal = dynamic_cast<const ipc::RpcError*>(&error);
  return refusal != nullptr && refusal->code == code;
}

bool is_transient(const Error& error) {
  return has_code(error, ErrorCode::unhealthy) || has_code(error, ErrorCode::bad_file) ||
         has_code(error, ErrorCode::unknown_panel);
}

}  // namespace

Retrier::Retrier(PanelLink& link, PollClock& clock, std::vector<std::string> events)
    : link_(link), clock_(clock), events_(std::move(events)) {
  link_.panel();
  subscribe();
}

// A connection that is left open is always a subscribed one.
void Retrier::subscribe() {
  ++upsets_;
  try {
    link_.call("subscribe", {{"events", events_}});
  } catch (const Error&) {
    link_.disconnect();
    throw;
  }
}

void Retrier::read_notifications() {
  if (!link_.connected()) return;
  try {
    ipc::RpcClient& daemon = link_.connection();
    daemon.read_notifications();
    for (; daemon.take_notification(); ++upsets_) repeat_at_ = clock_.now();
  } catch (const ipc::ConnectionError&) {
    link_.disconnect();
    repeat_at_ = clock_.now();
  }
}

bool Retrier::run_update() {
  read_notifications();
  repeat_at_ = PollClock::kNever;
  try {
    if (!link_.connected()) subscribe();
    if (!update_) return true;
    if (!failure_.empty()) link_.refresh_panel();
    update_();
    failure_.clear();
    has_worked_ = true;
    complained_ = false;
    return true;
  } catch (const Error& error) {
    if (refused_from_the_start() && !is_transient(error)) throw;
    failure_ = error.what();
    // An unhealthy panel keeps the change, and shows it when it recovers.
    if (!has_code(error, ErrorCode::unhealthy)) repeat_at_ = clock_.now() + kRetryPeriod;
    return false;
  }
}

bool Retrier::attempt(Update update) {
  update_ = std::move(update);
  return run_update();
}

bool Retrier::show(Update update) {
  if (attempt(std::move(update))) return true;
  if (!std::exchange(complained_, true)) complain(failure_);
  return false;
}

int Retrier::wait_for_change(PollClock::Time time, std::initializer_list<int> fds) {
  read_notifications();
  std::vector<pollfd> watched;
  for (const int fd : fds) watched.push_back({fd, POLLIN, 0});
  if (link_.connected()) watched.push_back({link_.connection().fd(), POLLIN, 0});
  clock_.sleep_until(std::min(time, repeat_at_), watched);
  read_notifications();
  for (std::size_t i = 0; i < fds.size(); ++i) {
    if (watched[i].revents != 0) return watched[i].fd;
  }
  return -1;
}

void Retrier::repeat_if_due() {
  if (clock_.now() >= repeat_at_) run_update();
}

int Retrier::wait(PollClock::Time time, std::initializer_list<int> fds) {
  for (;;) {
    const int ready = wait_for_change(time, fds);
    if (ready >= 0 || clock_.now() >= time) return ready;
    repeat_if_due();
  }
}

void Retrier::retry_until(PollClock::Time time, int fd) {
  while (!failure_.empty()) {
    if (clock_.now() >= time || refused_from_the_start()) throw Error(failure_);
    if (wait_for_change(clock_.now() + kRetryPeriod, {fd}) >= 0) return;
    run_update();
  }
}

}  // namespace lcdfb::cli
