#include "cli/terminal/emulator.h"

#include <gtest/gtest.h>

#include "base/strings.h"

namespace lcdfb::cli {
namespace {

// The rows, with a dot for an empty cell.
std::string rows_of(const Emulator& emulator) {
  std::vector<std::string> rows;
  for (const auto& cells : emulator.screen().rows) {
    std::string& row = rows.emplace_back();
    for (const TerminalCell& cell : cells) {
      for (const char32_t each : cell.characters.empty() ? U"." : cell.characters)
        append_utf8(row, each);
    }
  }
  return join(rows, "|");
}

std::string after(const std::string& output) {
  Emulator emulator(6, 2);
  emulator.feed(output);
  return rows_of(emulator);
}

TEST(Emulator, OutputMayBeCutAtAnyByte) {
  const std::string output = "aé世\x1b]0;title\x1b\\\x1b[2;2He\u0301\x1b(0q\x1b(B!";
  for (std::size_t cut = 0; cut <= output.size(); ++cut) {
    Emulator emulator(6, 2);
    emulator.feed(output.substr(0, cut));
    emulator.feed(output.substr(cut));
    EXPECT_EQ(rows_of(emulator), "aé世...|.e\u0301─!..") << cut;
  }
}

TEST(Emulator, ARepeatMayEndBesideTheLastColumnOrHaveNothingToRepeat) {
  EXPECT_EQ(after("-\x1b[4b|"), "-----||......");
  EXPECT_EQ(after("\x1b[3b\x1b [3ba"), "a.....|......");
}

TEST(Emulator, ErasingAfterALetterSparesItInTheLastColumn) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"abcdef\x1b(B\x1b[m\x1b[K\x1b[0K", "abcdef|YYYYYY"},
      {"abcdef\x1b[Kg", "abcdef|gYYYYY"},
      {"abcd世\x1b[K", "abcd世.|YYYYYY"},
      {"abcdef\x1b[J\x1b[K\rg", "gbcdef|......"},
      {"\nabcdef\x1b[0J", "XXXXXX|abcdef"},
      {"abcde\x1b[K", "abcde.|YYYYYY"},
      {"abcde\x1b[J", "abcde.|......"},
      {"abcdef\x1b[1;6H\x1b[K", "abcde.|YYYYYY"},
      {"abcdef\r\x1b[K", "......|YYYYYY"},
      {"abcdef\x1b[2K", "......|YYYYYY"}};
  for (const auto& [output, expected] : cases) {
    for (std::size_t cut = 0; cut < output.size(); ++cut) {
      Emulator emulator(6, 2);
      emulator.feed("XXXXXXYYYYYY\x1b[H" + output.substr(0, cut));
      emulator.feed(output.substr(cut));
      ASSERT_EQ(rows_of(emulator), expected) << testing::PrintToString(output) << " cut at " << cut;
    }
  }
}

TEST(Emulator, EachEraseAfterALetterPaintsItsOwnBackground) {
  Emulator emulator(6, 2);
  emulator.feed("a\x1b[K\x1b[48;2;0;0;9m\x1b[K");
  EXPECT_EQ(emulator.screen().rows[0][1].background, 9U);
}

TEST(Emulator, AbsurdSequencesDoNoHarm) {
  EXPECT_EQ(after("\x1b[" + std::string(120, ';') + "ma"), "a.....|......");
  EXPECT_EQ(after("\x1b[99999999999999999999;00000002Ha"), "......|.a....");
  EXPECT_EQ(after("\u0085\u200Bか\u3099\u3099\u3099a"), "か.a...|......");
}

TEST(Emulator, ACursorSavedBeforeAResizeStaysOnTheScreen) {
  Emulator emulator(6, 9);
  emulator.feed(
      "a\r\n世 b\x1b[9;6H\x1b"
      "7\x1b[2;1H");
  emulator.resize(4, 2);
  EXPECT_EQ(rows_of(emulator), "a...|世. b");
  emulator.feed(
      "\x1b"
      "8c");
  EXPECT_EQ(rows_of(emulator), "c...|世. b");
}

TEST(Emulator, AHiddenCursorKeepsItsRowThroughAResize) {
  Emulator emulator(6, 3);
  emulator.feed("\x1b[?25la\r\n");
  emulator.resize(2, 3);
  emulator.feed("b");
  EXPECT_EQ(rows_of(emulator), "a.|b.|..");
  EXPECT_FALSE(emulator.screen().cursor);
}

TEST(Emulator, CursorKeysTakeTheFormThatTheProgramAskedFor) {
  Emulator emulator(6, 2);
  emulator.type("a\x1b[A");
  emulator.feed("\x1b[?1h\x1b[6n");
  emulator.type("\x1b[A\x1b");
  EXPECT_EQ(emulator.input(), "a\x1b[A\x1b[1;1R\x1bOA\x1b");
}

TEST(Emulator, AnswersThatNobodyReadsAreDropped) {
  Emulator emulator(6, 2);
  for (std::size_t i = 0; i < Emulator::kMaxInputBytes; ++i) emulator.feed("\x1b[6n");
  EXPECT_LT(emulator.input().size(), Emulator::kMaxInputBytes + 10);
}

}  // namespace
}  // namespace lcdfb::cli
