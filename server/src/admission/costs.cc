// d is the number of levels, and a "pass" evaluates a state on all axes, or does the adjoint.

#include "admission/costs.h"

#include "admission/channel_costs.h"
#include "estimate/dense_design.h"
#include "estimate/design_cache.h"
#include "reconstruct/results.h"
#include "sphere/harmonic_fit.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

constexpr double kBytes = sizeof(double);
// What an axis takes besides its values: its angles, its weight, and its entries in the tables of harmonics.
constexpr double kAxisBytes = 300;
// The passes of the default analysis, and how many times as many adapted scores and calibration take.
constexpr double kAnalysisPasses = 15;
constexpr double kAdaptedFactor = 100;
constexpr double kCalibrationSteps = 10;
constexpr double kTypicalIterations = 300;
// Copies of the data that the analysis holds at once: by default, with folds, and with adapted scores.
constexpr double kCopies = 4;
constexpr double kFoldCopies = 16;
constexpr double kAdaptedCopies = 100;
// The searches for axes stop after about this many operations, if they can.
constexpr double kSearchOperations = 4e10;
constexpr double kLeastSearchSteps = 50;
// Factors that are kept whatever the cache allows.
constexpr double kKeptFactorBytes = 4e8;

bool is_named(const v1::Axes& axes, std::string_view kind) {
  return detail::lower_case(detail::trimmed(axes.name())).starts_with(kind);
}

bool is_on_rings(const v1::Axes& axes) { return is_named(axes, "gauss") || is_named(axes, "cone"); }

// One system of normal equations for each rank, on axes that lie on no rings.
Cost factorization_cost(double ranks, double axes, bool particles) {
  const double unknowns = particles ? ranks * ranks / 2 : 2 * ranks;  // Of the largest system.
  const double side = std::min(axes, unknowns);
  const double systems = ranks / (particles ? 4 : 2);  // As many of the largest would be as much work.
  const double all_factors = kBytes * systems * unknowns * side;
  const double kept =
      std::max(kKeptFactorBytes * (particles ? 2 : 1), static_cast<double>(detail::design_cache_bytes()));
  return {systems * (unknowns * side * axes + 6 * side * side * side),
          std::min(all_factors, kept) + 6 * kBytes * unknowns * side};
}

Cost inversion_cost(const Signals& map) {
  const double d = map.spin().dimension();
  const auto points = static_cast<double>(map.size());
  const detail::HarmonicTransform transform(map.settings().directions());
  double on_rings = 0;
  for (const detail::Ring& ring : transform.rings()) {
    if (static_cast<double>(ring.members.size()) >= 2 * d - 1 || std::abs(std::sin(ring.theta)) < 1e-14)
      on_rings += static_cast<double>(ring.members.size());
  }
  if (on_rings == points) return {points * d * (d + 100), kAxisBytes * points + 50 * kBytes * d * d};
  // Scattered points need one dense system of all harmonics.
  const double unknowns = std::pow(std::min<double>(d, detail::kLargestScatteredRank + 1), 2);
  const double side = std::min(unknowns, points);
  return {2 * points * unknowns * side + 10 * side * side * side, kAxisBytes * points + 6 * kBytes * unknowns * side};
}

bool lie_on_rings(const Measurements& table, int max_rank) {
  const Eigen::Map<const Vector> weights(table.weights().data(), table.size());
  return detail::HarmonicTransform(table.directions()).separates_orders(weights, max_rank);
}

Cost times(double factor, const Cost& cost) { return {factor * cost.operations, cost.bytes}; }

// The default analysis of a map, as far as it may be made, with the factors that it keeps.
Cost map_statistics_cost(const Signals& map, const ReconstructOptions& options) {
  const double d = map.spin().dimension();
  const bool is_insisted = !map.errors().empty() || !map.shots().empty() || !map.repeats().empty() ||
                           options.all_quantities || !options.quantities.empty() ||
                           options.method == Method::kMaximumLikelihood;
  if (!is_insisted && (options.rho_only || d > ReconstructOptions::kLargestFullyAnalysedTwoJ + 1)) return {};
  const auto points = static_cast<double>(map.size());
  const double passes = kAnalysisPasses + (options.method == Method::kMaximumLikelihood ? 2 * kTypicalIterations : 0);
  return {passes * points * d * (d + 100) + d * d * d * d,
          kBytes * (d * d * d / 2 + 2 * kFoldCopies * points) + 3 * kAxisBytes * points};
}

// Counts of the same setting are pooled before the fit, and single shots would otherwise seem a huge problem.
double distinct_axes(const Intake& intake) {
  const auto* table = std::get_if<Measurements>(&intake.data());
  if (table == nullptr || table->shots().empty()) return static_cast<double>(intake.size());
  return static_cast<double>(detail::distinct_settings(*table));
}

