#include "plan/bound_planner.h"

#include <numbers>

#include "analysis/probes.h"
#include "estimate/binning.h"
#include "model/blocks.h"
#include "plan/listed_settings.h"
#include "reconstruct/results.h"
#include "spintomo/model/simulate.h"
#include "spintomo/progress_scope.h"
#include "statistics/ellipse.h"
#include "statistics/witness_folds.h"
#include "statistics/witness_search.h"
#include "support/parallel.h"
#include "support/random.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The searches for witnesses of one plan may take about so many operations, which are some seconds.
constexpr double kBoundOperations = 3e10;
// Every first guess gets a short climb, and the best of them a long one.
constexpr int kShortClimb = 12;
constexpr int kLongClimb = 60;
constexpr Index kFewestGuesses = 2;
constexpr Index kMostGuesses = 24;

// Each axis moved by so many radians towards larger θ, and across that.
std::vector<Direction> moved_on_sphere(std::vector<Direction> axes, const Matrix& moves) {
  for (Index k = 0; k < std::ssize(axes); ++k) {
    const auto [theta, phi] = axes[k];
    const Eigen::Vector3d down(Direction{theta + std::numbers::pi / 2, phi}.unit_vector().data());
    const Eigen::Vector3d across(-std::sin(phi), std::cos(phi), 0);
    const Eigen::Vector3d n = Eigen::Vector3d(axes[k].unit_vector().data()) + moves(0, k) * down + moves(1, k) * across;
    axes[k] = Direction::of_vector(n.x(), n.y(), n.z());
  }
  return axes;
}

Direction random_axis(std::mt19937_64& engine) {
  const double theta = std::acos(random_fraction(engine));
  return {theta, 2 * std::numbers::pi * random_fraction(engine)};
}

}  // namespace

bool BoundPlanner::serves(const PlanOptions& options) {
  return (options.quantity == "fidelity" || options.quantity == "cat_fidelity") && !options.error &&
         !options.analysis.response && !options.analysis.max_rank;
}

BoundPlanner::BoundPlanner(const Operator& state, PlanOptions options, const ListedSettings& earlier)
    : options_(std::move(options)),
      assumed_(state, options_),
      space_(space_for(options_.analysis, Spin::from_dimension(state.rows()))),
      detector_(
          detector_for(options_.analysis, space_.spin(), margin_for(space_.spin(), options_.analysis.detection_noise))),
      earlier_(without_idle(earlier)),
      shots_each_(options_.shots.value_or(kDefaultShots)),
      state_(mixture(1 - assumed_.noise, in_largest_block(space_, assumed_.state), assumed_.noise, space_.mixed())),
      coefficients_(space_.coefficients_of(state_)),
      observable_(space_.observable_of(tangent_of(options_.quantity, {options_.analysis, space_, state_}).probe)) {}

Settings BoundPlanner::measured(const ListedSettings& list) const {
  return joined(list, earlier_).settings.defined_by(options_.analysis.settings, space_.spin());
}

BoundPlanner::Trial BoundPlanner::tried(ListedSettings list) const {
  const Settings settings = measured(list);
  const Model model(space_, settings, detector_, options_.analysis.pulses);
  const Matrix errors = errors_of_counts(model.probabilities(coefficients_), vector_of(joined(list, earlier_).shots));
  const WitnessSearch::Found found = WitnessSearch({&model, 1}, state_, errors).below(observable_);
  return {std::move(list), found.value, found.scores, space_.coefficients_of(found.worst_state),
          found.scores.cwiseProduct(errors).colwise().norm()};
}

// The part of the trial's value that depends on each axis, if its scores and its worst state stay as they are. Both are
// the best for the trial, so the slope of this is the slope of the value (the envelope theorem).
Vector BoundPlanner::merits_at(const Trial& trial, const std::vector<Direction>& axes) const {
  const Model model(space_, axes, detector_, options_.analysis.pulses);
  const Matrix scores = trial.scores.leftCols(std::ssize(axes));
  const Matrix probabilities = model.probabilities(coefficients_);
  const Matrix variances =
      scores.cwiseAbs2().cwiseProduct(probabilities) * vector_of(trial.list.shots).cwiseInverse().asDiagonal();
  const double price = WitnessSearch::kCaution / (2 * trial.errors.norm() + 1e-300);
  return (scores.cwiseProduct(probabilities - model.probabilities(trial.worst_state)) - price * variances)
      .colwise()
      .sum();
}

