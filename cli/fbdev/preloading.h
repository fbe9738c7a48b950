#pragma once

#include <string>

// Getting our library into another program.
namespace lcdfb::cli {

/// The library that belongs to this lcdfbctl, installed or in a build folder. Throws Error if it is
/// missing.
std::string find_preload_library();

/// Throws Error, with the cause, if the program would run without loading the library.
void require_preloadable(const std::string& program);

}  // namespace lcdfb::cli
