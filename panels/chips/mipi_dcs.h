#pragma once

#include "base/toml_node.h"
#include "panels/drivers/windowed_driver.h"

// MIPI's Display Command Set, which the colour TFTs share. The picture is turned in software, so
// that the chip is written in the order of its scan and can scroll at any rotation.
namespace lcdfb::panels::dcs {

inline constexpr Opcode kNoOperation{.code = 0x00};
inline constexpr Opcode kSoftReset{.code = 0x01, .use = Use::driver};
inline constexpr Opcode kAwake{.code = 0x10, .field = 0x01, .use = Use::driver};
inline constexpr Opcode kPartialMode{.code = 0x12, .use = Use::driver};
inline constexpr Opcode kNormalMode{.code = 0x13, .use = Use::driver};
inline constexpr Opcode kInversion{.code = 0x20, .field = 0x01};
inline constexpr Opcode kDisplay{.code = 0x28, .field = 0x01, .use = Use::driver};
inline constexpr Opcode kColumns{
    .code = 0x2A, .arguments = 4, .use = Use::driver, .value_bytes = 2};
inline constexpr Opcode kRows{.code = 0x2B, .arguments = 4, .use = Use::driver, .value_bytes = 2};
inline constexpr Opcode kWriteRam{.code = 0x2C, .use = Use::driver};
inline constexpr Opcode kScrollAreas{
    .code = 0x33, .arguments = 6, .use = Use::driver, .value_bytes = 2};
inline constexpr Opcode kAddressMode{.code = 0x36, .arguments = 1, .use = Use::driver};
inline constexpr Opcode kStartLine{
    .code = 0x37, .arguments = 2, .use = Use::driver, .value_bytes = 2};
inline constexpr Opcode kIdleMode{.code = 0x38, .field = 0x01};
inline constexpr Opcode kPixelFormat{.code = 0x3A, .arguments = 1, .use = Use::driver};

// The bits of the address mode, which datasheets call MADCTL.
inline constexpr int kMirrorColumns = 0x40;
inline constexpr int kBlueFirst = 0x08;
inline constexpr int k16Bits = 0x55;
inline constexpr int k18Bits = 0x66;

/// The wait between any two of reset, sleep and wake. Some chips take no command during it.
inline constexpr Nanos kSettle = std::chrono::milliseconds(120);
/// The wait after the wake command, for chips that do not need all of kSettle.
inline constexpr Nanos kWakeTime = std::chrono::milliseconds(5);

/// How one module is driven.
struct Setup {
  /// Sent once, after the reset.
  Commands start;
  /// The registers, which self-repair sends again.
  Commands settings;
  bool wide_pixels = false;
  /// The rows of a RAM that may be scrolled; otherwise 0.
  int scrolled_rows = 0;
  /// Whether a datasheet or a working driver says that an unchanged range need not be sent.
  bool keeps_ranges = false;
  Nanos wake_time = kWakeTime;
};

// Nothing can be read back, so only the wake command tells a chip that has lost power to light up.
inline Script script(const Setup& setup, const Spec& /*spec*/, const transport::Wiring& wiring) {
  // The clock goes to its idle level only with the first transfer. A board with no select takes
  // that rise for a bit, and only a reset undoes it.
  const bool slips = wiring.spi_mode == 3 && wiring.has(transport::Signal::reset);
  return {
      .resynchronise = {kAwake(true), pause(setup.wake_time)},
      .between_pulses = slips ? Commands{kNoOperation()} : Commands{},
      // In mode 3, a Pi 5 raises its clock inside the first select, which spoils that byte.
      .reset = Commands{kNoOperation(), pause(kSettle), kSoftReset(), pause(kSettle)} + setup.start,
      .settings =
          [setup](int) {
            // Marlin finds that a chip that was really asleep loses what it is sent too soon.
            return Commands{when_dark(pause(kSettle - setup.wake_time))} + setup.settings;
          },
      .on = {kDisplay(true)},
      // Self-repair may have sent the wake command a moment ago.
      .off = {pause(kSettle), kDisplay(false), kAwake(false), pause(kSettle)},
      .slow_to_resynchronise = setup.wake_time == kSettle};
}

inline void use_driver(const Node& table, Spec& spec, const Setup& setup) {
  constexpr int kSliceBytes = 4096;
  // Above this, a pass every ten seconds would take about 2% of a slow bus.
  constexpr int kLargeGlassPixels = 240 * 320;
  const int most_offset = spec.controller->ram.height - spec.height;
  table.read("row_offset", spec.glass.row_offset, 0, most_offset);
  if (spec.width * spec.height > kLargeGlassPixels) spec.refresh *= 2;
  const bool scrolls = setup.scrolled_rows != 0;
  const int rows = scrolls ? setup.scrolled_rows : spec.glass.row_offset + spec.height;
  spec.script = std::bind_front(script, setup);
  use_windowed_driver(spec,
                      {.layout = RamLayout::in_rows(rows, /*column_bytes=*/2),
                       .columns = kColumns,
                       .lines = kRows,
                       .begin_write = kWriteRam,
                       .start_line = scrolls ? std::optional(kStartLine) : std::nullopt,
                       .normal_mode = scrolls ? std::optional(kNormalMode) : std::nullopt,
                       .wide_pixels = setup.wide_pixels,
                       .keeps_ranges = setup.keeps_ranges,
                       .slice_lines = kSliceBytes / (spec.width * (setup.wide_pixels ? 3 : 2))});
}

/// Completes a controller that has its name, sizes and own options.
inline Controller as_tft(Controller chip, std::uint32_t spi_hz) {
  using namespace std::chrono_literals;
  chip.bits = 16;
  chip.connector = {.buses = {transport::BusKind::spi},
                    .serial_timing = {.setup = 60ns, .cycle = 100ns, .hold = 65ns, .reset = 5ms},
                    .spi_hz = spi_hz,
                    .max_spi_hz = 125'000'000};
  auto& opcodes = chip.commands.opcodes;
  opcodes.insert(opcodes.end(), {kSoftReset, kAwake, kPartialMode, kNormalMode, kInversion,
                                 kDisplay, kColumns, kRows, kWriteRam, kScrollAreas, kAddressMode,
                                 kStartLine, kIdleMode, kPixelFormat});
  chip.commands.arguments_are_data = true;
  chip.options.insert(chip.options.end(), {"column_offset", "row_offset", "mounting"});
  chip.has_contrast = false;
  chip.bright_dots = true;
  chip.power_wait = kSettle;
  return chip;
}

}  // namespace lcdfb::panels::dcs
