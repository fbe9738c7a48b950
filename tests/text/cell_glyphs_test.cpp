#include "text/cell_glyphs.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <thread>

namespace lcdfb::text {
namespace {

using panels::CellGlyph;

class PackagedGlyphs : public testing::Test {
 protected:
  CellGlyph glyph(char32_t character) {
    const auto found = source->glyph(character);
    EXPECT_TRUE(found) << std::hex << static_cast<unsigned>(character);
    return found.value_or(CellGlyph{});
  }

  std::string transliterated(std::u32string_view text) {
    std::string ascii;
    for (const char32_t character : text)
      ascii += static_cast<char>(source->transliterate(character));
    return ascii;
  }

  std::unique_ptr<panels::GlyphSource> source = std::make_unique<text::CellGlyphs>();
};

TEST_F(PackagedGlyphs, LettersStandOnRowSixLikeTheRoms) {
  for (const char32_t letter : std::u32string_view(U"AHxżółüПиветЖΩαÉÄ")) {
    EXPECT_NE(glyph(letter)[6], 0) << static_cast<unsigned>(letter);
    EXPECT_EQ(glyph(letter)[7], 0) << static_cast<unsigned>(letter);
  }
  for (const char32_t letter : std::u32string_view(U"gpyрąęçДβ")) EXPECT_NE(glyph(letter)[7], 0);
  EXPECT_EQ(glyph(U'П'), (CellGlyph{31, 17, 17, 17, 17, 17, 17, 0}));
}

TEST_F(PackagedGlyphs, AnAccentLeavesASmallLetterWhole) {
  for (const std::u32string_view pair : {U"zż", U"oó", U"uü", U"eé", U"nñ", U"ий"}) {
    CellGlyph accented = glyph(pair[1]);
    EXPECT_NE(accented[0] | accented[1], 0);
    accented[0] = accented[1] = 0;
    EXPECT_EQ(accented, glyph(pair[0]));
  }
}

TEST_F(PackagedGlyphs, NoTwoLettersOfAnAlphabetLookAlike) {
  for (const std::u32string_view range : {U" ~", U"ая", U"АЯ", U"αω", U"ΑΡ", U"àÿ"}) {
    std::set<CellGlyph> seen;
    for (char32_t letter = range[0]; letter <= range[1]; ++letter) {
      EXPECT_TRUE(seen.insert(glyph(letter)).second) << std::hex << static_cast<unsigned>(letter);
    }
  }
}

TEST_F(PackagedGlyphs, BlocksFillTheCell) {
  for (int height = 1; height <= 8; ++height) {
    CellGlyph expected{};
    std::fill(expected.end() - height, expected.end(), 0x1F);
    EXPECT_EQ(glyph(U'▀' + height), expected);
  }
  for (int columns = 1; columns <= 5; ++columns) {
    CellGlyph expected;
    expected.fill(0x1F << (5 - columns) & 0x1F);
    EXPECT_EQ(glyph(U" ▏▍▋▊█"[columns]), expected);
  }
  for (const std::u32string_view halves :
       {U"▀▄", U"▌▐", U"░▓", U"▘▟", U"▝▙", U"▖▜", U"▗▛", U"▚▞"}) {
    for (int y = 0; y < 8; ++y) EXPECT_EQ(glyph(halves[0])[y] ^ glyph(halves[1])[y], 0x1F);
  }
  EXPECT_EQ(glyph(0x1FB80), (CellGlyph{31, 0, 0, 0, 0, 0, 0, 31}));
}

TEST_F(PackagedGlyphs, ThereIsNoGlyphForControlsOrWhatTheFontsLack) {
  for (const char32_t missing : {0U, 7U, 0x7FU, 0x9BU, 0x65E5U, 0xD800U, 0xFFFFFFFFU}) {
    EXPECT_FALSE(source->glyph(missing)) << static_cast<unsigned>(missing);
  }
}

TEST_F(PackagedGlyphs, TransliterationKeepsTheSense) {
  EXPECT_EQ(transliterated(U"żółw ŻÓŁW für Straße İı ệ"), "zolw ZOLW fur Strase Ii e");
  EXPECT_EQ(transliterated(U"Привет ёй Ωμέγα"), "Privet ej Omega");
  EXPECT_EQ(transliterated(U"„a” ‘b’ –—… ←→↑↓ ▁▄█ ┌─│ m²\u00A0Ａ"),
            "\"a\" 'b' --. <>^v _=# +-| m2 A");
  EXPECT_EQ(transliterated(U"日½∉\a"), "????");
}

TEST_F(PackagedGlyphs, TransliterationIsAlwaysPrintableAscii) {
  for (char32_t character = 0; character < 0x30000; ++character) {
    const char32_t ascii = source->transliterate(character);
    ASSERT_TRUE(ascii >= ' ' && ascii <= '~') << static_cast<unsigned>(character);
  }
  EXPECT_EQ(source->transliterate(0xFFFFFFFF), U'?');
}

TEST_F(PackagedGlyphs, ThreadsShareTheFonts) {
  const auto read_all = [] {
    const auto own = std::make_unique<text::CellGlyphs>();
    std::vector<std::optional<CellGlyph>> glyphs(0x500);
    for (char32_t character = 0; character < glyphs.size(); ++character) {
      glyphs[character] = own->glyph(character);
    }
    return glyphs;
  };
  std::vector<std::optional<CellGlyph>> theirs;
  std::thread other([&] { theirs = read_all(); });
  const auto ours = read_all();
  other.join();
  EXPECT_EQ(ours, theirs);
}

}  // namespace
}  // namespace lcdfb::text