BoundPlanner::Trial BoundPlanner::climbed(Trial trial, int most_steps) const {
  constexpr double kDifferenceAngle = 1e-5;
  constexpr double kGrowth = 1.5;
  constexpr double kShrinkage = 0.4;
  // In units of the width of a coherent state.
  constexpr double kFirstMove = 0.5;
  constexpr double kLeastMove = 0.004;
  const double width = 1 / std::sqrt(space_.spin().two_j());
  double move = kFirstMove;
  for (int step = 0; step < most_steps && move > kLeastMove; ++step) {
    const std::vector<Direction> axes = trial.list.settings.directions();
    const Vector here = merits_at(trial, axes);
    Matrix slopes(2, here.size());
    for (Index way = 0; way < 2; ++way) {
      Matrix moves = Matrix::Zero(2, here.size());
      moves.row(way).setConstant(kDifferenceAngle);
      slopes.row(way) = merits_at(trial, moved_on_sphere(axes, moves)) - here;
    }
    const double steepest = slopes.colwise().norm().maxCoeff();
    if (!(steepest > 0)) break;
    Trial next = tried({Settings(moved_on_sphere(axes, move * width / steepest * slopes)), trial.list.shots});
    const bool gains = next.value > trial.value;
    move = std::min(move * (gains ? kGrowth : kShrinkage), kFirstMove);
    if (gains) trial = std::move(next);
  }
  return trial;
}

// Of the spin's covariance, from the greatest variance down. A state with a symmetry has its best axes among them.
std::vector<Direction> BoundPlanner::principal_axes() const {
  const Matrix vectors = symmetric_spectrum(covariance_in(Probes::of(space_)->spin_numbers(coefficients_))).vectors;
  std::vector<Direction> axes;
  for (const auto& n : vectors.colwise()) axes.push_back(Direction::of_vector(n[0], n[1], n[2]));
  return axes;
}

std::vector<ListedSettings> BoundPlanner::first_guesses(Index count, Index most) const {
  constexpr Index kFewestCandidates = 24;
  const std::vector<Direction> principal = principal_axes();
  std::vector<Direction> candidates = fibonacci_axes(std::max(2 * count, kFewestCandidates)).directions;
  candidates.insert(candidates.end(), principal.begin(), principal.end());
  std::vector<ListedSettings> guesses = {chosen_from(Settings(std::move(candidates)), count)};
  std::mt19937_64 engine(1);
  for (Index attempt = 0; attempt + 1 < most; ++attempt) {
    // They have three, two, one and none of the principal axes in turn, and begin with each of those in turn.
    const Index kept = std::min(3 - attempt % 4, count);
    std::vector<Direction> axes;
    for (Index k = 0; k < count; ++k) axes.push_back(k < kept ? principal[(k + attempt / 4) % 3] : random_axis(engine));
    guesses.push_back(with_shots({Settings(std::move(axes))}, shots_each_));
  }
  return guesses;
}

ListedSettings BoundPlanner::best_axes(Index count) const {
  const std::vector<Direction> any = fibonacci_axes(count + earlier_.settings.size()).directions;
  const double each_climb = kShortClimb * search_operations(Model(space_, any, detector_));
  const auto affordable =
      static_cast<Index>(std::clamp<double>(kBoundOperations / each_climb, kFewestGuesses, kMostGuesses));
  const std::string task = text("the axes for the bound on ", options_.quantity);
  ProgressScope::report(task, 0);
  const std::vector<ListedSettings> guesses = first_guesses(count, affordable);
  std::vector<Trial> trials(guesses.size());
  parallel_for(std::ssize(trials), each_climb, [&](Index k) {
    trials[k] = climbed(tried(guesses[k]), kShortClimb);
    ProgressScope::report(task, static_cast<double>(k + 1) / static_cast<double>(trials.size() + 1));
  });
  std::ranges::stable_sort(trials, std::greater(), &Trial::value);
  parallel_for(kFewestGuesses, each_climb, [&](Index k) { trials[k] = climbed(trials[k], kLongClimb); });
  const Trial& best = trials[0].value >= trials[1].value ? trials[0] : trials[1];
  std::vector<Direction> axes = best.list.settings.directions();
  std::ranges::transform(axes, axes.begin(), with_plain_angles);
  // The opposite axis needs a shorter pulse, and says the same unless the pulses or the detector are lopsided.
  constexpr double kSameValue = 2e-3;
  std::vector<Direction> turned_up = axes;
  for (Direction& axis : turned_up) axis = with_plain_angles(northern_of(axis));
  const bool may_turn = tried({Settings(turned_up), best.list.shots}).value > best.value - kSameValue;
  return shared_out({Settings(may_turn ? turned_up : axes), best.list.shots});
}

