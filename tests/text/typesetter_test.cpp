#include "text/typesetter.h"

#include <gtest/gtest.h>
#include <sys/mman.h>

#include <algorithm>
#include <random>

#include "base/errors.h"
#include "base/strings.h"
#include "base/unique_fd.h"
#include "pictures.h"
#include "text/font.h"

namespace lcdfb::text {
namespace {

constexpr const char* kOutlineFont = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf";

std::string cells(std::string_view text, int columns = 5, int rows = 3) {
  Frame frame(PixelFormat::cells32, columns, rows);
  frame.set(columns - 1, rows - 1, '!');
  static const auto typesetter = make_cell_typesetter();
  typesetter->draw(text, frame);
  return rows_of(frame);
}

std::string notice(std::string_view text, int columns, int rows) {
  Frame frame(PixelFormat::cells32, columns, rows);
  make_cell_typesetter()->draw_notice(text, frame);
  return rows_of(frame);
}

std::string refusal(const FontChoice& font) {
  try {
    make_pixel_typesetter(font);
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

/// A file that lasts as long as this does.
struct ScratchFile {
  explicit ScratchFile(std::string_view content) {
    EXPECT_EQ(write(fd.get(), content.data(), content.size()), std::ssize(content));
  }
  UniqueFd fd{memfd_create("font", 0)};
  std::string path = "/proc/self/fd/" + std::to_string(fd.get());
};

/// Four rows high, with a narrow 'i' and a wide 'm'.
constexpr std::string_view kTinyFont = R"(STARTFONT 2.1
FONT tiny
SIZE 4 72 72
FONTBOUNDINGBOX 3 4 0 -1
STARTPROPERTIES 2
FONT_ASCENT 3
FONT_DESCENT 1
ENDPROPERTIES
CHARS 2
STARTCHAR i
ENCODING 105
DWIDTH 2 0
BBX 1 3 0 0
BITMAP
80
00
80
ENDCHAR
STARTCHAR m
ENCODING 109
DWIDTH 4 0
BBX 3 2 0 -1
BITMAP
E0
A0
ENDCHAR
ENDFONT
)";

TEST(Layout, LongLinesWrapAtTheEdgeAndTheLastRowsShow) {
  EXPECT_EQ(cells(""), "");
  EXPECT_EQ(cells("ab cdefg"), "ab cd|efg");
  EXPECT_EQ(cells("1\n2\n3\n4"), "2|3|4");
  EXPECT_EQ(cells("1\n\n3"), "1||3");
  EXPECT_EQ(cells("0123456789abcdefg\nh"), "abcde|fg|h");
}

TEST(Layout, TextThatFitsExactlyDoesNotScroll) {
  EXPECT_EQ(cells("abcde\nfghij\r\nklmno\n"), "abcde|fghij|klmno");
  EXPECT_EQ(cells("abcdefghijklmno\n"), "abcde|fghij|klmno");
  EXPECT_EQ(cells("1\n2\n3\n\n"), "2|3");
}

TEST(Layout, CarriageReturnGoesBackToTheStartOfTheLine) {
  EXPECT_EQ(cells("a\n 9%\r10%\r"), "a|10%");
  EXPECT_EQ(cells("abcdefg\rXY"), "XYcde|fg");
  EXPECT_EQ(cells(std::string(1000, '-') + "10%\r" + std::string(1000, '=') + "20"),
            "=====|=====|20%");
}

TEST(Layout, TabsAreSpacesAndFormFeedClears) {
  EXPECT_EQ(cells("a\tb\n\tc\n12345678\td", 20), "a       b|        c|12345678        d");
  EXPECT_EQ(cells("old\nolder\fnew"), "new");
}

TEST(Layout, EscapeSequencesAreIgnoredWhole) {
  for (const char* text :
       {"\x1B[1;38;5;196mx\x1B[0my", "x\x1B[?25l\x1B[2 qy", "x\x1B]0;títle\ay",
        "x\x1B]8;;file:///a\x1B\\y", "x\x1B(B\x1B=y", "x\u009B1my", "xy\x1B[3", "xy\x1B"}) {
    EXPECT_EQ(cells(text), "xy") << printable(text);
  }
  EXPECT_EQ(cells("x\x1B]never ended\ny\x1B[1\nz"), "x|y|z");
}

TEST(Layout, WhatHasNoWidthIsNotDrawn) {
  using namespace std::string_view_literals;
  EXPECT_EQ(cells("a\0\a\b\x7F\u0080b\uFEFF\u200B\u200D\u00AD\u2060\uFE0Fc"sv), "abc");
  EXPECT_EQ(cells("a\u00A0b\u2028c\u0085d"), "a b|c|d");
}

TEST(Layout, AccentsAreComposed) {
  EXPECT_EQ(cells("z\u0307o\u0301łw и\u0306", 9), "żółw й");
  EXPECT_EQ(cells("e\u0302\u0323 e\u0323\u0302 ê\u0323"), "ệ ệ ệ");
  EXPECT_EQ(cells("\u1112\u1161\u11AB q\u0301"), "한  q");
  EXPECT_EQ(cells("e" + repeated("\u0301", 30000) + "x"), "éx");
  EXPECT_EQ(cells("x" + repeated("e\u0301", 1004), 5, 201), "xéééé" + repeated("|ééééé", 200));
}

TEST(Layout, AgreesWithATerminalThatForgetsNothing) {
  std::mt19937 random(2);
  for (int round = 0; round < 2000; ++round) {
    const auto columns = 1 + random() % 7;
    const auto rows = 1 + random() % 3;
    std::string text;
    std::vector<std::string> all;
    for (auto lines = random() % 5; lines > 0; --lines) {
      std::string line;
      for (auto passes = 1 + random() % 2; passes > 0; --passes) {
        std::string pass(random() % (round % 2 == 0 ? 9 : 400), ' ');
        for (char& letter : pass) letter = static_cast<char>('a' + random() % 26);
        text += pass + '\r';
        line.replace(0, pass.size(), pass);
      }
      text += '\n';
      for (std::size_t at = 0; at == 0 || at < line.size(); at += columns) {
        all.push_back(line.substr(at, columns));
      }
    }
    while (all.size() > rows) all.erase(all.begin());
    while (!all.empty() && all.back().empty()) all.pop_back();
    ASSERT_EQ(cells(text, columns, rows), join(all, "|")) << printable(text);
  }
}

TEST(Notice, IsCentredWrappedAtWordsAndFramedWhereThereIsRoom) {
  EXPECT_EQ(notice("Door is open\n", 10, 4), "+--------+||Door is |||  open  ||+--------+");
  EXPECT_EQ(notice("Door is open", 10, 2), " Door is|   open");
  EXPECT_EQ(notice("Overheated", 10, 4), "|Overheated") << "a frame would break the word";
  EXPECT_EQ(notice("abcdefgh ij kl mn op", 5, 3), "abcde| fgh|ij kl");
  EXPECT_EQ(notice(repeated("ab ", 20000), 5, 2), "ab ab|ab ab");
}

TEST(Notice, HasABorderOfOneDotOnPixels) {
  const ScratchFile font(kTinyFont);
  Frame frame(PixelFormat::mono1, 8, 8);
  make_pixel_typesetter({{font.path}})->draw_notice("m", frame);
  EXPECT_EQ(rows_of(frame),
            "########|#      #|#      #|#      #|# ###  #|# # #  #|#      #|########");
}

TEST(Fonts, TheDefaultHasLatinGreekAndCyrillic) {
  const Grid grid = make_pixel_typesetter({})->grid(128, 64);
  EXPECT_EQ(std::pair(grid.columns, grid.rows), std::pair(21, 6));
  Font font({});
  for (const std::u32string_view range : {U" ~", U"¡ſ", U"ΑΡ", U"Σώ", U"Ая", U"ёќ"}) {
    for (char32_t letter = range[0]; letter <= range[1]; ++letter) {
      EXPECT_TRUE(font.has(letter)) << std::hex << static_cast<unsigned>(letter);
    }
  }
  EXPECT_EQ(rows_of(pixels("T")), "|#####|  #|  #|  #|  #|  #|  #");
}

TEST(Fonts, WhatNoFontHasIsTransliteratedOrAQuestionMark) {
  EXPECT_EQ(pixels("\U0001D7B9\U0010FFFDx"), pixels("π?x"));
}

TEST(Fonts, ProportionalTextWrapsByItsOwnWidths) {
  const ScratchFile font(kTinyFont);
  Frame frame(PixelFormat::mono1, 9, 8);
  make_pixel_typesetter({{font.path}})->draw("iimi", frame);
  EXPECT_EQ(rows_of(frame), "# #||# # ###|    # #|#||#");
}

TEST(Fonts, ABitmapFontGrowsByWholeMultiples) {
  const ScratchFile font(kTinyFont);
  EXPECT_EQ(rows_of(pixels("im", {{font.path}, 8})),
            "##|##|||##  ######|##  ######|    ##  ##|    ##  ##");
  EXPECT_EQ(refusal({{"wenquanyi_9pt"}}), "accepted");
  EXPECT_EQ(pixels("abc", {{"6x10"}, 10}), pixels("abc"));
}

TEST(Fonts, AnOutlineFontsSizeIsItsLineHeight) {
  ASSERT_EQ(access(kOutlineFont, R_OK), 0) << "needs fonts-dejavu-core";
  for (const int size : {9, 16, 32, 64}) {
    const FontChoice font{{kOutlineFont}, size};
    EXPECT_EQ(make_pixel_typesetter(font)->grid(128, 64).rows, 64 / size);
    const std::string rows = rows_of(pixels("Hg", font));
    const auto height = std::count(rows.begin(), rows.end(), '|') + 1;
    EXPECT_NEAR(height, size, 1 + size / 16.0);
  }
}

TEST(Fonts, TextIsWhiteOnBlackInEveryFormat) {
  for (const auto format : {PixelFormat::gray8, PixelFormat::rgb565, PixelFormat::xrgb8888}) {
    Frame expected(format, 128, 64);
    expected.paste(pixels("Привет"), 0, 0);
    EXPECT_EQ(pixels("Привет", {}, format), expected);
  }
}

TEST(Fonts, AFrameSmallerThanACharacterShowsPartOfIt) {
  Frame frame(PixelFormat::mono1, 3, 3);
  const auto typesetter = make_pixel_typesetter({});
  typesetter->draw("xT", frame);
  EXPECT_EQ(rows_of(frame), "|###|  #");
  typesetter->draw_notice("Tx", frame);
  EXPECT_EQ(rows_of(frame), "|###|  #");
}

TEST(Fonts, AreSharedAndTheirCacheIsBounded) {
  EXPECT_EQ(open_face("6x10"), open_face("6x10"));
  Font font({});
  const std::weak_ptr<const Glyph> first = font.glyphs(U"a").front();
  EXPECT_FALSE(first.expired());
  std::u32string letters;
  for (char32_t letter = 0x100; letter < 0x500; ++letter) letters += letter;
  font.glyphs(letters);
  EXPECT_TRUE(first.expired());
}

TEST(Fonts, RefusalsNameTheCause) {
  const ScratchFile junk("not a font");
  const ScratchFile empty("");
  const ScratchFile cut(kTinyFont.substr(0, 60));
  const std::vector<std::pair<FontChoice, std::string>> cases{
      {{{"6x11"}}, "install xfonts-base"},
      {{{"/no/such.ttf"}}, "/no/such.ttf: No such file"},
      {{{"/"}}, "not a regular file"},
      {{{junk.path}}, "is not a PCF, BDF"},
      {{{empty.path}}, "is not a PCF, BDF"},
      {{{cut.path}}, "is damaged"},
      {{{"/usr/share/fonts/truetype/noto/NotoColorEmoji.ttf"}}, "has only colour pictures"},
      {{{"6x10", "6x11"}}, "6x11.pcf.gz: No such file"},
      {{{"6x10"}, 12}, "its bitmaps are 10 pixels high"},
      {{{}, -1}, "give 4 to 256"},
      {{{}, 260}, "give 4 to 256"}};
  for (const auto& [font, cause] : cases) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, refusal(font));
  }
}

TEST(FontForSize, GivesAboutTwentyColumnsButNothingSmallerThanTheDefaultFont) {
  const auto grid = [](int width, int height) {
    const Grid fits = make_pixel_typesetter(font_for_size(width, height))->grid(width, height);
    return std::pair(fits.columns, fits.rows);
  };
  EXPECT_EQ(grid(320, 480), std::pair(20, 18));
  EXPECT_EQ(grid(480, 320), std::pair(20, 8));
  EXPECT_EQ(grid(280, 240), std::pair(20, 9));
  EXPECT_EQ(grid(240, 240), std::pair(20, 12));
  EXPECT_EQ(grid(200, 200), std::pair(20, 10));
  EXPECT_EQ(grid(180, 60), std::pair(20, 4));
  EXPECT_EQ(grid(480, 40), std::pair(80, 4));
  EXPECT_EQ(grid(80, 160), std::pair(13, 16));
}

}  // namespace
}  // namespace lcdfb::text
