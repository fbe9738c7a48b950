#pragma once

#include <memory>
#include <string>
#include <vector>

#include "text/face.h"

namespace lcdfb::text {

/// A face, and by how much its glyphs are to be enlarged.
struct SizedFace {
  std::shared_ptr<Face> face;
  int zoom = 1;
};

/// Opens a font as near to that height of a line as it comes. Throws Error.
SizedFace open_face_near(const std::string& name, int line_height);

/// Debian's usual fonts, for characters that the chosen ones lack. Each is opened only when all
/// that suit the size better have lacked a character.
class Fallbacks {
 public:
  explicit Fallbacks(int line_height);

  /// The best face that has it, or null.
  const SizedFace* face_with(char32_t character);

 private:
  struct Known;
  struct Candidate {
    const Known* known = nullptr;
    bool tried = false;
    SizedFace opened;
  };

  int line_height_;
  std::vector<Candidate> candidates_;
};

}  // namespace lcdfb::text
