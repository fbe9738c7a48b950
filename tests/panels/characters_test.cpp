// Unicode on the HD44780, as the chip model's own ROM tables read it.
#include <gtest/gtest.h>

#include "panels/plan/cell_planner.h"
#include "support/rig.h"
#include "text/cell_glyphs.h"

namespace lcdfb::test {
namespace {

ipc::Frame frame_of(const Rig& rig, std::u32string_view text) {
  ipc::Frame frame = rig.blank();
  for (int i = 0; i < std::ssize(text); ++i) frame.set(i % frame.width, i / frame.width, text[i]);
  return frame;
}

// What the first cells show; '*' is a CGRAM cell with the right glyph, and '!' one with a wrong
// one.
std::u32string read(Rig& rig, std::u32string_view text) {
  static const auto glyphs = std::make_unique<text::CellGlyphs>();
  rig.show(frame_of(rig, text));
  const auto cells = rig.module().view().cells;
  std::u32string shown;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char32_t mark = cells[i].pattern == glyphs->glyph(text[i]) ? U'*' : U'!';
    shown += cells[i].character != 0 ? cells[i].character : mark;
  }
  return shown;
}

TEST(Characters, ComeFromTheRomThenFromSlots) {
  Rig a00("model = 'wh2004a'");
  EXPECT_EQ(read(a00, U"21.5°C für żółw \\~"), U"21.5°C für ***w **");
  EXPECT_EQ(read(a00, U"Привет"), U"*p**e*");
  EXPECT_EQ(read(a00, U"▁▂▃▄▅▆▇█"), U"*******█");
  Rig a02("model = 'wh2004a'\nrom = 'a02'");
  EXPECT_EQ(read(a02, U"21.5°C für żółw \\~ П"), U"21.5°C für *ó*w \\~ П");
  Rig ascii("model = 'wh2004a'\nrom = 'ascii'");
  EXPECT_EQ(read(ascii, U"21.5°C für"), U"21.5*C f*r");
}

TEST(Characters, EveryCodeThatTheDriverTakesFromARomIsThatCharacterOrItsTwin) {
  const std::u32string twins = U"ABEKMHOPCTXaeopcyxIiJjSsZNYµμΩ ΓП°·ËЁëёÏïГΠФΦкκßβΣΔ-▶◀";
  for (const char* settings :
       {"model = 'wh2004a'", "model = 'wh2004a'\nrom = 'a02'", "model = 'wh2004a'\nrom = '0b'",
        "model = 'wh2004a'\nrom = 'cyrillic'", "model = 'ws0010'", "model = 'ws0010'\nrom = '0b'",
        "model = 'ws0010'\nrom = 'cyrillic'"}) {
    Rig rig(settings);
    for (char32_t character = 0x20; character < 0x1F600; ++character) {
      if (!panels::rom_code(*rig.config.spec.rom, character)) continue;
      const char32_t shown = read(rig, {&character, 1})[0];
      EXPECT_TRUE(shown == character || (character > 0x7F && twins.find(shown) != twins.npos))
          << settings << " shows U+" << std::hex << +character << " as U+" << +shown;
    }
  }
}

TEST(Characters, WhenSlotsRunOutTheRarestAreTransliteratedAndNoneIsDropped) {
  Rig rig("model = 'wh2004a'");
  EXPECT_EQ(read(rig, U"ąćęłńóśźżż\U0001F600"), U"*******z**?");
}

TEST(Characters, FullWidthKanaInACellAreTheRoms) {
  Rig rig("model = 'wh2004a'");
  EXPECT_EQ(read(rig, U"コンニチハこ゛"), U"ｺﾝﾆﾁﾊｺﾞ");
  std::vector<int> codes;
  for (const char32_t kana : std::u32string_view(U"ｺﾝﾆﾁﾊ")) {
    codes.push_back(panels::rom_code(*rig.config.spec.rom, kana).value_or(0));
  }
  EXPECT_EQ(codes, (std::vector{0xBA, 0xDD, 0xC6, 0xC1, 0xCA}));
}

TEST(Characters, WhenSlotsRunOutAWordIsWhollyTransliterated) {
  Rig rig("model = 'wh2004a'");
  EXPECT_EQ(read(rig, U"Привет друг, журналы"), U"*p**e* *py*, zurnaly");
  EXPECT_EQ(read(rig, U"Привет друг,     журналы"), U"*p**e* *py*,     zurnaly") << "over two rows";
}

TEST(Characters, TheUsersGlyphsComeFirstAndSurviveSelfRepair) {
  Rig rig("model = 'wh2004a'");
  const ipc::Frame bell = text::read_glyph_dots(std::vector<std::string>(8, "#...#"));
  panels::CellGlyph pattern{};
  pattern.fill(0b10001);
  const auto first_cell = [&rig] { return rig.module().view().cells[0]; };
  rig.show(frame_of(rig, U"g ąąććęęłłńńóóśśźź"));
  rig.wishes.glyphs = std::make_shared<text::UserGlyphs>(text::UserGlyphs{{U'g', bell}});
  rig.apply();
  EXPECT_EQ(first_cell(), (sim::Cell{0, pattern}));
  rig.module().inject(sim::Fault::brown_out, 0, 1);
  ASSERT_NE(first_cell(), (sim::Cell{0, pattern}));
  rig.wait(25s);
  EXPECT_EQ(first_cell(), (sim::Cell{0, pattern}));
}

TEST(Characters, TheCursorStaysWhereItIsThroughFramesRepairAndSleep) {
  using Mode = panels::Cursor::Mode;
  for (const char* settings :
       {"model = 'wh2004a'\nbus = 'pcf8574'", "model = 'hd44780'\nsize = '40x4'",
        "model = 'hd44780'\nsize = '16x1'", "model = 'ws0010'"}) {
    Rig rig(settings);
    Scribbler random(3);
    for (int round = 0; round < 30; ++round) {
      const auto mode = static_cast<Mode>(random.below(3));
      const int x = random.below(rig.config.width());
      const int y = random.below(rig.config.height());
      std::vector<sim::CursorCell> wanted{{x, y, mode == Mode::line, mode == Mode::blink}};
      if (mode == Mode::hide) wanted.clear();
      const auto is_right = [&] { return rig.module().view().cursors == wanted; };
      rig.wishes.cursor = {mode, x, y};
      rig.apply();
      ASSERT_TRUE(is_right()) << settings << round;
      rig.show(frame_of(rig, round % 2 == 0 ? U"żółw" : U"Привет"));
      ASSERT_TRUE(is_right()) << settings << round;
      rig.wait(11s);
      ASSERT_TRUE(is_right()) << settings << round;
      for (const bool on : {false, true}) {
        rig.wishes.on = on;
        rig.apply();
      }
      ASSERT_TRUE(is_right()) << settings << round;
    }
    EXPECT_EQ(rig.first_breach(), "");
  }
}

TEST(Characters, ControlsAndInvalidCodePointsNeverReachTheChipAsCodes) {
  Rig rig("model = 'wh2004a'");
  const std::u32string text{0, 1, 7, 0x1B, 0x7F, 0x9B, 0xD800, 0xFFFFFFFF};
  EXPECT_EQ(read(rig, text), U" ???????");
}

TEST(Characters, OnlyChangedCellsAreSentAndRowsRunOn) {
  Rig rig("model = 'wh2004a'");
  ipc::Frame frame = rig.blank();
  frame.set(19, 0, 'a');
  frame.set(0, 2, 'b');
  EXPECT_EQ(rig.show(frame).bytes, 3U);
  frame.set(1, 2, 'c');
  EXPECT_EQ(rig.show(frame).bytes, 1U);
}

TEST(Characters, OneThroughAPcf8574IsOneCallOfAtMost14Bytes) {
  Rig rig("model = 'wh2004a'\nbus = 'pcf8574'");
  rig.show(frame_of(rig, U"12:00:00"));
  const auto cost = rig.show(frame_of(rig, U"12:00:01"));
  EXPECT_EQ(cost.calls, 1U);
  EXPECT_LE(cost.bytes, 14U);
}

// Looks at the glass after every call that a driver makes.
struct WatchedBoard final : transport::Board {
  struct Lines final : transport::OutputLines {
    void set(transport::Levels levels) override {
      real->set(levels);
      if (*look) (*look)();
    }
    std::unique_ptr<transport::OutputLines> real;
    const std::function<void()>* look = nullptr;
  };

