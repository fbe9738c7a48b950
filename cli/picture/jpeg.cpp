// gdk-pixbuf shows a JPEG that is cut short or has a hole, so libjpeg is called directly.

#include <cstdio>  // jpeglib.h needs FILE.

#include <jpeglib.h>
#include <libexif/exif-data.h>

#include <algorithm>
#include <array>
#include <csetjmp>
#include <memory>
#include <span>

#include "base/errors.h"
#include "cli/picture/decoders.h"

#include <jerror.h>  // Must follow jpeglib.h.

namespace lcdfb::cli {
namespace {

constexpr int kExifMarker = JPEG_APP0 + 1;
constexpr int kLargestMarker = 0xFFFF;
constexpr int kLargestReduction = 8;
// Encoders write about ten scans. A scan of a few bytes still costs a pass over the whole picture.
constexpr int kMaxScans = 100;
// A picture in several scans is held whole, at two bytes a sample, however far it is reduced.
constexpr std::int64_t kMaxHeldSamples = 150'000'000;
// What is kept of a picture that is past the usual limit even as decoded. No panel is as large.
constexpr int kKeptSide = 4096;

// How to reach the stored pixel from the upright one, for EXIF's orientations 1 to 8.
struct ExifTransform {
  bool transpose;
  bool flip_x;
  bool flip_y;
};
constexpr std::array<ExifTransform, 8> kExifTransforms{{{false, false, false},
                                                        {false, true, false},
                                                        {false, true, true},
                                                        {false, false, true},
                                                        {true, false, false},
                                                        {true, false, true},
                                                        {true, true, true},
                                                        {true, true, false}}};

int orientation_in(const jpeg_marker_struct* marker) {
  for (; marker != nullptr; marker = marker->next) {
    const std::unique_ptr<ExifData, decltype(&exif_data_unref)> exif(exif_data_new(),
                                                                     exif_data_unref);
    if (!exif) throw std::bad_alloc();
    exif_data_load_data(exif.get(), marker->data, marker->data_length);
    const ExifEntry* entry = exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
    if (entry != nullptr && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2) {
      return exif_get_short(entry->data, exif_data_get_byte_order(exif.get()));
    }
  }
  return 1;
}

RgbaImage upright(RgbaImage stored, int orientation) {
  if (orientation <= 1 || orientation > static_cast<int>(kExifTransforms.size())) return stored;
  const ExifTransform transform = kExifTransforms[orientation - 1];
  RgbaImage turned(transform.transpose ? stored.height : stored.width,
                   transform.transpose ? stored.width : stored.height);
  for (int y = 0; y < stored.height; ++y) {
    for (int x = 0; x < stored.width; ++x) {
      (transform.transpose ? turned.at(y, x) : turned.at(x, y)) =
          stored.at(transform.flip_x ? stored.width - 1 - x : x,
                    transform.flip_y ? stored.height - 1 - y : y);
    }
  }
  return turned;
}

// CMYK files store the light that each ink leaves, with black where alpha would be.
void apply_black_ink(RgbaImage& picture) {
  for (Rgba& pixel : picture.pixels) {
    const auto darken = [&](int level) -> std::uint8_t { return level * pixel.alpha / 0xFF; };
    pixel = {darken(pixel.red), darken(pixel.green), darken(pixel.blue), 0xFF};
  }
}

// libjpeg reports by longjmp, so `read` keeps all that needs a destructor in members.
class JpegReader {
 public:
  JpegReader() {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = fail;
    errors_.emit_message = on_message;
    progress_.progress_monitor = limit_scans;
  }
  JpegReader(const JpegReader&) = delete;
  ~JpegReader() { jpeg_destroy_decompress(&jpeg_); }

