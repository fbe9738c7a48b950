// What a panel's bus takes of the machine, and which of that other panels may have too.
#include "daemon/config/sections.h"
#include "transport/sharing_rules.h"

namespace lcdfb::daemon {
namespace {

using Kind = Claim::Kind;
using transport::BusKind;
using transport::Signal;

void make_neighbours(const Claim& one, const Claim& other) {
  const bool line = one.kind == Kind::line;
  if (!line && !must_take_turns_on_spi(*one.sharing.wiring, *other.sharing.wiring)) return;
  const auto note = [](const Claim::Sharing& own, const Claim::Sharing& neighbour) {
    own.wiring->neighbours->panels.insert(neighbour.panel);
    own.wiring->neighbours->lines.insert(own.signal);
  };
  note(one.sharing, other.sharing);
  note(other.sharing, one.sharing);
}

}  // namespace

void Claims::refuse_if_taken(const Claim& claim, const Node& where) {
  std::vector<Claim>& earlier = by_name_[claim.name()];
  for (const Claim& before : earlier) {
    if (may_share(before, claim)) make_neighbours(before, claim);
    if (!find_clash(before, claim)) continue;
    where.refuse(claim.name() + " is already used by " + before.user + "; choose another" +
                 cure_by_sharing(before, claim));
  }
  earlier.push_back(claim);
}

void Claims::claim(const Claim& claim, const Node& where) {
  note(claim);
  for (const Claim& line : lines_behind(claim)) {
    note(line);
    // A clash on SPI1's lines is only a warning, so that an existing file which has one still loads
    // and its other panels work.
    if (line.proviso.empty() && line.peripheral != "SPI1") refuse_if_taken(line, where);
  }
  refuse_if_taken(claim, where);
}

void claim_wires(const Node& table, const std::map<Signal, const Node*>& pins, PanelConfig& panel,
                 Claims& claims) {
  panel.wiring.neighbours = std::make_shared<transport::Neighbours>();
  const auto wiring = std::make_shared<const transport::Wiring>(panel.wiring);
  const std::string user = "panel " + panel.name;
  const auto sharing = [&](const std::string& role, bool allowed, Signal signal) {
    const std::string obstacle = allowed ? "" : "give " + user + " a GPIO select (pins.cs)";
    return Claim::Sharing{panel.name, role, obstacle, wiring, signal};
  };

  if (wiring->bus == BusKind::spi) {
    // The kernel's select is active in every transfer on its device: a Pi 5 refuses SPI_NO_CS.
    claims.claim({.kind = Kind::spi_device,
                  .device = wiring->device,
                  .user = user,
                  .sharing = sharing("device", wiring->has(Signal::cs), Signal::sck)},
                 table);
    claims.claim({.kind = Kind::spi_bus,
                  .device = wiring->device,
                  .user = user,
                  .sharing = sharing("bus", has_own_select(*wiring), Signal::sck)},
                 table);
  } else if (!wiring->device.empty()) {
    claims.claim({Kind::i2c_address, wiring->device, {wiring->address}, user}, table);
  }
  if (is_expander(wiring->bus)) return;

  const bool has_cs_pin =
      wiring->bus != BusKind::m6800 ||
      panel.spec.controller->connector.select == transport::Connector::Select::chip_select;
  for (const auto& [signal, node] : pins) {
    Claim line{Kind::line, wiring->chip, wiring->pins.at(signal),
               name_of(signal) + (" of " + user)};
    const bool allowed = may_share(*wiring, signal);
    if (allowed || has_cs_pin) line.sharing = sharing(shared_role(signal), allowed, signal);
    claims.claim(line, *node);
  }
}

}  // namespace lcdfb::daemon
