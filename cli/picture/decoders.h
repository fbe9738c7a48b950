#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "cli/picture/animation.h"
#include "cli/picture/decode.h"
#include "cli/picture/format.h"

// What the files of this folder share. All of it throws Error for a bad file.
namespace lcdfb::cli {

inline constexpr int kMaxPictureSide = 16'384;
inline constexpr std::int64_t kMaxPicturePixels = 25'000'000;

static_assert(sizeof(Rgba) == 4, "the libraries write their RGBA rows straight into an RgbaImage");

RgbaImage decode_bmp(std::string_view file);
RgbaImage decode_ico(std::string_view file, const PictureTarget& target);
RgbaImage decode_jpeg(std::string_view file, const PictureTarget& target);
RgbaImage decode_png(std::string_view file);
RgbaImage decode_pnm(std::string_view file);

/// gdk-pixbuf takes most files that are cut short for whole, so the caller checks the length.
RgbaImage decode_with_pixbuf(PictureFormat format, std::string_view file,
                             const PictureTarget& target = {});

/// These unpack no pixels, so that a file past a limit is refused at once.
FrameList gif_frames(std::string_view file);
FrameList png_frames(std::string_view file);

void check_picture_size(std::int64_t width, std::int64_t height,
                        std::int64_t most_pixels = kMaxPicturePixels);
[[noreturn]] void throw_damaged(const std::string& format, const std::string& detail);

}  // namespace lcdfb::cli
