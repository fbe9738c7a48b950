// gdk-pixbuf drops the transparency of most BMPs, so it gets only those that stb_image cannot read.
// Neither notices that a file is cut short, so the length is checked here.

#include <stb_image.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "cli/picture/bytes.h"
#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

constexpr std::size_t kFileHeaderBytes = 14;
constexpr std::size_t kPixelOffsetAt = 10;
constexpr std::size_t kMaskBytes = 12;

// The size of the second header tells its version.
enum BmpVersion : std::uint32_t { kOs2 = 12, kBmpV1 = 40, kBmpV3 = 56, kBmpV4 = 108, kBmpV5 = 124 };
enum BmpCompression : std::uint32_t { kUncompressed, kRle8, kRle4, kBitFields };

RgbaImage decode_with_stb(std::string_view file) {
  int width = 0;
  int height = 0;
  const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> pixels(
      stbi_load_from_memory(reinterpret_cast<const stbi_uc*>(file.data()),
                            static_cast<int>(file.size()), &width, &height, nullptr,
                            STBI_rgb_alpha),
      stbi_image_free);
  if (!pixels) throw_damaged("BMP", stbi_failure_reason());
  RgbaImage picture(width, height);
  std::copy_n(reinterpret_cast<const Rgba*>(pixels.get()), picture.pixels.size(),
              picture.pixels.begin());
  return picture;
}

}  // namespace

RgbaImage decode_bmp(std::string_view file) {
  FieldReader header("BMP", file);
  const std::uint32_t offset = header.skip(kPixelOffsetAt).little(4);
  const std::uint32_t version = header.little(4);
  const int side_bytes = version == kOs2 ? 2 : 4;
  const std::int64_t width = static_cast<std::int32_t>(header.little(side_bytes));
  // A negative height means that the rows are stored from the top.
  const std::int64_t height = std::llabs(static_cast<std::int32_t>(header.little(side_bytes)));
  const std::int64_t depth = header.skip(2).little(2);
  const std::uint32_t compression = version == kOs2 ? kUncompressed : header.little(4);
  if (!format_by_header(file)) throw_damaged("BMP", "its header is of no known kind");
  check_picture_size(width, height);
  const std::uint64_t header_bytes =
      std::uint64_t{version} + kFileHeaderBytes +
      (version == kBmpV1 && compression == kBitFields ? kMaskBytes : 0);
  if (offset < header_bytes) throw_damaged("BMP", "its pixels start inside its header");
  if (compression > kBitFields) throw_damaged("BMP", "its compression is of no known kind");

  FieldReader pixels("BMP", file);
  pixels.skip(offset);
  if (compression == kRle8 || compression == kRle4) {
    // The length may be left out, and then only the code that ends the picture tells.
    const std::uint32_t length = header.little(4);
    pixels.skip(length);
    if (length == 0 && !file.ends_with({"\0\1", 2})) throw_damaged("BMP", "it ends early");
    if (header.skip(8).little(4) > 256) throw_damaged("BMP", "its palette is too long");
    return decode_with_pixbuf(PictureFormat::bmp, file);
  }
  // Rows are padded to four bytes, but some programs do not pad the last.
  pixels.skip((width * depth + 31) / 32 * 4 * (height - 1) + (width * depth + 7) / 8);

  // Above 8 bits a palette is only a hint, which both libraries stumble over.
  const std::uint32_t kept = depth > 8 ? header_bytes : offset;
  std::string plain(file.substr(0, kept));
  plain.append(file.substr(offset)).append(3, '\0');
  std::ranges::reverse_copy(big_endian_bytes(kept), plain.begin() + kPixelOffsetAt);
  const bool stb_reads_it = version == kBmpV1 || version == kBmpV4 || version == kBmpV5 ||
                            (version == kBmpV3 && compression == kUncompressed);
  return stb_reads_it ? decode_with_stb(plain) : decode_with_pixbuf(PictureFormat::bmp, plain);
}

}  // namespace lcdfb::cli
