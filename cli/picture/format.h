#pragma once

#include <optional>
#include <string_view>

namespace lcdfb::cli {

enum class PictureFormat { bmp, gif, ico, jpeg, png, pnm, svg, tiff, webp, xbm };

/// In the form that messages use, such as "WebP".
const char* name_of(PictureFormat format);

/// For a file that is meant to be a picture, so that its signature is enough.
std::optional<PictureFormat> format_by_signature(std::string_view file);

/// For the start of a file that may be raw frames. These can begin with a short signature by
/// chance, so the header that follows it must make sense too.
std::optional<PictureFormat> format_by_header(std::string_view head);

}  // namespace lcdfb::cli
