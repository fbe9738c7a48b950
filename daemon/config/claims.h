#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "transport/header_pins.h"
#include "transport/wiring.h"

namespace lcdfb::daemon {

/// Something of the machine that only one user can have, unless all agree to share it.
struct Claim {
  enum class Kind { line, pwm_channel, spi_device, spi_bus, i2c_address, light };

  struct Sharing {
    std::string panel;
    /// Only claims with the same role can be shared, and none with an empty one.
    std::string role;
    /// What must be done first, if anything, such as "give panel main a GPIO select".
    std::string obstacle;
    std::shared_ptr<const transport::Wiring> wiring;
    /// Of a line.
    transport::Signal signal{};
  };

  Kind kind = Kind::line;
  /// The chip, node or light, as it was named. An empty chip is that of the Pi's header.
  std::string device;
  /// The line; or the channel or address, as an offset.
  transport::Pin part;
  /// Such as "dc of panel main".
  std::string user;
  /// Set if the line is taken by a peripheral, such as "SPI0", whose users share it.
  std::string peripheral;
  /// Empty if the claim is certain. Otherwise it is a clause that says when the claim applies.
  std::string proviso;
  Sharing sharing;

  /// Such as "GPIO 10" or "address 0x3c on /dev/i2c-1".
  std::string name() const;
};

/// The line that a peripheral takes on behalf of `user`.
Claim line_claim(const transport::PinFunction& pin, const std::string& user);

/// The lines of a Pi's header that a bus or a PWM channel takes, unless overlays have moved them.
std::vector<Claim> lines_behind(const Claim& claim);

struct Clash {
  /// A sentence that names both users.
  std::string message;
  bool is_certain = false;
};

/// Whether both could be granted if they were for the same thing.
bool may_share(const Claim& one, const Claim& other);
/// A clause that begins with ", or", if there is a way to let them share; otherwise empty.
std::string cure_by_sharing(const Claim& one, const Claim& other);

/// Nothing if the two may share, or are for different things as far as their names tell.
std::optional<Clash> find_clash(const Claim& one, const Claim& other);

/// The clashes of `claims` with each other and with the `earlier` ones.
std::vector<Clash> find_clashes(const std::vector<Claim>& claims, std::vector<Claim> earlier);

}  // namespace lcdfb::daemon
