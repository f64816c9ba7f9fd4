#pragma once

// Axes and shots for one question. Analyse their data with ErrorBars::kAdapted, which the forecasts assume.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "spintomo/estimate/axis_design.h"
#include "spintomo/reconstruct.h"
#include "spintomo/sphere/axes.h"

namespace spintomo {

struct PlanOptions {
  /// The model, the calibration, the target and the observables, as they will be given to reconstruct().
  ReconstructOptions analysis;
  /// The name of a quantity, or "rho" for the whole state in the Frobenius norm.
  std::string quantity = "rho";
  /// The most axes; by default three times the fewest that fix the quantity in every state.
  std::optional<std::int64_t> axis_count = std::nullopt;
  /// The mean shots of an axis; by default those that `error` needs, or else 1000.
  std::optional<double> shots = std::nullopt;
  /// The standard error that is wanted.
  std::optional<double> error = std::nullopt;
  /// The state is taken to hold at least this share of white noise, as no plan should rest on a perfect one.
  double noise = 0.02;
  /// For the closed loop: the error holds the scatter between the rounds, and the loop takes more rounds in place of
  /// longer ones. If the data belong to repeats, those are the rounds.
  bool repeats = false;
  /// For a response: Gaussian noise on one shot's signal, besides the spin's own.
  double signal_noise = 0;
  /// For a list of settings: every one gets the same shots, even if a state is given.
  bool even_shots = false;
};

/// For axes that are too few to fix the fidelity or the cat's fidelity, and are planned for its bound from positivity.
struct BoundForecast {
  /// The lower end to expect: the median of simulated experiments.
  double low = 0;
  /// The true value in those, which is that of the state with its noise.
  double value = 0;
};

struct Plan {
  std::vector<Direction> axes;
  std::vector<std::int64_t> shots;
  /// The standard error to expect from these shots, and from any earlier ones with them. It is 0 while a loop cannot
  /// yet tell how its rounds scatter.
  double expected_error = 0;
  /// With `error`: the shots in all that reach it, if they are shared out in the same way.
  std::optional<double> shots_needed = std::nullopt;
  /// It takes the place of `expected_error`.
  std::optional<BoundForecast> bound = std::nullopt;
};

/// The axes and shots that give the least error if the spin is in `state`, and that fix the quantity in any state. The
/// fidelity is to the state's leading eigenvector unless there is a target. The weights of `earlier` axes are their
/// shots. The search is local and seeded. If so few axes cannot fix the quantity, it gives those with the best
/// BoundForecast; or it throws InvalidInput, for other quantities or with `error` or `max_rank`.
Plan plan_axes(const Operator& state, const PlanOptions& options, const Axes& earlier = {});

/// The forecast for axes that are given. Their weights, if any, are their shots.
Plan forecast_quantity(const Operator& state, const Axes& axes, const PlanOptions& options, const Axes& earlier = {});

/// Settings with the shots of each, or with none.
struct ListedSettings {
  Settings settings;
  std::vector<double> shots = {};
};

/// Whether the detector of these options needs plan_settings in place of the functions above, as it does not resolve
/// the levels. So do settings that are not one pulse on the whole spin.
bool needs_listed_settings(const ReconstructOptions& options, Spin spin);

struct SettingsPlan {
  ListedSettings list;
  /// Of the linear estimate from those shots, and any earlier ones. It has no `error_ratio`.
  Forecast forecast;
  /// With a state: as in Plan.
  std::optional<double> expected_error = std::nullopt;
  std::optional<double> shots_needed = std::nullopt;
  std::optional<BoundForecast> bound = std::nullopt;
};

/// What any settings will give with any detector. If they come without shots and there is a `state`, the shots are
/// shared out for the least error of the quantity, and each setting keeps some. With `axis_count`, only so many of the
/// settings are chosen. If they cannot fix the quantity, it does as plan_axes; but with a `response` it throws.
SettingsPlan plan_settings(Spin spin, const std::optional<Operator>& state, const ListedSettings& list,
                           const PlanOptions& options, const ListedSettings& earlier = {});

struct NextRound {
  /// Empty once `finished`.
  Plan plan;
  /// From all rounds so far, each scored with what was known before it. So it stays unbiased although the axes
  /// followed the data. A quantity that is not linear gets a bound.
  std::optional<Quantity> estimate = std::nullopt;
  /// Whether that has reached `error`.
  bool finished = false;
  /// POOR_FIT if the rounds disagree, which the loop then treats as with `repeats`.
  std::vector<Warning> warnings = {};
};

/// One step of a closed loop, which starts from the target, if any, and from no data. `round_ends` has the index in
/// `data` after each round. A round that cannot fix the quantity, or is small, is joined to the next.
NextRound plan_next_round(const Measurements& data, std::span<const std::int64_t> round_ends,
                          const PlanOptions& options);

}  // namespace spintomo
