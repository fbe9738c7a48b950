#pragma once

#include <iconv.h>

#include <memory>
#include <string_view>

namespace lcdfb::text {

/// The Japanese, Chinese or Korean character set by which an old X11 font numbers its glyphs.
class NationalCharset {
 public:
  /// From a font's CHARSET_REGISTRY; null if that is none of the three.
  static std::unique_ptr<NationalCharset> named(std::string_view registry);

  explicit NationalCharset(iconv_t to_euc) : to_euc_(to_euc) {}
  NationalCharset(const NationalCharset&) = delete;
  ~NationalCharset() { ::iconv_close(to_euc_); }

  /// 0 if the set lacks the character.
  unsigned code_of(char32_t character) const;

 private:
  iconv_t to_euc_;
};

}  // namespace lcdfb::text
