#include "cli/monitor/readings.h"

#include <glob.h>
#include <sys/statvfs.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <utility>

#include "base/errors.h"
#include "base/files.h"
#include "base/strings.h"

namespace lcdfb::cli {
namespace {

constexpr std::size_t kMaxKernelFileBytes = 1024 * 1024;

// A sensor's folder has a file that names it, and one with thousandths of a degree.
struct SensorClass {
  const char* folders;
  const char* name_file;
  const char* value_file;
};
constexpr std::array<SensorClass, 2> kSensorClasses{
    {{"sys/class/thermal/thermal_zone*/", "type", "temp"},
     {"sys/class/hwmon/hwmon*/", "name", "temp1_input"}}};
constexpr std::array kProcessorSensors{"cpu", "soc", "x86_pkg_temp", "coretemp", "k10temp"};

template <class Number>
std::optional<Number> first_number_in(const std::string& text) {
  Number number{};
  return std::istringstream(text) >> number ? std::optional(number) : std::nullopt;
}

std::vector<std::string> paths_matching(const std::string& pattern) {
  glob_t found{};
  std::vector<std::string> paths;
  if (::glob(pattern.c_str(), 0, nullptr, &found) == 0) {
    paths.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  }
  ::globfree(&found);
  return paths;
}

// As df has it: the part that is kept for root counts neither as used nor as free.
std::optional<Usage> usage_of_disk(const std::string& path) {
  struct statvfs disk {};
  if (::statvfs(path.c_str(), &disk) != 0) return std::nullopt;
  const std::uint64_t used = disk.f_blocks - disk.f_bfree;
  const Usage usage{used * disk.f_frsize, (used + disk.f_bavail) * disk.f_frsize};
  return usage.total > 0 ? std::optional(usage) : std::nullopt;
}

std::string contents_of(const std::string& path) {
  try {
    return read_file(path, kMaxKernelFileBytes);
  } catch (const Error&) {
    return {};
  }
}

}  // namespace

const Readings& MachineReader::read() {
  const std::string name = contents_of(root_ + "proc/sys/kernel/hostname");
  readings_.host_name = printable(name.substr(0, name.find_first_of(".\n")));
  readings_.addresses = worth_showing(addresses_in_use());
  readings_.load = first_number_in<double>(contents_of(root_ + "proc/loadavg"));
  read_cpu();
  readings_.memory = read_memory();
  readings_.disk = usage_of_disk(root_);
  readings_.celsius = read_celsius();
  readings_.uptime_s = first_number_in<std::uint64_t>(contents_of(root_ + "proc/uptime"));
  return readings_;
}

// The first reading is the mean since the machine started.
void MachineReader::read_cpu() {
  std::istringstream line(contents_of(root_ + "proc/stat"));
  std::string name;
  std::uint64_t user = 0, nice = 0, system = 0, idle = 0, io_wait = 0, irq = 0, soft_irq = 0;
  if (!(line >> name >> user >> nice >> system >> idle >> io_wait >> irq >> soft_irq)) {
    return readings_.cpu.clear();
  }
  const std::uint64_t busy = user + nice + system + irq + soft_irq;
  const Usage before = std::exchange(cpu_time_, {busy, busy + idle + io_wait});
  // The counts go back when a processor is switched off.
  if (cpu_time_.total <= before.total || cpu_time_.used < before.used) return;
  const Usage since{cpu_time_.used - before.used, cpu_time_.total - before.total};
  readings_.cpu.push_back(std::min(since.share(), 1.0));
  if (readings_.cpu.size() > kCpuHistory) readings_.cpu.pop_front();
}

std::optional<Usage> MachineReader::read_memory() const {
  const std::string table = contents_of(root_ + "proc/meminfo");
  const auto bytes_of = [&table](const std::string& field) -> std::optional<std::uint64_t> {
    const std::size_t at = table.find(field);
    if (at == std::string::npos) return std::nullopt;
    return first_number_in<std::uint64_t>(table.substr(at + field.size())).value_or(0) * 1024;
  };
  const auto total = bytes_of("MemTotal:");
  const auto available = bytes_of("MemAvailable:");
  if (!total || !available || *total == 0) return std::nullopt;
  return Usage{*total - std::min(*available, *total), *total};
}

// Other sensors, such as a disk's, are never read, since that can wake the device.
std::optional<double> MachineReader::read_celsius() const {
  for (const SensorClass& sensors : kSensorClasses) {
    for (const std::string& folder : paths_matching(root_ + sensors.folders)) {
      const std::string name = lower_case(contents_of(folder + sensors.name_file));
      const auto is_named = [&name](const char* part) { return name.find(part) != name.npos; };
      if (std::ranges::none_of(kProcessorSensors, is_named)) continue;
      const auto thousandths = first_number_in<int>(contents_of(folder + sensors.value_file));
      if (thousandths) return *thousandths / 1000.0;
    }
  }
  return std::nullopt;
}

}  // namespace lcdfb::cli
