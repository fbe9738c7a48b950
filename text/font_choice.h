#pragma once

#include <string>
#include <vector>

namespace lcdfb::text {

struct FontChoice {
  bool operator==(const FontChoice&) const = default;

  /// PCF, BDF, TrueType or OpenType files, or names of packaged bitmap fonts such as "5x8". Each
  /// character comes from the first that has it. Empty for the default font.
  std::vector<std::string> names;
  /// The height in pixels. 0 is a bitmap font's own, or a default for an outline font.
  int size = 0;
};

/// The packaged font, perhaps enlarged, that gives a panel of this size about 20 columns. It is no
/// smaller than the default font.
FontChoice font_for_size(int width, int height);

}  // namespace lcdfb::text
