#include "text/national_charset.h"

#include <array>
#include <cstdint>
#include <utility>

namespace lcdfb::text {

std::unique_ptr<NationalCharset> NationalCharset::named(std::string_view registry) {
  constexpr std::array<std::pair<std::string_view, const char*>, 3> kEncodings{
      {{"JISX0208", "EUC-JP"}, {"GB2312", "EUC-CN"}, {"KSC5601", "EUC-KR"}}};
  for (const auto& [name, encoding] : kEncodings) {
    if (!registry.starts_with(name)) continue;
    iconv_t to_euc = ::iconv_open(encoding, "WCHAR_T");
    if (reinterpret_cast<std::intptr_t>(to_euc) != -1) {
      return std::make_unique<NationalCharset>(to_euc);
    }
  }
  return nullptr;
}

// EUC is the set's two bytes with their top bits set.
unsigned NationalCharset::code_of(char32_t character) const {
  constexpr unsigned kFirstRow = 0xA1;
  std::array<unsigned char, 2> euc{};
  auto* from = reinterpret_cast<char*>(&character);
  auto* to = reinterpret_cast<char*>(euc.data());
  std::size_t from_left = sizeof character;
  std::size_t to_left = euc.size();
  if (::iconv(to_euc_, &from, &from_left, &to, &to_left) != 0 || euc[0] < kFirstRow) return 0;
  return (euc[0] << 8U | euc[1]) & 0x7F7FU;
}

}  // namespace lcdfb::text
