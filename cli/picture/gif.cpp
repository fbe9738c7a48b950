// Our own reader, since giflib refuses code sizes above 8, and gdk-pixbuf shows damaged pixels.

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "cli/picture/bytes.h"
#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

constexpr char kGifExtension = '!';
constexpr char kGifImage = ',';
constexpr char kGifTrailer = ';';
constexpr int kGraphicControl = 0xF9;
constexpr int kHasPalette = 0x80;
constexpr int kInterlaced = 0x40;
constexpr int kHasTransparency = 0x01;
constexpr int kLongestCode = 12;
constexpr std::chrono::milliseconds kGifDelayUnit{10};

struct RowPass {
  int first;
  int step;
};
constexpr std::array<RowPass, 4> kInterlacePasses{{{0, 8}, {4, 8}, {2, 4}, {1, 2}}};

struct GifImage {
  PackedFrame frame;
  std::optional<int> transparent;
  bool interlaced = false;
  std::string_view palette;
  int code_size = 0;
  std::string_view blocks;
};

// Data comes in blocks that each begin with their length, and an empty one ends it.
std::string_view take_blocks(FieldReader& gif) {
  const std::string_view start = gif.unread();
  while (!gif.take(gif.byte()).empty()) continue;
  return start.substr(0, start.size() - gif.unread().size());
}

std::string_view take_palette(FieldReader& gif, int flags) {
  return gif.take((flags & kHasPalette) != 0 ? 3 * (2 << (flags & 7)) : 0);
}

// Reads codes from blocks, lowest bit first.
class GifCodes {
 public:
  explicit GifCodes(std::string_view blocks) : blocks_("GIF", blocks) {}

  std::size_t next(int width) {
    for (; held_ < width; held_ += 8) {
      if (block_.empty()) block_ = blocks_.take(blocks_.byte());
      if (block_.empty()) throw_damaged("GIF", "a frame has too few pixels");
      bits_ |= static_cast<std::uint8_t>(block_[0]) << held_;
      block_.remove_prefix(1);
    }
    const std::size_t code = bits_ & ((1U << width) - 1);
    bits_ >>= width;
    held_ -= width;
    return code;
  }

 private:
  FieldReader blocks_;
  std::string_view block_;
  std::uint32_t bits_ = 0;
  int held_ = 0;
};

// Undoes LZW. A code above `clear` and `end` stands for a run that is in the output already.
std::vector<std::uint16_t> colour_indexes(const GifImage& image) {
  struct Run {
    std::size_t start;
    std::size_t length;
  };
  const std::size_t clear = 1U << image.code_size;
  const std::size_t first_run = clear + 2;
  std::vector<std::uint16_t> indexes(image.frame.width * image.frame.height);
  std::vector<Run> runs;
  GifCodes codes(image.blocks);
  int width = image.code_size + 1;
  for (std::size_t done = 0; done < indexes.size();) {
    const std::size_t code = codes.next(width);
    const std::size_t start = done;
    if (code == clear) {
      runs.clear();
      width = image.code_size + 1;
      continue;
    }
    if (code < clear) {
      indexes[done++] = code;
    } else if (code >= first_run && code < first_run + runs.size()) {
      const Run run = runs[code - first_run];
      const std::size_t end = std::min(done + run.length, indexes.size());
      for (std::size_t from = run.start; done < end;) indexes[done++] = indexes[from++];
    } else {
      throw_damaged("GIF", "a frame has a bad code");
    }
    // The next free code stands for what was just written, and the one index that will follow it.
    if (first_run + runs.size() == 1U << kLongestCode) continue;
    runs.push_back({start, done - start + 1});
    if (first_run + runs.size() > 1U << width) ++width;
  }
  return indexes;
}

RgbaImage unpack_gif_image(const GifImage& image) {
  std::vector<Rgba> colours(1U << image.code_size);
  FieldReader palette("GIF", image.palette);
  for (int index = 0; index < std::ssize(colours) && !palette.unread().empty(); ++index) {
    const Rgba colour{palette.byte(), palette.byte(), palette.byte(), 0xFF};
    if (index != image.transparent) colours[index] = colour;
  }
  const std::vector<std::uint16_t> indexes = colour_indexes(image);
  RgbaImage picture(image.frame.width, image.frame.height);
  auto index = indexes.begin();
  const auto paint = [&](RowPass pass) {
    for (int y = pass.first; y < picture.height; y += pass.step) {
      for (int x = 0; x < picture.width; ++x) picture.at(x, y) = colours[*index++];
    }
  };
  if (image.interlaced) {
    std::ranges::for_each(kInterlacePasses, paint);
  } else {
    paint({0, 1});
  }
  return picture;
}

void read_gif_extension(FieldReader& gif, GifImage& next) {
  const int label = gif.byte();
  FieldReader blocks("GIF", take_blocks(gif));
  const int length = blocks.byte();
  if (label != kGraphicControl || length == 0) return;
  if (length != 4) throw_damaged("GIF", "a control block has the wrong length");
  const int flags = blocks.byte();
  const int method = flags >> 2 & 7;
  next.frame.disposal = method == 2   ? Disposal::erase
                        : method == 3 ? Disposal::restore
                                      : Disposal::keep;
  next.frame.delay = kGifDelayUnit * blocks.little(2);
  next.transparent.reset();
  if ((flags & kHasTransparency) != 0) next.transparent = blocks.byte();
}

PackedFrame read_gif_image(FieldReader& gif, GifImage image, std::string_view shared_palette) {
  PackedFrame& frame = image.frame;
  for (int* field : {&frame.left, &frame.top, &frame.width, &frame.height}) *field = gif.little(2);
  const int flags = gif.byte();
  image.interlaced = (flags & kInterlaced) != 0;
  image.palette = take_palette(gif, flags);
  if (image.palette.empty()) image.palette = shared_palette;
  if (image.palette.empty()) throw_damaged("GIF", "a frame has no palette");
  image.code_size = gif.byte();
  if (image.code_size >= kLongestCode) throw_damaged("GIF", "a frame's code size is above 11");
  image.blocks = take_blocks(gif);
  frame.unpack = [image] { return unpack_gif_image(image); };
  return frame;
}

}  // namespace

FrameList gif_frames(std::string_view file) {
  FieldReader gif("GIF", file);
  const std::uint32_t width = gif.skip(6).little(2);
  const std::uint32_t height = gif.little(2);
  const int flags = gif.byte();
  const std::string_view palette = take_palette(gif.skip(2), flags);
  FrameList list(width, height);
  GifImage next;
  for (int record = gif.byte(); record != kGifTrailer; record = gif.byte()) {
    if (record == kGifExtension) {
      read_gif_extension(gif, next);
    } else if (record == kGifImage) {
      list.add(read_gif_image(gif, std::exchange(next, {}), palette));
    } else {
      throw_damaged("GIF", "it has a record of no known kind");
    }
  }
  if (list.frames().empty()) throw_damaged("GIF", "it has no frame");
  return list;
}

}  // namespace lcdfb::cli
