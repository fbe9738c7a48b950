#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace lcdfb::text {

/// Passes on what UTF-8 text shows, in pieces: composed characters, one kind of space, and no
/// controls but '\n', '\r', '\t' and '\f'. Escape sequences are left out, and so is whatever has
/// no width, unless it is a combining mark or steers joining or direction.
void scan(std::string_view text, const std::function<void(std::u32string_view)>& take);

/// 0 for a mark, 2 for a wide character, else 1.
int cells_of(char32_t character);
bool is_mark(char32_t character);
bool is_letter(char32_t character);

enum class Form { nfc, nfd, nfkc };
std::u32string normalised(std::u32string_view text, Form form);

/// The nearest printable ASCII character, or '?'.
char32_t transliterate(char32_t character);

}  // namespace lcdfb::text
