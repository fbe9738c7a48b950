#pragma once

#include "panels/driver.h"
#include "panels/plan/scroll_finder.h"
#include "panels/plan/shadow_ram.h"

namespace lcdfb::panels {

/// The part that all drivers of pixels share: a copy of the RAM, and the choice of start line.
class PixelDriver : public Driver {
 public:
  void take_whole(const Raster& picture) override;
  void take_changes(const Raster& picture) override;

 protected:
  /// What must be written to go from one picture to the next.
  struct Update {
    /// The lines that a move of the start line brings into view. They are written before it.
    Damage hidden;
    Damage shown;
    int start_line = 0;
    bool moves_start_line = false;
  };

  /// A chip that has a `start_line` command is scrolled with it.
  PixelDriver(const Spec& spec, transport::Bus& bus, RamLayout layout,
              std::optional<Opcode> start_line);

  /// What writing it would cost, in any one unit. Asked only of a chip that scrolls.
  virtual std::int64_t cost_of(const Damage& /*damage*/, bool /*moves_start_line*/) { return 0; }
  /// A lower bound on `cost_of` that is quicker to compute.
  virtual std::int64_t least_cost_of(const Damage& /*damage*/) const { return 0; }
  virtual void forget_address() = 0;
  void restart_addressing() override;

  /// The two halves of `take_changes`. The first changes nothing but `update()`.
  void find_update(const Raster& picture);
  void store_update(const Raster& picture);
  const Update& update() const { return update_; }

  ShadowRam& ram() { return ram_; }
  int start_line() const { return start_line_; }
  void send_start_line();

 private:
  /// Leaves in `damage_` what must be written at the line that it chooses.
  int choose_start_line(const Raster& picture);
  /// Returns what the picture would cost with that top row, and leaves its damage in `trial_`.
  std::int64_t try_top_row(const Raster& picture, int row);
  void set_update(const Damage& damage, int start_line);
  int top_row(int start_line) const;
  int start_line_for(int row) const;

  std::optional<Opcode> start_line_opcode_;
  int start_line_ = 0;
  ShadowRam ram_;
  ScrollFinder finder_;
  Damage damage_;
  Damage trial_;
  Update update_;
};

}  // namespace lcdfb::panels
