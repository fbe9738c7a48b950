#pragma once

#include <map>
#include <memory>

#include "panels/glyph_source.h"
#include "text/face.h"
#include "text/other_forms.h"
#include "text/user_glyphs.h"

namespace lcdfb::panels {
struct CharacterRom;
}

namespace lcdfb::text {

/// Glyphs for character cells: the user's, and those of the packaged fonts. It serves one thread,
/// and allocates nothing for a glyph that it has made before.
class CellGlyphs final : public panels::GlyphSource, public Repertoire {
 public:
  /// The ROM only adds to what it `has`. Throws Error if the fonts are missing.
  explicit CellGlyphs(const panels::CharacterRom* rom = nullptr) : rom_(rom) {}

  void use_glyphs(UserGlyphsPtr glyphs) { user_glyphs_ = std::move(glyphs); }

  bool has(char32_t character) override;
  /// A wide character that the panel can show needs only one.
  int cells_for(char32_t character) override;

  bool is_users(char32_t character) const override;
  std::optional<panels::CellGlyph> glyph(char32_t character) override;
  char32_t narrow_form(char32_t character) override { return narrow_letter(character); }
  char32_t transliterate(char32_t character) override;

 private:
  bool has_packaged(char32_t character);
  std::vector<std::uint8_t> best_rows(char32_t character);

  const panels::CharacterRom* rom_;
  UserGlyphsPtr user_glyphs_;
  std::shared_ptr<Face> large_ = open_face("6x10");
  std::shared_ptr<Face> small_ = open_face("5x8");
  /// Opened for the first half-width kana.
  std::shared_ptr<Face> kana_;
  /// This cannot outgrow the fonts, which have about 2,000 characters.
  std::map<char32_t, panels::CellGlyph> seen_;
};

}  // namespace lcdfb::text
