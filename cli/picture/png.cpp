// gdk-pixbuf unpacks every text chunk, so a PNG of 1 MB can cost it a gigabyte. libpng need not.

#include <png.h>

#include <array>
#include <csetjmp>
#include <cstdio>

#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

// libpng reports by longjmp, so `read` keeps all that needs a destructor in members.
class PngReader {
 public:
  explicit PngReader(std::string_view file) : unread_(file) {}
  PngReader(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  RgbaImage read() {
    png_ =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail, [](png_structp, const char*) {});
    info_ = png_create_info_struct(png_);
    if (info_ == nullptr) throw std::bad_alloc();
    if (setjmp(png_jmpbuf(png_)) != 0) throw_damaged("PNG", problem_.data());
    png_set_read_fn(png_, this, feed);
    png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    // Skips all but the picture's own chunks; compressed text could take long to unpack.
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png_, info_);
    const auto width = png_get_image_width(png_, info_);
    const auto height = png_get_image_height(png_, info_);
    check_picture_size(width, height);
    picture_ = RgbaImage(static_cast<int>(width), static_cast<int>(height));

    png_set_expand(png_);
    png_set_scale_16(png_);
    png_set_gray_to_rgb(png_);
    png_set_add_alpha(png_, 0xFF, PNG_FILLER_AFTER);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    for (int pass = 0; pass < passes; ++pass) {
      for (int y = 0; y < picture_.height; ++y) {
        png_read_row(png_, reinterpret_cast<png_bytep>(&picture_.at(0, y)), nullptr);
      }
    }
    png_read_end(png_, nullptr);
    return std::move(picture_);
  }

 private:
  static void fail(png_structp png, const char* message) {
    auto& problem = static_cast<PngReader*>(png_get_error_ptr(png))->problem_;
    std::snprintf(problem.data(), problem.size(), "%s", message);
    png_longjmp(png, 1);
  }

  static void feed(png_structp png, png_bytep destination, std::size_t count) {
    auto& unread = static_cast<PngReader*>(png_get_io_ptr(png))->unread_;
    if (unread.size() < count) png_error(png, "it ends early");
    unread.remove_prefix(unread.copy(reinterpret_cast<char*>(destination), count));
  }

  std::string_view unread_;
  png_structp png_ = nullptr;
  png_infop info_ = nullptr;
  std::array<char, 128> problem_{};
  RgbaImage picture_;
};

}  // namespace

RgbaImage decode_png(std::string_view file) { return PngReader(file).read(); }

}  // namespace lcdfb::cli
