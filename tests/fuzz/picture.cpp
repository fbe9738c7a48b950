// A picture is refused, or else fitted to a panel.
#include "base/errors.h"
#include "cli/picture/animation.h"
#include "cli/picture/decode.h"
#include "cli/picture/format.h"
#include "cli/render.h"
#include "fuzz/fuzz.h"

void lcdfb::test::fuzz(std::string_view input) {
  ipc::PanelInfo panel;
  panel.width = 16;
  panel.height = 8;
  try {
    const auto format = cli::format_by_header(input);
    const auto fit = static_cast<cli::Fit>(input.size() % 4);
    const auto picture = cli::decode_picture(input, {panel.width, panel.height, fit});
    const auto frame = cli::render(picture, panel, {.fit = fit});
    require(frame.width == panel.width && frame.height == panel.height);
    if (format != cli::PictureFormat::gif && format != cli::PictureFormat::png) return;
    cli::Animation animation(input);
    for (int frames = 0; frames < 4 && animation.advance();) ++frames;
  } catch (const Error& error) {
    require(*error.what() != '\0');
  }
}
