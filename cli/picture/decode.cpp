#include "cli/picture/decode.h"

#include <algorithm>

#include "base/errors.h"
#include "cli/picture/bytes.h"
#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

RgbaImage decode_gif(std::string_view file) {
  Animation animation(file);
  animation.advance();
  return animation.picture();
}

// gdk-pixbuf leaves a colour TIFF's pixels multiplied by their alpha, but not those of a grey one.
RgbaImage decode_tiff(std::string_view file) {
  RgbaImage picture = decode_with_pixbuf(PictureFormat::tiff, file);
  const bool multiplied = std::ranges::all_of(picture.pixels, [](Rgba pixel) {
    return std::max({pixel.red, pixel.green, pixel.blue}) <= pixel.alpha;
  });
  if (!multiplied) return picture;
  for (Rgba& pixel : picture.pixels) {
    if (pixel.alpha == 0 || pixel.alpha == 0xFF) continue;
    for (auto* level : {&pixel.red, &pixel.green, &pixel.blue})
      *level = *level * 0xFF / pixel.alpha;
  }
  return picture;
}

RgbaImage decode_webp(std::string_view file) {
  FieldReader riff("WebP", file);
  riff.take(riff.skip(4).little(4));
  return decode_with_pixbuf(PictureFormat::webp, file);
}

// Icons for microcontrollers declare their array in many ways, and gdk-pixbuf knows only X11's.
RgbaImage decode_xbm(std::string_view file) {
  const std::size_t brace = file.find('{');
  if (file.find('}', brace) == std::string_view::npos) throw_damaged("XBM", "it ends early");
  const std::size_t line = file.rfind('\n', file.rfind('[', brace));
  std::string plain(file);
  if (line < brace && file.find(" short ", line) > brace) {
    plain.replace(line, brace - line, "\nstatic char bits[] = ");
  }
  RgbaImage picture = decode_with_pixbuf(PictureFormat::xbm, plain);
  picture.from_bitmap = true;
  return picture;
}

}  // namespace

void check_picture_size(std::int64_t width, std::int64_t height, std::int64_t most_pixels) {
  const std::string size = std::to_string(width) + "x" + std::to_string(height);
  if (width <= 0 || height <= 0) throw Error("the picture is " + size + ", so it has no pixels");
  if (width > kMaxPictureSide || height > kMaxPictureSide || width * height > most_pixels) {
    throw Error("the picture is too large: " + size + ", and the limit is " +
                std::to_string(kMaxPictureSide) + " pixels a side and " +
                std::to_string(most_pixels) + " in all; scale it down first");
  }
}

void throw_damaged(const std::string& format, const std::string& detail) {
  throw Error("the " + format + " file is damaged (" + detail + "); copy or save it again");
}

RgbaImage decode_picture(std::string_view file, const PictureTarget& target) {
  using enum PictureFormat;
  if (file.empty()) throw Error("the file is empty");
  const auto format = format_by_signature(file);
  if (!format) {
    throw Error(
        "not a PNG, JPEG, GIF, BMP, PNM, XBM, TIFF, ICO, WebP or SVG picture; convert it to one");
  }
  if (format == bmp) return decode_bmp(file);
  if (format == gif) return decode_gif(file);
  if (format == ico) return decode_ico(file, target);
  if (format == jpeg) return decode_jpeg(file, target);
  if (format == png) return decode_png(file);
  if (format == pnm) return decode_pnm(file);
  if (format == tiff) return decode_tiff(file);
  if (format == webp) return decode_webp(file);
  if (format == xbm) return decode_xbm(file);
  return decode_with_pixbuf(svg, file, target);
}

}  // namespace lcdfb::cli
