// An ICO is a directory of PNGs and BMPs. gdk-pixbuf reads only the BMPs.

#include <algorithm>
#include <tuple>

#include "cli/picture/bytes.h"
#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

using namespace std::string_view_literals;

struct Icon {
  int width;
  int height;
  std::uint32_t depth;
  /// Its entry in the directory, without the offset.
  std::string_view entry;
  std::string_view data;
};

Icon read_icon(FieldReader& directory, std::string_view file) {
  const std::string_view entry = directory.take(12);
  const auto side = [&](int at) {
    return entry[at] == 0 ? 256 : static_cast<std::uint8_t>(entry[at]);
  };
  const std::uint32_t length = little_endian(entry.substr(8));
  return {side(0), side(1), little_endian(entry.substr(6, 2)), entry,
          FieldReader("ICO", file).skip(directory.little(4)).take(length)};
}

}  // namespace

RgbaImage decode_ico(std::string_view file, const PictureTarget& target) {
  FieldReader directory("ICO", file);
  std::vector<Icon> icons(directory.skip(4).little(2));
  if (icons.empty()) throw_damaged("ICO", "it has no image");
  for (Icon& icon : icons) icon = read_icon(directory, file);

  // An image drawn for the panel's size is the sharpest. Otherwise the largest has the most detail.
  const Icon best = std::ranges::max(icons, {}, [&](const Icon& icon) {
    const bool exact = target.fit == Fit::contain &&
                       std::max(icon.width - target.width, icon.height - target.height) == 0;
    return std::tuple(exact, icon.width * icon.height, icon.depth);
  });
  if (format_by_signature(best.data) == PictureFormat::png) return decode_png(best.data);

  // gdk-pixbuf does not notice missing rows. The height counts those of a mask, which follows.
  FieldReader header("ICO", best.data);
  const std::int64_t width = header.skip(4).little(4);
  const std::int64_t height = header.little(4) / 2;
  check_picture_size(width, height);
  const std::int64_t depth = header.skip(2).little(2);
  header.skip(width * height * depth / 8);

  // gdk-pixbuf would choose for itself, so it gets a file with this image alone, at offset 22.
  std::string alone("\0\0\1\0\1\0"sv);
  alone.append(best.entry).append("\x16\0\0\0"sv).append(best.data);
  return decode_with_pixbuf(PictureFormat::ico, alone);
}

}  // namespace lcdfb::cli
