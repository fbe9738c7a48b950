#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "cli/picture/decoders.h"

namespace lcdfb::cli {

inline std::uint32_t big_endian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<std::uint8_t>(byte);
  return value;
}

inline std::uint32_t little_endian(std::string_view bytes) {
  return big_endian(std::string(bytes.rbegin(), bytes.rend()));
}

inline std::string big_endian_bytes(std::uint32_t value) {
  std::string bytes;
  for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(value >> shift);
  return bytes;
}

/// Reads the fields of a file in order, and calls the file damaged if it ends before one of them.
class FieldReader {
 public:
  FieldReader(const char* format, std::string_view bytes) : format_(format), unread_(bytes) {}

  std::string_view take(std::uint64_t count) {
    if (count > unread_.size()) throw_damaged(format_, "it ends early");
    const std::string_view taken = unread_.substr(0, count);
    unread_.remove_prefix(count);
    return taken;
  }

  FieldReader& skip(std::uint64_t count) {
    take(count);
    return *this;
  }

  std::uint8_t byte() { return take(1)[0]; }
  std::uint32_t big(int size) { return big_endian(take(size)); }
  std::uint32_t little(int size) { return little_endian(take(size)); }
  std::string_view unread() const { return unread_; }

 private:
  const char* format_;
  std::string_view unread_;
};

}  // namespace lcdfb::cli
