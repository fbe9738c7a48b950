#include <algorithm>
#include <vector>

#include "base/errors.h"
#include "base/strings.h"
#include "transport/bus_kinds.h"
#include "transport/expander.h"

namespace lcdfb::transport {
namespace {

int periods_covering(Nanos time, Nanos period) {
  return static_cast<int>((time + period - Nanos(1)) / period);
}

// A 4-line 6800 bus on the port of an I2C expander. A whole update is one write, a stream of
// samples, and times are kept by repeating a sample: the wire is the clock.
class ExpanderBus final : public Bus, I2cLink {
 public:
  ExpanderBus(Board& board, const Wiring& wiring)
      : Bus(board, wiring),
        device_(board.open_i2c(wiring)),
        expander_(wiring.bus == BusKind::pcf8574 ? make_pcf8574() : make_mcp230xx(*this, wiring)),
        byte_time_(time_of(kI2cClocksPerByte, wiring.speed_hz)),
        sample_time_(expander_->bytes_per_sample() * byte_time_),
        // A sample's lines may be spread over several bytes, so only one byte's time is certain to
        // pass between the changes of two samples.
        samples_per_step_(periods_covering(
            std::max({Nanos(1), timing().setup, timing().pulse, timing().hold, timing().cycle / 2}),
            byte_time_)),
        samples_while_busy_(periods_covering(timing().busy, sample_time_)) {
    buffer_.reserve(device_->longest_write());
    // At power-up the module's pins are high or float high. E falls alone, while R/W still says
    // that this is no write.
    const PortBits strobes_low = with_backlight(~(bit(Signal::e) | bit(Signal::e2)), false);
    expander_->set_up(strobes_low);
    put(strobes_low);
    set_port(with_backlight(0, false));
    samples_to_wait_ = samples_while_busy_;
  }

  ~ExpanderBus() override {
    try {
      expander_->release();
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the chip may be why the bus closes.
    }
  }

  void write(Register target, Bytes bytes, ChipSet chips) override {
    for (const std::uint8_t byte : bytes) {
      strobe(target, byte >> 4, chips);
      strobe(target, byte, chips);
      samples_to_wait_ = samples_while_busy_ - samples_per_step_;
    }
  }

  void write_nibble(std::uint8_t nibble, ChipSet chips) override {
    strobe(Register::command, nibble, chips);
    samples_to_wait_ = samples_while_busy_ - samples_per_step_;
  }

  void flush() override {
    if (buffer_.empty()) return;
    clock().wait_until(ready_);
    transmit(buffer_);
    buffer_.clear();
    ready_ = clock().now() + timing().busy;
    samples_to_wait_ = 0;
  }

  // An expander that has lost its set-up reads as junk, so a change of the keys is believed only
  // after the chip has been set up and read again.
  std::optional<PortBits> read_port() override {
    if (expander_->read_keys() != keys_) {
      repair();
      keys_ = expander_->read_keys();
    }
    return keys_;
  }

  void repair() override {
    flush();
    expander_->set_up(port_);
  }

  void set_backlight(bool on) override {
    const PortBits port = with_backlight(port_, on);
    if (port != port_) set_port(port);
    flush();
  }

  BusCosts costs() const override {
    const auto sample_ns = static_cast<int>(sample_time_.count());
    return {.byte = (3 * samples_per_step_ + samples_while_busy_) * sample_ns};
  }

 private:
  void transmit(Bytes bytes) override {
    count_bytes(1);  // The address.
    send(*device_, bytes);
  }

  std::uint8_t fetch() override {
    count_bytes(1);  // The address.
    if (const auto byte = receive(*device_)) return *byte;
    throw Error("cannot read the keys at address " + hexadecimal(wiring().address) + " on " +
                printable(wiring().device) + "; check power, SDA and SCL");
  }

  PortBits bit(Signal signal) const { return port_bit(wiring(), signal); }

  PortBits with_backlight(PortBits port, bool on) const {
    const auto& light = wiring().port_backlight;
    if (!light) return port;
    return on != light->active_low ? port | light->bits : port & ~light->bits;
  }

  void set_port(PortBits port) {
    expander_->set_other_lines(port);
    put(port);
  }

  void put(PortBits port) {
    port_ = port;
    for (int i = 0; i < samples_per_step_; ++i) {
      if (buffer_.size() + expander_->bytes_per_sample() > device_->longest_write()) flush();
      expander_->append_sample(port, buffer_);
      samples_to_wait_ = std::max(samples_to_wait_ - 1, 0);
    }
  }

  void strobe(Register target, unsigned nibble, ChipSet chips) {
    const PortBits rs = bit(Signal::dc);
    const PortBits settled = target == Register::data ? port_ | rs : port_ & ~rs;
    if (settled != port_) put(settled);
    while (samples_to_wait_ > 0) put(port_);

    PortBits port = port_;
    for (int line = 0; line < 4; ++line) {
      const PortBits data = bit(Signal::d4 + line);
      port = (nibble >> line & 1U) != 0 ? port | data : port & ~data;
    }
    put(port | ((chips & 1U) != 0 ? bit(Signal::e) : 0) |
        ((chips & 2U) != 0 ? bit(Signal::e2) : 0));
    put(port);
  }

  std::unique_ptr<ByteDevice> device_;
  std::unique_ptr<Expander> expander_;
  const Nanos byte_time_;
  const Nanos sample_time_;
  const int samples_per_step_;
  const int samples_while_busy_;
  std::vector<std::uint8_t> buffer_;
  PortBits port_ = 0;
  std::optional<PortBits> keys_;
  /// Samples that must still pass before E may rise.
  int samples_to_wait_ = 0;
  Nanos ready_{0};
};

}  // namespace

std::unique_ptr<Bus> open_expander_bus(Board& board, const Wiring& wiring) {
  return std::make_unique<ExpanderBus>(board, wiring);
}

}  // namespace lcdfb::transport
