// Debian 12's libpng knows nothing of APNG, so each frame is made into a PNG file of its own.

#include <zlib.h>

#include <array>

#include "cli/picture/bytes.h"
#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";
constexpr std::array kApngDisposals{Disposal::keep, Disposal::erase, Disposal::restore};

struct PngChunk {
  std::string_view type;
  std::string_view data;
  std::uint32_t checksum;
};

// What all frames have in common.
struct ApngHeader {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  std::string_view pixel_layout;
  std::string_view palette;
  std::string_view transparency;
};

std::uint32_t checksum_of(std::string_view type, std::string_view data) {
  uLong sum = 0;
  for (const std::string_view part : {type, data}) {
    sum = crc32_z(sum, reinterpret_cast<const Bytef*>(part.data()), part.size());
  }
  return sum;
}

PngChunk take_chunk(FieldReader& png) {
  const std::uint32_t length = png.big(4);
  return {png.take(4), png.take(length), png.big(4)};
}

// As libpng does, this lets a wrong checksum pass in a chunk that is not used.
std::string_view checked(const PngChunk& chunk) {
  if (chunk.checksum != checksum_of(chunk.type, chunk.data)) {
    throw_damaged("PNG", "a checksum is wrong");
  }
  return chunk.data;
}

void append_chunk(std::string& file, std::string_view type, std::string_view data) {
  file.append(big_endian_bytes(data.size())).append(type).append(data);
  file.append(big_endian_bytes(checksum_of(type, data)));
}

// `chunks` starts after the frame's fcTL, and runs to the end of the file.
RgbaImage unpack_apng_frame(const ApngHeader& header, const PackedFrame& frame,
                            FieldReader chunks) {
  std::string file(kPngSignature);
  append_chunk(
      file, "IHDR",
      big_endian_bytes(frame.width) + big_endian_bytes(frame.height).append(header.pixel_layout));
  if (!header.palette.empty()) append_chunk(file, "PLTE", header.palette);
  if (!header.transparency.empty()) append_chunk(file, "tRNS", header.transparency);
  for (PngChunk chunk = take_chunk(chunks); chunk.type != "fcTL" && chunk.type != "IEND";
       chunk = take_chunk(chunks)) {
    if (chunk.type == "IDAT") append_chunk(file, "IDAT", checked(chunk));
    if (chunk.type == "fdAT") append_chunk(file, "IDAT", checked(chunk).substr(4));
  }
  append_chunk(file, "IEND", "");
  return decode_png(file);
}

PackedFrame read_frame_control(FieldReader fields, const ApngHeader& header) {
  const std::int64_t width = fields.skip(4).big(4);
  const std::int64_t height = fields.big(4);
  const std::int64_t left = fields.big(4);
  const std::int64_t top = fields.big(4);
  if (left + width > header.width || top + height > header.height) {
    throw_damaged("PNG", "a frame lies outside the picture");
  }
  const std::chrono::microseconds numerator = std::chrono::seconds(fields.big(2));
  const std::uint32_t denominator = fields.big(2);
  const std::uint8_t disposal = fields.byte();
  const std::uint8_t blending = fields.byte();
  if (disposal >= kApngDisposals.size() || blending > 1) {
    throw_damaged("PNG", "a frame's disposal or blending is of no known kind");
  }
  return {.left = static_cast<int>(left),
          .top = static_cast<int>(top),
          .width = static_cast<int>(width),
          .height = static_cast<int>(height),
          .blends = blending == 1,
          .disposal = kApngDisposals[disposal],
          .delay = numerator / (denominator == 0 ? 100 : denominator)};
}

// Returns the number of frames that the file announces, which is 0 for a still picture.
std::uint32_t read_apng_header(FieldReader png, ApngHeader& header) {
  std::uint32_t frames = 0;
  for (PngChunk chunk = take_chunk(png); chunk.type != "IDAT"; chunk = take_chunk(png)) {
    if (chunk.type == "acTL") frames = FieldReader("PNG", checked(chunk)).big(4);
    if (chunk.type == "PLTE") header.palette = checked(chunk);
    if (chunk.type == "tRNS") header.transparency = checked(chunk);
    if (chunk.type != "IHDR") continue;
    FieldReader fields("PNG", checked(chunk));
    header = {fields.big(4), fields.big(4), fields.take(5)};
    check_picture_size(header.width, header.height);
  }
  // These are copied for each frame, so their length is bounded.
  if (header.palette.size() > 3 * 256 || header.transparency.size() > 256) {
    throw_damaged("PNG", "its palette is too long");
  }
  return frames;
}

}  // namespace

FrameList png_frames(std::string_view file) {
  FieldReader png("PNG", file);
  ApngHeader header;
  const std::uint32_t announced = read_apng_header(png.skip(kPngSignature.size()), header);
  FrameList list(header.width, header.height);
  if (announced == 0) {
    // libpng reads the first IHDR and refuses a second, so the two sizes agree.
    list.add({.width = static_cast<int>(header.width),
              .height = static_cast<int>(header.height),
              .unpack = [file] { return decode_png(file); }});
    return list;
  }
  std::uint32_t serial = 0;
  for (PngChunk chunk = take_chunk(png); chunk.type != "IEND"; chunk = take_chunk(png)) {
    if (chunk.type != "fcTL" && chunk.type != "fdAT") continue;
    if (FieldReader("PNG", chunk.data).big(4) != serial++) {
      throw_damaged("PNG", "its frames are out of order");
    }
    if (chunk.type == "fdAT") continue;
    PackedFrame frame = read_frame_control({"PNG", checked(chunk)}, header);
    frame.unpack = [header, frame, png] { return unpack_apng_frame(header, frame, png); };
    list.add(std::move(frame));
  }
  if (list.frames().size() != announced) throw_damaged("PNG", "it has the wrong number of frames");
  return list;
}

}  // namespace lcdfb::cli
