// Any TFT for which there is a command file of the kernel's panel-mipi-dbi driver. Nothing more is
// known of its chip, so it gets no savings.
#include <algorithm>

#include "base/files.h"
#include "panels/chips/mipi_dcs.h"
#include "panels/firmware.h"

namespace lcdfb::panels {
namespace {

using namespace dcs;

constexpr int kLongestSide = 480;

bool is(const Command& command, const Opcode& opcode) {
  return command.kind == Command::Kind::bytes && (command.bytes[0] & ~opcode.field) == opcode.code;
}

// The field or first argument of the last such command.
std::optional<int> last_value(const Commands& commands, const Opcode& opcode) {
  std::optional<int> value;
  for (const Command& command : commands) {
    if (!is(command, opcode) || std::ssize(command.bytes) <= opcode.arguments) continue;
    value = opcode.field != 0 ? command.bytes[0] & opcode.field : command.bytes[1];
  }
  return value;
}

// As for the kernel, a bare name is sought in /lib/firmware.
Commands read_firmware(const Node& key) {
  const std::string& name = key.name();
  const std::string path = name.find('/') == std::string::npos ? "/lib/firmware/" + name : name;
  std::string file;
  try {
    file = read_regular_file(path, kMaxFirmwareBytes);
  } catch (const Error& error) {
    key.refuse(error.what());
  }
  try {
    return parse_firmware(file);
  } catch (const Error& error) {
    key.refuse(path + " cannot be used: " + error.what());
  }
}

bool has_wide_pixels(const Node& key, int pixel_format) {
  constexpr int kDepthOfThisPort = 0x07;
  const int depth = pixel_format & kDepthOfThisPort;
  if (depth != (k16Bits & kDepthOfThisPort) && depth != (k18Bits & kDepthOfThisPort)) {
    key.refuse("its command 0x3a has " + hexadecimal(pixel_format) +
               ", which is neither 16 bits a pixel (0x55) nor 18 (0x66)");
  }
  return depth == (k18Bits & kDepthOfThisPort);
}

// All that a lit chip can take again, in the file's order, since some commands unlock others.
Commands registers_of(Commands file, const Spec& spec) {
  std::erase_if(file, [](const Command& command) {
    return command.kind == Command::Kind::pause || is(command, kSoftReset) || is(command, kAwake) ||
           is(command, kDisplay) || is(command, kWriteRam);
  });
  // Self-repair must not show a value that a later command replaces.
  for (const Opcode& opcode : {kInversion, kAddressMode, kIdleMode, kPixelFormat}) {
    auto later =
        std::ranges::count_if(file, [&](const Command& each) { return is(each, opcode); }) +
        std::ranges::count(spec.init, opcode, &Command::opcode);
    std::erase_if(file, [&](const Command& each) { return is(each, opcode) && --later > 0; });
  }
  return file;
}

void check_size(const Node& table, const Spec& spec) {
  if (std::max(spec.width, spec.height) <= kLongestSide) return;
  const Node* size = table.find("size");
  (size != nullptr ? *size : *table.find(spec.width > kLongestSide ? "width" : "height"))
      .refuse("no side may be longer than 480 pixels");
}

void configure(const Node& table, Spec& spec) {
  check_size(table, spec);
  // A chip model needs no commands of a maker's, and has whatever size it is given.
  bool simulated = false;
  table.read("simulate", simulated);
  if (!simulated) {
    table.require("firmware", "\"/lib/firmware/panel.bin\"");
    if (table.find("width") == nullptr || table.find("height") == nullptr) {
      table.require("size", "\"320x240\"");
    }
  }
  const Node* key = table.find("firmware");
  Commands file = key == nullptr ? Commands{} : read_firmware(*key);
  // The display goes on later, when the RAM has been filled.
  std::erase(file, Command{.bytes = kDisplay(true).bytes});

  Setup setup{.start = file};
  // The file may rely on a register's reset value, but self-repair must still restore that value.
  Commands defaults;
  for (const Command& command :
       {kPixelFormat(k16Bits), kAddressMode(0), kInversion(false), kIdleMode(false)}) {
    if (!last_value(file, command.opcode)) defaults.push_back(command);
  }
  if (const Node* node = table.find("polarity")) {
    defaults.push_back(kInversion(node->choice({"normal", "inverse"})));
  }
  // A file may shift its picture by scrolling, which normal mode would end.
  if (!last_value(file, kStartLine)) defaults.push_back(kNormalMode());
  setup.settings = registers_of(file + defaults, spec);
  setup.wide_pixels = has_wide_pixels(key == nullptr ? table : *key,
                                      last_value(setup.settings, kPixelFormat).value_or(0));
  const bool inverse = last_value(setup.settings + spec.init, kInversion) == 1;
  // The kernel sends a pixel of three bytes with blue first, and the files are made to suit that.
  const Node* order = table.find("colour_order");
  spec.format.blue_first =
      order != nullptr ? order->choice({"rgb", "bgr"}) == 1 : setup.wide_pixels;
  const int upright =
      last_value(file, kAddressMode).value_or(0) ^ (spec.format.blue_first ? kBlueFirst : 0);
  spec.glass.traits = {{"madctl", std::to_string(upright)},
                       {"polarity", inverse ? "inverse" : "normal"}};
  for (const Command& command : setup.start) {
    spec.fingerprint.append(command.bytes.begin(), command.bytes.end())
        .append(std::to_string(command.time.count()));
  }
  use_driver(table, spec, setup);
}

}  // namespace

// The clock is the default of Raspberry Pi's mipi-dbi-spi overlay.
void register_mipi_dbi(Controllers& all) {
  all.push_back(as_tft({.name = "mipi-dbi",
                        .description = "any TFT that has a file for the kernel's panel-mipi-dbi",
                        .other_names = {"panel-mipi-dbi", "mipi-dbi-spi"},
                        .sizes = {{320, 240}},
                        .any_size = true,
                        .ram = {1024, 1024},
                        .options = {"firmware", "polarity", "colour_order"},
                        .configure = configure},
                       32'000'000));
  // The kernel also limits commands to 10 MHz, so a faster clock that is copied from an overlay is
  // known to work only for pixels.
  all.back().connector.short_transfer_hz = 10'000'000;
}

}  // namespace lcdfb::panels