  explicit WatchedBoard(const daemon::PanelConfig& config) : real(config.spec, config.wiring) {}
  transport::Clock& clock() override { return real.clock(); }
  std::unique_ptr<transport::OutputLines> request_outputs(
      const std::string& chip, const std::vector<transport::LineUse>& uses) override {
    auto lines = std::make_unique<Lines>();
    lines->real = real.request_outputs(chip, uses);
    lines->look = &look;
    return lines;
  }
  std::unique_ptr<transport::ByteDevice> open_spi(const transport::Wiring&) override { return {}; }
  std::unique_ptr<transport::ByteDevice> open_i2c(const transport::Wiring&) override { return {}; }

  daemon::SimulatedBoard real;
  std::function<void()> look;
};

TEST(Characters, AtNoMomentDoesACellShowAGlyphThatIsNeitherItsOldNorItsNew) {
  const auto config = panel_config("model = 'hd44780'\nsize = '8x2'");
  WatchedBoard board(config);
  daemon::Hardware hardware(config, board);
  const daemon::Wishes wishes;
  ipc::Frame frame(config.format, 8, 2);
  hardware.put_frame(frame, frame.all_rows());
  hardware.apply(wishes, {});
  Scribbler scribbler(6);
  for (int round = 0; round < 100; ++round) {
    std::vector<std::vector<sim::Cell>> moments{board.real.module().view().cells};
    board.look = [&] { moments.push_back(board.real.module().view().cells); };
    for (int i = 0; i < 10; ++i) {
      frame.set(scribbler.below(8), scribbler.below(2), U'а' + scribbler.below(32));
    }
    hardware.put_frame(frame, frame.all_rows());
    hardware.apply(wishes, {});
    board.look = {};
    for (const auto& cells : moments) {
      for (std::size_t i = 0; i < cells.size(); ++i) {
        ASSERT_TRUE(cells[i] == moments.front()[i] || cells[i] == moments.back()[i] ||
                    cells[i].character == U' ');
      }
    }
  }
}

TEST(Hd44780, StartsFromFourBitModeAndFromHalfOfAnyByte) {
  for (int pending = -1; pending < 16; ++pending) {
    Rig rig("model = 'wh2004a'\npins = { data = [1, 2, 3, 4] }");
    rig.hardware.close(/*power_down=*/false);
    if (pending >= 0) transport::open_bus(rig.board, rig.config.wiring)->write_nibble(pending, 1);
    EXPECT_EQ(read(rig, U"Hello"), U"Hello") << pending;
  }
}

// The model drops whatever comes while it is busy, so this also shows that no pairing is slow.
TEST(Hd44780, OnePassOfRepairMendsHalfOfAnyByte) {
  for (int pending = 0; pending < 16; ++pending) {
    Rig rig("model = 'wh2004a'\npins = { data = [1, 2, 3, 4] }");
    read(rig, U"żółw");
    const sim::View healthy = rig.module().view();
    const auto other = transport::open_bus(rig.board, rig.config.wiring);
    other->write_nibble(pending, 1);
    other->pause(1ms);
    rig.wait(rig.config.refresh);
    EXPECT_TRUE(rig.module().view() == healthy) << pending;
  }
}

}  // namespace
}  // namespace lcdfb::test
