// Any output, cut anywhere and with a change of size in between, leaves a whole screen that holds
// no control character.
#include "cli/terminal/emulator.h"
#include "fuzz/fuzz.h"

void lcdfb::test::fuzz(std::string_view input) {
  const int columns = cli::Emulator::kFewestColumns + static_cast<int>(input.size() % 9);
  const int rows = 1 + static_cast<int>(input.size() % 4);
  cli::Emulator emulator(columns, rows);
  emulator.feed(input.substr(0, input.size() / 2));
  emulator.screen();
  if (input.size() % 5 == 0) emulator.resize(rows + 1, columns);
  emulator.feed(input.substr(input.size() / 2));
  const cli::TerminalScreen screen = emulator.screen();
  for (const auto& row : screen.rows) {
    for (const cli::TerminalCell& cell : row) {
      for (const char32_t character : cell.characters) {
        require(character >= ' ' && (character < 0x7F || character >= 0xA0) &&
                character <= 0x10FFFF);
      }
    }
  }
}
