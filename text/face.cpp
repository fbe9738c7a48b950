#include "text/face.h"

#include <fcntl.h>
#include <ft2build.h>
#include <sys/stat.h>
#include FT_FREETYPE_H
#include FT_BDF_H

#include <algorithm>
#include <map>
#include <mutex>
#include <string>
#include <tuple>

#include "base/errors.h"
#include "base/strings.h"
#include "base/unique_fd.h"
#include "text/national_charset.h"

namespace lcdfb::text {
namespace {

constexpr int kDefaultOutlineSize = 12;
constexpr int kSmallestSize = 4;
constexpr int kLargestSize = 256;
constexpr int kLargestGlyph = 4 * kLargestSize;
constexpr off_t kLargestFile = off_t{64} << 20;
/// FreeType's lengths are in 64ths of a pixel.
constexpr int kSubpixels = 64;

int whole_pixels(FT_Pos length) { return static_cast<int>((length + kSubpixels / 2) / kSubpixels); }

struct FontFile {
  std::string path;
  UniqueFd fd;
  struct stat status {};
};

FontFile open_file(const std::string& name) {
  const bool packaged = name.find_first_of("/.") == std::string::npos;
  FontFile file{packaged ? LCDFB_FONT_DIR "/" + name + ".pcf" : name};
  if (packaged && ::access(file.path.c_str(), F_OK) != 0) file.path += ".gz";
  file.fd.reset(::open(file.path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (!file.fd || ::fstat(file.fd.get(), &file.status) != 0) {
    const std::string cause = errno_text(errno);
    throw Error("cannot open the font " + printable(file.path) + ": " + cause +
                (packaged ? "; install xfonts-base, and give one of its names (5x8, 6x10, 7x13, "
                            "10x20, ...) or the path of a font file"
                          : ""));
  }
  if (!S_ISREG(file.status.st_mode) || file.status.st_size > kLargestFile) {
    throw Error("the font " + printable(file.path) + " is not a regular file of at most 64 MiB");
  }
  return file;
}

// FreeType would map the file, and the daemon would die of SIGBUS if it were then overwritten.
unsigned long read_stream(FT_Stream stream, unsigned long offset, unsigned char* buffer,
                          unsigned long count) {
  const bool only_seeks = count == 0;
  if (only_seeks) return offset > stream->size ? 1 : 0;
  const auto got = ::pread(static_cast<int>(stream->descriptor.value), buffer, count,
                           static_cast<off_t>(offset));
  return got < 0 ? 0 : static_cast<unsigned long>(got);
}

bool has_dot(const FT_Bitmap& bitmap, int x, int y) {
  const unsigned char* row = bitmap.buffer + static_cast<std::ptrdiff_t>(y) * bitmap.pitch;
  const int bits = bitmap.pixel_mode == FT_PIXEL_MODE_MONO    ? 1
                   : bitmap.pixel_mode == FT_PIXEL_MODE_GRAY2 ? 2
                   : bitmap.pixel_mode == FT_PIXEL_MODE_GRAY4 ? 4
                                                              : 8;
  return (row[x * bits / 8] << (x * bits % 8) & 0x80) != 0;
}

class FreeTypeFace final : public Face {
 public:
  FreeTypeFace(FontFile file, int size) : file_(std::move(file)) {
    open_stream();
    select_charset();
    metrics_.has_outlines = FT_IS_SCALABLE(face_);
    metrics_.is_fixed_width = FT_IS_FIXED_WIDTH(face_);
    if (metrics_.has_outlines) {
      scale_outlines(size == 0 ? kDefaultOutlineSize : size);
    } else {
      select_bitmaps(size);
    }
  }

  const Metrics& metrics() const override { return metrics_; }

  bool has(char32_t character) override {
    const std::lock_guard lock(mutex_);
    return index_of(character) != 0;
  }

  std::vector<Glyph> load(std::u32string_view characters) override {
    const std::lock_guard lock(mutex_);
    std::vector<std::pair<FT_UInt, std::size_t>> wanted;
    wanted.reserve(characters.size());
    for (const char32_t character : characters) {
      wanted.emplace_back(index_of(character), wanted.size());
    }
    std::sort(wanted.begin(), wanted.end());
    std::vector<Glyph> found(characters.size());
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      const auto [index, place] = wanted[i];
      const bool repeats = i > 0 && wanted[i - 1].first == index;
      found[place] = repeats ? found[wanted[i - 1].second] : render(index);
    }
    return found;
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    throw Error("the font " + printable(file_.path) + " " + reason);
  }

  void open_stream() {
    FT_Library library = nullptr;
    if (FT_Init_FreeType(&library) != 0) refuse("cannot be read, because FreeType did not start");
    library_.reset(library);
    stream_.size = static_cast<unsigned long>(file_.status.st_size);
    stream_.descriptor.value = file_.fd.get();
    stream_.read = read_stream;
    FT_Open_Args source{};
    source.flags = FT_OPEN_STREAM;
    source.stream = &stream_;
    if (FT_Open_Face(library, &source, 0, &face_) != 0) {
      refuse("is damaged, or is not a PCF, BDF, TrueType or OpenType file");
    }
    if (FT_HAS_COLOR(face_) && !FT_IS_SCALABLE(face_)) {
      refuse("has only colour pictures, but text has one colour; use a plain font such as Symbola");
    }
  }

  void select_charset() {
    is_unicode_ = face_->charmap != nullptr && face_->charmap->encoding == FT_ENCODING_UNICODE;
    if (!is_unicode_ &&
        (face_->num_charmaps == 0 || FT_Set_Charmap(face_, *face_->charmaps) != 0)) {
      refuse("does not say which character each glyph is");
    }
    const char* encoding = nullptr;
    const char* registry = nullptr;
    if (!is_unicode_ && FT_Get_BDF_Charset_ID(face_, &encoding, &registry) == 0 &&
        registry != nullptr) {
      charset_ = NationalCharset::named(registry);
    }
  }

  void scale_outlines(int size) {
    FT_Size_RequestRec request{FT_SIZE_REQUEST_TYPE_REAL_DIM, 0, FT_Long{size} * kSubpixels, 0, 0};
    if (FT_Request_Size(face_, &request) != 0) {
      refuse("cannot be scaled to font_size " + std::to_string(size));
    }
    metrics_.line_height = size;
    metrics_.ascent = whole_pixels(FT_MulFix(face_->ascender, face_->size->metrics.y_scale));
  }

  void select_bitmaps(int size) {
    std::vector<std::string> heights;
    int best = -1;
    for (int i = 0; i < face_->num_fixed_sizes; ++i) {
      const FT_Bitmap_Size& strike = face_->available_sizes[i];
      if (strike.height < 1 || strike.height > kLargestSize) continue;
      heights.push_back(std::to_string(strike.height));
      const bool is_nominal = size == 0 || size == whole_pixels(strike.y_ppem);
      if (!is_nominal && size % strike.height != 0) continue;
      const int zoom = is_nominal ? 1 : size / strike.height;
      if (best >= 0 && zoom >= metrics_.zoom) continue;
      best = i;
      metrics_.zoom = zoom;
    }
    if (heights.empty()) refuse("has no bitmaps of up to 256 pixels");
    if (best < 0 || FT_Select_Size(face_, best) != 0) {
      refuse("has no font_size " + std::to_string(size) + "; its bitmaps are " + join(heights) +
             " pixels high: give that or a multiple, or leave font_size out");
    }
    metrics_.line_height = face_->available_sizes[best].height * metrics_.zoom;
    metrics_.ascent = whole_pixels(face_->size->metrics.ascender) * metrics_.zoom;
  }

  FT_UInt index_of(char32_t character) const {
    if (charset_) {
      const unsigned code = charset_->code_of(character);
      return code == 0 ? 0 : FT_Get_Char_Index(face_, code);
    }
    // Of a font in some other character set, only ASCII can be trusted.
    return is_unicode_ || character < 0x80 ? FT_Get_Char_Index(face_, character) : 0;
  }

  Glyph render(FT_UInt index) const {
    const int zoom = metrics_.zoom;
    const FT_GlyphSlotRec& slot = *face_->glyph;
    const FT_Bitmap& bitmap = slot.bitmap;
    // It is measured before it is rendered, since a damaged outline may be of any size.
    const unsigned largest = kLargestGlyph / zoom;
    if (index == 0 || FT_Load_Glyph(face_, index, FT_LOAD_TARGET_MONO) != 0 ||
        bitmap.width > largest || bitmap.rows > largest ||
        FT_Render_Glyph(face_->glyph, FT_RENDER_MODE_MONO) != 0) {
      return box();
    }
    Glyph glyph{
        {ipc::PixelFormat::mono1, static_cast<int>(bitmap.width), static_cast<int>(bitmap.rows)},
        std::clamp(slot.bitmap_left, -kLargestSize, kLargestSize),
        std::clamp(metrics_.ascent / zoom - slot.bitmap_top, -kLargestSize, kLargestSize),
        std::clamp(whole_pixels(slot.advance.x), 0, kLargestGlyph / zoom)};
    for (int y = 0; y < glyph.dots.height; ++y) {
      for (int x = 0; x < glyph.dots.width; ++x) {
        if (has_dot(bitmap, x, y)) glyph.dots.set(x, y, 1);
      }
    }
    return enlarged(glyph, zoom);
  }

  Glyph box() const {
    const int width = std::max(metrics_.line_height / 2 - 1, 1);
    const int height = std::clamp(metrics_.ascent, 1, metrics_.line_height);
    Glyph glyph{{ipc::PixelFormat::mono1, width, height}, 0, 0, width + 1};
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        if (x == 0 || y == 0 || x == width - 1 || y == height - 1) glyph.dots.set(x, y, 1);
      }
    }
    return glyph;
  }

