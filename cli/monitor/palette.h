#pragma once

#include <cstdint>

// The colours of the status screen. It is mostly black, which spares an OLED.
namespace lcdfb::cli::palette {

inline constexpr std::uint32_t kText = 0xFFFFFF;
inline constexpr std::uint32_t kLabel = 0x94A2B5;
inline constexpr std::uint32_t kCard = 0x101C29;
inline constexpr std::uint32_t kTrack = 0x29384A;

inline constexpr std::uint32_t kAddress = 0x7BD7FF;
inline constexpr std::uint32_t kProcessor = 0x39B2FF;
inline constexpr std::uint32_t kMemory = 0xB58AFF;
inline constexpr std::uint32_t kDisk = 0x39D79C;
inline constexpr std::uint32_t kTemperature = 0xFFB242;
inline constexpr std::uint32_t kAlarm = 0xFF4D52;

}  // namespace lcdfb::cli::palette
