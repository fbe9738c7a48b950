#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "ipc/frame.h"
#include "text/font_choice.h"
#include "text/layout.h"
#include "text/style.h"
#include "text/user_glyphs.h"

namespace lcdfb::panels {
struct CharacterRom;
}

namespace lcdfb::text {

/// Characters from left to right, and the top left corner of the first.
struct Run {
  std::u32string characters;
  int x = 0;
  int y = 0;
};

/// Measures and draws text, in cells or in pixels. Text is valid UTF-8; controls, colour codes,
/// tabs and decomposed accents are dealt with here.
class Typesetter {
 public:
  struct Metrics {
    /// The smallest that holds its text.
    ipc::PixelFormat format;
    int column_width;
    int line_height;
    /// What a notice's border takes from each side.
    int border;
    GlyphLimits glyphs;
  };

  virtual ~Typesetter() = default;

  const Metrics& metrics() const { return metrics_; }
  /// How many characters fit a frame of this size; digits, if the font is proportional.
  Grid grid(int width, int height) const;
  /// A frame too small for one character shows what it can of one.
  int rows_in(int height) const;
  Page page(int width, int height);

  void set_overflow(Overflow overflow) { overflow_ = overflow; }
  Overflow overflow_for(const Style& style) const { return style.overflow.value_or(overflow_); }
  virtual void use_glyphs(UserGlyphsPtr glyphs) = 0;

  int width_of(const Line& line);
  /// As much of the line's start as fits.
  Line cut(const Line& line, int width);
  virtual void draw_runs(const std::vector<Run>& runs, ipc::Frame& frame) = 0;

  /// Replaces all of `frame` with the text. Long lines wrap, and the last lines that fit show.
  void draw(std::string_view text, ipc::Frame& frame);

  /// Replaces all of `frame` with a notice: centred, wrapped at words, and framed where there is
  /// room. The first lines that fit show.
  void draw_notice(std::string_view text, ipc::Frame& frame);

 protected:
  explicit Typesetter(const Metrics& metrics) : metrics_(metrics) {}

 private:
  virtual Repertoire& repertoire() = 0;
  virtual std::vector<int> advances(std::u32string_view line) = 0;
  virtual void draw_border(ipc::Frame& frame) = 0;

  Metrics metrics_;
  Overflow overflow_ = Overflow::wrap;
};

/// For cells32 frames. With no ROM it counts on the custom glyphs alone.
std::unique_ptr<Typesetter> make_cell_typesetter(const panels::CharacterRom* rom = nullptr);

/// For pixel frames. Throws Error if the font cannot be used.
std::unique_ptr<Typesetter> make_pixel_typesetter(const FontChoice& font);

}  // namespace lcdfb::text
