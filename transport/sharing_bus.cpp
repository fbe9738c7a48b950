#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <utility>

#include "transport/bus_kinds.h"
#include "transport/device_node.h"
#include "transport/line_pool.h"
#include "transport/sharing_rules.h"

namespace lcdfb::transport {

// Lets the threads of panels with wires in common take turns. A turn lasts from a write to the next
// flush, so no pause is spent in one. Every bus with real lines is wrapped in this, since a reload
// can bring it a neighbour at any time.
class SharingBus final : public Bus {
 public:
  static std::unique_ptr<Bus> wrap(Board& board, std::unique_ptr<Bus> bus) {
    auto* lines = dynamic_cast<PooledLines*>(bus->lines_.get());
    if (lines == nullptr) return bus;
    return std::make_unique<SharingBus>(board, std::move(bus), *lines);
  }

  SharingBus(Board& board, std::unique_ptr<Bus> bus, PooledLines& lines)
      : Bus(board.clock(), bus->wiring()),
        board_(board),
        bus_(std::move(bus)),
        pooled_(lines),
        idle_(bus_->levels()),
        reset_line_(bus_->mask(Signal::reset)),
        spi_bus_(wiring().bus == BusKind::spi ? spi_bus_of(resolve_links(wiring().device)) : "") {
    std::unique_lock lock(all().mutex);
    for (SharingBus* other : all().buses) {
      if (shares_reset(*other)) other->reset_spoils_a_picture_ = false;
    }
    all().buses.push_back(this);
    all().changed.notify_all();
    // Until a neighbour has its lines, its select floats and its module may take our traffic.
    const auto is_neighbour = [this](const SharingBus* other) {
      return other != this && (contends(*other) || shares_reset(*other));
    };
    all().changed.wait_for(lock, kWaitForNeighbours, [&] {
      return !wiring().neighbours || std::ranges::count_if(all().buses, is_neighbour) >=
                                         std::ssize(wiring().neighbours->panels);
    });
  }

  ~SharingBus() override {
    if (ticket_ != 0) deselect();
    const std::lock_guard lock(all().mutex);
    std::erase(all().buses, this);
    for (SharingBus* other : all().buses) {
      if (state_ == State::live && shares_reset(*other)) other->reset_spoils_a_picture_ = true;
    }
    all().changed.notify_all();
  }

  void write(Register target, Bytes bytes, ChipSet chips) override {
    take_turn();
    bus_->write(target, bytes, chips);
  }

  void write_nibble(std::uint8_t nibble, ChipSet chips) override {
    take_turn();
    bus_->write_nibble(nibble, chips);
  }

  void flush() override {
    if (ticket_ == 0) return;
    bus_->flush();
    clock().wait_until(clock().now() + timing().hold);
    const std::lock_guard lock(all().mutex);
    ticket_ = 0;
    all().changed.notify_all();
  }

  // If a neighbour is live, it may just have given the pulse, so the recovery time is kept anyway.
  void pulse_reset() override {
    if (reset_line_ == 0) return;
    const auto length = take_reset_line(State::live);
    if (!length) return pause(timing().reset);
    if (*length > timing().reset) {
      bus_->hold_in_reset();
      pause(*length - timing().reset);
    }
    bus_->pulse_reset();
    give_reset_line_up(State::live);
  }

  void hold_in_reset() override {
    if (reset_line_ == 0 || !take_reset_line(State::off)) return;
    bus_->hold_in_reset();
    give_reset_line_up(State::off);
  }

  std::optional<std::uint8_t> read_status() override {
    flush();
    return bus_->read_status();
  }

  BusCosts costs() const override { return bus_->costs(); }
  const BusCounters& counters() const override { return bus_->counters(); }

 private:
  /// A chip is live from its reset until its shutdown.
  enum class State { off, driving_reset, live };

  struct All {
    /// Never held during a kernel call.
    std::mutex mutex;
    std::condition_variable changed;
    std::vector<SharingBus*> buses;
    std::uint64_t last_ticket = 0;
  };

