#pragma once

#include "analysis/tangents.h"
#include "plan/criterion.h"
#include "spintomo/error.h"
#include "spintomo/plan.h"

namespace spintomo::detail {

/// Of an axis, if neither shots nor an error are given.
inline constexpr double kDefaultShots = 1000;

/// The axes or the detector cannot fix the quantity in every state.
class NotFixed : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

/// The physical state nearest to the one that a plan is for.
struct AssumedState {
  /// It becomes the target of options that have none, by its leading eigenvector.
  AssumedState(const Operator& given, PlanOptions& options);

  Operator state;
  /// The share of white noise that is to be added.
  double noise = 0;
};

/// Throws InvalidInput if the options contradict each other or the spin.
void check_plan(const PlanOptions& options, Spin spin);

/// Chooses axes for one quantity and one assumed state: a c-optimal design (Elfving, Ann. Math. Stat. 23, 255).
class Planner {
 public:
  /// `state` must be physical, and gets `noise` of white noise. The weights of `earlier` axes are their shots.
  Planner(const PlanOptions& options, const StateSpace& space, const Blocks& state, double noise, Axes earlier = {});

  /// For about that many shots in all. A `start` that is near the best saves most of the search.
  Allocation search(double shots, const Allocation& start = {}) const;
  /// The variance of the quantity.
  double variance(const Allocation& allocation, double shots) const;
  /// The fewest shots that give that variance.
  double shots_for(const Allocation& allocation, double wanted_variance) const;
  /// Whole shots, spread more evenly if that is needed to fix the quantity, on axes with plain angles.
  Plan finish(const Allocation& allocation, double shots) const;
  /// Whole shots on these very axes.
  Plan forecast(const Allocation& allocation, double shots) const;

  std::int64_t axis_count() const { return axis_count_; }

 private:
  std::vector<Aim> aims(const Vector& probe) const;
  Matrix random_probes(Index count) const;
  Allocation with_earlier(Allocation allocation, double shots) const;
  Allocation first_guess(int attempt, std::mt19937_64& engine) const;
  double descend(Allocation& allocation, double shots, double ridge, int evaluations) const;
  bool fixes_quantity(const Allocation& allocation, double shots) const;
  std::optional<Plan> plan_of(Allocation allocation, double shots) const;
  [[noreturn]] void refuse(Index axes, std::string_view verb) const;
  bool can_be_complete() const;

  const PlanOptions& options_;
  Axes earlier_;
  Experiment experiment_;
  // Over the unknowns; empty for the whole state.
  Vector probe_;
  bool linear_ = false;
  std::int64_t axis_count_ = 0;
};

}  // namespace spintomo::detail