// The moments of one setting in a dense fit; 0 if the fit is by rank.
double dense_moments(const Intake& intake, const ReconstructOptions& options) {
  const Spin spin = intake.system().spin.value();
  if (std::holds_alternative<Signals>(intake.data())) return 1;
  if (intake.reads_levels_along_axes()) return 0;
  if (!options.readout) return spin.two_j() + 14 * std::min<double>(options.detection_noise, Spin::kMaxTwoJ);
  const auto outcomes = static_cast<double>(options.readout->matrix().rows());
  const bool is_too_large =
      outcomes >= spin.dimension() && detail::space_for(options, spin).parameter_count() > detail::kLargestDenseSystem;
  return is_too_large ? 0 : outcomes - 1;
}

}  // namespace

bool is_optimal(const v1::Axes& axes) { return is_named(axes, "optimal"); }

Cost matrix_cost(Spin spin) {
  const double d = spin.dimension();
  return {40 * d * d * d, 25 * kBytes * d * d};
}

Cost pass_cost(Spin spin, bool particles, double axes) {
  const double d = spin.dimension();
  return {8 * axes * d * d * (particles ? 1 + d / 6 : 1), axes * (kCopies * kBytes * d + kAxisBytes)};
}

Cost design_cost(Spin spin, bool particles, const v1::Axes& axes, double earlier, bool forecast) {
  const double d = spin.dimension();
  const auto count = static_cast<double>(count_axes(axes, spin));
  const Cost factors = factorization_cost(d, count + earlier, particles);
  Cost cost{100 * count, kAxisBytes * (count + earlier)};
  if (is_optimal(axes)) {
    const Cost step = factorization_cost(d, std::max(count, 2 * d), particles);
    const double unknowns = particles ? d * d / 2 : 2 * d;
    cost = cost + Cost{kSearchOperations + 3 * kLeastSearchSteps * step.operations + factors.operations,
                       kBytes * unknowns * (unknowns * d / 2 + 12 * count)};
  }
  if (forecast && (earlier > 0 || particles || !is_on_rings(axes)))
    cost = cost + factors + Cost{0, axes.weights().empty() && !particles ? 0 : 2 * kBytes * d * count};
  return cost;
}

Cost plan_cost(Spin spin, bool particles, double axes) {
  // Planner refuses more harmonics than this, and holds them for three sets of axes.
  constexpr double kMostHarmonics = 2e7;
  const Cost pass = pass_cost(spin, particles, axes);
  return times(10, matrix_cost(spin)) + times(10 * kLeastSearchSteps, pass) +
         Cost{10 * kSearchOperations, 5 * kBytes * std::min(pass.operations, kMostHarmonics) + 3e7};
}

Cost dense_cost(Spin spin, const ReconstructOptions& options, double settings, double moments, bool are_unitaries) {
  const double d = spin.dimension();
  const int max_rank = options.response && !are_unitaries ? detail::highest_rank_in(*options.response) : spin.two_j();
  const auto unknowns = static_cast<double>(detail::space_for(options, spin).start(max_rank + 1) - 1);
  const double readings = settings * moments;
  const double side = std::min(unknowns, readings);
  detail::DenseDesign::check_size(unknowns, readings);
  // The normal matrix and the leverages; an eigenvalue decomposition; and the blocks of each setting.
  const double operations =
      6 * readings * unknowns * side + 12 * side * side * side + 40 * readings * moments * moments;
  const Cost of_unitaries{settings * d * d * d * (10 * d + 16 * kAnalysisPasses), 8 * kBytes * settings * d * d};
  return Cost{operations, kBytes * (6 * unknowns * side + 4 * readings * (moments + kFoldCopies) + 4096 * unknowns)} +
         (are_unitaries ? of_unitaries : Cost());
}

Cost map_cost(Spin spin, const v1::Axes& axes, int values_each) {
  const double d = spin.dimension();
  const auto count = static_cast<double>(count_axes(axes, spin));
  // A ring of one value an axis shares its sums over the ranks.
  const bool shared = values_each == 1 && (is_on_rings(axes) || is_named(axes, "grid"));
  return matrix_cost(spin) + design_cost(spin, false, axes, 0, false) +
         Cost{count * d * (shared ? 4 + d / 100 : 8 * d), 5 * kBytes * count * values_each};
}

namespace {

// The memory of bounds from positivity. Whether they are needed shows only after the fit, so their time is left to the
// limit on that.
Cost witness_cost(Spin spin, const ReconstructOptions& options, double axes, double outcome_count) {
  // The folds with their errors and scores, and the history of two searches at a time.
  constexpr double kWitnessCopies = 80;
  // Axes that are so many fix the state, unless something blurs them.
  const double d = spin.dimension();
  const double most_axes = std::max<double>(ReconstructOptions::kMostBoundedAxes, d * d);
  const double exported = options.witnesses && options.bounds_all(spin) ? 10 : 1;
  return {0, exported * kWitnessCopies * kBytes * std::min(axes, most_axes) * outcome_count};
}

}  // namespace

