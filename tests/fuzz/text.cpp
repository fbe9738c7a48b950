// Any bytes decode alike however they are cut, and no control character is drawn, and a row stays
// in its place.
#include "base/strings.h"
#include "cli/text_tail.h"
#include "fuzz/fuzz.h"
#include "panels/chips/character_roms.h"
#include "text/text_block.h"

namespace lcdfb::test {
namespace {

void write_in_a_style(text::Typesetter& typesetter, std::string_view text, ipc::Frame& frame) {
  const text::Style style{static_cast<text::Overflow>(text.size() % 3),
                          static_cast<text::Align>(text.size() / 3 % 3)};
  text::TextBlock block;
  block.write(typesetter, text, style, frame, {});
  const ipc::Frame before = frame;
  block.write(typesetter, text.substr(text.size() / 2), {style.overflow, style.align, 1}, frame,
              {});
  for (const text::Marquee& marquee : block.marquees()) {
    const text::TimePoint time{std::chrono::seconds(text.size())};
    require(marquee.next_move(time) > time);
    if (marquee.top > 0) marquee.draw(frame, time);
  }
  const ipc::Rows changed = frame.rows_unlike(before);
  require(changed.empty() || changed.first >= typesetter.metrics().line_height);
  block.redraw(typesetter, frame, {});
}

}  // namespace
}  // namespace lcdfb::test

void lcdfb::test::fuzz(std::string_view input) {
  static const auto for_cells = text::make_cell_typesetter(&panels::kRomA00);
  static const auto for_pixels = text::make_pixel_typesetter({});
  const std::string whole = to_utf8(input);
  const std::size_t cut = input.size() / 2;
  TextDecoder decoder;
  std::string pieces = decoder.feed(input.substr(0, cut));
  pieces += decoder.feed(input.substr(cut));
  require(pieces + decoder.finish() == whole);
  require(cli::tail_of(input).size() <= cli::TextTail::kMaxEscapedBytes);

  ipc::Frame cells(ipc::PixelFormat::cells32, 8, 2);
  ipc::Frame pixels(ipc::PixelFormat::mono1, 1 + static_cast<int>(cut % 40), 21);
  for_pixels->draw(tail_to_utf8(input.substr(0, 4), input.substr(cut), cut), pixels);
  for_pixels->draw_notice(whole, pixels);
  write_in_a_style(*for_pixels, whole, pixels);
  const auto require_no_controls = [&cells] {
    std::string shown;
    for (int i = 0; i < 16; ++i) append_utf8(shown, cells.at(i % 8, i / 8));
    require(printable(shown) == shown);
  };
  for_cells->draw_notice(whole, cells);
  require_no_controls();
  write_in_a_style(*for_cells, whole, cells);
  require_no_controls();
}
