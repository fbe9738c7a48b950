#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "text/fallbacks.h"
#include "text/font_choice.h"
#include "text/other_forms.h"
#include "text/user_glyphs.h"

namespace lcdfb::text {

/// Where a pixel panel's glyphs come from: the user's own, then the chosen fonts, then installed
/// ones. It serves one thread.
class Font final : public Repertoire {
 public:
  /// With `cells`, every glyph advances by one column, or by two if its character is wide.
  enum class Spacing { natural, cells };

  /// Throws Error if a chosen font cannot be used.
  explicit Font(const FontChoice& choice, Spacing spacing = Spacing::natural);

  int line_height() const { return line_height_; }
  /// The advance of a digit.
  int column_width() const { return column_width_; }
  void use_glyphs(UserGlyphsPtr glyphs);

  bool has(char32_t character) override;
  bool can_borrow(char32_t character) override;
  /// A user's glyph takes one or two, by its width.
  int cells_for(char32_t character) override;

  /// One for each character. A letter's includes its marks, whose own are blank. A character that
  /// no font has is transliterated, else '?', else a box.
  std::vector<GlyphPtr> glyphs(std::u32string_view characters);
  std::vector<int> advances(std::u32string_view characters);

 private:
  /// A character, and the face that is to draw it; null for a blank.
  struct Part {
    const SizedFace* source = nullptr;
    char32_t character = ' ';
    Glyph glyph;
  };
  /// A letter and its marks.
  using Cluster = std::vector<Part>;

  const SizedFace* chosen_face_with(char32_t character) const;
  const SizedFace* face_with(char32_t character);
  bool is_chosen(const SizedFace* source) const;
  Cluster find_parts(std::u32string_view characters);
  void load_parts(std::map<std::u32string_view, Cluster>& clusters) const;
  Glyph assemble(char32_t letter, const Cluster& parts);
  Glyph from_user(const ipc::Frame& dots) const;
  int wide_advance() const;
  GlyphPtr remember(std::u32string_view cluster, Glyph glyph);

  Spacing spacing_;
  std::vector<SizedFace> chosen_;
  int ascent_;
  int line_height_;
  int column_width_;
  Fallbacks fallbacks_;
  UserGlyphsPtr user_glyphs_;
  std::map<std::u32string, GlyphPtr, std::less<>> cache_;
  std::size_t cached_bytes_ = 0;
};

}  // namespace lcdfb::text
