// Our own reader, since gdk-pixbuf takes a pixel above the maximum for white, and libnetpbm
// holds GPL code.

#include <algorithm>
#include <charconv>

#include "cli/picture/decoders.h"

namespace lcdfb::cli {
namespace {

constexpr std::uint32_t kLargestSample = 0xFFFF;
constexpr std::string_view kBlanks = " \t\n\v\f\r";

class PnmReader {
 public:
  explicit PnmReader(std::string_view file) : unread_(file) {}

  RgbaImage read() {
    const char kind = unread_.size() < 2 ? '\0' : unread_[1];
    if (kind < '1' || kind > '6') throw_damaged("PNM", "it starts with none of P1 to P6");
    unread_.remove_prefix(2);
    plain_ = kind <= '3';
    const bool bitmap = kind == '1' || kind == '4';
    const bool colour = kind == '3' || kind == '6';

    const std::uint32_t width = number();
    const std::uint32_t height = number();
    check_picture_size(width, height);
    if (!bitmap) largest_ = number();
    if (largest_ == 0 || largest_ > kLargestSample) {
      throw_damaged("PNM", "its maximum value is not 1 to 65535");
    }
    if (!plain_) end_header();

    RgbaImage picture(static_cast<int>(width), static_cast<int>(height));
    picture.from_bitmap = bitmap;
    for (int y = 0; y < picture.height; ++y) {
      for (int x = 0; x < picture.width; ++x) {
        const std::uint8_t first = bitmap ? (bit(x) ? 0 : 0xFF) : sample();
        picture.at(x, y) = {first, colour ? sample() : first, colour ? sample() : first, 0xFF};
      }
    }
    return picture;
  }

 private:
  std::uint8_t byte() {
    if (unread_.empty()) throw_damaged("PNM", "it ends early");
    const auto value = static_cast<std::uint8_t>(unread_[0]);
    unread_.remove_prefix(1);
    return value;
  }

  void skip_to(std::size_t position) { unread_.remove_prefix(std::min(position, unread_.size())); }

  void skip_comment() {
    if (unread_.starts_with('#')) skip_to(unread_.find_first_of("\r\n"));
  }

  void skip_blanks_and_comments() {
    do {
      skip_comment();
      skip_to(unread_.find_first_not_of(kBlanks));
    } while (unread_.starts_with('#'));
    if (unread_.empty()) throw_damaged("PNM", "it ends early");
  }

  // Exactly one blank comes before raw pixels, whose first byte may look like another.
  void end_header() {
    skip_comment();
    if (kBlanks.find(static_cast<char>(byte())) == std::string_view::npos) {
      throw_damaged("PNM", "its header does not end in a blank");
    }
  }

  std::uint32_t number() {
    skip_blanks_and_comments();
    std::uint32_t value = 0;
    const auto [end, error] =
        std::from_chars(unread_.data(), unread_.data() + unread_.size(), value);
    if (error != std::errc()) throw_damaged("PNM", "a number is missing or too large");
    skip_to(end - unread_.data());
    return value;
  }

  bool bit(int x) {
    if (plain_) {
      skip_blanks_and_comments();
      const std::uint8_t digit = byte();
      if (digit != '0' && digit != '1') throw_damaged("PNM", "a pixel is neither 0 nor 1");
      return digit == '1';
    }
    if (x % 8 == 0) eight_bits_ = byte();
    return (eight_bits_ >> (7 - x % 8) & 1) != 0;
  }

  // Scaled to 0-255.
  std::uint8_t sample() {
    std::uint32_t value = plain_ ? number() : byte();
    if (!plain_ && largest_ > 0xFF) value = value << 8 | byte();
    if (value > largest_) throw_damaged("PNM", "a pixel is above its maximum value");
    return (value * 0xFF + largest_ / 2) / largest_;
  }

  std::string_view unread_;
  bool plain_ = false;
  std::uint32_t largest_ = 1;
  std::uint8_t eight_bits_ = 0;
};

}  // namespace

RgbaImage decode_pnm(std::string_view file) { return PnmReader(file).read(); }

}  // namespace lcdfb::cli
