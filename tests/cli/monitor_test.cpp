// The status screen: what it reads, and how it lays that out.

#include <gtest/gtest.h>

#include <set>

#include "base/strings.h"
#include "cli/monitor/figures.h"
#include "cli/monitor/status_screen.h"
#include "support/scratch_folder.h"

namespace lcdfb::cli {
namespace {

using Texts = std::vector<std::string>;

const Readings kRaspberry{.host_name = "raspberrypi",
                          .addresses = {{"eth0", "192.168.1.23"}},
                          .load = 0.42,
                          .cpu = {0.1, 0.5},
                          .memory = Usage{41, 100},
                          .disk = Usage{100, 100},
                          .celsius = 48.2,
                          .uptime_s = 100'000};

Texts cells_page(const Readings& readings, int width, int height, std::chrono::seconds age,
                 bool is_oled = false) {
  const ipc::PanelInfo area{.kind = ipc::PanelKind::character,
                            .format = ipc::PixelFormat::cells32,
                            .width = width,
                            .height = height,
                            .dark_dots = !is_oled};
  const ipc::Frame frame = status_in_cells(readings, area, age);
  Texts lines(height);
  for (int i = 0; i < width * height; ++i)
    append_utf8(lines[i / width], frame.at(i % width, i / width));
  return lines;
}

ipc::Frame pixel_page(const Readings& readings, int width, int height, std::chrono::seconds age,
                      ipc::PanelKind kind = ipc::PanelKind::mono) {
  static Fonts fonts;
  const ipc::PanelInfo area{
      .kind = kind, .format = ipc::PixelFormat::xrgb8888, .width = width, .height = height};
  return status_in_pixels(readings, area, age, fonts);
}

std::size_t pixel_pages(const Readings& readings, int width, int height, ipc::PanelKind kind) {
  std::set<std::vector<std::uint8_t>> pages;
  for (int page = 0; page < 6; ++page) {
    pages.insert(pixel_page(readings, width, height, page * kPageTime, kind).bytes);
  }
  return pages.size();
}

TEST(MachineReader, ReadsWhatTheKernelSays) {
  const test::ScratchFolder root;
  root.write("proc/sys/kernel/hostname", "pi\x1b.example.org\n");
  root.write("proc/loadavg", "0.42 0.30 0.20 1/99 1234\n");
  root.write("proc/uptime", "3725.51 9.00\n");
  root.write("proc/meminfo", "MemTotal: 1000 kB\nMemFree: 100 kB\nMemAvailable: 750 kB\n");
  root.write("proc/stat", "cpu  5 0 5 80 10 0 0 0 0 0\n");
  root.write("sys/class/thermal/thermal_zone0/type", "iwlwifi\n");
  root.write("sys/class/thermal/thermal_zone0/temp", "30000\n");
  root.write("sys/class/thermal/thermal_zone1/type", "cpu-thermal\n");
  root.write("sys/class/thermal/thermal_zone1/temp", "-4500\n");
  MachineReader machine(root / "");
  machine.read();
  root.write("proc/stat", "cpu  65 5 10 100 15 2 3 0 0 0\n");
  machine.read();
  // No time has passed since.
  const Readings& readings = machine.read();
  EXPECT_EQ(readings.host_name, "pi\\x1b");
  EXPECT_EQ(readings.load, 0.42);
  EXPECT_EQ(readings.uptime_s, 3725U);
  EXPECT_EQ(readings.memory.value_or(Usage{}).share(), 0.25);
  EXPECT_EQ(readings.cpu, (std::deque{0.1, 0.75}));
  EXPECT_EQ(readings.celsius, -4.5);
  EXPECT_TRUE(readings.disk);
}

TEST(MachineReader, LeavesOutWhatIsMissingOrGarbled) {
  const test::ScratchFolder root;
  for (const char* name : {"proc/loadavg", "proc/meminfo", "proc/stat"}) root.write(name, "x\n");
  root.write("sys/class/hwmon/hwmon0/name", "coretemp\n");
  MachineReader machine(root / "");
  const Readings& readings = machine.read();
  EXPECT_FALSE(readings.load || readings.memory || readings.celsius || readings.uptime_s);
  EXPECT_TRUE(readings.cpu.empty());
  root.write("sys/class/hwmon/hwmon0/temp1_input", "51000\n");
  EXPECT_EQ(machine.read().celsius, 51);
}

TEST(Addresses, AreThoseByWhichSomeoneWouldReachTheMachine) {
  const Address wired{"eth0", "192.168.1.2"};
  const Address wireless{"wlan0", "2001:db8::1"};
  const Address unconfigured{"usb0", "169.254.1.1"};
  const Address bridge{"docker0", "172.17.0.1"};
  EXPECT_EQ(worth_showing({bridge,
                           unconfigured,
                           {"wlan0", "fe80::1"},
                           wireless,
                           {"wlan0", "2001:db8::2"},
                           {"eth0", "2001:db8::3"},
                           wired}),
            (std::vector{wired, wireless}));
  EXPECT_EQ(worth_showing({bridge, unconfigured}), std::vector{unconfigured});
}

TEST(Figures, KeepShort) {
  EXPECT_EQ((Texts{as_load(9.994), as_load(9.996), as_load(99.96), as_celsius(-0.4), as_uptime(59),
                   as_uptime(3660), as_uptime(90'000)}),
            (Texts{"9.99", "10.0", "100", "0°C", "up 0m", "up 1h 1m", "up 1d 1h"}));
}

TEST(StatusInCells, HasThreePagesOnSixteenByTwo) {
  const auto page = [](int number) { return cells_page(kRaspberry, 16, 2, number * kPageTime); };
  EXPECT_EQ(page(0), (Texts{"raspberrypi     ", "192.168.1.23    "}));
  EXPECT_EQ(page(1), (Texts{"CPU  ███▋___ 50%", "Load 0.42   48°C"}));
  EXPECT_EQ(page(2), (Texts{"Mem  ██▊____ 41%", "Disk ███████100%"}));
  EXPECT_EQ(page(3), page(0));
}

TEST(StatusInCells, FitsOnePageOfTwentyByFour) {
  EXPECT_EQ(cells_page(kRaspberry, 20, 4, kPageTime),
            (Texts{"raspberrypi     48°C", "192.168.1.23    eth0", "CPU   50%  Load 0.42",
                   "Mem   41%  Disk 100%"}));
}

TEST(StatusInCells, ShowsEachAddressWholeAndOmitsWhatTheMachineLacks) {
  Readings bare{.host_name = "pi"};
  EXPECT_EQ(cells_page(bare, 16, 2, kPageTime), (Texts{"pi              ", "No network      "}));
  bare.addresses = {{"eth0", "10.0.0.1"}, {"wlan0", "2001:db8:85a3:8d3:1319:8a2e:370:7348"}};
  std::string shown;
  for (int page = 0; page < 3; ++page) shown += join(cells_page(bare, 16, 2, page * kPageTime), "");
  std::erase(shown, ' ');
  EXPECT_EQ(shown, "pi10.0.0.1eth0pi2001:db8:85a3:8d3:1319:8a2e:370:7348wlan0");
}

TEST(StatusInCells, ShiftsOnlyOnAnOled) {
  EXPECT_EQ(cells_page(kRaspberry, 20, 4, kShiftTime)[0], "raspberrypi     48°C");
  EXPECT_EQ(cells_page(kRaspberry, 20, 4, {}, true)[0], "raspberrypi    48°C ");
  EXPECT_EQ(cells_page(kRaspberry, 20, 4, kShiftTime, true)[0], " raspberrypi    48°C");
}

TEST(StatusInPixels, HasPagesOnlyWhereThereIsNoRoom) {
  EXPECT_EQ(pixel_pages(kRaspberry, 128, 32, ipc::PanelKind::mono), 3U);
  EXPECT_EQ(pixel_pages(kRaspberry, 128, 64, ipc::PanelKind::mono), 1U);
  EXPECT_EQ(pixel_pages(kRaspberry, 240, 240, ipc::PanelKind::colour), 1U);
  EXPECT_EQ(pixel_pages({.host_name = "pi"}, 128, 32, ipc::PanelKind::mono), 1U);
}

TEST(StatusInPixels, ShowsEveryReading) {
  std::vector<Readings> others(7, kRaspberry);
  others[0].host_name = "other";
  others[1].addresses[0].text = "192.168.1.28";
  others[2].load = 0.43;
  others[3].cpu.front() = 0.9;
  others[4].memory.reset();
  others[5].disk = Usage{5, 100};
  others[6].celsius = 49;
  for (const auto& [width, height] : {std::pair{128, 32}, {128, 64}, {240, 240}}) {
    const auto all_pages = [across = width, down = height](const Readings& readings) {
      const auto kind = down == 240 ? ipc::PanelKind::colour : ipc::PanelKind::mono;
      std::vector<ipc::Frame> pages(down == 32 ? 3 : 1);
      for (int page = 0; page < std::ssize(pages); ++page) {
        pages[page] = pixel_page(readings, across, down, page * kPageTime, kind);
      }
      return pages;
    };
    for (std::size_t i = 0; i < others.size(); ++i) {
      EXPECT_TRUE(all_pages(others[i]) != all_pages(kRaspberry)) << i << " at " << height;
    }
  }
}

TEST(StatusInPixels, ShiftsWholeByOneDotEachMinute) {
  const auto lit = [](int minute) {
    const ipc::Frame frame = pixel_page(kRaspberry, 128, 64, minute * kShiftTime);
    std::vector<int> places;
    for (int i = 0; i < 128 * 64; ++i) {
      if (frame.at(i % 128, i / 128) != 0) places.push_back(i);
    }
    return places;
  };
  for (int minute = 0; minute < 8; ++minute) {
    std::vector<int> moved = lit(minute);
    const std::vector<int> next = lit(minute + 1);
    const int step = next.front() - moved.front();
    EXPECT_TRUE(std::abs(step) == 1 || std::abs(step) == 128) << minute;
    for (int& place : moved) place += step;
    EXPECT_TRUE(moved == next) << minute;
  }
}

TEST(StatusScreen, FitsAnySize) {
  Readings crowded = kRaspberry;
  crowded.host_name = std::string(64, 'w');
  crowded.addresses.assign(5, {"enx0123456789ab", "2001:db8:85a3:8d3:1319:8a2e:370:7348"});
  for (const int width : {1, 2, 3, 9, 33, 130}) {
    for (const int height : {1, 2, 3, 9, 33, 130}) {
      const auto age = (width + height) * kPageTime;
      EXPECT_EQ(std::ssize(cells_page(crowded, width, height, age)), height);
      for (const auto kind : {ipc::PanelKind::mono, ipc::PanelKind::colour}) {
        EXPECT_EQ(pixel_page(crowded, width, height, age, kind).width, width);
      }
    }
  }
}

}  // namespace
}  // namespace lcdfb::cli
