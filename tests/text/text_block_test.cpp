// Overflow, alignment, single rows and lines that scroll.
#include "text/text_block.h"

#include <gtest/gtest.h>

#include "pictures.h"

namespace lcdfb::text {
namespace {

using namespace std::chrono_literals;

struct Screen {
  std::string write(std::string_view text, const Style& style = {}) {
    block.write(*typesetter, text, style, frame, time);
    return shown();
  }

  std::string shown() const {
    Frame moved = frame;
    for (const Marquee& marquee : block.marquees()) marquee.draw(moved, time);
    return rows_of(moved);
  }

  /// Waits for the next move of the first line that scrolls, and says how long that took.
  TimePoint::duration wait_for_move() {
    const TimePoint next = block.marquees().at(0).next_move(time);
    return next - std::exchange(time, next);
  }

  std::unique_ptr<Typesetter> typesetter = make_cell_typesetter();
  Frame frame{PixelFormat::cells32, 5, 3};
  TextBlock block;
  TimePoint time{1h};
};

constexpr Style kCut{Overflow::cut};
constexpr Style kScroll{Overflow::scroll};

TEST(Overflow, ALongLineKeepsToItsRow) {
  Screen screen;
  EXPECT_EQ(screen.write("a\n0123456789ab\nb"), "56789|ab|b");
  EXPECT_EQ(screen.write("a\n0123456789ab\nb", kCut), "a|01234|b");
  EXPECT_EQ(screen.write("1\n2\n3\n4" + std::string(60000, '-'), kCut), "2|3|4----");
  EXPECT_EQ(screen.write("short        ", kScroll), "short");
  EXPECT_TRUE(screen.block.marquees().empty());
  screen.typesetter->set_overflow(Overflow::cut);
  EXPECT_EQ(screen.write("0123456"), "01234");
  EXPECT_EQ(screen.block.overflow_bytes(), 7 * sizeof(char32_t));
  EXPECT_EQ(screen.write("0123456", {Overflow::wrap}), "01234|56");
  EXPECT_EQ(screen.block.overflow_bytes(), 0U);
}

TEST(Overflow, ALinePausesGoesRoundAndPausesAgain) {
  Screen screen;
  EXPECT_EQ(screen.write("abcde\n012345", kScroll), "abcde|01234");
  ASSERT_EQ(screen.block.marquees().size(), 1U);
  for (int lap = 0; lap < 2; ++lap) {
    auto wait = 1500ms;
    for (const char* row :
         {"12345", "2345", "345", "45", "5", "    0", "   01", "  012", " 0123", "01234"}) {
      EXPECT_EQ(screen.wait_for_move(), std::exchange(wait, 350ms));
      EXPECT_EQ(screen.shown(), std::string("abcde|") + row);
    }
  }
}

TEST(Overflow, ALineStartsAgainOnlyWhenItChanges) {
  Screen screen;
  screen.write("12:00\n012345\nabcdef", kScroll);
  screen.wait_for_move();
  EXPECT_EQ(screen.write("12:01\n012345\nuvwxyz", kScroll), "12:01|12345|uvwxy");
  EXPECT_EQ(screen.write("012345", {Overflow::scroll, Align::left, 1}), "12:01|12345|uvwxy");
  screen.block.redraw(*screen.typesetter, screen.frame, screen.time);
  EXPECT_EQ(screen.shown(), "12:01|12345|uvwxy");
}

TEST(Overflow, AHebrewLineStartsAtTheRightAndMovesRight) {
  Screen screen;
  EXPECT_EQ(screen.write("אבגדהו", kCut), "הדגבא");
  EXPECT_EQ(screen.write("אבגדהו", kScroll), "הדגבא");
  screen.wait_for_move();
  EXPECT_EQ(screen.shown(), "והדגב");
}

TEST(Overflow, PixelsMoveByTheDotInEveryFormatAndHoldLittle) {
  Screen screen{make_pixel_typesetter({}), {PixelFormat::mono1, 20, 10}};
  screen.write("T   x", kScroll);
  screen.wait_for_move();
  EXPECT_EQ(screen.shown(), "|####| #| #| #| #| #| #");
  Frame colour(PixelFormat::rgb565, 20, 10);
  screen.block.marquees().at(0).draw(colour, screen.time);
  EXPECT_EQ(colour.rgb_at(3, 1), 0xFFFFFFU);
  EXPECT_EQ(colour.rgb_at(4, 1), 0U);
  screen.write(std::string(60000, 'x'), kScroll);
  EXPECT_EQ(screen.block.marquees().at(0).strip->width, 6 * (1024 + 4));
}

TEST(Align, PlacesEachRow) {
  Screen screen;
  EXPECT_EQ(screen.write("a\n012345", {{}, Align::right}), "    a|01234|    5");
  EXPECT_EQ(screen.write("a\nab\n012345", {Overflow::cut, Align::center}), "  a| ab|01234");
}

TEST(Rows, OneIsReplacedAndTheOthersStay) {
  Screen screen;
  screen.write("0123456");
  EXPECT_EQ(screen.write("old\nlong line\n", {.row = 2}), "01234|56|long");
  EXPECT_EQ(screen.write("r", {.align = Align::right, .row = 0}), "    r|56|long");
  EXPECT_EQ(screen.write("", {.row = 1}), "    r||long");
  EXPECT_EQ(screen.block.lines(), "r\n\nlong line\n");
  screen.frame = {PixelFormat::cells32, 7, 2};
  screen.block.redraw(*screen.typesetter, screen.frame, screen.time);
  EXPECT_EQ(screen.shown(), "      r");
}

TEST(Rows, LeaveAPictureAroundThem) {
  Screen screen;
  screen.frame.set(0, 0, 'p');
  screen.frame.set(4, 1, 'q');
  EXPECT_EQ(screen.write("a", {.row = 1}), "p|a");
  screen.block.redraw(*screen.typesetter, screen.frame, screen.time);
  EXPECT_EQ(screen.shown(), "p|a");
  EXPECT_EQ(screen.block.lines(), "\na\n");
}

}  // namespace
}  // namespace lcdfb::text
