#include "cli/monitor/addresses.h"

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>

#include <algorithm>
#include <array>
#include <memory>

#include "base/strings.h"

namespace lcdfb::cli {
namespace {

constexpr std::array kInternalInterfaces{"br-",   "cni",   "docker", "flannel", "hassio",
                                         "lxcbr", "lxdbr", "podman", "veth",    "virbr"};

enum class Rank { ipv4, ipv6, link_local, useless };

Rank rank_of(const Address& address) {
  const auto begins_name = [&](const char* start) { return address.interface.starts_with(start); };
  if (std::ranges::any_of(kInternalInterfaces, begins_name) || address.text.starts_with("fe80:")) {
    return Rank::useless;
  }
  if (address.text.starts_with("169.254.")) return Rank::link_local;
  return address.text.find(':') == std::string::npos ? Rank::ipv4 : Rank::ipv6;
}

std::string text_of(const sockaddr& address) {
  const void* bytes = &reinterpret_cast<const sockaddr_in&>(address).sin_addr;
  if (address.sa_family == AF_INET6) {
    bytes = &reinterpret_cast<const sockaddr_in6&>(address).sin6_addr;
  }
  std::array<char, INET6_ADDRSTRLEN> text{};
  ::inet_ntop(address.sa_family, bytes, text.data(), text.size());
  return text.data();
}

}  // namespace

std::vector<Address> addresses_in_use() {
  ifaddrs* first = nullptr;
  if (::getifaddrs(&first) != 0) return {};
  const std::unique_ptr<ifaddrs, decltype(&::freeifaddrs)> list(first, ::freeifaddrs);
  std::vector<Address> addresses;
  for (const ifaddrs* each = first; each != nullptr; each = each->ifa_next) {
    const int family = each->ifa_addr != nullptr ? each->ifa_addr->sa_family : AF_UNSPEC;
    if ((family == AF_INET || family == AF_INET6) &&
        (each->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING) {
      addresses.push_back({printable(each->ifa_name), text_of(*each->ifa_addr)});
    }
  }
  return addresses;
}

std::vector<Address> worth_showing(std::vector<Address> addresses) {
  std::ranges::stable_sort(addresses, {}, rank_of);
  std::vector<Address> shown;
  for (const Address& address : addresses) {
    const Rank rank = rank_of(address);
    const bool is_first_of_interface =
        std::ranges::count(shown, address.interface, &Address::interface) == 0;
    if (rank == Rank::ipv4 || (rank == Rank::ipv6 && is_first_of_interface) ||
        (rank == Rank::link_local && shown.empty())) {
      shown.push_back(address);
    }
  }
  return shown;
}

}  // namespace lcdfb::cli
