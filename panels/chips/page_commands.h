#pragma once

#include "base/toml_node.h"
#include "panels/drivers/paged_driver.h"

// The commands that Sitronix's and UltraChip's LCD controllers and the monochrome OLEDs all have.
namespace lcdfb::panels {

inline constexpr Opcode kColumnLow{.code = 0x00, .field = 0x0F, .use = Use::driver};
inline constexpr Opcode kColumnHigh{.code = 0x10, .field = 0x0F, .use = Use::driver};
inline constexpr Opcode kContrast{.code = 0x81, .arguments = 1, .use = Use::contrast};
inline constexpr Opcode kSegmentReverse{.code = 0xA0, .field = 0x01};
inline constexpr Opcode kAllDotsOn{.code = 0xA4, .field = 0x01};
inline constexpr Opcode kInverse{.code = 0xA6, .field = 0x01};
inline constexpr Opcode kDisplay{.code = 0xAE, .field = 0x01, .use = Use::driver};
inline constexpr Opcode kPage{.code = 0xB0, .field = 0x0F, .use = Use::driver};
inline constexpr Opcode kCommonDirection{.code = 0xC0, .field = 0x0F};
inline constexpr Opcode kReadModifyWrite{.code = 0xE0, .use = Use::driver};
inline constexpr Opcode kNoOperation{.code = 0xE3};
inline constexpr Opcode kEndReadModifyWrite{.code = 0xEE};
/// Of those with 64 rows.
inline constexpr Opcode kStartLine{.code = 0x40, .field = 0x3F, .use = Use::driver};

inline Command common_direction(bool reverse) { return kCommonDirection(reverse ? 0x08 : 0x00); }

/// The first no-operation may be swallowed as the argument of a stray command, so a second is sent,
/// which ends any test mode.
inline Commands resynchronise_pages() {
  return {kNoOperation(), kNoOperation(), kEndReadModifyWrite()};
}

inline std::vector<Opcode> with_page_commands(std::vector<Opcode> own) {
  own.insert(own.end(),
             {kColumnLow, kColumnHigh, kContrast, kSegmentReverse, kAllDotsOn, kInverse, kDisplay,
              kPage, kCommonDirection, kReadModifyWrite, kNoOperation, kEndReadModifyWrite});
  return own;
}

/// Completes `addressing` with the commands above and the option `short_addresses`.
inline void use_page_commands(const Node& table, Spec& spec, PagedAddressing addressing) {
  addressing.page = kPage;
  addressing.column_high = kColumnHigh;
  addressing.column_low = kColumnLow;
  table.read("short_addresses", addressing.short_addresses);
  if (addressing.short_addresses) spec.glass.traits["addresses"] = "short";
  use_paged_driver(spec, addressing);
}

}  // namespace lcdfb::panels
