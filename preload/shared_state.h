#pragma once

#include <array>
#include <atomic>
#include <cstdint>

// What `lcdfbctl run` shares with the library that it preloads into a program.
//
// The pixels are a sealed memfd of lcdfbctl's, which the program opens through /proc in place of
// /dev/fb0. So reading, writing, mapping and inheriting it are the kernel's own work.
namespace lcdfb::preload {

/// Holds "INODE:PATH" of the file in which the SharedState lies.
inline constexpr const char* kStateVariable = "LCDFB_FBDEV";
inline constexpr const char* kDevicePath = "/dev/fb0";
inline constexpr const char* kDriverName = "lcdfb";

/// The files of /sys/class/graphics/fb0 from which scripts learn the mode.
inline constexpr std::array<const char*, 4> kAttributeNames{"bits_per_pixel", "name", "stride",
                                                            "virtual_size"};

/// Once lcdfbctl has ended, the path may lead to another process's file. The inode tells.
struct SharedFile {
  std::array<char, 48> path;
  std::uint64_t device;
  std::uint64_t inode;
};

struct SharedState {
  SharedFile memory;
  std::array<SharedFile, kAttributeNames.size()> attributes;
  std::uint32_t memory_bytes;
  std::uint32_t width;
  std::uint32_t height;
  std::uint32_t frame_us;

  // The program sets these.
  std::atomic<std::uint32_t> opened;
  std::atomic<std::uint32_t> bits_per_pixel;
  std::atomic<std::uint32_t> virtual_height;
  std::atomic<std::uint32_t> y_offset;
  std::atomic<std::uint32_t> blanked;

  /// A futex. lcdfbctl adds one before it reads the picture and one after, so it is odd in between.
  std::atomic<std::uint32_t> scans;
};

}  // namespace lcdfb::preload