  FontFile file_;
  FT_StreamRec stream_{};
  /// Owns the face, which reads the two members above.
  std::unique_ptr<FT_LibraryRec_, decltype(&FT_Done_FreeType)> library_{nullptr, FT_Done_FreeType};
  FT_Face face_ = nullptr;
  bool is_unicode_ = false;
  std::unique_ptr<NationalCharset> charset_;
  Metrics metrics_;
  std::mutex mutex_;
};

}  // namespace

std::shared_ptr<Face> open_face(const std::string& name, int size) {
  if (size != 0 && (size < kSmallestSize || size > kLargestSize)) {
    throw Error("font_size " + std::to_string(size) + " is out of range; give 4 to 256");
  }
  FontFile file = open_file(name);

  // An open bitmap font takes 100 KB or more, and most panels use the same one.
  using Identity = std::tuple<dev_t, ino_t, off_t, time_t, long, int>;
  static std::mutex mutex;
  static std::map<Identity, std::weak_ptr<Face>> open_fonts;
  const std::lock_guard lock(mutex);
  std::erase_if(open_fonts, [](const auto& entry) { return entry.second.expired(); });
  const struct stat& status = file.status;
  auto& shared = open_fonts[{status.st_dev, status.st_ino, status.st_size, status.st_mtim.tv_sec,
                             status.st_mtim.tv_nsec, size}];
  std::shared_ptr<Face> font = shared.lock();
  if (!font) shared = font = std::make_shared<FreeTypeFace>(std::move(file), size);
  return font;
}

}  // namespace lcdfb::text
