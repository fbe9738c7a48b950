#include "cli/fbdev/signal_relay.h"

#include <cerrno>
#include <csignal>
#include <vector>

namespace lcdfb::cli {
namespace {

std::vector<int> relayed_signals() {
  std::vector<int> signals{SIGHUP,  SIGINT,  SIGQUIT, SIGUSR1, SIGUSR2,
                           SIGALRM, SIGTERM, SIGCONT, SIGTSTP, SIGWINCH};
  for (int signal = SIGRTMIN; signal <= SIGRTMAX; ++signal) signals.push_back(signal);
  return signals;
}

volatile std::sig_atomic_t relay_target = 0;

void relay(int signal, siginfo_t* info, void* /*context*/) {
  const int saved_errno = errno;
  // A terminal sends these to the whole job, so the child has had its own.
  const bool from_terminal =
      info->si_code == SI_KERNEL &&
      (signal == SIGINT || signal == SIGQUIT || signal == SIGTSTP || signal == SIGWINCH);
  if (!from_terminal && info->si_pid != relay_target) ::kill(relay_target, signal);
  if (signal == SIGTSTP) std::raise(SIGSTOP);
  errno = saved_errno;
}

void mask_relayed_signals(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : relayed_signals()) sigaddset(&signals, signal);
  ::sigprocmask(how, &signals, nullptr);
}

}  // namespace

SignalRelay::SignalRelay() { mask_relayed_signals(SIG_BLOCK); }

SignalRelay::~SignalRelay() {
  for (const int signal : relayed_signals()) std::signal(signal, SIG_DFL);
  mask_relayed_signals(SIG_UNBLOCK);
}

void SignalRelay::pass_to(pid_t child) {
  relay_target = child;
  struct sigaction action {};
  action.sa_sigaction = relay;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  for (const int signal : relayed_signals()) ::sigaction(signal, &action, nullptr);
  mask_relayed_signals(SIG_UNBLOCK);
}

}  // namespace lcdfb::cli
