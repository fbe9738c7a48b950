#pragma once

#include <string>
#include <vector>

namespace lcdfb::cli {

struct Address {
  bool operator==(const Address&) const = default;

  std::string interface;
  std::string text;
};

/// The IPv4 and IPv6 addresses of the interfaces that have a link, apart from loopback.
std::vector<Address> addresses_in_use();

/// Those by which someone would reach the machine, the likeliest first. An interface gives its IPv4
/// addresses, or else one of IPv6. An address from 169.254 counts only if there is no other, and
/// the bridges of containers never do.
std::vector<Address> worth_showing(std::vector<Address> addresses);

}  // namespace lcdfb::cli