ListedSettings BoundPlanner::chosen_from(const Settings& settings, Index count) const {
  const double total = shots_each_ * static_cast<double>(count);
  ListedSettings list = with_shots({settings}, total / static_cast<double>(settings.size()));
  while (list.settings.size() > count) list = without_the_worst(list.settings, tried(list).errors, count, total);
  list.shots.assign(count, shots_each_);
  return list;
}

// Neyman's allocation: each setting's shots go as the spread of its scores.
ListedSettings BoundPlanner::shared_out(ListedSettings list) const {
  constexpr int kSteps = 4;
  // The folds need shots on every setting to choose its scores, and the state may not be the assumed one.
  constexpr double kEvenShare = 0.3;
  const Index count = list.settings.size();
  const double total = vector_of(list.shots).sum();
  const double even = std::max(kEvenShare, even_share(total, count));
  for (int step = 0; step < kSteps; ++step) {
    const Vector spreads = tried(list).errors.head(count).cwiseProduct(vector_of(list.shots).cwiseSqrt());
    if (!(spreads.sum() > 0)) break;
    const Vector shares = (1 - even) * spreads.array() / spreads.sum() + even / static_cast<double>(count);
    const std::vector<std::int64_t> shots = apportioned(shares, total);
    if (std::ranges::min(shots) < 1) break;
    list.shots.assign(shots.begin(), shots.end());
  }
  return list;
}

BoundForecast BoundPlanner::forecast(const ListedSettings& list) const {
  constexpr double kMostExperiments = 41;
  // Each has a search for each fold and end, and a pilot.
  constexpr double kSearchesEach = 12;
  const std::vector<double> shots = joined(without_idle(list), earlier_).shots;
  const Settings settings = measured(without_idle(list));
  const Model model(space_, settings, detector_, options_.analysis.pulses);
  const Matrix probabilities = model.probabilities(coefficients_).cwiseMax(0);
  ReconstructOptions analysis = options_.analysis;
  analysis.method = Method::kLinear;
  analysis.quantities = {options_.quantity};
  const double affordable = kBoundOperations / (kSearchesEach * search_operations(model));
  std::vector<double> lows(static_cast<std::size_t>(std::clamp(affordable, 1.0, kMostExperiments)));
  std::uint64_t seed = 0;
  for (double& low : lows) {
    Measurements data = detector_.has_names()
                            ? Measurements(space_.spin(), ValueKind::kCounts, analysis.readout.value().outcomes())
                            : Measurements(Spin::from_dimension(probabilities.rows()), ValueKind::kCounts);
    for (Index k = 0; k < settings.size(); ++k) {
      const Matrix counts = simulate_counts(probabilities.col(k), std::max(std::llround(shots[k]), 1LL), ++seed);
      data.add(settings[k], {counts.data(), static_cast<std::size_t>(counts.size())});
    }
    const Reconstruction result = by_tomography(data, space_.spin(), analysis);
    const std::optional<Interval>& interval = result.quantities.at(0).interval;
    if (!interval) throw InvalidInput("so few shots cannot show their noise, so they bound nothing; take more");
    low = interval->low;
  }
  std::ranges::sort(lows);
  return {lows[(lows.size() - 1) / 2], inner(state_, observable_)};
}

}  // namespace spintomo::detail
