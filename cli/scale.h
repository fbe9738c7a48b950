#pragma once

#include <functional>

#include "ipc/frame.h"

namespace lcdfb::cli {

enum class Fit { contain, cover, stretch, none };

/// A picture that is read a row at a time, so that a large one is never copied whole.
struct PictureRows {
  int width = 0;
  int height = 0;
  /// Fills `row`, an xrgb8888 frame of the picture's width and one row.
  std::function<void(int y, ipc::Frame& row)> read;
};

/// An xrgb8888 frame of that size, with the picture centred on black. Averaging by area loses no
/// thin line when shrinking, and keeps edges sharp when enlarging.
ipc::Frame scaled(const PictureRows& picture, int width, int height, Fit fit);

}  // namespace lcdfb::cli
