#include "cli/monitor/figures.h"

#include <array>
#include <cmath>
#include <cstdio>

#include "text/characters.h"

namespace lcdfb::cli {
namespace {

std::string with_decimals(double number, int decimals) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.*f", decimals, number);
  return text.data();
}

}  // namespace

std::string as_percent(double share) { return std::to_string(std::lround(100 * share)) + "%"; }

std::string as_load(double load) {
  return with_decimals(load, load < 9.995 ? 2 : load < 99.95 ? 1 : 0);
}

std::string as_celsius(double celsius) { return std::to_string(std::lround(celsius)) + "°C"; }

std::string as_uptime(std::uint64_t seconds) {
  const std::uint64_t minutes = seconds / 60;
  const std::uint64_t hours = minutes / 60;
  if (hours >= 24)
    return "up " + std::to_string(hours / 24) + "d " + std::to_string(hours % 24) + "h";
  return "up " + (hours > 0 ? std::to_string(hours) + "h " : "") + std::to_string(minutes % 60) +
         "m";
}

std::u32string characters_of(std::string_view text) {
  std::u32string characters;
  text::scan(text, [&characters](std::u32string_view piece) { characters += piece; });
  return characters;
}

}  // namespace lcdfb::cli
