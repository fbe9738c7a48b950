#include "text/font.h"

#include <algorithm>

#include "text/characters.h"

namespace lcdfb::text {
namespace {

constexpr const char* kDefaultFont = "6x10";
constexpr std::size_t kCacheBytes = std::size_t{64} << 10;
/// What the map and the allocator add to each cached glyph.
constexpr std::size_t kCacheEntryBytes = sizeof(Glyph) + 136;

std::vector<SizedFace> open_chosen(const FontChoice& choice) {
  std::vector<SizedFace> faces{
      {open_face(choice.names.empty() ? kDefaultFont : choice.names.front(), choice.size)}};
  const int line_height = faces.front().face->metrics().line_height;
  for (std::size_t i = 1; i < choice.names.size(); ++i) {
    faces.push_back(open_face_near(choice.names[i], line_height));
  }
  return faces;
}

int ascent_of(const SizedFace& sized) { return sized.face->metrics().ascent * sized.zoom; }

int descent_of(const SizedFace& sized) {
  return sized.face->metrics().line_height * sized.zoom - ascent_of(sized);
}

int greatest(const std::vector<SizedFace>& faces, int (*measure)(const SizedFace&)) {
  int most = measure(faces.front());
  for (const SizedFace& sized : faces) most = std::max(most, measure(sized));
  return most;
}

int digit_width(const std::vector<SizedFace>& faces, int line_height) {
  for (const auto& [face, zoom] : faces) {
    if (face->has('0')) return std::max(face->load(U"0").front().advance * zoom, 1);
  }
  return std::max(line_height / 2, 2);
}

/// The first character with the marks that follow it.
std::u32string_view first_cluster(std::u32string_view characters) {
  std::size_t length = 1;
  while (length < characters.size() && cells_of(characters[length]) == 0) ++length;
  return characters.substr(0, length);
}

}  // namespace

Font::Font(const FontChoice& choice, Spacing spacing)
    : spacing_(spacing),
      chosen_(open_chosen(choice)),
      ascent_(greatest(chosen_, ascent_of)),
      line_height_(ascent_ + greatest(chosen_, descent_of)),
      column_width_(digit_width(chosen_, line_height_)),
      fallbacks_(line_height_) {}

void Font::use_glyphs(UserGlyphsPtr glyphs) {
  user_glyphs_ = std::move(glyphs);
  cache_.clear();
  cached_bytes_ = 0;
}

bool Font::has(char32_t character) {
  return find_glyph(user_glyphs_, character) != nullptr || chosen_face_with(character) != nullptr;
}

bool Font::can_borrow(char32_t character) { return fallbacks_.face_with(character) != nullptr; }

int Font::cells_for(char32_t character) {
  const ipc::Frame* own = find_glyph(user_glyphs_, character);
  if (own == nullptr) return cells_of(character);
  return from_user(*own).dots.width > column_width_ ? 2 : 1;
}

std::vector<GlyphPtr> Font::glyphs(std::u32string_view characters) {
  static const GlyphPtr nothing = std::make_shared<Glyph>();
  std::vector<GlyphPtr> found(characters.size(), nothing);
  std::map<std::u32string_view, Cluster> missing;
  std::vector<std::size_t> places;
  for (std::size_t at = 0; at < characters.size(); ++at) {
    if (cells_of(characters[at]) == 0) continue;
    const std::u32string_view cluster = first_cluster(characters.substr(at));
    if (const auto cached = cache_.find(cluster); cached != cache_.end()) {
      found[at] = cached->second;
      continue;
    }
    if (!missing.contains(cluster)) missing[cluster] = find_parts(cluster);
    places.push_back(at);
  }
  load_parts(missing);
  std::map<std::u32string_view, GlyphPtr> made;
  for (const auto& [cluster, parts] : missing) {
    made[cluster] = remember(cluster, assemble(cluster.front(), parts));
  }
  for (const std::size_t at : places) found[at] = made[first_cluster(characters.substr(at))];
  return found;
}

// A borrowed wide glyph's advance is known without reading it from a file of megabytes.
std::vector<int> Font::advances(std::u32string_view characters) {
  std::u32string to_load;
  std::vector<int> widths;
  for (const char32_t character : characters) {
    const int cells = cells_of(character);
    const bool is_borrowed = cells == 2 && !has(character);
    widths.push_back(is_borrowed ? wide_advance() : cells == 0 ? 0 : -1);
    if (widths.back() < 0) to_load += character;
  }
  const std::vector<GlyphPtr> loaded = glyphs(to_load);
  auto next = loaded.begin();
  for (int& width : widths) {
    if (width < 0) width = (*next++)->advance;
  }
  return widths;
}

const SizedFace* Font::chosen_face_with(char32_t character) const {
  for (const SizedFace& sized : chosen_) {
    if (sized.face->has(character)) return &sized;
  }
  return nullptr;
}

const SizedFace* Font::face_with(char32_t character) {
  const SizedFace* chosen = chosen_face_with(character);
  return chosen != nullptr ? chosen : fallbacks_.face_with(character);
}

bool Font::is_chosen(const SizedFace* source) const {
  return std::any_of(chosen_.begin(), chosen_.end(),
                     [source](const SizedFace& sized) { return &sized == source; });
}

Font::Cluster Font::find_parts(std::u32string_view characters) {
  const char32_t letter = characters.front();
  Cluster parts(1);
  if (find_glyph(user_glyphs_, letter) != nullptr) {
    parts[0].character = letter;
  } else if (letter == ' ') {
    parts[0].source = chosen_face_with(letter);
  } else {
    for (const char32_t like : {letter, plain_letter(letter), transliterate(letter), U'?'}) {
      parts[0] = {face_with(like), like};
      if (parts[0].source != nullptr) break;
    }
    if (parts[0].source == nullptr) parts[0].source = chosen_.data();
  }
  for (const char32_t mark : characters.substr(1)) {
    if (!is_mark(mark)) continue;
    // A mark fits best on a letter of its own font.
    const SizedFace* own = parts[0].source;
    const SizedFace* source = own != nullptr && own->face->has(mark) ? own : face_with(mark);
    if (source != nullptr) parts.push_back({source, mark});
  }
  return parts;
}

void Font::load_parts(std::map<std::u32string_view, Cluster>& clusters) const {
  std::map<const SizedFace*, std::vector<Part*>> by_face;
  for (auto& [characters, parts] : clusters) {
    for (Part& part : parts) {
      if (part.source != nullptr) by_face[part.source].push_back(&part);
    }
  }
  for (const auto& [source, parts] : by_face) {
    std::u32string characters;
    for (const Part* part : parts) characters += part->character;
    const std::vector<Glyph> loaded = source->face->load(characters);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      parts[i]->glyph = enlarged(loaded[i], source->zoom);
      parts[i]->glyph.top += ascent_ - ascent_of(*source);
    }
  }
}