Cost reconstruction_cost(const Intake& intake, const ReconstructOptions& given) {
  const std::optional<ReconstructOptions> completed = intake.completed(given);
  const ReconstructOptions& options = completed ? *completed : given;
  const auto* outcomes = std::get_if<Outcomes>(&intake.data());
  const auto axes = static_cast<double>(outcomes != nullptr ? std::ssize(outcomes->stretches()) : intake.size());
  if (options.method == Method::kMoments || !intake.system().spin)
    return {static_cast<double>(intake.bytes()) + 3e4 * axes, (intake.repeat_count() > 0 ? 6 : 2) * kAxisBytes * axes};
  if (options.process) return channel_cost(intake, options);
  const Spin spin = *intake.system().spin;
  const double d = spin.dimension();
  const double blocks = options.particles ? 1 + d / 6 : 1;  // As many of the largest would be as large.
  const Cost matrices{2 * blocks * matrix_cost(spin).operations, 2 * blocks * matrix_cost(spin).bytes};
  const bool every_number = options.elements || options.multipoles;
  Cost cost = matrices + (every_number ? Cost{10 * d * d * d * d, kBytes * d * d * (6 * d * blocks + 75)} : Cost());
  const auto* signals = std::get_if<Signals>(&intake.data());
  if (signals != nullptr && detail::is_plain_map(*signals, options)) {
    cost = cost + inversion_cost(*signals) + map_statistics_cost(*signals, options);
    if (!detail::may_adapt_densely(*signals, options)) return cost;
  }

  const bool adapted = options.error_bars == ErrorBars::kAdapted;
  const bool folds = options.method != Method::kLinear || options.all_quantities || !options.quantities.empty();
  const bool calibrated = options.calibrate_area || options.calibrate_detuning;
  const double passes = options.rho_only ? 1 : kAnalysisPasses + (every_number ? 2 * d * d : 0);
  const Cost pass = pass_cost(spin, options.particles, axes);
  // Noise on m widens the table of outcomes by seven standard deviations each way.
  const double outcome_count = d + 14 * std::min<double>(options.detection_noise, Spin::kMaxTwoJ);
  // Each repeat has its own residuals and harmonics, and each score takes a pass over them.
  if (intake.repeat_count() > 0)
    cost = cost + times(3 * passes, pass) +
           Cost{0, kBytes * axes * kFoldCopies * outcome_count +
                       4 * kBytes * d * d * blocks * static_cast<double>(intake.repeat_count())};
  const double copies = options.rho_only ? 0 : adapted ? kAdaptedCopies : folds || calibrated ? kFoldCopies : 0;
  cost = cost + times(passes * (adapted ? kAdaptedFactor : 1), pass) +
         Cost{0, kBytes * axes * (copies * outcome_count + kCopies * (outcome_count - d))};
  if (!options.rho_only && options.bounds_fidelities(spin, 1)) {
    const double distinct = distinct_axes(intake);
    if (options.bounds_fidelities(spin, std::llround(distinct)))
      cost = cost + witness_cost(spin, options, distinct, outcome_count);
  }
  if (options.method == Method::kMaximumLikelihood) {
    const double seen = intake.shot_count() == 0 ? axes * d : std::min(axes * outcome_count, intake.shot_count());
    const double iterations = std::min<double>(detail::stopping_rule(options).most_iterations, kTypicalIterations);
    cost = cost +
           Cost{iterations * (2 * pass.operations + matrices.operations / 2), 8 * kBytes * seen + 2 * matrices.bytes};
  }
  if (const double moments = dense_moments(intake, options); moments > 0) {
    return cost + times(1 + (calibrated ? kCalibrationSteps : 0),
                        dense_cost(spin, options, distinct_axes(intake), moments, intake.has_unitaries()));
  }
  const int max_rank = std::min(options.max_rank.value_or(spin.two_j()), spin.two_j());
  const Cost factors = factorization_cost(max_rank + 1, axes, options.particles);
  // Looking for rings takes time too, so it is done only where it matters.
  const auto* table = std::get_if<Measurements>(&intake.data());
  if (factors.operations > 1e12 && !options.particles && !calibrated && options.pulses == PulseErrors()) {
    const auto* pooled = std::get_if<detail::PooledCounts>(&intake.data());
    if ((table != nullptr && lie_on_rings(*table, max_rank)) ||
        (pooled != nullptr && lie_on_rings(pooled->axes(), max_rank)))
      return cost;
  }
  return cost + times((options.all_quantities ? 5 : 1) + (calibrated ? kCalibrationSteps : 0), factors);
}

}  // namespace spintomo::server
