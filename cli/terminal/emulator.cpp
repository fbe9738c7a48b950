#include "cli/terminal/emulator.h"

#include <vterm.h>

#include <algorithm>
#include <array>
#include <cassert>

#include "base/strings.h"
#include "text/characters.h"

namespace lcdfb::cli {
namespace {

constexpr int kBlueIndex = 4;
constexpr const char* kHideCursor = "\x1b[?25l";
constexpr const char* kEraseRestOfRow = "\x1b[K";
constexpr const char* kEraseRestOfScreen = "\x1b[J";
constexpr const char* kCursorDown = "\x1b[B";
constexpr const char* kToEndOfRowAbove = "\x1b[A\x1b[9999C";

// A program chooses between two forms of these keys, and the user's own terminal cannot know which.
struct CursorKey {
  std::string_view typed;
  VTermKey key;
};
constexpr std::array<CursorKey, 8> kCursorKeys{{{"\x1b[A", VTERM_KEY_UP},
                                                {"\x1b[B", VTERM_KEY_DOWN},
                                                {"\x1b[C", VTERM_KEY_RIGHT},
                                                {"\x1b[D", VTERM_KEY_LEFT},
                                                {"\x1b[H", VTERM_KEY_HOME},
                                                {"\x1b[F", VTERM_KEY_END},
                                                {"\x1b[1~", VTERM_KEY_HOME},
                                                {"\x1b[4~", VTERM_KEY_END}}};

void keep_input(const char* bytes, std::size_t count, void* user) {
  auto& input = *static_cast<std::string*>(user);
  if (input.size() < Emulator::kMaxInputBytes) input.append(bytes, count);
}

void choose_colours(VTermState* state) {
  VTermColor white;
  VTermColor black;
  VTermColor blue;
  vterm_color_rgb(&white, 0xFF, 0xFF, 0xFF);
  vterm_color_rgb(&black, 0, 0, 0);
  // The usual blue cannot be read on black in so small a font.
  vterm_color_rgb(&blue, 0x30, 0x60, 0xFF);
  vterm_state_set_default_colors(state, &white, &black);
  vterm_state_set_palette_color(state, kBlueIndex, &blue);
  vterm_state_set_bold_highbright(state, 1);
}

std::uint32_t rgb_of(const VTermScreen* screen, VTermColor colour) {
  vterm_screen_convert_color_to_rgb(screen, &colour);
  return colour.rgb.red << 16 | colour.rgb.green << 8 | colour.rgb.blue;
}

TerminalCell cell_at(const VTermScreen* screen, VTermPos place) {
  constexpr std::uint32_t kSecondHalf = -1;
  VTermScreenCell stored{};
  vterm_screen_get_cell(screen, place, &stored);
  TerminalCell cell{
      {}, rgb_of(screen, stored.fg), rgb_of(screen, stored.bg), stored.attrs.underline != 0};
  for (const std::uint32_t character : stored.chars) {
    if (character == 0 || character == kSecondHalf) break;
    cell.characters += static_cast<char32_t>(character);
  }
  if (stored.attrs.reverse != 0) std::swap(cell.foreground, cell.background);
  // libvterm does not keep the colours of a wide character in its second cell.
  if (stored.chars[0] == kSecondHalf && place.col > 0) {
    cell = cell_at(screen, {place.row, place.col - 1});
    cell.characters.clear();
  }
  return cell;
}

std::string text_up_to_row(const TerminalScreen& screen, int last) {
  std::string text;
  for (int y = 0; y <= last; ++y) {
    for (int x = 0, written = 0; x < std::ssize(screen.rows[y]); ++x) {
      const std::u32string& characters = screen.rows[y][x].characters;
      if (characters.empty()) continue;
      text.append(std::max(x - written, 0), ' ');
      for (const char32_t character : characters) append_utf8(text, character);
      written = x + text::cells_of(characters.front());
    }
    if (y < last) text += "\r\n";
  }
  return text;
}

}  // namespace

void Emulator::Free::operator()(VTerm* terminal) const { vterm_free(terminal); }

Emulator::Emulator(int columns, int rows) { start(columns, rows); }

void Emulator::start(int columns, int rows) {
  assert(columns >= kFewestColumns && rows > 0);
  terminal_.reset(vterm_new(rows, columns));
  static constexpr VTermScreenCallbacks kCallbacks{
      .damage =
          [](VTermRect cells, void* reports) {
            static_cast<Reports*>(reports)->damage_end = cells.end_col;
            return 1;
          },
      .settermprop =
          [](VTermProp property, VTermValue* value, void* reports) {
            if (property == VTERM_PROP_CURSORVISIBLE)
              static_cast<Reports*>(reports)->cursor_visible = value->boolean != 0;
            return 1;
          }};
  vterm_set_utf8(terminal_.get(), 1);
  vterm_output_set_callback(terminal_.get(), keep_input, &input_);
  VTermScreen* screen = vterm_obtain_screen(terminal_.get());
  vterm_screen_set_callbacks(screen, &kCallbacks, &reports_);
  vterm_screen_enable_altscreen(screen, 1);
  choose_colours(vterm_obtain_state(terminal_.get()));
  vterm_screen_reset(screen, 1);
}

// libvterm's own resizing leaves a saved cursor and the margins outside the screen, and it then
// writes there. So a new terminal is given the old one's text.
void Emulator::resize(int columns, int rows) {
  const TerminalScreen old = screen();
  if (std::ssize(old.rows) == rows && std::ssize(old.rows.front()) == columns) return;
  const std::string text = text_up_to_row(old, cursor().y);
  start(columns, rows);
  play(OutputFilter().feed(old.cursor ? text : text + kHideCursor));
}

void Emulator::feed(std::string_view output) { play(filter_.feed(output)); }

void Emulator::play(const std::vector<OutputPiece>& pieces) {
  for (const OutputPiece& piece : pieces) {
    write(piece.bytes);
    if (piece.after_letter != Erase::nothing) erase_after_letter(piece.after_letter);
  }
}

// After a letter in the last column the cursor stays on it, so libvterm would erase it, as xterm
// does. top and grep do that to every full row, and on a narrow panel most rows are full. So the
// letter is spared, as in tmux.
void Emulator::erase_after_letter(Erase erase) {
  const int letter_end = reports_.damage_end;
  const Point place = cursor();
  if (place.x >= letter_end) {
    write(erase == Erase::rest_of_row ? kEraseRestOfRow : kEraseRestOfScreen);
  } else if (erase == Erase::rest_of_screen) {
    write(kCursorDown);
    if (cursor().y > place.y) write(std::string("\r") + kEraseRestOfScreen + kToEndOfRowAbove);
  }
  // Another erase may follow the same letter.
  reports_.damage_end = letter_end;
}

void Emulator::write(std::string_view filtered) {
  vterm_input_write(terminal_.get(), filtered.data(), filtered.size());
}

void Emulator::type(std::string_view keys) {
  while (!keys.empty()) {
    const auto found = std::ranges::find_if(
        kCursorKeys, [keys](const CursorKey& each) { return keys.starts_with(each.typed); });
    if (found == kCursorKeys.end()) {
      input_ += keys.front();
      keys.remove_prefix(1);
    } else {
      vterm_keyboard_key(terminal_.get(), found->key, VTERM_MOD_NONE);
      keys.remove_prefix(found->typed.size());
    }
  }
}

TerminalScreen Emulator::screen() const {
  int rows = 0;
  int columns = 0;
  vterm_get_size(terminal_.get(), &rows, &columns);
  const VTermScreen* stored = vterm_obtain_screen(terminal_.get());
  TerminalScreen result;
  for (int y = 0; y < rows; ++y) {
    auto& row = result.rows.emplace_back();
    for (int x = 0; x < columns; ++x) row.push_back(cell_at(stored, {y, x}));
  }
  if (reports_.cursor_visible) result.cursor = cursor();
  return result;
}

Point Emulator::cursor() const {
  int rows = 0;
  int columns = 0;
  vterm_get_size(terminal_.get(), &rows, &columns);
  VTermPos place{};
  vterm_state_get_cursorpos(vterm_obtain_state(terminal_.get()), &place);
  return {std::clamp(place.col, 0, columns - 1), std::clamp(place.row, 0, rows - 1)};
}

}  // namespace lcdfb::cli
