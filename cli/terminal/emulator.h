#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/surface_link.h"
#include "cli/terminal/output_filter.h"

struct VTerm;

namespace lcdfb::cli {

struct TerminalCell {
  bool operator==(const TerminalCell&) const = default;

  /// A letter and its marks. It is empty where nothing is written, and in the second cell of a wide
  /// character.
  std::u32string characters;
  /// As 0xRRGGBB, and already exchanged in an inverse cell.
  std::uint32_t foreground = 0xFFFFFF;
  std::uint32_t background = 0;
  bool underlined = false;
};

struct TerminalScreen {
  bool operator==(const TerminalScreen&) const = default;

  std::vector<std::vector<TerminalCell>> rows;
  /// Nothing while the program hides it.
  std::optional<Point> cursor;
};

/// An xterm-256color, by libvterm. It keeps no history, so its memory is bounded.
class Emulator {
 public:
  /// A wide character needs two columns.
  static constexpr int kFewestColumns = 2;
  /// Answers are dropped while the program leaves this much input unread.
  static constexpr std::size_t kMaxInputBytes = 16 * 1024;

  Emulator(int columns, int rows);
  Emulator(const Emulator&) = delete;

  /// The text stays, but colours and modes start afresh.
  void resize(int columns, int rows);
  /// Takes what the program has written.
  void feed(std::string_view output);
  /// Takes what the user has typed.
  void type(std::string_view keys);
  /// Keys, and answers to the program's queries. The caller removes what the program has taken.
  std::string& input() { return input_; }

  TerminalScreen screen() const;

 private:
  struct Free {
    void operator()(VTerm* terminal) const;
  };

  /// What libvterm tells only through callbacks.
  struct Reports {
    bool cursor_visible = true;
    /// The column after the cells that changed last.
    int damage_end = 0;
  };

  void start(int columns, int rows);
  Point cursor() const;
  void play(const std::vector<OutputPiece>& pieces);
  void erase_after_letter(Erase erase);
  void write(std::string_view filtered);

  OutputFilter filter_;
  std::string input_;
  Reports reports_;
  std::unique_ptr<VTerm, Free> terminal_;
};

}  // namespace lcdfb::cli