Glyph Font::assemble(char32_t letter, const Cluster& parts) {
  const SizedFace* source = parts[0].source;
  const ipc::Frame* own = find_glyph(user_glyphs_, letter);
  Glyph glyph = own != nullptr ? from_user(*own) : parts[0].glyph;
  if (glyph.advance == 0) glyph.advance = column_width_;
  for (std::size_t i = 1; i < parts.size(); ++i) glyph = with_mark(glyph, parts[i].glyph);
  if (!is_chosen(source) || parts.size() > 1) glyph = within_rows(glyph, line_height_);

  const int cells = cells_for(letter);
  if (spacing_ == Spacing::cells) {
    // A proportional font's widest letters overlap their neighbours, which reads better.
    if (source != chosen_.data() || cells == 2) return within_columns(glyph, cells * column_width_);
    glyph.left += (column_width_ - glyph.advance) / 2;
    glyph.advance = column_width_;
  } else if (cells == 2 && own == nullptr) {
    const bool is_borrowed = chosen_face_with(letter) == nullptr;
    const bool is_on_grid = chosen_.front().face->metrics().is_fixed_width;
    if (is_borrowed || (is_on_grid && glyph.advance < wide_advance())) {
      return within_columns(glyph, wide_advance());
    }
  }
  return glyph;
}

// It stands on the baseline if it can, and has dots as large as the font's.
Glyph Font::from_user(const ipc::Frame& dots) const {
  const Face::Metrics& metrics = chosen_.front().face->metrics();
  const int zoom = std::clamp(line_height_ / dots.height, 1, metrics.zoom);
  Glyph glyph = enlarged({dots, 0, 0, dots.width + 1}, zoom);
  glyph.top = std::max(0, ascent_ - glyph.dots.height);
  if (metrics.is_fixed_width) {
    glyph.advance = (glyph.dots.width + column_width_ - 1) / column_width_ * column_width_;
  }
  return glyph;
}

int Font::wide_advance() const {
  const bool is_on_grid = chosen_.front().face->metrics().is_fixed_width;
  return is_on_grid ? 2 * column_width_ : std::max(2 * column_width_, line_height_);
}

GlyphPtr Font::remember(std::u32string_view cluster, Glyph glyph) {
  if (cached_bytes_ > kCacheBytes) {
    cache_.clear();
    cached_bytes_ = 0;
  }
  cached_bytes_ += kCacheEntryBytes + glyph.dots.bytes.size();
  return cache_[std::u32string(cluster)] = std::make_shared<Glyph>(std::move(glyph));
}

}  // namespace lcdfb::text
