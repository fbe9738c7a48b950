#include "text/cell_glyphs.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "panels/plan/cell_planner.h"
#include "text/characters.h"

namespace lcdfb::text {
namespace {

using panels::CellGlyph;
/// Rows of dots from the top, as in a CellGlyph.
using DotRows = std::vector<std::uint8_t>;

constexpr int kColumns = 5;
constexpr int kRows = 8;

/// A line along the top and one along the bottom, for digits two rows high.
constexpr char32_t kUpperAndLowerEighth = 0x1FB80;

bool is_block(char32_t character) {
  return (character >= U'▀' && character <= U'▟') || character == kUpperAndLowerEighth;
}

bool block_has_dot(char32_t block, int x, int y) {
  constexpr int kLeftHalf = 3;
  if (block == U'▀') return y < kRows / 2;
  if (block <= U'█') return y >= static_cast<int>(U'█' - block);
  if (block <= U'▏') return x < (static_cast<int>(U'▐' - block) * kColumns + 4) / 8;
  if (block == U'▐') return x >= kLeftHalf;
  if (block == U'░') return (x + 2 * y) % 4 == 0;
  if (block == U'▒') return (x + y) % 2 == 0;
  if (block == U'▓') return (x + 2 * y) % 4 != 0;
  if (block == kUpperAndLowerEighth) return y == 0 || y == kRows - 1;
  if (block == U'▔') return y == 0;
  if (block == U'▕') return x == kColumns - 1;
  constexpr std::array<std::u32string_view, 4> kWithQuadrant{U"▘▙▚▛▜", U"▛▜▝▞▟", U"▖▙▛▞▟",
                                                             U"▗▙▚▜▟"};
  const std::size_t quadrant = (y < kRows / 2 ? 0 : 2) + (x < kLeftHalf ? 0 : 1);
  return kWithQuadrant[quadrant].find(block) != std::u32string_view::npos;
}

template <class HasDot>
std::uint8_t row_of(const HasDot& has_dot) {
  unsigned row = 0;
  for (int x = 0; x < kColumns; ++x) row = row << 1 | (has_dot(x) ? 1U : 0U);
  return static_cast<std::uint8_t>(row);
}

CellGlyph block_glyph(char32_t block) {
  CellGlyph glyph{};
  for (int y = 0; y < kRows; ++y)
    glyph[y] = row_of([&](int x) { return block_has_dot(block, x, y); });
  return glyph;
}

struct Sample {
  /// The five columns on the left.
  DotRows rows;
  bool too_wide = false;
};

Glyph load(Face& face, char32_t character) { return face.load({&character, 1}).front(); }

Sample sample(const Glyph& glyph, int height) {
  ipc::Frame place(ipc::PixelFormat::mono1, kColumns + 1, height);
  glyph.draw(place, 0, 0);
  Sample result;
  for (int y = 0; y < place.height; ++y) {
    result.rows.push_back(row_of([&](int x) { return place.at(x, y) != 0; }));
    result.too_wide |= place.at(kColumns, y) != 0;
  }
  return result;
}

/// Takes out a row that the shape does not need: a blank one, else one of the longest run of
/// equals.
bool drop_spare_row(DotRows& rows, std::size_t first, std::size_t last) {
  std::size_t spare = 0;
  std::size_t best = 0;
  std::size_t run = 0;
  for (std::size_t y = first; y <= last; ++y) {
    run = y > 0 && rows[y] == rows[y - 1] ? run + 1 : 0;
    const std::size_t worth = rows[y] == 0 ? rows.size() : run;
    if (worth <= best) continue;
    best = worth;
    spare = y;
  }
  if (best != 0) rows.erase(rows.begin() + static_cast<std::ptrdiff_t>(spare));
  return best != 0;
}

/// Brings 6x10's rows down to eight: it has one more than a cell above the capitals, for accents,
/// and one more for descenders.
bool squeeze(DotRows& rows) {
  constexpr std::size_t kBaseline = 7;
  constexpr std::size_t kMiddle = 3;
  const std::uint8_t tail = rows[kBaseline + 1] | rows[kBaseline + 2];
  if (rows.back() == 0 || std::popcount(tail) <= 3 || tail == rows.back()) {
    // A stem, an ogonek or a cedilla still reads in one row.
    rows.pop_back();
    rows.back() = tail;
  } else if (!drop_spare_row(rows, kMiddle + 1, kBaseline)) {
    return false;
  }
  return drop_spare_row(rows, 0, kBaseline);
}

Sample sample(Face& face, char32_t character) {
  return sample(load(face, character), face.metrics().line_height);
}

CellGlyph as_cell_glyph(const ipc::Frame& dots) {
  CellGlyph glyph{};
  for (int y = 0; y < std::min(dots.height, kRows); ++y) {
    glyph[y] = row_of([&](int x) { return x < dots.width && dots.at(x, y) != 0; });
  }
  return glyph;
}

bool is_half_width_kana(char32_t character) { return character >= U'｡' && character <= U'ﾟ'; }

}  // namespace

bool CellGlyphs::has(char32_t character) {
  return (rom_ != nullptr && panels::rom_code(*rom_, character)) || is_users(character) ||
         has_packaged(character);
}

int CellGlyphs::cells_for(char32_t character) {
  const int cells = cells_of(character);
  return cells == 2 && has(character) ? 1 : cells;
}

bool CellGlyphs::is_users(char32_t character) const {
  return find_glyph(user_glyphs_, character) != nullptr;
}

std::optional<CellGlyph> CellGlyphs::glyph(char32_t character) {
  if (const ipc::Frame* dots = find_glyph(user_glyphs_, character)) return as_cell_glyph(*dots);
  if (is_block(character)) return block_glyph(character);
  if (const auto found = seen_.find(character); found != seen_.end()) return found->second;
  if (!has_packaged(character)) return std::nullopt;
  const DotRows rows = best_rows(character);
  CellGlyph& made = seen_[character];
  std::copy_n(rows.begin(), std::min(rows.size(), made.size()), made.begin());
  return made;
}

char32_t CellGlyphs::transliterate(char32_t character) { return text::transliterate(character); }

bool CellGlyphs::has_packaged(char32_t character) {
  // The fonts have a picture at U+0000, and some at other controls.
  return is_block(character) || is_half_width_kana(character) ||
         (character >= ' ' && (large_->has(character) || small_->has(character)));
}

// 6x10's letters are five dots wide and seven high, like the ROM's; 5x8's are four by six.
DotRows CellGlyphs::best_rows(char32_t character) {
  if (is_half_width_kana(character)) {
    if (!kana_) kana_ = open_face("6x13");
    Glyph glyph = load(*kana_, character);
    glyph.top -= kana_->metrics().ascent - (kRows - 1);
    return sample(within_rows(glyph, kRows - 1), kRows).rows;
  }
  if (!large_->has(character)) return sample(*small_, character).rows;
  const Sample large = sample(*large_, character);
  DotRows rows = large.rows;
  const bool squeezed = squeeze(rows);
  if ((!squeezed || large.too_wide) && small_->has(character)) {
    return sample(*small_, character).rows;
  }
  return squeezed ? rows : DotRows(large.rows.begin() + 1, large.rows.end() - 1);
}

}  // namespace lcdfb::text