  /// Long enough for threads that start together; a neighbour that cannot open costs this much.
  static constexpr std::chrono::milliseconds kWaitForNeighbours{500};
  static constexpr std::chrono::milliseconds kLifeCheckPeriod{200};

  static All& all() {
    static All in_this_process;
    return in_this_process;
  }

  bool shares_reset(const SharingBus& other) const {
    return pooled_.shares(reset_line_, other.pooled_);
  }

  bool contends(const SharingBus& other) const {
    return pooled_.shares(~reset_line_, other.pooled_) ||
           (!spi_bus_.empty() && spi_bus_ == other.spi_bus_ &&
            must_take_turns_on_spi(wiring(), other.wiring()));
  }

  // The stuck-bus check takes each reading of the clock as a sign of life. We read it while the
  // other bus is alive, so that we look stuck only if that bus is.
  template <typename Blocks>
  void wait_while_any(std::unique_lock<std::mutex>& lock, Blocks blocks) {
    for (;;) {
      const auto other = std::ranges::find_if(all().buses, blocks);
      if (other == all().buses.end()) return;
      if ((*other)->board_.shows_life()) clock().now();
      all().changed.wait_for(lock, kLifeCheckPeriod);
    }
  }

  // First come, first served: a panel at full speed cannot starve another.
  void take_turn() {
    if (ticket_ != 0) return;
    std::unique_lock lock(all().mutex);
    ticket_ = ++all().last_ticket;
    wait_while_any(lock, [this](const SharingBus* other) {
      return other->ticket_ != 0 && other->ticket_ < ticket_ && contends(*other);
    });
    lock.unlock();
    pooled_.restore(~reset_line_, bus_->levels());
    clock().wait_until(clock().now() + std::max(timing().setup, timing().cycle));
  }

  /// The longest pulse that a chip on the line needs. Nothing if the line must stay as it is; we
  /// are then in the state `next` at once.
  std::optional<Nanos> take_reset_line(State next) {
    flush();
    std::unique_lock lock(all().mutex);
    wait_while_any(lock, [this](const SharingBus* other) {
      return other != this && other->state_ == State::driving_reset && shares_reset(*other);
    });
    state_ = next;
    if (next == State::off && reset_spoils_a_picture_) return std::nullopt;
    Nanos length = timing().reset;
    for (const SharingBus* other : all().buses) {
      if (other == this || !shares_reset(*other)) continue;
      if (other->state_ == State::live) return std::nullopt;
      length = std::max(length, other->timing().reset);
    }
    state_ = State::driving_reset;
    reset_spoils_a_picture_ = false;
    return length;
  }

  void give_reset_line_up(State next) {
    const std::lock_guard lock(all().mutex);
    state_ = next;
    all().changed.notify_all();
  }

  // After a failure in the middle of a turn, so that the chip takes nothing that is another's.
  void deselect() {
    Levels selects = 0;
    for (const Signal signal : {Signal::cs, Signal::cs1, Signal::cs2, Signal::cs3}) {
      selects |= bus_->mask(signal);
    }
    try {
      pooled_.restore(selects, idle_);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first one is reported.
    }
  }

  const Board& board_;
  const std::unique_ptr<Bus> bus_;
  PooledLines& pooled_;
  const Levels idle_;
  const Levels reset_line_;
  const std::string spi_bus_;

  // These change only under the mutex.
  /// Our place in the queue, until our turn has ended; otherwise 0.
  std::uint64_t ticket_ = 0;
  State state_ = State::off;
  /// A neighbour on the reset line has gone without a shutdown, as `on_stop = "keep"` does.
  bool reset_spoils_a_picture_ = false;
};

std::unique_ptr<Bus> share_bus(Board& board, std::unique_ptr<Bus> bus) {
  return SharingBus::wrap(board, std::move(bus));
}

}  // namespace lcdfb::transport
