#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "cli/monitor/addresses.h"

// What the status screen knows of the machine. Whatever cannot be read is left empty.
namespace lcdfb::cli {

struct Usage {
  double share() const { return static_cast<double>(used) / static_cast<double>(total); }

  std::uint64_t used = 0;
  /// Never 0.
  std::uint64_t total = 1;
};

struct Readings {
  std::string host_name;
  std::vector<Address> addresses;
  std::optional<double> load;
  /// How busy all processors were between one reading and the next, from 0 to 1; the newest last.
  std::deque<double> cpu;
  std::optional<Usage> memory;
  std::optional<Usage> disk;
  std::optional<double> celsius;
  std::optional<std::uint64_t> uptime_s;
};

class MachineReader {
 public:
  /// One for each column of the widest panel.
  static constexpr std::size_t kCpuHistory = 480;

  /// /proc, /sys and the disk are looked for in `root`, which ends in a slash.
  explicit MachineReader(std::string root = "/") : root_(std::move(root)) {}

  const Readings& read();

 private:
  void read_cpu();
  std::optional<Usage> read_memory() const;
  std::optional<double> read_celsius() const;

  std::string root_;
  Usage cpu_time_{0, 0};
  Readings readings_;
};

}  // namespace lcdfb::cli
