#pragma once

#include <string>

#include "base/strings.h"
#include "text/typesetter.h"

namespace lcdfb::text {

using ipc::Frame;
using ipc::PixelFormat;

/// The rows with '|' between them, less the spaces and empty rows at the end.
inline std::string rows_of(const Frame& frame) {
  std::string rows;
  for (int y = 0; y < frame.height; ++y) {
    for (int x = 0; x < frame.width; ++x) {
      append_utf8(rows,
                  frame.format == PixelFormat::cells32 ? frame.at(x, y) : U" #"[frame.at(x, y)]);
    }
    rows.erase(rows.find_last_not_of(' ') + 1);
    rows += '|';
  }
  return rows.erase(rows.find_last_not_of('|') + 1);
}

inline Frame pixels(std::string_view text, const FontChoice& font = {},
                    PixelFormat format = PixelFormat::mono1) {
  Frame frame(format, 128, 64);
  make_pixel_typesetter(font)->draw(text, frame);
  return frame;
}

inline std::string repeated(std::string_view text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

}  // namespace lcdfb::text
