// gdk-pixbuf is opened only when a picture needs it, as linking it and GLib would slow the start of
// every command. Its few functions are declared here, which spares a build GLib's many packages.

#include <dlfcn.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <memory>

#include "base/errors.h"
#include "base/strings.h"
#include "cli/picture/confined.h"
#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

// A few lines of SVG can ask for any amount of work. The other formats are bounded by their size.
constexpr DecodingBudget kSvgBudget{std::chrono::seconds(10), 256};
constexpr DecodingBudget kRasterBudget{std::chrono::seconds(120), 512};

struct GError {
  std::uint32_t domain;
  int code;
  char* message;
};
struct GdkPixbuf;
struct GdkPixbufLoader;
using SizeHandler = void(GdkPixbufLoader*, int, int, void*);

// The library stays open until the child process ends.
template <typename Function>
Function* pixbuf_function(const char* name) {
  static void* const library = ::dlopen("libgdk_pixbuf-2.0.so.0", RTLD_LAZY);
  void* const function = library != nullptr ? ::dlsym(library, name) : nullptr;
  if (function == nullptr) {
    throw Error("this picture needs gdk-pixbuf; install the package libgdk-pixbuf-2.0-0");
  }
  return reinterpret_cast<Function*>(function);
}

struct PixbufLibrary {
  template <typename Function>
  struct Import {
    explicit Import(const char* name) : function(pixbuf_function<Function>(name)) {}
    operator Function*() const { return function; }
    Function* function;
  };

  Import<void(void*)> unref{"g_object_unref"};
  Import<unsigned long(void*, const char*, SizeHandler*, void*, void*, int)> connect{
      "g_signal_connect_data"};
  Import<GdkPixbufLoader*(const char*, GError**)> new_loader{"gdk_pixbuf_loader_new_with_type"};
  Import<void(GdkPixbufLoader*, int, int)> set_size{"gdk_pixbuf_loader_set_size"};
  Import<int(GdkPixbufLoader*, const char*, std::size_t, GError**)> write{
      "gdk_pixbuf_loader_write"};
  Import<int(GdkPixbufLoader*, GError**)> close{"gdk_pixbuf_loader_close"};
  Import<GdkPixbuf*(GdkPixbufLoader*)> get_pixbuf{"gdk_pixbuf_loader_get_pixbuf"};
  Import<GdkPixbuf*(GdkPixbuf*)> upright{"gdk_pixbuf_apply_embedded_orientation"};
  Import<int(const GdkPixbuf*)> width{"gdk_pixbuf_get_width"};
  Import<int(const GdkPixbuf*)> height{"gdk_pixbuf_get_height"};
  Import<int(const GdkPixbuf*)> channels{"gdk_pixbuf_get_n_channels"};
  Import<int(const GdkPixbuf*)> row_bytes{"gdk_pixbuf_get_rowstride"};
  Import<const std::uint8_t*(const GdkPixbuf*)> pixels{"gdk_pixbuf_read_pixels"};
};

const char* package_of(PictureFormat format) {
  if (format == PictureFormat::svg) return "librsvg2-common";
  return format == PictureFormat::webp ? "webp-pixbuf-loader" : "libgdk-pixbuf-2.0-0";
}

class PixbufReader {
 public:
  PixbufReader(PictureFormat format, const PictureTarget& target)
      : format_(format), target_(target) {}

  // The bytes go to the one loader that is named, with no address that an SVG could refer from. So
  // librsvg follows no link but a data: URL.
  RgbaImage read(std::string_view file) {
    std::string type = name_of(format_);
    for (char& letter : type) letter = static_cast<char>(std::tolower(letter));
    const Owned<GdkPixbufLoader> loader(gdk_.new_loader(type.c_str(), nullptr), gdk_.unref);
    if (!loader) {
      throw Error(std::string("there is no loader for ") + name_of(format_) +
                  " pictures; install the package " + package_of(format_));
    }
    gdk_.connect(loader.get(), "size-prepared", on_size, this, nullptr, 0);
    GError* error = nullptr;
    const bool loaded = gdk_.write(loader.get(), file.data(), file.size(), &error) != 0 &&
                        gdk_.close(loader.get(), &error) != 0;
    check_picture_size(width_, height_);
    GdkPixbuf* const stored = loaded ? gdk_.get_pixbuf(loader.get()) : nullptr;
    if (stored == nullptr) {
      const std::string_view message = error != nullptr ? error->message : "it has no picture";
      throw_damaged(name_of(format_),
                    printable(message.substr(0, std::min<std::size_t>(message.find('\n'), 200))));
    }
    const Owned<GdkPixbuf> turned(gdk_.upright(stored), gdk_.unref);
    if (!turned) throw std::bad_alloc();
    return copy_of(turned.get());
  }

 private:
  template <typename Object>
  using Owned = std::unique_ptr<Object, void (*)(void*)>;

  // A loader calls this before it allocates, and gives up if the size is then set to nothing.
  static void on_size(GdkPixbufLoader* loader, int width, int height, void* user) {
    auto& reader = *static_cast<PixbufReader*>(user);
    const double scale = reader.scale_for(width, height);
    reader.width_ = std::max(1LL, std::llround(width * scale));
    reader.height_ = std::max(1LL, std::llround(height * scale));
    try {
      check_picture_size(reader.width_, reader.height_);
      reader.gdk_.set_size(loader, reader.width_, reader.height_);
    } catch (const Error&) {
      reader.gdk_.set_size(loader, 0, 0);
    }
  }

  // An SVG is drawn at the size at which it will be shown, so that it is sharp.
  double scale_for(double width, double height) const {
    if (format_ != PictureFormat::svg || target_.fit == Fit::none) return 1;
    const double across = target_.width / std::max(1.0, width);
    const double down = target_.height / std::max(1.0, height);
    return target_.fit == Fit::contain ? std::min(across, down) : std::max(across, down);
  }

  RgbaImage copy_of(const GdkPixbuf* pixbuf) const {
    RgbaImage picture(gdk_.width(pixbuf), gdk_.height(pixbuf));
    const int channels = gdk_.channels(pixbuf);
    for (int y = 0; y < picture.height; ++y) {
      const std::uint8_t* from = gdk_.pixels(pixbuf) + y * gdk_.row_bytes(pixbuf);
      for (int x = 0; x < picture.width; ++x, from += channels) {
        picture.at(x, y) = {from[0], from[1], from[2],
                            channels == 4 ? from[3] : std::uint8_t{0xFF}};
      }
    }
    return picture;
  }

  const PixbufLibrary gdk_;
  PictureFormat format_;
  PictureTarget target_;
  std::int64_t width_ = 1;
  std::int64_t height_ = 1;
};

}  // namespace

RgbaImage decode_with_pixbuf(PictureFormat format, std::string_view file,
                             const PictureTarget& target) {
  return decode_confined(format == PictureFormat::svg ? kSvgBudget : kRasterBudget,
                         [&] { return PixbufReader(format, target).read(file); });
}

}  // namespace lcdfb::cli