  RgbaImage read(std::string_view file, const PictureTarget& target) {
    if (setjmp(escape_) != 0) throw_damaged("JPEG", problem_.data());
    jpeg_create_decompress(&jpeg_);
    jpeg_.progress = &progress_;
    jpeg_mem_src(&jpeg_, reinterpret_cast<const unsigned char*>(file.data()), file.size());
    jpeg_save_markers(&jpeg_, kExifMarker, kLargestMarker);
    jpeg_read_header(&jpeg_, TRUE);
    check_size();
    const int orientation = orientation_in(jpeg_.marker_list);

    if (target.fit != Fit::none) reduce(2 * std::max(target.width, target.height));
    if (jpeg_.out_color_space != JCS_CMYK) jpeg_.out_color_space = JCS_EXT_RGBA;
    jpeg_start_decompress(&jpeg_);
    read_rows();
    if (jpeg_.out_color_space == JCS_CMYK) apply_black_ink(picture_);
    jpeg_finish_decompress(&jpeg_);
    return upright(std::move(picture_), orientation);
  }

 private:
  void check_size() {
    check_picture_size(jpeg_.image_width, jpeg_.image_height,
                       std::int64_t{kMaxPictureSide} * kMaxPictureSide);
    std::int64_t samples = 0;
    for (const jpeg_component_info& part : std::span(jpeg_.comp_info, jpeg_.num_components)) {
      samples += std::int64_t{part.downsampled_width} * part.downsampled_height;
    }
    if (samples > kMaxHeldSamples && jpeg_has_multiple_scans(&jpeg_) == TRUE) {
      throw Error("the picture is too large for a progressive JPEG: it has " +
                  std::to_string(samples) + " samples, and the limit is " +
                  std::to_string(kMaxHeldSamples) + "; scale it down, or save it as baseline");
    }
  }

  // Decoding at a half, a quarter or an eighth of the size is far quicker.
  void reduce(unsigned enough_side) {
    const unsigned side = std::min(jpeg_.image_width, jpeg_.image_height);
    const std::int64_t pixels = std::int64_t{jpeg_.image_width} * jpeg_.image_height;
    for (unsigned& by = jpeg_.scale_denom; by < kLargestReduction; by *= 2) {
      if (side / (2 * by) < enough_side && pixels / by / by <= kMaxPicturePixels) break;
    }
  }

  // A picture that is not reduced is shown centred, so its margins can go if it is too large.
  void read_rows() {
    const int width = static_cast<int>(jpeg_.output_width);
    const int height = static_cast<int>(jpeg_.output_height);
    const bool crop = jpeg_.scale_denom == 1 && width * height > kMaxPicturePixels;
    const int left = crop ? std::max(0, width - kKeptSide) / 2 : 0;
    const int top = crop ? std::max(0, height - kKeptSide) / 2 : 0;
    picture_ = RgbaImage(width - 2 * left, height - 2 * top);
    row_.resize(width);
    for (int y = -top; y < height - top; ++y) {
      auto* row = reinterpret_cast<JSAMPROW>(row_.data());
      jpeg_read_scanlines(&jpeg_, &row, 1);
      if (y < 0 || y >= picture_.height) continue;
      std::copy_n(&row_[left], picture_.width, &picture_.at(0, y));
    }
  }

  static JpegReader& owner(j_common_ptr jpeg) {
    return *static_cast<JpegReader*>(jpeg->client_data);
  }

  static void fail(j_common_ptr jpeg) {
    jpeg->err->format_message(jpeg, owner(jpeg).problem_.data());
    std::longjmp(owner(jpeg).escape_, 1);
  }

  // libjpeg paints lost data grey and only warns, so warnings are errors unless no pixel suffers.
  static void on_message(j_common_ptr jpeg, int level) {
    const int code = jpeg->err->msg_code;
    const bool harmless =
        code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL;
    if (level < 0 && !harmless) fail(jpeg);
  }

  static void limit_scans(j_common_ptr jpeg) {
    JpegReader& reader = owner(jpeg);
    if (reader.jpeg_.input_scan_number <= kMaxScans) return;
    std::snprintf(reader.problem_.data(), reader.problem_.size(), "over %d scans", kMaxScans);
    std::longjmp(reader.escape_, 1);
  }

  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  jpeg_progress_mgr progress_{};
  std::jmp_buf escape_{};
  std::array<char, JMSG_LENGTH_MAX> problem_{};
  std::vector<Rgba> row_;
  RgbaImage picture_;
};

}  // namespace

RgbaImage decode_jpeg(std::string_view file, const PictureTarget& target) {
  return JpegReader().read(file, target);
}

}  // namespace lcdfb::cli
