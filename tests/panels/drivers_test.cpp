// Every driver on every bus, against the chip models.
#include <gtest/gtest.h>

#include <algorithm>

#include "support/rig.h"
#include "text/cell_glyphs.h"

namespace lcdfb::test {
namespace {

std::string settings_of(const std::string& model, const char* bus, const std::string& more = "") {
  return "model = '" + model + "'\nbus = '" + bus + "'\n" + more + "\n";
}

constexpr const char* kWithReset = "pins = { reset = 25 }";
constexpr const char* kFourLines = "pins = { data = [1, 2, 3, 4] }";

// Only its reset pin mends some faults of these chips.
const char* reset_pin_of(const panels::Controller& controller) {
  return controller.name == "st7920" || controller.name == "uc1701" ? kWithReset : "";
}

std::vector<std::string> every_bus() {
  std::vector<std::string> all{
      settings_of("wh2004a", "6800", kFourLines), settings_of("ws0010", "6800", kFourLines),
      settings_of("st7920", "6800", "pins = { data = [1, 2, 3, 4], reset = 5 }")};
  for (const auto& controller : panels::controllers()) {
    for (const auto bus : controller.connector.buses) {
      all.push_back(settings_of(controller.name, name_of(bus), reset_pin_of(controller)));
    }
  }
  return all;
}

std::vector<std::string> every_variant() {
  std::vector<std::string> all = every_bus();
  all.insert(
      all.end(),
      {settings_of("rx12864a1", "spi", kWithReset),
       settings_of("waveshare-oled-1.3", "spi"),
       settings_of("adafruit-lcd-plate", "mcp23017"),
       settings_of("ssd1305", "spi", "size = '128x32'\nrotate = 90\nspi_mode = 3\npins.cs = 5"),
       settings_of("ssd1306", "spi",
                   "size = '72x40'\nsegment_reverse = false\ncommon_reverse = false"),
       settings_of("sh1107", "spi",
                   "size = '64x128'\nrotate = 90\ncommon_reverse = true\ncontrast = 0"),
       settings_of("ssd1322", "spi",
                   "segment_reverse = true\ncommon_reverse = false\ncontrast = 0"),
       settings_of("ssd1322", "spi", "column_offset = 97\nrotate = 270\ncontrast = 10"),
       settings_of("ssd1327", "spi",
                   "size = '96x96'\nsegment_reverse = false\ncommon_reverse = false\ncontrast = 0"),
       settings_of("st7920", "6800", "rotate = 90\npins = { data = [1, 2, 3, 4], reset = 5 }"),
       settings_of("st7920", "spi",
                   "pins = { cs = 5, reset = 6 }\nspeed_hz = 1000000\nspi_mode = 3"),
       settings_of("st7920", "spi-gpio", "pins = { cs = 5, reset = 6 }\ntiming.busy_us = 300"),
       settings_of("rx12864a1", "6800", "pins = { reset = 1, cs = 2, rw = 3 }"),
       settings_of("rx12864a1", "8080", "pins = { reset = 1, cs = 2, rd = 3 }\nrotate = 90"),
       settings_of("st7565", "spi", "column_offset = 4\nsegment_reverse = true\nrotate = 180"),
       settings_of("st7565", "spi", "size = '132x32'\nrow_offset = 32\nshort_addresses = true"),
       settings_of("sh1106", "spi-gpio", "short_addresses = true"),
       settings_of("st7565", "8080",
                   "size = '101x45'\ncolumn_offset = 17\nrotate = 270\nmirror_x = true"),
       settings_of("st7565", "spi-gpio", "scroll = false\nbias = 7\nratio = 6.5\ncontrast = 100"),
       settings_of("ks0108", "6800",
                   "size = '192x64'\nselect_levels = 'low'\npins = { reset = 1, rw = 2 }"),
       settings_of("ks0108", "6800", "size = '192x64'\nselect_levels = ['00', '10', '01']"),
       settings_of("ks0108", "6800", "select_levels = ['0', '1']\nrotate = 90\nrow_offset = 5"),
       settings_of("ks0108", "6800", "size = '64x64'\ntiming = { busy_us = 60 }"),
       settings_of("ssd1306", "i2c", std::string("size = '128x32'\n") + kWithReset),
       settings_of("sh1106", "spi", std::string("size = '128x32'\nmirror_y = true\n") + kWithReset),
       settings_of("ssd1770", "8080",
                   "column_offset = 1\ncolour_order = 'bgr'\npolarity = 'normal'\nrotate = 90"),
       settings_of("pirate-audio", "spi", "rotate = 90\nmirror_x = true"),
       settings_of("waveshare-lcd-3.5", "spi", "scroll = true"),
       settings_of("st7789", "spi", "size = '135x240'\nrotate = 180\nscroll = false\npins.cs = 5"),
       settings_of("st7735", "spi",
                   "size = '80x160'\ncolumn_offset = 24\nrow_offset = 0\npolarity = "
                   "'normal'\ncolour_order = 'rgb'"),
       settings_of("hd44780", "6800", "size = '16x1'\nsplit_line = false"),
       settings_of("hd44780", "pcf8574", "size = '40x4'"),
       settings_of("hd44780", "pcf8574", "backpack = 'mjkdz'\nspeed_hz = 100000\nrom = 'a02'"),
       settings_of("hd44780", "pcf8574",
                   "backpack = 'lcdxio'\ntiming = { pulse_ns = 50000, busy_us = 1000 }")});
  for (const auto& controller : panels::controllers()) {
    const char* bus = name_of(controller.connector.buses.front());
    const bool four_lines = controller.connector.takes_nibbles && bus == std::string("6800");
    if (controller.sizes.size() == 1) continue;
    for (const auto& size : controller.sizes) {
      all.push_back(settings_of(
          controller.name, bus,
          "size = '" + size.text() + "'\n" + (four_lines ? kFourLines : reset_pin_of(controller))));
    }
  }
  return all;
}

// These have a hundred times the bytes of the others, and so get fewer rounds.
bool is_tft(const Rig& rig) { return rig.config.spec.format.bits == 16; }

testing::AssertionResult shows(const Rig& rig, const ipc::Frame& frame) {
  static const auto glyphs = std::make_unique<text::CellGlyphs>();
  const sim::View view = rig.module().view();
  if (!rig.hardware.error().empty()) return testing::AssertionFailure() << rig.hardware.error();
  if (!view.lit) return testing::AssertionFailure() << "the glass is dark";
  if (!view.oddities.empty()) return testing::AssertionFailure() << view.oddities.front();
  if (view.cells.empty() && rig.glass() != frame) {
    return testing::AssertionFailure() << "the picture differs";
  }
  for (int i = 0; i < std::ssize(view.cells); ++i) {
    const char32_t wanted = frame.at(i % frame.width, i / frame.width);
    const sim::Cell& cell = view.cells[i];
    if (cell.character == 0 ? cell.pattern != glyphs->glyph(wanted) : cell.character != wanted) {
      return testing::AssertionFailure() << "cell " << i << " differs";
    }
  }
  return testing::AssertionSuccess();
}

TEST(Drivers, TheGlassEqualsTheFrameAfterAnySequenceOfFramesAndRepairs) {
  for (const auto& settings : every_variant()) {
    SCOPED_TRACE(settings);
    Rig rig(settings);
    Scribbler scribbler(1);
    ipc::Frame frame = rig.blank();
    ASSERT_TRUE(shows(rig, frame));
    const auto blinks = rig.module().blinks();
    rig.time += rig.config.refresh;
    for (int round = 0; round < (is_tft(rig) ? 12 : 80); ++round) {
      scribbler.change(frame);
      rig.module().begin_frame();
      rig.show(frame);
      ASSERT_TRUE(shows(rig, frame)) << "frame " << round;
      ASSERT_EQ(rig.module().stale_dots(), 0U) << "frame " << round;
      if (round % 2 == 0) continue;
      rig.hardware.repair(rig.time);
      ASSERT_TRUE(shows(rig, frame)) << "repair after frame " << round;
    }
    if (is_tft(rig)) rig.wait(2s);
    ASSERT_TRUE(shows(rig, frame));
    EXPECT_EQ(rig.hardware.counters().repairs, 1U);
    EXPECT_EQ(rig.show(frame).calls, 0U) << "an unchanged frame sends nothing";
    EXPECT_EQ(rig.module().blinks(), blinks);
    EXPECT_EQ(rig.first_breach(), "");
  }
}

TEST(Drivers, SleepWakeResetAndShutDownKeepEveryRule) {
  for (const auto& settings : every_variant()) {
    SCOPED_TRACE(settings);
    Rig rig(settings);
    rig.wishes.on = false;
    rig.apply();
    ipc::Frame frame = rig.blank();
    Scribbler(2).fill(frame, 0, 0, frame.width, frame.height, true);
    rig.wishes.contrast = 10;
    rig.show(frame);
    rig.wait(1min);
    ++rig.wishes.reset_number;
    rig.apply();
    EXPECT_FALSE(rig.module().view().lit);
    rig.wishes.on = true;
    rig.apply();
    EXPECT_TRUE(shows(rig, frame));
    ++rig.wishes.reset_number;
    rig.apply();
    EXPECT_TRUE(shows(rig, frame));
    rig.hardware.close(/*power_down=*/true);
    EXPECT_FALSE(rig.module().view().lit);
    EXPECT_EQ(rig.first_breach(), "");
  }
}

TEST(Drivers, StartUpLeavesNoRegisterAsAnotherProgramLeftIt) {
  for (const auto& settings : every_variant()) {
    SCOPED_TRACE(settings);
    const Rig fresh(settings);
    for (std::uint32_t seed = 1; seed <= (is_tft(fresh) ? 2 : 12); ++seed) {
      Rig rig(settings, {.seed = seed, .used_before = true});
      ASSERT_TRUE(rig.module().view() == fresh.module().view()) << "seed " << seed;
      ipc::Frame frame = rig.blank();
      Scribbler(seed).fill(frame, 0, 0, frame.width, frame.height, true);
      rig.show(frame);
      ASSERT_TRUE(shows(rig, frame)) << "seed " << seed;
      ASSERT_EQ(rig.first_breach(), "") << "seed " << seed;
    }
  }
}

// What a pass leaves wrong; docs/internals.md says why.
bool needs_a_reset(const Rig& rig, const sim::View& healthy) {
  sim::View view = rig.module().view();
  const std::string& chip = rig.config.spec.controller->name;
  if (chip == "st7920") return view.oddities == std::vector<std::string>{"reversed line"};
  if (chip == "uc1701") view.analogue.back() = healthy.analogue.back();
  if (chip == "st7789") view.analogue = healthy.analogue;
  if (rig.module().start_line_moves() > 0) std::erase(view.oddities, "partial mode");
  if (chip != "sh1106" && chip != "sh1107") return view == healthy;
  if (view.switched_on && !view.lit) return true;
  view.deselect_level = healthy.deselect_level;
  return view == healthy;
}

// The sanitizers make the same code ten times as slow.
#ifdef LCDFB_SANITIZED
constexpr int kFaults = 120;
#else
constexpr int kFaults = 1000;
#endif

// Each fault strikes in the first period: among its frames, or anywhere in the repair that ends it.
// Frames go on through the second, and at its end the chip must equal one that had no fault.
TEST(SelfRepair, FaultsOnEachControllerAreMendedWithinTwoPeriods) {
  const auto wirings = every_bus();
  for (const auto& settings : wirings) {
    SCOPED_TRACE(settings);
    Rig rig(settings);
    Rig healthy(settings);
    const auto siblings = std::ranges::count_if(wirings, [&](const auto& other) {
      return panel_config(other).spec.controller == rig.config.spec.controller;
    });
    const auto before = rig.module().bytes_latched();
    rig.wait(rig.config.refresh);
    const auto& wiring = rig.config.wiring;
    const int per_byte = wiring.has(transport::Signal::d0)   ? 1
                         : wiring.has(transport::Signal::d4) ? 2
                                                             : 8;
    const auto strobes = static_cast<int>(rig.module().bytes_latched() - before) * per_byte;

    Scribbler scribbler(3);
    ipc::Frame frame = rig.blank();
    const auto one_period = [&] {
      for (int frames = scribbler.below(2); frames > 0; --frames) {
        scribbler.change(frame);
        rig.show(frame);
        healthy.show(frame);
      }
      rig.wait(rig.config.refresh);
    };
    int spoiled = 0;
    const auto faults = (is_tft(rig) ? kFaults / 4 : kFaults) / siblings;
    for (int seed = 0; seed < faults; ++seed) {
      const int delay = seed % 2 == 0 ? scribbler.below(strobes) : scribbler.below(40 * per_byte);
      const auto fault = static_cast<sim::Fault>(seed % 6);
      rig.module().inject(fault, delay, seed);
      one_period();
      spoiled += rig.module().view() == healthy.module().view() ? 0 : 1;
      one_period();
      const sim::View wanted = healthy.module().view();
      if (rig.module().view() == wanted) continue;
      ASSERT_TRUE(fault != sim::Fault::brown_out && needs_a_reset(rig, wanted))
          << "seed " << seed << testing::PrintToString(rig.module().view().oddities);
      ++rig.wishes.reset_number;
      rig.apply();
      ASSERT_TRUE(rig.module().view() == wanted) << "after the reset for seed " << seed;
    }
    EXPECT_GT(spoiled, faults / 16) << "the faults must do harm for this to show anything";
  }
}

TEST(SelfRepair, AnOledOnI2cIsSetUpAgainOnlyIfItSaysThatItIsOff) {
  // Display off, the supply off, and a wrong deselect level.
  using Commands = std::vector<std::uint8_t>;
  for (const auto& [model, off] : {std::pair("ssd1306", Commands{0xAE, 0x8D, 0x10, 0xDB, 0x00}),
                                   std::pair("sh1106", Commands{0xAE, 0xAD, 0x8A, 0xDB, 0x00})}) {
    SCOPED_TRACE(model);
    Rig rig(settings_of(model, "i2c"));
    const sim::View healthy = rig.module().view();
    const auto other = transport::open_bus(rig.board, rig.config.wiring);
    other->write(transport::Register::command, off, 1);
    other->flush();
    rig.wait(rig.config.refresh);
    EXPECT_TRUE(rig.module().view() == healthy);
    const auto blinks = rig.module().blinks();
    rig.wait(3 * rig.config.refresh);
    EXPECT_EQ(rig.module().blinks(), blinks);
    EXPECT_EQ(rig.module().repeated_display_ons() == 0, model == std::string("sh1106"));
    EXPECT_EQ(rig.first_breach(), "");
  }
}

TEST(SelfRepair, AnOledThatAlwaysReadsAsOffNeverBlinksAndStillSurvivesABrownOut) {
  for (const char* model : {"ssd1306", "sh1106"}) {
    for (const std::uint8_t status : {0x40, 0xFF}) {
      Rig rig(settings_of(model, "i2c"), {.stuck_status = status});
      rig.wait(3 * rig.config.refresh);
      EXPECT_EQ(rig.module().blinks(), 0U) << model;
      EXPECT_EQ(rig.first_breach(), "") << model;
      rig.module().inject(sim::Fault::brown_out, 0, 1);
      rig.wait(rig.config.refresh);
      EXPECT_TRUE(shows(rig, rig.blank())) << model;
    }
  }
}

TEST(St7565, StartsAtEachModulesRatedVoltageAndNeverPasses12Volts) {
  for (const auto& [model, volts] : {std::pair("gy1206p6", 8.3), std::pair("rx12864a1", 9.5)}) {
    Rig rig(settings_of(model, "spi"));
    EXPECT_NEAR(rig.module().view().volts.value_or(0), volts, 0.035);
    for (rig.wishes.contrast = 0; rig.wishes.contrast <= 100; ++rig.wishes.contrast) {
      rig.apply();
      EXPECT_NEAR(rig.module().view().volts.value_or(0), rig.config.spec.volts(rig.wishes.contrast),
                  1e-9);
    }
  }
  const Rig strongest(settings_of("st7565", "spi", "ratio = 0x27\ncontrast = 100"));
  EXPECT_EQ(strongest.module().view().contrast, 43);
}

TEST(Ssd1770, StartsAtTheSheetsContrastAndSendsOneChangedPixelAsOneColumn) {
  Rig rig(settings_of("wd-z1008v", "8080"));
  EXPECT_EQ(rig.module().view().contrast, 20);
  ipc::Frame frame = rig.blank();
  frame.set(51, 40, 0xFFFF);
  EXPECT_EQ(rig.show(frame).bytes, 3U + 3 + 1 + 3 + 1);
  frame.set(50, 40, 0xFFFF);
  EXPECT_EQ(rig.show(frame).bytes, 3U + 3 + 1 + 3 + 1) << "the same window is sent again";
}

TEST(Scrolling, UpToHalfTheGlassUpOrDownCostsOnlyTheNewRows) {
  for (const char* model : {"rx12864a1", "wg12864a", "ssd1306", "sh1106"}) {
    const std::string settings = std::string("model = '") + model + "'\n";
    Rig rig(settings);
    Rig repainting(settings + "scroll = false");
    Scribbler scribbler(4);
    ipc::Frame frame = rig.blank();
    scribbler.fill(frame, 0, 0, 128, 64, true);
    rig.show(frame);
    for (int rows = -32; rows <= 32; ++rows) {
      if (rows == 0) continue;
      frame.paste(ipc::Frame(frame), 0, rows);
      scribbler.fill(frame, 0, rows > 0 ? 0 : 64 + rows, 128, std::abs(rows), true);
      const auto pages = static_cast<unsigned>(std::abs(rows) + 14) / 8;
      EXPECT_LE(rig.show(frame).bytes, pages * 140) << model << " by " << rows;
      EXPECT_GT(repainting.show(frame).bytes, 1000U);
      ASSERT_TRUE(shows(rig, frame));
    }
  }
}

TEST(Scrolling, TheStartLineStaysWhereMovingItWouldSaveLittleOrMakeThePictureJump) {
  for (const char* model : {"rx12864a1", "wg12864a", "ssd1306", "sh1106"}) {
    Rig rig(std::string("model = '") + model + "'");
    Scribbler scribbler(7);
    // A changing band of eight rows lies in two pages, and would be cheaper in one.
    ipc::Frame frame = rig.blank();
    for (int round = 0; round < 4; ++round) {
      scribbler.fill(frame, 0, 4, 128, 8, true);
      rig.show(frame);
    }
    EXPECT_EQ(rig.module().start_line_moves(), 0U) << model;
    // A true scroll, but with new dots scattered over most of the columns.
    scribbler.fill(frame, 0, 0, 128, 64, true);
    rig.show(frame);
    frame.paste(ipc::Frame(frame), 0, -8);
    for (int y = 0; y < 64; y += 8) {
      for (int x = 0; x < 100; ++x) frame.set(x, y, frame.at(x, y) ^ 1);
    }
    rig.show(frame);
    EXPECT_EQ(rig.module().start_line_moves(), 0U) << model;
  }
}

TEST(Scrolling, RowsThatTheGlassHidesAreWrittenBeforeTheyComeIntoView) {
  for (const char* model : {"st7565", "ssd1306", "sh1106"}) {
    Rig rig(settings_of(model, "spi", "size = '128x32'"));
    Scribbler scribbler(8);
    ipc::Frame frame = rig.blank();
    scribbler.fill(frame, 0, 0, 128, 32, true);
    rig.show(frame);
    for (const int rows : {1, 1, 3, -2, -5, -8, 7, 8}) {
      frame.paste(ipc::Frame(frame), 0, rows);
      scribbler.fill(frame, 0, rows > 0 ? 0 : 32 + rows, 128, std::abs(rows), true);
      const auto moves = rig.module().start_line_moves();
      rig.module().begin_frame();
      rig.show(frame);
      EXPECT_EQ(rig.module().start_line_moves(), moves + 1) << model << " by " << rows;
      EXPECT_EQ(rig.module().stale_dots(), 0U) << model << " by " << rows;
      ASSERT_TRUE(shows(rig, frame));
    }
  }
}

TEST(Scrolling, ShortGlassGoesBackToTheTopOfItsRamWithTheNextWholeFrame) {
  for (const int rows : {2, 16}) {
    Rig rig("model = 'ssd1306'\nsize = '128x32'");
    Scribbler scribbler(9);
    ipc::Frame frame = rig.blank();
    const auto whole_frame = [&] {
      scribbler.fill(frame, 0, 0, 128, 32, true);
      return rig.show(frame).bytes;
    };
    whole_frame();
    const auto at_first = whole_frame();
    for (int step = 0; step < 3; ++step) {
      frame.paste(ipc::Frame(frame), 0, -rows);
      rig.show(frame);
    }
    whole_frame();
    whole_frame();
    EXPECT_EQ(whole_frame(), at_first) << rows;
    EXPECT_TRUE(shows(rig, frame));
  }
}

TEST(Ks0108, AWholeFrameTakesHalfAsManyBusyTimesAsItHasBytes) {
  Rig rig("model = 'wg12864a'");
  ipc::Frame frame = rig.blank();
  Scribbler(5).fill(frame, 0, 0, 128, 64, true);
  rig.show(frame);
  EXPECT_LE(rig.hardware.counters().bus_time, 0.51 * 1056 * 16us);
}

}  // namespace
}  // namespace lcdfb::test
