// The Sitronix ST7920, in graphics mode. Its text is mixed with the graphics, and is kept blank.
#include "panels/drivers/st7920_driver.h"

namespace lcdfb::panels {
namespace {

using namespace std::chrono_literals;
using transport::BusKind;

constexpr int kBasic = 0;
constexpr int kExtended = 0x04;
constexpr Opcode kFunction{
    .code = 0x20, .field = 0x1F, .use = Use::instruction_set, .driver_bits = {0x12}};
constexpr Opcode kClearText{.code = 0x01, .use = Use::driver, .set = kBasic};
constexpr Opcode kHome{.code = 0x02, .field = 0x01, .use = Use::driver, .set = kBasic};
constexpr Opcode kEntryMode{.code = 0x04, .field = 0x03, .use = Use::driver, .set = kBasic};
constexpr Opcode kDisplay{.code = 0x08, .field = 0x07, .use = Use::driver, .set = kBasic};
constexpr Opcode kScrollEnable{.code = 0x02, .field = 0x01, .use = Use::driver, .set = kExtended};
constexpr Opcode kScroll{.code = 0x40, .field = 0x3F, .use = Use::driver, .set = kExtended};
constexpr Opcode kAddress{.code = 0x80, .field = 0x7F, .use = Use::driver};

constexpr int kEightBits = 0x10;
constexpr int kGraphicsOn = 0x02;
constexpr int kIncrement = 0x02;
constexpr int kOnWithNoCursor = 0x04;
constexpr int kEightBitsNibble = 0x3;
constexpr int kFourBitsNibble = 0x2;
// What the first function and display commands take.
constexpr Nanos kFirstCommand = 100us;

Script script(const Spec& spec, const transport::Wiring& wiring) {
  const bool nibbles = wiring.has(transport::Signal::d4) && !wiring.has(transport::Signal::d0);
  const int width = nibbles ? 0 : kEightBits;
  // A function command may change only one bit. As in Klipper, the graphics bit stays set while
  // the basic instructions are in use.
  const Command basic = kFunction(width | kGraphicsOn);
  const Command extended = kFunction(width | kExtended | kGraphicsOn);
  const Command first = nibbles ? nibble(kEightBitsNibble) : kFunction(width);
  const Commands to_nibbles = nibbles ? Commands{nibble(kFourBitsNibble)} : Commands{};
  // The function command is repeated, since up to four may be needed: to end a stray command, to
  // wake the chip, to set the bus width and to choose the instruction set.
  const Commands resynchronise =
      nibbles ? Commands(3, first) + to_nibbles + Commands{basic, basic} : Commands(4, basic);

  return {.resynchronise = resynchronise,
          .reset = Commands{pause(spec.power_wait), first, pause(kFirstCommand), first,
                            pause(kFirstCommand), first} +
                   to_nibbles +
                   Commands{kFunction(width), kFunction(width), kDisplay(0), pause(kFirstCommand),
                            kClearText(), pause(spec.clear_wait)},
          .settings = [=, wait = spec.clear_wait](int) -> Commands {
            return {kClearText(), pause(wait),         kHome(0),   kEntryMode(kIncrement), extended,
                    extended,     kScrollEnable(true), kScroll(0), kScrollEnable(false)};
          },
          .resume = resynchronise + Commands{extended, extended},
          .on = {basic, kDisplay(kOnWithNoCursor), extended},
          .off = {basic, kDisplay(0)}};
}

void configure(const Node& /*table*/, Spec& spec) {
  spec.script = script;
  use_st7920_driver(spec, kAddress);
}

}  // namespace

void register_st7920(Controllers& all) {
  // The times are those at 2.7 V. The chip has no buffer, so the clock of an SPI transfer that has
  // no pauses must be under 222 kHz.
  all.push_back({
      .name = "st7920",
      .description = "Sitronix ST7920 LCD, the 12864 with a PSB pin",
      .other_names = {"12864b", "12864zw", "qc12864b"},
      .sizes = {{128, 64}},
      .ram = {128, 64},
      .connector = {.buses = {BusKind::spi, BusKind::spi_gpio, BusKind::m6800},
                    .parallel_timing = {.setup = 40ns,
                                        .pulse = 160ns,
                                        .cycle = 1800ns,
                                        .hold = 20ns,
                                        .busy = 72us,
                                        .reset = 1ms},
                    .serial_timing = {.setup = 60ns,
                                      .pulse = 300ns,
                                      .cycle = 600ns,
                                      .hold = 60ns,
                                      .busy = 72us,
                                      .reset = 1ms},
                    .spi_hz = 200'000,
                    .max_spi_hz = 1'600'000,
                    .start_bytes = transport::StartBytes{.command = 0xF8, .data = 0xFA},
                    .serial_select_high = true,
                    .overhears = true,
                    .select = transport::Connector::Select::own_strobe,
                    .takes_nibbles = true,
                    .five_volts = true},
      .commands = {.opcodes = {kFunction, kClearText, kHome, kEntryMode, kDisplay, kScrollEnable,
                               kScroll, kAddress},
                   .set_chosen_by = [](int function) { return function & kExtended; }},
      .has_contrast = false,
      .has_contrast_pin = true,
      .power_wait = 50ms,
      // The sheet has 1.6 ms, but Marlin waits this long, and a slow chip would miss what follows.
      .clear_wait = 10ms,
      .configure = configure,
  });
}

}  // namespace lcdfb::panels
