#include <set>

#include "rig.h"
#include "text/cell_glyphs.h"

namespace lcdfb::lcdproc {
namespace {

constexpr auto kMono = ipc::PixelFormat::mono1;

/// Adds a widget to the screen `s` and sets it.
void add(Rig& rig, const std::string& type, const std::string& values) {
  static int last_id = 0;
  const std::string id = std::to_string(++last_id);
  rig.say("screen_add s");
  rig.run("widget_add s " + id + " " + type + ";widget_set s " + id + " " + values);
}

std::string shown(const std::string& type, const std::string& values, int width = 10,
                  int height = 4, ipc::PixelFormat format = ipc::PixelFormat::cells32) {
  Rig rig(width, height, format);
  add(rig, type, values);
  EXPECT_EQ(rig.ticks_to_change(), -1) << type << " " << values;
  return rig.shown();
}

/// Follows `next_change`: each picture, and in brackets how many ticks it stays.
std::string film(Rig& rig, int pictures) {
  std::string all;
  for (; pictures > 0; --pictures) {
    const int ticks = rig.ticks_to_change();
    all += rig.shown() + "(" + std::to_string(ticks) + ")";
    rig.now += ticks * kTick;
  }
  return all;
}

std::string film(const std::string& type, const std::string& values, int pictures) {
  Rig rig(10, 2);
  add(rig, type, values);
  return film(rig, pictures);
}

std::string rows(const std::string& row, int count) {
  return join(std::vector<std::string>(count, row), ";");
}

TEST(Widgets, AStringIsClippedPulledBackOrHidden) {
  EXPECT_EQ(shown("string", "8 2 abcdef"), ";       abc");
  EXPECT_EQ(shown("string", "99 1 abc"), "         a");
  for (const char* hidden : {"0 1 abc", "1 0 abc", "1 5 abc"})
    EXPECT_EQ(shown("string", hidden), "");
}

TEST(Widgets, TextIsUtf8OrLatin1AndHasNoControls) {
  EXPECT_EQ(shown("string", "1 1 z\u0307ółw°"), "żółw°");
  EXPECT_EQ(shown("string", "1 1 \xFF\xFE\xFC\xB0"), "ÿþü°");
  EXPECT_EQ(shown("string", "1 1 a\\nb\x01\x1B[1mc\\td"), "a bc d");
}

TEST(Widgets, LaterOnesCoverEarlierOnesAndARefusedSetChangesNothing) {
  Rig rig;
  rig.run(
      "screen_add s;widget_add s a string;widget_add s b string;widget_add s unset title;"
      "widget_set s b 2 1 {- };widget_set s a 1 1 abcd");
  EXPECT_EQ(rig.say("widget_set s a x 1 new"), "huh? Invalid coordinates");
  EXPECT_EQ(rig.shown(), "a- d");
  rig.run("widget_del s b");
  EXPECT_EQ(rig.shown(), "abcd");
}

TEST(Widgets, ALongTitleBounces) {
  EXPECT_EQ(shown("title", "ab"), "██ ab ████");
  EXPECT_EQ(shown("title", "abcd"), "██ abcd ██");
  EXPECT_EQ(shown("title", "a", 7), "");
  EXPECT_EQ(film("title", "abcdef", 5),
            "██ abcd ██(5)██ bcde ██(1)██ cdef ██(5)██ bcde ██(1)██ abcd ██(5)");
}

TEST(Widgets, ScrollersMoveOnlyIfTheyMust) {
  EXPECT_EQ(shown("scroller", "1 1 3 1 m 1 abc"), "abc");
  EXPECT_EQ(shown("scroller", "1 1 3 1 h 0 abcdef"), "abc");
  EXPECT_EQ(shown("scroller", "2 1 3 3 v 1 abcde"), " ab; cd; e");
  EXPECT_EQ(shown("scroller", "1 9 3 9 h 1 abcdef"), "");
  EXPECT_EQ(film("scroller", "1 1 3 1 h 2 abcde", 5), "abc(2)bcd(2)cde(4)bcd(2)abc(4)");
  EXPECT_EQ(film("scroller", "1 1 4 1 m -2 abcdef", 5), "  ab(1)abcd(1)cdef(1)ef(1)  ab(1)");
  EXPECT_EQ(film("scroller", "1 1 2 2 v 3 abcde", 3), "ab;cd(3)cd;e(6)ab;cd(6)");
}

TEST(Widgets, TextIsRespelledOrderedAndGivenItsCells) {
  EXPECT_EQ(shown("string", "1 1 {ガ℃中xשל}"), "ｶﾞ°C中 xלש");
  EXPECT_EQ(film("scroller", "1 1 3 1 h 1 中文", 2), "中 文(1) 文(2)");
}

TEST(Widgets, WideCharactersAndMarksLookAsInPlainTextAndNeverOverprint) {
  for (const text::FontChoice& font : {text::FontChoice{}, text::FontChoice{{"unifont"}}}) {
    Rig rig;
    rig.service = make_service({kMono, 128, 16, font, false}, [](ClientId, std::string_view) {});
    add(rig, "string", "1 1 周杰伦xทิด");
    ipc::Frame plain(kMono, 128, 16);
    text::make_pixel_typesetter(font)->draw("周杰伦xทิด", plain);
    EXPECT_EQ(*rig.render().frame, plain);
  }
  Rig rig(128, 10, kMono);
  add(rig, "string", "1 1 中");
  add(rig, "string", "2 1 x");
  EXPECT_EQ(rig.shown(), shown("string", "2 1 x", 128, 10, kMono));
}

TEST(Widgets, ANewTextMovesFromItsStartAndTheSameTextGoesOn) {
  for (const auto& [type, place] : {std::pair("scroller", "1 1 4 1 h 2 "),
                                    {"scroller", "1 1 4 1 m 1 "},
                                    {"scroller", "1 1 2 2 v 3 "},
                                    {"title", ""}}) {
    const std::string set = std::string("widget_set s w ") + place;
    Rig rig(10, 2);
    rig.run(std::string("screen_add s;widget_add s w ") + type + ";" + set + "0123456789");
    film(rig, 2);
    rig.run(set + "abcdefghij");
    std::string shown = film(rig, 2);
    rig.run(set + "abcdefghij");
    shown += film(rig, 3);
    EXPECT_EQ(shown, film(type, std::string(place) + "abcdefghij", 5)) << type << " " << place;
  }
}

TEST(Widgets, AFrameClipsAndScrollsWhatItHolds) {
  Rig rig(10, 3);
  rig.run("screen_add s;widget_add s f frame;widget_set s f 2 2 4 3 3 3 v 8");
  add(rig, "string -in f", "1 1 first");
  add(rig, "hbar -in f", "2 2 99");
  add(rig, "icon -in f", "1 3 PLAY");
  EXPECT_EQ(film(rig, 3), "; fir;  ██(8);  ██; ▶(8); fir;  ██(8)");
}

TEST(Widgets, ATallScreenScrollsWithinItsDuration) {
  Rig rig(10, 1);
  add(rig, "string", "1 1 one");
  add(rig, "string", "1 2 two");
  rig.run("screen_set s hgt 2 duration 10");
  EXPECT_EQ(film(rig, 3), "one(5)two(5)one(5)");
}

TEST(Widgets, BarsAreBlocksOnCells) {
  EXPECT_EQ(shown("hbar", "2 1 13"), " ██▋");
  EXPECT_EQ(shown("hbar", "9 1 999"), "        ██");
  EXPECT_EQ(shown("vbar", "1 4 19"), ";▃;█;█");
  EXPECT_EQ(shown("hbar", "1 1 -3") + shown("vbar", "1 4 0"), "");
  EXPECT_EQ(shown("pbar", "1 1 10 500"), "[████    ]");
  EXPECT_EQ(shown("pbar", "1 1 10 100 L: %"), "L:▊      %");
}

TEST(Widgets, BarsArePixelExactOnPixels) {
  for (int length = 1; length <= 40; ++length) {
    const std::string pixels = std::to_string(length);
    EXPECT_EQ(shown("hbar", "2 1 " + pixels, 48, 40, kMono),
              ";" + rows("      " + std::string(length, '#'), 8));
    EXPECT_EQ(shown("vbar", "1 4 " + pixels, 48, 40, kMono),
              std::string(40 - length, ';') + rows("#####", length));
  }
}

TEST(Widgets, BigDigitsSuitThePanelsHeight) {
  EXPECT_EQ(shown("num", "1 2"), " ▀▍; ▄▍;▐;▐▄");
  EXPECT_EQ(shown("num", "1 5", 10, 2), "▐🮀; ▁▍");
  EXPECT_EQ(shown("num", "1 7", 10, 1), " 7");
  EXPECT_EQ(shown("num", "2 10"), "; ■; ■");
  EXPECT_EQ(shown("num", "1 11"), "");
  EXPECT_EQ(shown("num", "1 7", 18, 40, kMono),
            rows("  ##############", 3) + ";" + rows("             ###", 36));
}

TEST(Widgets, EveryBigNumberAndIconLooksDifferent) {
  for (const auto& [height, format] :
       std::vector<std::pair<int, ipc::PixelFormat>>{{4, ipc::PixelFormat::cells32},
                                                     {2, ipc::PixelFormat::cells32},
                                                     {10, kMono},
                                                     {64, kMono}}) {
    std::set<std::string> seen{""};
    for (int number = 0; number <= 10; ++number) {
      EXPECT_TRUE(
          seen.insert(shown("num", "1 " + std::to_string(number), 20, height, format)).second);
    }
    for (const std::string icon : {"BLOCK_FILLED",
                                   "HEART_OPEN",
                                   "HEART_FILLED",
                                   "ARROW_UP",
                                   "ARROW_DOWN",
                                   "ARROW_LEFT",
                                   "ARROW_RIGHT",
                                   "CHECKBOX_OFF",
                                   "CHECKBOX_ON",
                                   "CHECKBOX_GRAY",
                                   "SELECTOR_AT_LEFT",
                                   "SELECTOR_AT_RIGHT",
                                   "ELLIPSIS",
                                   "STOP",
                                   "PAUSE",
                                   "PLAY",
                                   "PLAYR",
                                   "FF",
                                   "FR",
                                   "NEXT",
                                   "PREV",
                                   "rec"}) {
      EXPECT_TRUE(seen.insert(shown("icon", "1 1 " + icon, 20, height, format)).second) << icon;
    }
  }
}

TEST(Widgets, AllBigDigitsAndAHeartFitEightCustomGlyphs) {
  const auto glyphs = std::make_unique<text::CellGlyphs>();
  for (const int height : {2, 4}) {
    Rig rig(40, height, ipc::PixelFormat::cells32, true);
    for (int number = 0; number <= 10; ++number) {
      add(rig, "num", std::to_string(1 + 3 * number) + " " + std::to_string(number));
    }
    const ipc::Frame& frame = *rig.render().frame;
    std::set<char32_t> custom;
    for (int i = 0; i < 40 * height; ++i) {
      if (frame.at(i % 40, i / 40) > '~') custom.insert(frame.at(i % 40, i / 40));
    }
    EXPECT_LE(custom.size(), 8U);
    for (const char32_t character : custom) EXPECT_TRUE(glyphs->glyph(character));
  }
}

TEST(Screen, TheHeartBeatsUnlessTurnedOff) {
  Rig rig(2, 1, ipc::PixelFormat::cells32, true);
  rig.run("screen_add s");
  EXPECT_EQ(film(rig, 5), " ♡(1) ♥(1) ♡(1) ♥(5) ♡(1)");
  rig.run("screen_set s heartbeat off");
  EXPECT_EQ(film(rig, 1), "(-1)");

  Rig quiet(2, 1);
  quiet.run("screen_add s;screen_set s heartbeat on");
  EXPECT_EQ(quiet.shown(), " ♡");
  quiet.run("screen_set s heartbeat open");
  EXPECT_EQ(quiet.shown(), "");
}

TEST(Screen, TheCursorBlinks) {
  Rig rig;
  add(rig, "string", "1 2 abc");
  rig.run("screen_set s cursor under cursor_x 2 cursor_y 2");
  EXPECT_EQ(film(rig, 2), ";abc(2);a_c(2)");
  rig.run("screen_set s cursor block");
  EXPECT_EQ(film(rig, 2), ";abc(2);a█c(2)");
}

}  // namespace
}  // namespace lcdfb::lcdproc
