#pragma once

#include <optional>
#include <vector>

namespace lcdfb::daemon {

/// A contrast or backlight level from 0 to 100. A trial is a level that a client has set without
/// saving it. The newest trial applies, or else the saved level, or else the configured one.
class Setting {
 public:
  struct Level {
    int value = 0;
    /// The last value above 0.
    int when_on = 100;

    bool operator==(const Level&) const = default;
  };
  /// Whoever tries a value; only its address matters.
  using Owner = const void*;

  /// Trials stay.
  void configure(int configured, std::optional<Level> saved);

  /// These two end every trial.
  void save(int value);
  void forget_saved();

  /// Takes the place of the owner's earlier trial.
  void try_out(Owner owner, int value);
  void end_trial(Owner owner);
  void end_trials() { trials_.clear(); }

  Level level() const { return trials_.empty() ? lasting() : trials_.back().level; }
  /// What it would be without trials.
  Level lasting() const { return saved_.value_or(configured_); }
  const std::optional<Level>& saved() const { return saved_; }

 private:
  struct Trial {
    Owner owner;
    Level level;
  };

  Level configured_;
  std::optional<Level> saved_;
  std::vector<Trial> trials_;
};

}  // namespace lcdfb::daemon
