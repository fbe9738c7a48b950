#include "daemon/lcdproc/words.h"

#include <algorithm>

#include "base/strings.h"
#include "base/text_encoding.h"
#include "daemon/lcdproc/quotas.h"
#include "text/characters.h"

namespace lcdfb::lcdproc {
namespace {

char unescape(char letter) {
  return letter == 'n' ? '\n' : letter == 'r' ? '\r' : letter == 't' ? '\t' : letter;
}

// The mark keeps a Latin-1 word that begins with "ÿþ" from being taken for UTF-16.
std::string decode(std::string_view word) { return to_utf8("\xEF\xBB\xBF" + std::string(word)); }

}  // namespace

std::optional<Words> split_words(std::string_view line) {
  Words words;
  std::string word;
  char closing_quote = 0;
  const auto end_word = [&] {
    words.push_back(word);
    word.clear();
  };
  for (std::size_t i = 0; i < line.size() && words.size() <= kMostWords; ++i) {
    const char letter = line[i];
    if (letter == '\\') {
      if (++i == line.size()) return std::nullopt;
      word += unescape(line[i]);
    } else if (closing_quote != 0 && letter == closing_quote) {
      closing_quote = 0;
      end_word();
    } else if (closing_quote == 0 && (letter == '"' || letter == '{')) {
      closing_quote = letter == '{' ? '}' : '"';
    } else if (closing_quote != 0 || (letter != ' ' && letter != '\t')) {
      word += letter;
    } else if (!word.empty()) {
      end_word();
    }
  }
  if (!word.empty()) end_word();
  if (closing_quote != 0 || words.size() > kMostWords) return std::nullopt;
  return words;
}

int leading_number(std::string_view word) {
  word.remove_prefix(std::min(word.find_first_not_of(' '), word.size()));
  const bool negative = word.starts_with('-');
  if (negative || word.starts_with('+')) word.remove_prefix(1);
  int number = 0;
  for (const char digit : word.substr(0, word.find_first_not_of("0123456789"))) {
    number = std::min(number * 10 + (digit - '0'), kLargestNumber);
  }
  return negative ? -number : number;
}

std::string_view without_dash(std::string_view word) {
  return word.substr(word.starts_with('-') ? 1 : 0);
}

std::string echo(std::string_view word) {
  word = word.substr(0, kLongestId);
  if (decode(word) == word) return printable(word);
  // Latin-1 bytes go back unchanged, so that a client recognises its screen's id in `listen`.
  std::string safe;
  for (const char& byte : word) {
    safe += static_cast<unsigned char>(byte) >= 0xA0 ? std::string(1, byte) : printable({&byte, 1});
  }
  return safe;
}

std::u32string cell_text(std::string_view word) {
  std::u32string cells;
  text::scan(decode(word), [&](std::u32string_view piece) { cells += piece; });
  for (char32_t& character : cells) character = std::max(character, U' ');
  cells.shrink_to_fit();
  return cells;
}

}  // namespace lcdfb::lcdproc
