#include "text/fallbacks.h"

#include <algorithm>
#include <array>

#include "base/errors.h"
#include "text/characters.h"

namespace lcdfb::text {
namespace {

enum class Scripts { cjk, others, all };

constexpr int kOutlines = 0;

/// A line may be this much lower than a glyph, which is then squeezed.
constexpr int kSqueeze = 2;

int zoom_for(int size, int line_height) { return std::max(1, (line_height + kSqueeze) / size); }

/// How badly a font suits a line. Squeezing harms more than room to spare.
int misfit(int size, int line_height) {
  // Outlines with one bit a pixel are ragged unless they are large.
  constexpr int kSmallestGoodOutline = 18;
  if (size == kOutlines) return line_height >= kSmallestGoodOutline ? 5 : 100;
  const int zoom = zoom_for(size, line_height);
  const int spare = line_height - zoom * size;
  return 2 * (zoom - 1) + (spare < 0 ? -2 * spare : spare);
}

bool is_cjk(char32_t character) {
  const bool is_symbol =
      (character >= 0x2000 && character < 0x2E80) || (character >= 0x1F000 && character < 0x20000);
  return cells_of(character) == 2 && !is_symbol;
}

}  // namespace

struct Fallbacks::Known {
  const char* name;
  /// About the height of its letters.
  int size;
  Scripts scripts;
};

SizedFace open_face_near(const std::string& name, int line_height) {
  const std::shared_ptr<Face> face = open_face(name);
  if (face->metrics().has_outlines) return {open_face(name, line_height)};
  return {face, std::max(1, line_height / face->metrics().line_height)};
}

Fallbacks::Fallbacks(int line_height) : line_height_(line_height) {
  // Fontconfig would not help: Debian hides bitmap fonts from it, and they read best at these
  // sizes.
  static constexpr auto kKnown = std::to_array<Known>({
      {"5x8", 8, Scripts::others},
      {"6x10", 10, Scripts::others},
      {"6x13", 13, Scripts::others},
      {"9x15", 15, Scripts::others},
      {"10x20", 20, Scripts::others},
      {"wenquanyi_9pt", 12, Scripts::cjk},
      {"12x13ja", 12, Scripts::cjk},
      {"unifont", 16, Scripts::all},
      {"18x18ko", 18, Scripts::cjk},
      {"/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc", kOutlines, Scripts::cjk},
      {"/usr/share/fonts/truetype/wqy/wqy-microhei.ttc", kOutlines, Scripts::cjk},
      {"/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf", kOutlines, Scripts::others},
  });
  for (const Known& known : kKnown) candidates_.push_back({&known});
  std::stable_sort(candidates_.begin(), candidates_.end(), [&](const auto& a, const auto& b) {
    return misfit(a.known->size, line_height) < misfit(b.known->size, line_height);
  });
}

const SizedFace* Fallbacks::face_with(char32_t character) {
  const Scripts unsuitable = is_cjk(character) ? Scripts::others : Scripts::cjk;
  for (auto& [known, tried, opened] : candidates_) {
    if (known->scripts == unsuitable) continue;
    if (!tried) {
      tried = true;
      try {
        opened = known->size == kOutlines
                     ? SizedFace{open_face(known->name, line_height_)}
                     : SizedFace{open_face(known->name), zoom_for(known->size, line_height_)};
      } catch (const Error&) {
        continue;  // It is not installed.
      }
    }
    if (opened.face && opened.face->has(character)) return &opened;
  }
  return nullptr;
}

}  // namespace lcdfb::text
