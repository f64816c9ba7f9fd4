#pragma once

#include "model/model.h"
#include "plan/planner.h"

namespace spintomo::detail {

/// Chooses settings that are too few to fix a fidelity, for the highest lower end from positivity.
class BoundPlanner {
 public:
  /// Whether such a plan answers these options. A bound has no standard error to aim for.
  static bool serves(const PlanOptions& options);

  /// The `earlier` settings have their shots.
  BoundPlanner(const Operator& state, PlanOptions options, const ListedSettings& earlier);

  /// Anywhere on the sphere, with their shots. The search is local and seeded.
  ListedSettings best_axes(Index count) const;
  /// With the same shots on each.
  ListedSettings chosen_from(const Settings& settings, Index count) const;
  /// The same shots in all, where they lower the witness's noise most.
  ListedSettings shared_out(ListedSettings list) const;
  BoundForecast forecast(const ListedSettings& list) const;

 private:
  // The best witness for some settings and the earlier ones.
  struct Trial {
    ListedSettings list;
    double value = 0;
    Matrix scores;
    // The coefficients of the state that fits the data and has the least fidelity.
    Vector worst_state;
    // The standard error that each setting adds to the witness.
    Vector errors;
  };
  Trial tried(ListedSettings list) const;
  Settings measured(const ListedSettings& list) const;
  Vector merits_at(const Trial& trial, const std::vector<Direction>& axes) const;
  Trial climbed(Trial trial, int most_steps) const;
  std::vector<Direction> principal_axes() const;
  std::vector<ListedSettings> first_guesses(Index count, Index most) const;

  PlanOptions options_;
  AssumedState assumed_;
  StateSpace space_;
  Detector detector_;
  ListedSettings earlier_;
  double shots_each_;
  Blocks state_;
  Vector coefficients_;
  Blocks observable_;
};

}  // namespace spintomo::detail
