#pragma once

#include <dlfcn.h>

#include <atomic>

// Begins the definition of a function that takes the place of libc's `name`. In C++ it is called
// our_<name>, so libc's headers can neither rename it nor clash with it.
#define LCDFB_REPLACE(result, name, parameters)                                          \
  extern "C" [[gnu::visibility("default")]] result our_##name parameters __asm__(#name); \
  result our_##name parameters

// The function that `name` would be without this library.
#define LCDFB_NEXT(name) lcdfb::preload::next_function<our_##name>(#name)

namespace lcdfb::preload {

template <auto kReplacement>
auto next_function(const char* name) {
  static std::atomic<void*> found = nullptr;
  if (found == nullptr) found = ::dlsym(RTLD_NEXT, name);
  return reinterpret_cast<decltype(kReplacement)>(found.load());
}

}  // namespace lcdfb::preload
