#include "cli/picture/format.h"

#include <algorithm>
#include <array>
#include <cctype>

#include "cli/picture/bytes.h"

namespace lcdfb::cli {
namespace {

using namespace std::string_view_literals;

// It is shorter, or empty, where the file ends first.
std::string_view field_at(std::string_view file, std::size_t offset, std::size_t size) {
  return file.substr(std::min(offset, file.size()), size);
}

bool holds(std::string_view file, std::string_view part) {
  return file.find(part) != std::string_view::npos;
}

bool is_text(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](std::uint8_t byte) {
    return (byte >= ' ' && byte != 0xFF) || byte == '\t' || byte == '\n' || byte == '\r';
  });
}

std::string_view without_leading_blanks(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);  // UTF-8's byte order mark.
  return field_at(text, text.find_first_not_of(" \t\r\n"), text.size());
}

bool has_bmp_header(std::string_view head) {
  constexpr std::array kHeaderSizes{12U, 40U, 52U, 56U, 64U, 108U, 124U};
  const std::uint32_t size = little_endian(field_at(head, 14, 4));
  const std::uint32_t planes = little_endian(field_at(head, size == 12 ? 22 : 26, 2));
  return std::ranges::count(kHeaderSizes, size) > 0 && planes == 1;
}

// The first image lies straight after the directory.
bool has_ico_header(std::string_view head) {
  const std::uint32_t images = little_endian(field_at(head, 4, 2));
  return images > 0 && little_endian(field_at(head, 18, 4)) == 6 + 16 * images;
}

// Another segment follows the first. One too long to tell begins with a name, such as "Exif".
bool has_jpeg_header(std::string_view head) {
  const auto is_marker = [&](std::size_t offset) {
    const std::uint32_t marker = big_endian(field_at(head, offset, 2));
    return marker >= 0xFFC0 && marker < 0xFFFF;
  };
  const std::size_t next = 4 + big_endian(field_at(head, 4, 2));
  if (!is_marker(2)) return false;
  if (next + 2 <= head.size()) return is_marker(next);
  return std::ranges::all_of(field_at(head, 6, 3),
                             [](std::uint8_t byte) { return std::isalpha(byte) != 0; });
}

// The width and the height follow, each after blanks or comments, unless a comment fills the head.
bool has_pnm_header(std::string_view head) {
  int numbers = 0;
  for (std::size_t at = 2; at < head.size() && numbers < 2;) {
    const std::size_t after_digits = head.find_first_not_of("0123456789", at);
    if (head[at] == '#') {
      const std::size_t end = head.find_first_of("\r\n", at);
      if (end == std::string_view::npos) return at > 2 && is_text(head);
      at = end;
    } else if (after_digits > at) {
      ++numbers;
      at = after_digits;
    } else if (!holds(" \t\r\n", head.substr(at++, 1))) {
      return false;
    }
  }
  return numbers == 2;
}

bool has_tiff_header(std::string_view head) {
  const std::uint32_t directory =
      (head[0] == 'I' ? little_endian : big_endian)(field_at(head, 4, 4));
  return directory >= 8 && directory < kMaxPictureBytes;
}

}  // namespace

const char* name_of(PictureFormat format) {
  constexpr std::array kNames{"BMP", "GIF", "ICO",  "JPEG", "PNG",
                              "PNM", "SVG", "TIFF", "WebP", "XBM"};
  return kNames.at(static_cast<std::size_t>(format));
}

std::optional<PictureFormat> format_by_signature(std::string_view file) {
  using enum PictureFormat;
  if (file.starts_with("\x89PNG")) return png;
  if (file.starts_with("\xFF\xD8\xFF")) return jpeg;
  if (file.starts_with("GIF87a") || file.starts_with("GIF89a")) return gif;
  if (file.starts_with("BM")) return bmp;
  if (file.starts_with("\0\0\1\0"sv)) return ico;
  if (file.starts_with("II*\0"sv) || file.starts_with("MM\0*"sv)) return tiff;
  if (file.starts_with("RIFF") && field_at(file, 8, 4) == "WEBP") return webp;
  if (file.size() > 1 && file[0] == 'P' && file[1] >= '1' && file[1] <= '6') return pnm;

  const std::string_view text = without_leading_blanks(file);
  if (text.starts_with("<?xml") || (text.starts_with('<') && holds(text, "<svg"))) return svg;
  if ((text.starts_with('#') || text.starts_with('/')) && holds(text, "#define") &&
      holds(text, "width")) {
    return xbm;
  }
  return std::nullopt;
}

std::optional<PictureFormat> format_by_header(std::string_view head) {
  using enum PictureFormat;
  const auto format = format_by_signature(head);
  if (format == png && !head.starts_with("\x89PNG\r\n")) return std::nullopt;
  if (format == jpeg && !has_jpeg_header(head)) return std::nullopt;
  if (format == bmp && !has_bmp_header(head)) return std::nullopt;
  if (format == ico && !has_ico_header(head)) return std::nullopt;
  if (format == tiff && !has_tiff_header(head)) return std::nullopt;
  if (format == pnm && !has_pnm_header(head)) return std::nullopt;
  if ((format == svg || format == xbm) && !is_text(head)) return std::nullopt;
  return format;
}

}  // namespace lcdfb::cli
