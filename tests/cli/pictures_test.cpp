// Decoding, fitting and showing in a terminal. tests/e2e/test_pictures.py has the files of others.

#include <gtest/gtest.h>

#include <numeric>
#include <random>
#include <set>
#include <thread>

#include "base/files.h"
#include "cli/encode.h"
#include "cli/picture/animation.h"
#include "cli/picture/confined.h"
#include "cli/picture/decode.h"
#include "cli/picture/format.h"
#include "cli/render.h"
#include "cli/terminal_picture.h"
#include "cli/test_pattern.h"

namespace lcdfb::cli {
namespace {

using namespace std::string_literals;
using ipc::Frame;
using ipc::PanelInfo;
using ipc::PanelKind;
using ipc::PixelFormat;
using Rows = std::vector<std::string>;

constexpr Rgba kBlack{0, 0, 0, 255};
constexpr Rgba kWhite{255, 255, 255, 255};

RgbaImage solid(int width, int height, Rgba colour) {
  RgbaImage picture(width, height);
  picture.pixels.assign(picture.pixels.size(), colour);
  return picture;
}

Rows dots_of(const Frame& frame) {
  Rows rows(frame.height);
  for (int y = 0; y < frame.height; ++y) {
    for (int x = 0; x < frame.width; ++x) rows[y] += frame.at(x, y) != 0 ? '#' : '.';
  }
  return rows;
}

TEST(Pnm, AllSixKindsGiveTheSamePixels) {
  for (const std::string& file :
       {"P1 2 1 10"s, "P1\r\n# note\r\n2 1\r\n1 0\r\n"s, "P2 2#c\n1 15 0 15"s,
        "P3 2 1 9 0 0 0 9 9 9\n"s, "P4 2 1\n\xBF"s, "P5 2 1 32\n\0 "s, "P5 2 1 256#c\n\0\0\1\0"s,
        "P6 2 1 255 \0\0\0\xFF\xFF\xFF"s}) {
    EXPECT_EQ(decode_picture(file).pixels, (std::vector{kBlack, kWhite})) << file;
  }
}

TEST(Pnm, RawPixelsMayStartWithABlankOrAHash) {
  EXPECT_EQ(decode_picture("P5 2 1 255\n\n#").pixels,
            (std::vector<Rgba>{{10, 10, 10, 255}, {35, 35, 35, 255}}));
}

TEST(Pnm, DamageIsRefused) {
  for (const char* file :
       {"P1", "P1 2 1 1", "P1 1 1 2", "P2 1 1 0 0", "P2 1 1 9 10", "P2 1 1 9 -1", "P2 1 1 65536 0",
        "P4 9 1\nx", "P5 0 1 255\n", "P5 1 1 255xx", "P6 1 1 255\nab", "P5 99999999999 1 255\n",
        "P5 4294967295 4294967295 1"}) {
    EXPECT_THROW(decode_picture(file), Error) << file;
  }
}

TEST(Decode, AFileCutAtAnyByteIsRefused) {
  const std::string gif =
      "GIF89a\1\0\1\0\x80\0\0\0\0\0\xFF\xFF\xFF,\0\0\0\0\1\0\1\0\0\2\2\x44\1\0;"s;
  const RgbaImage picture = solid(3, 2, kBlack);
  for (const std::string& file : {encode_png(picture), encode_ppm(picture), gif}) {
    EXPECT_EQ(decode_picture(file).at(0, 0), kBlack);
    for (std::size_t size = 0; size < file.size(); ++size) {
      EXPECT_THROW(decode_picture(file.substr(0, size)), Error) << size;
    }
  }
}

// A GIF of two pixels, with black and white in its palette.
std::string gif_of(char code_size, const std::string& codes) {
  return "GIF89a\2\0\1\0\x80\0\0\0\0\0\xFF\xFF\xFF,\0\0\0\0\2\0\1\0\0"s + code_size +
         static_cast<char>(codes.size()) + codes + "\0;"s;
}

TEST(Gif, TheCodeSizeMayBeUpToEleven) {
  // The codes have 12 bits: clear, 0, 1 and end.
  const std::string codes = "\0\x08\0\x01\x10\x80"s;
  EXPECT_EQ(decode_picture(gif_of(11, codes)).pixels, (std::vector{kBlack, kWhite}));
  EXPECT_THROW(decode_picture(gif_of(12, codes)), Error);
}

TEST(Gif, AnUnknownCodeOrTooFewPixelsAreDamage) {
  // The codes have 3 bits: clear, 0, and then 6 for a second 0, the unknown 7, or the end.
  EXPECT_EQ(decode_picture(gif_of(2, "\x84\x0B")).pixels, (std::vector{kBlack, kBlack}));
  for (const char* codes : {"\xC4\x0B", "\x44\x01", "\x04"}) {
    EXPECT_THROW(decode_picture(gif_of(2, codes)), Error);
  }
}

TEST(Apng, HasItsOwnDelaysAndIsRefusedIfCutAtAnyByte) {
  const std::string file = read_file(LCDFB_PICTURE_SEEDS "/three.png", kMaxPictureBytes);
  std::vector<std::int64_t> delays_us;
  for (Animation animation(file); animation.advance();) {
    delays_us.push_back(animation.delay().count());
  }
  EXPECT_EQ(delays_us, (std::vector<std::int64_t>{15'000, 100'000, 500'000}));
  for (std::size_t size = 0; size < file.size(); ++size) {
    EXPECT_THROW(Animation(file.substr(0, size)), Error) << size;
  }
}

TEST(Format, RawFramesMayBeginWithAShortSignature) {
  std::mt19937 random(5);
  for (const std::string& start :
       {"BM"s, "P4"s, "P4\n"s, "P5 1"s, "\0\0\1\0"s, "\0\0\1\0\1\0"s, "\xFF\xD8\xFF"s,
        "\xFF\xD8\xFF\xE0"s, "II*\0"s, "\x89PNG"s, "<svg"s, "#define width"s}) {
    std::string noise(1024, '\0');
    for (char& byte : noise) byte = static_cast<char>(random());
    for (const std::string& rest : {std::string(1024, '\0'), std::string(1024, '\xFF'), noise}) {
      EXPECT_TRUE(format_by_signature(start + rest));
      EXPECT_FALSE(format_by_header(start + rest)) << start;
    }
  }
}

TEST(Confined, ADecoderThatNeverEndsIsStopped) {
  const auto spin = []() -> RgbaImage {
    for (;;) std::this_thread::yield();
  };
  EXPECT_THROW(decode_confined({std::chrono::milliseconds(20), 64}, spin), Error);
}

TEST(Confined, ADecoderGetsNoMoreMemoryThanItsBudget) {
  const DecodingBudget budget{std::chrono::minutes(1), 64};
  const auto of_mebibytes = [](int count) {
    return [count] { return RgbaImage(4096, count * 64); };
  };
  EXPECT_EQ(decode_confined(budget, of_mebibytes(16)).height, 1024);
  EXPECT_THROW(decode_confined(budget, of_mebibytes(80)), Error);
}

TEST(Render, EachFitPlacesThePicture) {
  const PanelInfo panel{.width = 8, .height = 4};
  RgbaImage picture = solid(2, 2, kBlack);
  picture.at(1, 0) = kWhite;
  const auto fitted = [&](Fit fit) { return dots_of(render(picture, panel, {fit})); };
  EXPECT_EQ(fitted(Fit::contain), (Rows{"..##....", "..##....", "..####..", "..####.."}));
  EXPECT_EQ(fitted(Fit::stretch), (Rows{"####....", "####....", "########", "########"}));
  EXPECT_EQ(fitted(Fit::none), (Rows{"........", "...#....", "...##...", "........"}));
  picture = solid(4, 4, kWhite);
  picture.at(0, 0) = picture.at(1, 1) = kBlack;
  EXPECT_EQ(fitted(Fit::cover), (Rows{"..##....", "..##....", "........", "........"}));
}

TEST(Render, InvertLeavesMarginsAndTransparencyUndriven) {
  RgbaImage picture(3, 1);
  picture.pixels = {kBlack, kWhite, {}};
  for (const bool dark_dots : {true, false}) {
    for (const bool invert : {true, false}) {
      const PanelInfo panel{.width = 5, .height = 1, .dark_dots = dark_dots};
      EXPECT_EQ(dots_of(render(picture, panel, {.invert = invert})),
                Rows{dark_dots != invert ? ".#..." : "..#.."});
    }
  }
}

TEST(Render, DithersKeepEveryShade) {
  const PanelInfo panel{.width = 64, .height = 64, .dark_dots = false};
  for (int shade = 0; shade <= 255; shade += 15) {
    const auto level = static_cast<std::uint8_t>(shade);
    const auto share = [&](Dither dither) {
      const Frame frame =
          render(solid(99, 99, {level, level, level, 255}), panel, {.dither = dither});
      int driven = 0;
      for (int dot = 0; dot < 64 * 64; ++dot)
        driven += static_cast<int>(frame.at(dot % 64, dot / 64));
      return driven / 4096.0;
    };
    EXPECT_NEAR(share(Dither::floyd_steinberg), shade / 255.0, 0.015);
    EXPECT_NEAR(share(Dither::ordered), shade / 255.0, 0.015);
    EXPECT_EQ(share(Dither::none), shade < 128 ? 0 : 1);
  }
}

PanelInfo bright_panel(PanelKind kind, int bits, PixelFormat format, int width, int height) {
  return {.kind = kind,
          .bits = bits,
          .format = format,
          .width = width,
          .height = height,
          .dark_dots = false};
}

TEST(Render, AShadeBetweenTwoGreysIsMixedFromThoseTwo) {
  const auto panel = bright_panel(PanelKind::grey, 4, PixelFormat::gray8, 32, 32);
  const RgbaImage picture = solid(32, 32, {40, 40, 40, 255});
  for (const Dither dither : {Dither::floyd_steinberg, Dither::ordered}) {
    const auto bytes = render(picture, panel, {.dither = dither}).bytes;
    EXPECT_EQ(std::set(bytes.begin(), bytes.end()), (std::set<std::uint8_t>{34, 51}));
    EXPECT_NEAR(std::accumulate(bytes.begin(), bytes.end(), 0.0) / 1024, 40, 0.3);
  }
  EXPECT_EQ(render(picture, panel, {.dither = Dither::none}).bytes,
            std::vector<std::uint8_t>(1024, 34));
}

TEST(Render, ARampHasAsManyLevelsAsBothTheGlassAndTheFormatHold) {
  RgbaImage ramp(256, 1);
  for (int x = 0; x < 256; ++x) {
    const auto level = static_cast<std::uint8_t>(x);
    ramp.at(x, 0) = {level, level, level, 255};
  }
  const auto levels = [&](PanelKind kind, int bits, PixelFormat format) {
    const Frame frame =
        render(ramp, bright_panel(kind, bits, format, 256, 1), {.dither = Dither::none});
    std::vector<std::size_t> counts;
    for (const int shift : {16, 8, 0}) {
      std::set<std::uint32_t> seen;
      for (int x = 0; x < 256; ++x) seen.insert(frame.rgb_at(x, 0) >> shift & 0xFF);
      counts.push_back(seen.size());
    }
    return counts;
  };
  using Counts = std::vector<std::size_t>;
  EXPECT_EQ(levels(PanelKind::mono, 1, PixelFormat::gray8), (Counts{2, 2, 2}));
  EXPECT_EQ(levels(PanelKind::grey, 4, PixelFormat::mono1), (Counts{2, 2, 2}));
  EXPECT_EQ(levels(PanelKind::grey, 4, PixelFormat::xrgb8888), (Counts{16, 16, 16}));
  EXPECT_EQ(levels(PanelKind::colour, 12, PixelFormat::rgb565), (Counts{16, 16, 16}));
  EXPECT_EQ(levels(PanelKind::colour, 16, PixelFormat::xrgb8888), (Counts{32, 64, 32}));
  EXPECT_EQ(levels(PanelKind::colour, 16, PixelFormat::gray8), (Counts{32, 32, 32}));
}

TEST(Render, NoDitherChangesAColourThatASixteenBitPanelHas) {
  Frame frame(PixelFormat::rgb565, 64, 8);
  for (int i = 0; i < 64 * 8; ++i) frame.set(i % 64, i / 64, i % 32 << 11 | i % 64 << 5 | i / 16);
  const auto panel = bright_panel(PanelKind::colour, 16, frame.format, 64, 8);
  for (const Dither dither : {Dither::floyd_steinberg, Dither::ordered, Dither::none}) {
    EXPECT_EQ(render(picture_of(frame, false), panel, {.dither = dither}), frame);
  }
}

TEST(TestPattern, TheFOfALowPanelStaysClearOfTheBorder) {
  const Rows rows = dots_of(test_pattern({.width = 96, .height = 16}));
  const Rows letter{"###.", "#...", "##..", "#...", "#...", "...."};
  for (int y = 0; y < 6; ++y) EXPECT_EQ(rows[6 + y].substr(6, 4), letter[y]);
}

TEST(Render, ShrinkingAveragesFineLinesRatherThanPickingSome) {
  RgbaImage stripes = solid(64, 8, kWhite);
  for (std::size_t i = 0; i < stripes.pixels.size(); i += 2) stripes.pixels[i] = kBlack;
  const Frame frame = render(stripes, {.width = 8, .height = 1}, {.dither = Dither::ordered});
  EXPECT_EQ(dots_of(frame), Rows{"#.#.#.#."});
}

TEST(Render, APictureOfAnyShapeCoversSomeDotsAndStaysInside) {
  std::mt19937 random(3);
  const auto side = [&] { return 1 + static_cast<int>(random() % (random() % 2 == 0 ? 3 : 300)); };
  const PanelInfo panel{.width = 21, .height = 10};
  const Frame blank(PixelFormat::mono1, 21, 10);
  const Frame full = render(solid(21, 10, kBlack), panel, {});
  for (int round = 0; round < 100; ++round) {
    const int width = side();
    const RgbaImage picture = solid(width, side(), kBlack);
    EXPECT_NE(render(picture, panel, {Fit::contain}), blank);
    EXPECT_NE(render(picture, panel, {Fit::none}), blank);
    EXPECT_EQ(render(picture, panel, {Fit::cover}), full);
    EXPECT_EQ(render(picture, panel, {Fit::stretch}), full);
  }
}

Snapshot corner_dots() {
  Snapshot snapshot{Frame(PixelFormat::mono1, 4, 4)};
  snapshot.dots.set(0, 0, 1);
  snapshot.dots.set(3, 3, 1);
  return snapshot;
}

TEST(TerminalPicture, UsesHalfBlocksWhereThereIsRoomAndElseBraille) {
  EXPECT_EQ(terminal_picture(corner_dots(), {6, 4}),
            (Rows{"┌────┐", "│▀   │", "│   ▄│", "└────┘"}));
  EXPECT_EQ(terminal_picture(corner_dots(), {5, 4}), (Rows{"┌──┐", "│⠁⢀│", "└──┘"}));
  EXPECT_EQ(terminal_picture(corner_dots(), {1, 1}).size(), 1U);
}

TEST(TerminalPicture, ShowsColoursInEitherPalette) {
  Snapshot snapshot{Frame(PixelFormat::rgb565, 1, 2), false};
  snapshot.dots.set_rgb(0, 0, 0xFF0000);
  snapshot.dots.set_rgb(0, 1, 0x0000FF);
  EXPECT_EQ(terminal_picture(snapshot, {.palette = Palette::true_colour}),
            Rows{"\x1b[38;2;255;0;0;48;2;0;0;255m▀\x1b[0m"});
  EXPECT_EQ(terminal_picture(snapshot, {.palette = Palette::xterm256}),
            Rows{"\x1b[38;5;196;48;5;21m▀\x1b[0m"});
}

TEST(TerminalPicture, ShrinksAColourPanelToFitATerminalWithoutColours) {
  Snapshot snapshot{Frame(PixelFormat::rgb565, 40, 40), false};
  for (int i = 0; i < 100; ++i) snapshot.dots.set_rgb(30 + i % 10, 30 + i / 10, 0xFFFFFF);
  EXPECT_EQ(terminal_picture(snapshot, {4, 3}), (Rows{"┌──┐", "│⠀⢀│", "└──┘"}));
}

TEST(TerminalPicture, ShowsGreysUntintedAndAsDarkAsTheDotsAre) {
  Snapshot snapshot{Frame(PixelFormat::gray8, 1, 2), false};
  snapshot.dots.bytes = {34, 255};
  EXPECT_EQ(terminal_picture(snapshot, {.palette = Palette::true_colour}),
            Rows{"\x1b[38;2;34;34;34;48;2;255;255;255m▀\x1b[0m"});
  EXPECT_EQ(terminal_picture(snapshot, {.palette = Palette::xterm256}),
            Rows{"\x1b[38;5;235;48;5;231m▀\x1b[0m"});
  snapshot.dark_dots = true;
  EXPECT_EQ(terminal_picture(snapshot, {.palette = Palette::xterm256}),
            Rows{"\x1b[38;5;253;48;5;16m▀\x1b[0m"});
}

}  // namespace
}  // namespace lcdfb::cli
