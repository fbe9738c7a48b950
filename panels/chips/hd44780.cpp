// The Hitachi HD44780, the Sitronix ST7066U and Winstar's WS0010. A 40x4 module is two chips, each
// with its own E.
#include "base/toml_node.h"
#include "panels/chips/character_roms.h"
#include "panels/drivers/character_driver.h"

namespace lcdfb::panels {
namespace {

using namespace std::chrono_literals;
using transport::BusKind;

// Clones have a second instruction set, which the low bits of the function command choose.
constexpr int kBasic = 0;
constexpr Opcode kClear{.code = 0x01, .use = Use::driver};
constexpr Opcode kHome{.code = 0x02, .field = 0x01, .use = Use::driver};
constexpr Opcode kEntryMode{.code = 0x04, .field = 0x03, .use = Use::driver, .set = kBasic};
constexpr Opcode kDisplay{.code = 0x08, .field = 0x07, .use = Use::driver, .set = kBasic};
constexpr Opcode kShift{.code = 0x10, .field = 0x0F, .use = Use::driver, .set = kBasic};
constexpr Opcode kFunction{
    .code = 0x20, .field = 0x1F, .use = Use::instruction_set, .driver_bits = {0x1C}};
constexpr Opcode kGlyphAddress{.code = 0x40, .field = 0x3F, .use = Use::driver, .set = kBasic};
constexpr Opcode kCellAddress{.code = 0x80, .field = 0x7F, .use = Use::driver, .set = kBasic};

constexpr int kIncrement = 0x02;
constexpr int kOnWithNoCursor = 0x04;
constexpr int kOnWithLine = 0x06;
constexpr int kOnWithBlink = 0x05;
constexpr int kEightBits = 0x10;
constexpr int kTwoLines = 0x08;
constexpr int kEightBitsNibble = 0x3;
constexpr int kFourBitsNibble = 0x2;
constexpr int kAddressNibble = 0x8;
constexpr int kSecondLine = 0x40;

Script hd44780_script(bool two_lines, const Spec& spec, const transport::Wiring& wiring) {
  const bool eight_bits = wiring.has(transport::Signal::d0);
  const Command function = kFunction((eight_bits ? kEightBits : 0) | (two_lines ? kTwoLines : 0));

  // Initialisation by instruction. With half a byte pending the first nibble may complete a Home,
  // which the first wait covers too.
  Commands reset{pause(spec.power_wait),        nibble(kEightBitsNibble),
                 pause(2 * spec.clear_wait),    nibble(kEightBitsNibble),
                 pause(3 * wiring.timing.busy), nibble(kEightBitsNibble)};
  if (!eight_bits) reset.push_back(nibble(kFourBitsNibble));

  // The datasheet's nibbles 3, 3, 3, 2 would put a healthy chip in one-line mode for a moment, so
  // 8, 3, 8, 2 are sent instead. A healthy chip reads two addresses (0x83, 0x82). A chip that is
  // one nibble out of step reads 0x38 and enters 8-bit mode, and the last nibble returns any chip
  // in that mode to 4 bits. However the nibbles pair up, they never make a slow Clear or Home.
  const Commands resynchronise =
      eight_bits ? Commands{nibble(kAddressNibble), function, function, function}
                 : Commands{nibble(kAddressNibble), nibble(kEightBitsNibble),
                            nibble(kAddressNibble), nibble(kFourBitsNibble)};

  return {.resynchronise = resynchronise,
          .reset = reset + Commands{function, kDisplay(0), kClear(), pause(spec.clear_wait)},
          // Home is the only way to undo a display shift that does not blank the glass.
          .settings = [function, wait = spec.clear_wait](int) -> Commands {
            return {function, kEntryMode(kIncrement), kHome(0), pause(wait)};
          },
          .resume = resynchronise + Commands{function},
          .on = {kDisplay(kOnWithNoCursor)},
          .off = {kDisplay(0)}};
}

Script ws0010_script(bool two_lines, const Spec& spec, const transport::Wiring& wiring) {
  constexpr int kTextMode = 0x03;
  constexpr int kConverterOn = 0x04;
  const int font_table = spec.rom == &kRomCyrillic ? 2 : spec.rom == &kRom0b ? 3 : 0;
  const bool eight_bits = wiring.has(transport::Signal::d0);
  const Command function =
      kFunction((eight_bits ? kEightBits : 0) | (two_lines ? kTwoLines : 0) | font_table);

  // The chip has no reset pin, and the datasheet's way back to the first nibble is five zeros. On
  // eight lines, a chip that noise has put in 4-bit mode needs three commands to leave it.
  const Commands resynchronise =
      eight_bits ? Commands{nibble(kAddressNibble)} + Commands(4, function)
                 : Commands(5, nibble(0)) + Commands{nibble(kFourBitsNibble), function};
  return {.resynchronise = resynchronise,
          .reset = Commands{pause(spec.power_wait)} + resynchronise +
                   Commands{kDisplay(0), kShift(kTextMode), kClear(), pause(spec.clear_wait)},
          .settings = [](int) -> Commands {
            // The sheet asks for no waits, but LCDproc keeps these.
            return {kShift(kTextMode | kConverterOn), pause(500us), kEntryMode(kIncrement),
                    kHome(0), pause(1600us)};
          },
          .resume = resynchronise,
          .on = {kDisplay(kOnWithNoCursor)},
          .off = {kDisplay(0), kShift(kTextMode)}};
}

const CharacterRom& read_rom(const Node& table, const std::vector<const CharacterRom*>& roms) {
  const Node* node = table.find("rom");
  Node::Names names;
  for (const CharacterRom* rom : roms) names.emplace_back(rom->name);
  return *roms[node == nullptr ? 0 : node->choice(names)];
}

// Returns whether the chip has two lines.
bool read_lines(const Node& table, Spec& spec) {
  bool split = true;
  table.read("split_line", split);
  if (split) spec.glass.traits["line"] = "split";
  const bool two_lines = spec.height > 1 || split;
  use_character_driver(spec, {kCellAddress,
                              kGlyphAddress,
                              kDisplay,
                              {kOnWithNoCursor, kOnWithLine, kOnWithBlink},
                              two_lines,
                              kSecondLine});
  return two_lines;
}

void configure_hd44780(const Node& table, Spec& spec) {
  spec.rom = &read_rom(table, {&kRomA00, &kRomA02, &kRom0b, &kRomCyrillic, &kRomAscii});
  if (spec.rom != &kRomAscii) spec.glass.traits["rom"] = spec.rom->name;
  spec.script = std::bind_front(hd44780_script, read_lines(table, spec));
}

// It has four ROMs, and the function command chooses one.
void configure_ws0010(const Node& table, Spec& spec) {
  spec.rom = &read_rom(table, {&kRomA00, &kRom0b, &kRomCyrillic, &kRomAscii});
  spec.script = std::bind_front(ws0010_script, read_lines(table, spec));
}

}  // namespace

void register_hd44780(Controllers& all) {
  // The waits suit the slowest oscillator, 190 kHz; the bus times suit both chips at any supply.
  const transport::Timing timing{
      .setup = 60ns, .pulse = 450ns, .cycle = 1200ns, .hold = 20ns, .busy = 65us};
  Controller chip{
      .name = "hd44780",
      .description = "Hitachi HD44780 or Sitronix ST7066U character LCD",
      .other_names = {"st7066", "st7066u", "ks0066", "splc780d", "1602", "lcd1602", "2004",
                      "lcd2004"},
      .bits = kCellBits,
      .sizes = {{16, 2}, {8, 2}, {16, 1}, {16, 4}, {20, 2}, {20, 4}, {24, 2}, {40, 2}, {40, 4}},
      .ram = {40, 4},
      .count_chips =
          [](Size size) { return (size.width * size.height + kDdramSize - 1) / kDdramSize; },
      .connector = {.buses = {BusKind::m6800, BusKind::pcf8574, BusKind::mcp23008,
                              BusKind::mcp23017},
                    .parallel_timing = timing,
                    .serial_timing = timing,
                    .reset = transport::Connector::Reset::absent,
                    .select = transport::Connector::Select::own_strobe,
                    .takes_nibbles = true,
                    .five_volts = true},
      .commands = {.opcodes = {kClear, kHome, kEntryMode, kDisplay, kShift, kFunction,
                               kGlyphAddress, kCellAddress},
                   .set_chosen_by = [](int function) { return function & 0x03; }},
      .options = {"rom", "split_line", "backpack"},
      .has_contrast = false,
      .has_contrast_pin = true,
      .power_wait = 50ms,
      .clear_wait = 3ms,
      .configure = configure_hd44780};
  all.push_back(chip);

  chip.name = "ws0010";
  chip.description = "Winstar WS0010 character OLED";
  chip.other_names = {"rs0010", "weh001602", "weh1602", "weh002004"};
  // Its function command chooses a ROM, and there is only one instruction set.
  std::ranges::find(chip.commands.opcodes, kFunction)->use = Use::driver;
  chip.has_contrast_pin = false;
  chip.has_backlight = false;
  chip.bright_dots = true;
  chip.power_wait = 100ms;
  chip.clear_wait = 7ms;
  chip.configure = configure_ws0010;
  all.push_back(chip);
}

}  // namespace lcdfb::panels
