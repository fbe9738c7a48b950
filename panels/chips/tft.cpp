// The colour TFTs: Sitronix's ST7735 and ST7789, Ilitek's ILI9341, ILI9486 and ILI9488, and
// GalaxyCore's GC9A01.
#include "panels/chips/mipi_dcs.h"
#include "panels/chips/tft_registers.h"

namespace lcdfb::panels {
namespace {

using namespace dcs;

struct TftGlass {
  Size size;
  int column_offset = 0;
  int row_offset = 0;
  /// IPS glass shows a negative unless the chip inverts.
  bool inverse = false;
  bool blue_first = false;
  int mounting = 0;
};

struct Tft {
  enum class Scroll { never, on_request, by_default };

  /// The first is the default.
  std::vector<TftGlass> glasses;
  Commands registers;
  /// Whether the glass is upright with its columns mirrored.
  bool mirrored = false;
  /// Whether its own serial port takes only 18 bits.
  bool wide_pixels = false;
  Scroll scroll = Scroll::never;
  /// Whether an unchanged column or row range need not be sent again. fbcp-ili9341 relies on this
  /// for all the chips that it drives.
  bool keeps_ranges = true;
  Nanos wake_time = kWakeTime;
};

TftGlass read_glass(const Tft& chip, const Node& table, Spec& spec) {
  TftGlass glass = *std::ranges::find(chip.glasses, spec.size(), &TftGlass::size);
  if (table.find("column_offset") == nullptr) spec.glass.column_offset = glass.column_offset;
  if (table.find("row_offset") == nullptr) spec.glass.row_offset = glass.row_offset;
  if (table.find("mounting") == nullptr) spec.glass.mounting = glass.mounting;
  if (const Node* node = table.find("polarity")) {
    glass.inverse = node->choice({"normal", "inverse"}) == 1;
  }
  if (const Node* node = table.find("colour_order")) {
    glass.blue_first = node->choice({"rgb", "bgr"}) == 1;
  }
  if (const Node* node = table.find("register_bits")) {
    spec.register_bytes = 1 + static_cast<int>(node->choice({"8", "16"}));
  }
  spec.glass.segment_reverse = chip.mirrored;
  spec.glass.traits = {{"polarity", glass.inverse ? "inverse" : "normal"},
                       {"colour_order", glass.blue_first ? "bgr" : "rgb"},
                       {"register_bits", std::to_string(8 * spec.register_bytes)}};
  return glass;
}

void configure(const Tft& chip, const Node& table, Spec& spec) {
  const TftGlass glass = read_glass(chip, table, spec);
  spec.scroll = chip.scroll == Tft::Scroll::by_default;
  table.read("scroll", spec.scroll);
  // A board with 16-bit words has a shift register before the chip's parallel port.
  Setup setup{.wide_pixels = chip.wide_pixels && spec.register_bytes == 1,
              .keeps_ranges = chip.keeps_ranges,
              .wake_time = chip.wake_time};
  setup.settings = chip.registers + Commands{kPixelFormat(setup.wide_pixels ? k18Bits : k16Bits),
                                             kAddressMode((chip.mirrored ? kMirrorColumns : 0) |
                                                          (glass.blue_first ? kBlueFirst : 0)),
                                             kInversion(glass.inverse), kIdleMode(false)};
  if (spec.scroll && chip.scroll != Tft::Scroll::never) {
    setup.scrolled_rows = spec.controller->ram.height;
    setup.settings.push_back(kScrollAreas(0, setup.scrolled_rows, 0));
  } else {
    setup.settings.push_back(kNormalMode());
  }
  use_driver(table, spec, setup);
}

Controller controller_of(Controller names, std::uint32_t spi_hz, const Tft& chip) {
  for (const TftGlass& glass : chip.glasses) names.sizes.push_back(glass.size);
  names.commands.opcodes = {kDisplayFunction};
  for (const Command& command : chip.registers) {
    if (command.opcode.code >= 0) names.commands.opcodes.push_back(command.opcode);
  }
  names.options.insert(names.options.end(), {"polarity", "colour_order"});
  names.configure = std::bind_front(configure, chip);
  return as_tft(std::move(names), spi_hz);
}

}  // namespace

// luma turns square glass by a quarter. docs/configuration.md says whose each default clock is.
void register_tft(Controllers& all) {
  all.push_back(controller_of({.name = "st7735",
                               .description = "Sitronix ST7735R or ST7735S TFT",
                               .other_names = {"st7735r", "st7735s"},
                               .ram = {132, 162}},
                              15'000'000,
                              {.glasses = {{{128, 160}},
                                           {.size = {128, 128},
                                            .column_offset = 2,
                                            .row_offset = 1,
                                            .blue_first = true,
                                            .mounting = 90},
                                           {.size = {80, 160},
                                            .column_offset = 26,
                                            .row_offset = 1,
                                            .inverse = true,
                                            .blue_first = true}},
                               .registers = st7735_registers(),
                               .wake_time = kSettle}));
  all.push_back(controller_of(
      {.name = "st7789",
       .description = "Sitronix ST7789 TFT",
       .other_names = {"st7789v", "st7789vw", "st7789v2"},
       .ram = {240, 320}},
      40'000'000,
      {.glasses = {{.size = {240, 240}, .inverse = true, .mounting = 90},
                   {.size = {240, 320}, .inverse = true},
                   {.size = {135, 240}, .column_offset = 52, .row_offset = 40, .inverse = true},
                   {.size = {240, 280}, .row_offset = 20, .inverse = true},
                   {.size = {172, 320}, .column_offset = 34, .inverse = true},
                   {.size = {170, 320}, .column_offset = 35, .inverse = true}},
       .scroll = Tft::Scroll::by_default}));
  all.push_back(controller_of({.name = "ili9341",
                               .description = "Ilitek ILI9341 TFT",
                               .other_names = {"ili9340"},
                               .ram = {240, 320}},
                              32'000'000,
                              {.glasses = {{.size = {240, 320}, .blue_first = true}},
                               .registers = ili9341_registers(),
                               .mirrored = true,
                               .scroll = Tft::Scroll::by_default}));

  Tft large{.glasses = {{.size = {320, 480}, .blue_first = true}},
            .registers = ili9486_registers(),
            .mirrored = true,
            .wide_pixels = true,
            .scroll = Tft::Scroll::on_request};
  all.push_back(controller_of({.name = "ili9486",
                               .description = "Ilitek ILI9486 TFT",
                               .ram = {320, 480},
                               .options = {"register_bits"}},
                              15'000'000, large));
  large.registers = ili9488_registers();
  all.push_back(
      controller_of({.name = "ili9488", .description = "Ilitek ILI9488 TFT", .ram = {320, 480}},
                    20'000'000, large));

  all.push_back(
      controller_of({.name = "gc9a01",
                     .description = "GalaxyCore GC9A01 TFT, round",
                     .other_names = {"gc9a01a"},
                     .ram = {240, 240}},
                    40'000'000,
                    {.glasses = {{.size = {240, 240}, .inverse = true, .blue_first = true}},
                     .registers = gc9a01_registers(),
                     .mirrored = true,
                     .keeps_ranges = false}));
}

}  // namespace lcdfb::panels
