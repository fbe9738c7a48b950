#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// How the status screen writes its figures, on any kind of panel.
namespace lcdfb::cli {

inline constexpr const char* kNoAddress = "No network";

/// "41%"
std::string as_percent(double share);
/// "0.42", with fewer decimals as it grows, so that it keeps to four characters.
std::string as_load(double load);
/// "48°C"
std::string as_celsius(double celsius);
/// "up 3d 4h"
std::string as_uptime(std::uint64_t seconds);

/// The characters of one line of UTF-8.
std::u32string characters_of(std::string_view text);

}  // namespace lcdfb::cli
