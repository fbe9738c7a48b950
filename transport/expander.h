#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "transport/board.h"

namespace lcdfb::transport {

/// The I2C device of an expander. Each call is one transfer, and throws Error if it fails.
class I2cLink {
 public:
  virtual ~I2cLink() = default;
  virtual void transmit(Bytes bytes) = 0;
  virtual std::uint8_t fetch() = 0;
};

/// The port of an I2C expander. One write carries a stream of samples, which are successive values
/// of the port. Each sample sets the lines that change during a strobe.
class Expander {
 public:
  virtual ~Expander() = default;

  /// Brings the chip from any state to drive `levels`. No pin moves if it does so already.
  virtual void set_up(PortBits /*levels*/) {}
  /// Leaves the chip as other programs expect to find it, with its pins as they are.
  virtual void release() {}

  virtual int bytes_per_sample() const { return 1; }
  /// Begins the stream too, if it is empty.
  virtual void append_sample(PortBits levels, std::vector<std::uint8_t>& stream) const = 0;
  /// Sets at once the lines that the samples do not reach.
  virtual void set_other_lines(PortBits /*levels*/) {}

  /// The levels of the keys, with all other bits 0. Nothing if the chip can have no keys.
  virtual std::optional<PortBits> read_keys() { return std::nullopt; }
};

/// The link must outlive the expander.
std::unique_ptr<Expander> make_pcf8574();
std::unique_ptr<Expander> make_mcp230xx(I2cLink& link, const Wiring& wiring);

/// 0 if the signal is not wired.
inline PortBits port_bit(const Wiring& wiring, Signal signal) {
  const auto found = wiring.pins.find(signal);
  return found == wiring.pins.end() ? 0 : 1U << found->second.offset;
}

}  // namespace lcdfb::transport
