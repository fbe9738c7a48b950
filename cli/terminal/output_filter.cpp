#include "cli/terminal/output_filter.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "base/strings.h"
#include "text/characters.h"

namespace lcdfb::cli {
namespace {

constexpr char kBell = 0x07;
constexpr char kCancel = 0x18;
constexpr char kSubstitute = 0x1A;
constexpr char kEscape = 0x1B;
constexpr char kRepeat = 'b';
constexpr char kEraseInDisplay = 'J';
constexpr char kEraseInLine = 'K';
constexpr char kSelectRendition = 'm';
// xterm's sequence for plain text includes one of these.
constexpr std::string_view kSelectCharacterSet = "(";
// After ESC, these begin a string that lasts until a bell or the next ESC.
constexpr std::string_view kStringOpeners = "PX]^_";

constexpr std::size_t kMaxSequenceBytes = 128;
constexpr int kMaxParameters = 16;
constexpr int kMaxDigits = 4;
constexpr long kMaxRepeats = 256;
constexpr int kMaxMarks = 4;

bool is_c1_or_delete(char32_t character) { return character >= 0x7F && character < 0xA0; }

// libvterm counts these marks as wide, which makes their letter wider than any screen expects.
bool is_wide_mark(char32_t character) {
  return (character >= 0x302A && character <= 0x302F) || character == 0x3099 || character == 0x309A;
}

// libvterm adds these to the letter before, without limit. The numbers are Hangul's vowels and
// finals, and a sign of Hanunoo that Unicode once counted as a mark.
bool joins_letter(char32_t character) {
  return text::cells_of(character) == 0 || (character >= 0x1160 && character <= 0x11FF) ||
         character == 0x1734;
}

// Parameters past the limit are dropped, and a number that is too long becomes 9999.
std::string bounded(std::string_view sequence) {
  std::string result;
  int parameters = 1;
  int digits = 0;
  for (const char byte : sequence) {
    const bool is_digit = byte >= '0' && byte <= '9';
    const bool is_separator = byte == ';' || byte == ':';
    if (is_separator) ++parameters;
    if ((is_digit || is_separator) && parameters > kMaxParameters) continue;
    digits = !is_digit ? 0 : digits > 0 || byte != '0' ? digits + 1 : 0;
    if (digits <= kMaxDigits) {
      result += byte;
    } else {
      result.replace(result.size() - kMaxDigits, kMaxDigits, kMaxDigits, '9');
    }
  }
  return result;
}

Erase erase_of(std::string_view parameters, char command) {
  if (parameters.find_first_not_of('0') != std::string_view::npos) return Erase::nothing;
  if (command == kEraseInLine) return Erase::rest_of_row;
  return command == kEraseInDisplay ? Erase::rest_of_screen : Erase::nothing;
}

}  // namespace

std::vector<OutputPiece> OutputFilter::feed(std::string_view bytes) {
  const std::string text = decoder_.feed(bytes);
  for (std::size_t at = 0; at < text.size();) {
    utf8proc_int32_t character = 0;
    at += utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(&text[at]),
                           static_cast<utf8proc_ssize_t>(text.size() - at), &character);
    take(character);
  }
  pieces_.push_back({std::exchange(passed_, {})});
  return std::exchange(pieces_, {});
}

void OutputFilter::take(char32_t character) {
  if (is_c1_or_delete(character)) return;
  if (character == kEscape) {
    state_ = State::escape;
    sequence_.clear();
  } else if (character == kCancel || character == kSubstitute) {
    state_ = State::text;
  } else if (state_ == State::control_string) {
    if (character == kBell) state_ = State::text;
  } else if (character < ' ') {
    // A control takes effect even in the middle of a sequence.
    passed_ += static_cast<char>(character);
    after_letter_ = false;
  } else if (state_ == State::text || character > '~' || sequence_.size() == kMaxSequenceBytes) {
    state_ = State::text;
    take_text(character);
  } else if (state_ == State::escape) {
    take_escape(static_cast<char>(character));
  } else {
    take_control_sequence(static_cast<char>(character));
  }
}

void OutputFilter::take_text(char32_t character) {
  const bool is_invisible =
      utf8proc_category(static_cast<utf8proc_int32_t>(character)) == UTF8PROC_CATEGORY_CF;
  if (is_invisible || is_wide_mark(character)) return;
  if (!joins_letter(character)) {
    marks_ = 0;
    last_letter_.clear();
    append_utf8(last_letter_, character);
    passed_ += last_letter_;
    after_letter_ = true;
  } else if (marks_ < kMaxMarks) {
    ++marks_;
    append_utf8(passed_, character);
  }
}

void OutputFilter::take_escape(char byte) {
  if (byte == '[') {
    state_ = State::control_sequence;
    sequence_.clear();
  } else if (kStringOpeners.find(byte) != std::string_view::npos) {
    state_ = State::control_string;
  } else if (byte < '0') {
    sequence_ += byte;
  } else {
    passed_ += kEscape + sequence_ + byte;
    if (sequence_ != kSelectCharacterSet) after_letter_ = false;
    state_ = State::text;
  }
}

void OutputFilter::take_control_sequence(char byte) {
  if (byte < '@') {
    sequence_ += byte;
    return;
  }
  state_ = State::text;
  if (byte == kRepeat) {
    repeat_letter();
  } else if (const Erase erase = erase_of(sequence_, byte);
             after_letter_ && erase != Erase::nothing) {
    pieces_.push_back({std::exchange(passed_, {}), erase});
  } else {
    passed_ += kEscape + ('[' + bounded(sequence_)) + byte;
    if (byte != kSelectRendition) after_letter_ = false;
  }
}

void OutputFilter::repeat_letter() {
  const long count = std::clamp(std::strtol(sequence_.c_str(), nullptr, 10), 1L, kMaxRepeats);
  for (long i = 0; i < count; ++i) passed_ += last_letter_;
  after_letter_ = !last_letter_.empty();
}

}  // namespace lcdfb::cli
