// Other forms, fallback fonts, marks, wide characters, direction and the user's glyphs.
#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "base/errors.h"
#include "panels/chips/character_roms.h"
#include "pictures.h"
#include "text/font.h"

namespace lcdfb::text {
namespace {

std::string on_a00(std::string_view text, int columns = 20) {
  Frame frame(PixelFormat::cells32, columns, 2);
  make_cell_typesetter(&panels::kRomA00)->draw(text, frame);
  return rows_of(frame);
}

int count_dots(const Frame& frame) {
  return static_cast<int>(std::ranges::count(rows_of(frame), '#'));
}

std::vector<int> advances(std::u32string_view text, const FontChoice& choice = {},
                          Font::Spacing spacing = Font::Spacing::natural) {
  Font font(choice, spacing);
  std::vector<int> drawn;
  for (const GlyphPtr& glyph : font.glyphs(text)) drawn.push_back(glyph->advance);
  if (spacing == Font::Spacing::natural) {
    EXPECT_EQ(font.advances(text), drawn);
  }
  return drawn;
}

TEST(OtherForms, KanaAndSignsTakeTheFormThatTheRomHas) {
  EXPECT_EQ(on_a00("コンニチハ こんにちは"), "ｺﾝﾆﾁﾊ ｺﾝﾆﾁﾊ");
  EXPECT_EQ(on_a00("「ガンダム」、ぱん。ヴー"), "｢ｶﾞﾝﾀﾞﾑ｣､ﾊﾟﾝ｡ｳﾞｰ");
  EXPECT_EQ(on_a00("25℃ Ａ１ ㎞ ㌔ 5円"), "25°C A1 km ｷﾛ 5円");
  EXPECT_EQ(on_a00("1½ 1⅒ m²"), "1½ 1⅒ m²") << "11/10 would be false";
  EXPECT_EQ(pixels("25℃ Ａ１"), pixels("25°C A1"));
  EXPECT_NE(pixels("こ", {{"6x13"}}), pixels("ｺ", {{"6x13"}})) << "an installed font has hiragana";
}

TEST(WideCharacters, TakeTwoCellsAndAreNotSplit) {
  EXPECT_EQ(on_a00("a中b文", 5), "a中 b|文");
  EXPECT_EQ(on_a00("中\tx"), "中       x");
  EXPECT_EQ(advances(U"a中한😀"), (std::vector{6, 12, 12, 12}));
  EXPECT_EQ(advances(U"a中", {{"unifont"}}, Font::Spacing::cells), (std::vector{8, 16}));
  EXPECT_EQ(advances(U"a中ب", {{"6x10", "unifont"}}, Font::Spacing::cells),
            (std::vector{6, 12, 6}));
}

TEST(Fallback, EveryLetterOfATitleHasItsOwnGlyphInsideItsRow) {
  for (const FontChoice& choice : {FontChoice{}, FontChoice{{"5x8"}}, FontChoice{{"8x13"}, 26}}) {
    Font font(choice);
    const std::u32string title = U"?周杰伦爱宇多田ヒこ방탄소년ทสبմქ";
    std::set<std::string> shapes;
    for (const GlyphPtr& glyph : font.glyphs(title)) {
      shapes.insert(rows_of(glyph->dots));
      EXPECT_GE(glyph->top, 0);
      EXPECT_LE(glyph->top + glyph->dots.height, font.line_height());
    }
    EXPECT_EQ(shapes.size(), title.size());
  }
}

TEST(Fallback, SqueezingKeepsTheGapsBetweenStrokes) {
  const Glyph glyph{read_glyph_dots({"###", "#.#", "#.#", "###", "#.#", "#.#", "###"}), 0, -1, 4};
  const Glyph low = within_rows(glyph, 5);
  EXPECT_EQ(rows_of(low.dots), "###|# #|###|# #|###");
  EXPECT_EQ(low.top, 0);
}

TEST(Fallback, AnIconFontBorrowsItsDigits) {
  // Like an icon font, k14 has symbols but no ASCII.
  EXPECT_EQ(advances(U"★1.2", {{"k14"}}), (std::vector{14, 6, 6, 6}));
  EXPECT_NE(pixels("1", {{"k14"}}), pixels("2", {{"k14"}}));
}

TEST(FontList, EachCharacterComesFromTheFirstThatHasItAndTheTallestSetsTheLine) {
  const FontChoice list{{"6x10", "unifont"}};
  const Grid grid = make_pixel_typesetter(list)->grid(128, 64);
  EXPECT_EQ(std::pair(grid.columns, grid.rows), std::pair(21, 4));
  EXPECT_EQ(pixels("中", list), pixels("中", {{"unifont"}}));
  EXPECT_EQ(rows_of(pixels("T", list)), "||||||" + rows_of(pixels("T")));
}

TEST(NationalFonts, HaveTheirLettersUnderUnicodesNumbers) {
  // The letter for "one" is a single stroke.
  for (const char* name : {"k14", "gb16st", "hanglg16"}) {
    const auto face = open_face(name);
    EXPECT_FALSE(face->has('a')) << name;
    EXPECT_FALSE(face->has(U'😀')) << name;
    EXPECT_LE(within_rows(face->load(U"一").front(), 16).dots.height, 4) << name;
  }
  EXPECT_TRUE(open_face("hanglg16")->has(U'한'));
}

TEST(Marks, AddDotsAndTakeNoRoom) {
  const FontChoice outline{{"/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"}, 16};
  for (const FontChoice& font : {FontChoice{}, FontChoice{{"unifont"}}, outline}) {
    EXPECT_GT(count_dots(pixels("ทิด", font)), count_dots(pixels("ทด", font)));
    EXPECT_GT(count_dots(pixels("x\u0301", font)), count_dots(pixels("x", font)));
    EXPECT_NE(pixels("ที่", font), pixels("ที", font));
    EXPECT_EQ(advances(U"ทิ", font), (std::vector{advances(U"ท", font)[0], 0}));
  }
  EXPECT_EQ(on_a00("\u0301q\u0301x", 1), "q|x");
}

TEST(Marks, OfAnOutlineFontLieOverTheirLetterInEitherDirection) {
  Font font({{"/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"}, 32});
  for (const char32_t* cluster : {U"x\u0301", U"ש\u05B8", U"ب\u064E"}) {
    const GlyphPtr glyph = font.glyphs(cluster).front();
    EXPECT_GE(glyph->left, 0);
    EXPECT_LE(glyph->left + glyph->dots.width, glyph->advance);
  }
}

TEST(Direction, HebrewReadsFromTheRightRowByRow) {
  EXPECT_EQ(on_a00("שלום"), "םולש");
  EXPECT_EQ(on_a00("ab (שלום 12) c"), "ab (12 םולש) c");
  EXPECT_EQ(on_a00("אב (גד) 12!"), "!12 (דג) בא");
  EXPECT_EQ(on_a00("אבגדה!", 4), "דגבא|!ה");
  EXPECT_EQ(on_a00("\u200Eאב!"), "בא!");
}

TEST(Direction, ArabicLettersJoin) {
  // Seen, lam with alef, and meem; then beh on either side of a non-joiner.
  EXPECT_EQ(in_visual_order(joined_line(U"سلام")), U"\uFEE1\uFEFC\uFEB3");
  EXPECT_EQ(joined_line(U"ب\u200Cب").text, U"\uFE8F\u200C\uFE8F");
  EXPECT_EQ(pixels("سلام"), pixels("\uFEB3\uFEFC\uFEE1"));
  EXPECT_NE(pixels("بب"), pixels("ب\u200Cب"));
}

TEST(UserGlyphs, ComeFirstStandOnTheBaselineAndGrowWithTheFont) {
  const auto glyphs = std::make_shared<UserGlyphs>(
      UserGlyphs{{U'🔔', read_glyph_dots({".#.", "###"})}, {U'T', read_glyph_dots({"#.....#"})}});
  const auto drawn = [&glyphs](const FontChoice& font) {
    const auto typesetter = make_pixel_typesetter(font);
    typesetter->use_glyphs(glyphs);
    Frame frame(PixelFormat::mono1, 64, 20);
    typesetter->draw(font.size == 0 ? "🔔T🔔" : "🔔", frame);
    return rows_of(frame);
  };
  EXPECT_EQ(drawn({}), "|||||| #                 #|###   #     #     ###");
  EXPECT_EQ(drawn({{"6x10"}, 20}), "||||||||||||  ##|  ##|######|######");
}

TEST(UserGlyphs, StandForOneCharacterThatTakesRoom) {
  EXPECT_EQ(read_glyph_character("e\u0301"), U'é');
  EXPECT_EQ(read_glyph_character("❤\uFE0F"), U'❤');
  for (const char* wrong : {"", "ab", " ", "\n", "\x01", "\u0301", "\u200D"}) {
    EXPECT_THROW(read_glyph_character(wrong), Error) << printable(wrong);
  }
}

}  // namespace
}  // namespace lcdfb::text
