#include "plan/planner.h"

#include <numbers>
#include <numeric>
#include <random>

#include "estimate/binning.h"
#include "model/blocks.h"
#include "plan/option_table.h"
#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "support/minimise.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

using std::numbers::pi;

// Every axis keeps this share of the mean shots, and enough shots to show its own variance.
constexpr double kLeastShare = 0.03;
constexpr double kLeastPlannedShots = 5;
// The weight of the whole state beside the quantity. It keeps the axes complete, at a cost of about that share.
constexpr double kWholeStateWeight = 0.03;
constexpr double kPulseWeight = 0.3;
constexpr double kDifferenceAngle = 1e-6;
constexpr double kSmallRidge = 1e-9;
constexpr double kOperations = 3e10;
constexpr double kMostHarmonics = 2e7;
constexpr double kMostShots = 1e15;

// Whether a probe needs only the mean and the variance along each axis.
bool is_quadratic(const StateSpace& space, const Vector& probe) {
  const Index low = std::min(space.start(3), probe.size());
  return probe.size() > 0 && probe.tail(probe.size() - low).norm() <= 1e-10 * probe.norm();
}

double even_share(double shots, Index axes) {
  return std::clamp(kLeastPlannedShots * static_cast<double>(axes) / shots, kLeastShare, 0.99);
}

// The search runs over three free numbers an axis. They give θ within ±π, as pulses have no larger area; φ; and the
// root of the axis's part in the shots that are not shared evenly. The angles are scaled to the size of a feature.
struct Coordinates {
  double scale;
  double even;

  Vector of(const Allocation& allocation) const {
    const Index count = allocation.shares.size();
    Matrix point(3, count);
    for (Index k = 0; k < count; ++k) {
      const double part = allocation.shares[k] * static_cast<double>(count) - even;
      point.col(k) << scale * pi * std::asin(std::clamp(allocation.axes[k].theta / pi, -0.999, 0.999)),
          scale * allocation.axes[k].phi, std::sqrt(std::max(part, 0.01));
    }
    return point.reshaped();
  }

  Allocation at(const Vector& flat) const {
    const auto point = flat.reshaped(3, flat.size() / 3);
    Allocation allocation{{}, point.row(2).cwiseAbs2().transpose()};
    allocation.shares =
        even / static_cast<double>(point.cols()) + (1 - even) * allocation.shares.array() / allocation.shares.sum();
    for (Index k = 0; k < point.cols(); ++k)
      allocation.axes.push_back({pi * std::sin(point(0, k) / (scale * pi)), point(1, k) / scale});
    return allocation;
  }

  // From the slopes in θ, φ and the share.
  Vector gradient(const Vector& flat, Matrix slopes) const {
    const auto point = flat.reshaped(3, flat.size() / 3).array();
    const double sum = point.row(2).square().sum();
    const double mean = (slopes.row(2).array() * point.row(2).square()).sum() / sum;
    slopes.row(0).array() *= (point.row(0) / (scale * pi)).cos() / scale;
    slopes.row(1) /= scale;
    slopes.row(2) = 2 * (1 - even) / sum * point.row(2) * (slopes.row(2).array() - mean);
    return slopes.reshaped();
  }
};

// Whole numbers in these proportions that add up to `total`.
std::vector<std::int64_t> apportioned(const Vector& shares, double total) {
  std::vector<std::int64_t> shots;
  double so_far = 0;
  std::int64_t given = 0;
  for (const double share : shares) {
    so_far += share / shares.sum();
    given += shots.emplace_back(std::llround(std::min(so_far, 1.0) * std::floor(total)) - given);
  }
  return shots;
}

}  // namespace

void check_plan(const PlanOptions& options, Spin spin) {
  options.analysis.check(spin);
  if (options.axis_count) check_axis_count(static_cast<double>(*options.axis_count));
  if (options.shots && !(*options.shots >= 1 && *options.shots <= 1e12))
    throw InvalidInput(text("`shots` is ", *options.shots, "; give from 1 to 1e12"));
  check_ranges(options, option_table);
}

Planner::Planner(const PlanOptions& options, const StateSpace& space, const Blocks& state, double noise, Axes earlier)
    : options_(options),
      earlier_(std::move(earlier)),
      experiment_{
          space,
          detector_for(options.analysis, space.spin(), margin_for(space.spin(), options.analysis.detection_noise)),
          options.analysis.pulses,
          calibrated_parameters(options.analysis),
          {},
          {}} {
  const Spin spin = space.spin();
  const auto noisy = [&](double share) { return mixture(1 - share, state, share, space.mixed()); };
  const bool of_pulses = options.quantity == "area_error" || options.quantity == "detuning";
  if (of_pulses) options.analysis.check_quantity(options.quantity, true);
  if (options.quantity != "rho" && !of_pulses) {
    if (is_quadratic(space, tangent_of(options.quantity, {options.analysis, space, noisy(noise)}).probe)) {
      // White noise has the variance j(j+1)/3, which at large j would drown the projection noise j/2.
      noise *= std::min(1.0, 7.5 / (spin.j() + 1));
    }
    Tangent tangent = tangent_of(options.quantity, {options.analysis, space, noisy(noise)});
    linear_ = tangent.side == Tangent::Side::kExact;
    probe_ = std::move(tangent.probe);
  }
  const int max_rank =
      std::min(is_quadratic(space, probe_) ? 2 : options.analysis.max_rank.value_or(spin.two_j()), spin.two_j());
  experiment_.state = space.coefficients_of(noisy(noise));
  axis_count_ = options.axis_count.value_or(3 * space.size(max_rank));
  const double axes = static_cast<double>(axis_count_ + std::ssize(earlier_.directions));
  if (axes * static_cast<double>(space.start(max_rank + 1)) > kMostHarmonics) {
    throw LimitExceeded(text("a plan takes up to 2e7 axes times parameters, and these are ", axes, " times ",
                             space.start(max_rank + 1), "; take fewer axes, or optimal:N without a state"));
  }
  const double shots = axes * options.shots.value_or(1000);
  experiment_.to_moments = experiment_.detector.unfolding(max_rank, 1 / (shots * spin.dimension())).to_moments;
  const Index coefficients = experiment_.coefficient_count();
  if (probe_.size() > coefficients && !is_negligible(probe_.tail(probe_.size() - coefficients).norm(), probe_))
    throw InvalidInput(text("the ", options.quantity, " needs ranks above ", experiment_.max_rank(),
                            ", which the detector or `max_rank` hides"));
  if (of_pulses) {
    probe_ = Vector::Unit(experiment_.unknown_count(),
                          options.quantity == "area_error" ? coefficients : experiment_.unknown_count() - 1);
  } else if (probe_.size() > 0) {
    probe_.conservativeResizeLike(Vector::Zero(coefficients));
    probe_.conservativeResizeLike(Vector::Zero(experiment_.unknown_count()));
    probe_[0] = 0;
    if (!(probe_.norm() > 1e-9))
      throw InvalidInput(text("to first order, no measurement changes the ", options.quantity, " of this state"));
  }
}

bool Planner::can_be_complete() const {
  return axis_count_ + std::ssize(earlier_.directions) >= experiment_.space.size(experiment_.max_rank());
}

// Their mean variance is about the square of the error in the Frobenius norm (Hutchinson's estimate of a trace).
Matrix Planner::random_probes(Index count) const {
  const StateSpace& space = experiment_.space;
  const Index size = experiment_.coefficient_count();
  Matrix probes = Matrix::Zero(experiment_.unknown_count(), count);
  std::mt19937_64 engine(1);
  const auto sign = [&engine](Index /*index*/) { return engine() % 2 == 0 ? 1.0 : -1.0; };
  for (Index c = 0; c < count; ++c) {
    Blocks observable;
    for (int b = 0; space.of_particles() && b < space.block_count(); ++b) {
      const Index d = space.block_dimension(b);
      const Matrix signs = Vector::NullaryExpr(d * d, sign).eval().reshaped(d, d);
      observable.emplace_back(Complex(0.5, 0.5) * signs + Complex(0.5, -0.5) * signs.transpose());
    }
    probes.col(c).head(size) =
        observable.empty() ? Vector(Vector::NullaryExpr(size, sign)) : Vector(space.probe_of(observable).head(size));
  }
  probes.row(0).setZero();
  return probes;
}

std::vector<Planner::Aim> Planner::aims(const Vector& probe) const {
  const Index unknowns = experiment_.unknown_count();
  // The more unknowns, the fewer random probes stand for them all.
  const Index count = std::clamp<Index>(4000 / unknowns, 4, 100);
  std::vector<Aim> all = {{probe.size() > 0 ? Matrix(probe) : random_probes(count)}};
  if (probe.size() > 0 && can_be_complete())
    all.push_back({random_probes(std::min<Index>(count / 2, 4)), kWholeStateWeight});
  for (Index p = experiment_.coefficient_count(); p < unknowns; ++p)
    all.push_back({Vector::Unit(unknowns, p), probe.size() > 0 ? kWholeStateWeight : kPulseWeight});
  return all;
}

Allocation Planner::with_earlier(Allocation allocation, double shots) const {
  const Index count = std::ssize(earlier_.directions);
  allocation.axes.insert(allocation.axes.end(), earlier_.directions.begin(), earlier_.directions.end());
  allocation.shares.conservativeResize(std::ssize(allocation.axes));
  allocation.shares.tail(count) = Eigen::Map<const Vector>(earlier_.weights.data(), count) / shots;
  return allocation;
}

// With y = I⁻¹a, an axis's moments u = Xy and its score g = C⁻¹u, the variance falls by 2g·u − gᵀCg for each share
// that the axis gets. As that is stationary in y and g, its change with the axis gives the slope in the angles too.
double Planner::criterion(const Allocation& allocation, double ridge, std::vector<Aim>& aims, Matrix& slopes) const {
  std::vector<AxisView> views = {AxisView(experiment_, allocation.axes)};
  for (double Direction::*angle : {&Direction::theta, &Direction::phi}) {
    std::vector<Direction> moved = allocation.axes;
    for (Direction& axis : moved) axis.*angle += kDifferenceAngle;
    views.emplace_back(experiment_, moved);
  }
  const Information information(experiment_, views[0], allocation.shares, ridge);
  double value = 0;
  Matrix gains = Matrix::Zero(3, allocation.shares.size());
  for (Aim& aim : aims) {
    information.solve(aim.probes, aim.solved);
    const double variance = aim.probes.cwiseProduct(aim.solved).sum();
    value += aim.weight * std::log(variance);
    for (const auto& solved : aim.solved.colwise()) {
      const Matrix influence = information.whitened(views[0].moments(solved));
      const Matrix scores = inner_product(experiment_.to_moments, influence);
      for (Index v = 0; v < 3; ++v) {
        const Matrix weighted = scores.cwiseProduct(views[v].probabilities());
        gains.row(v) += aim.weight / variance *
                        (2 * influence.cwiseProduct(views[v].moments(solved)).colwise().sum() -
                         weighted.cwiseProduct(scores).colwise().sum() + weighted.colwise().sum().cwiseAbs2());
      }
    }
  }
  slopes.resize(3, gains.cols());
  slopes.topRows(2) =
      (gains.bottomRows(2).rowwise() - gains.row(0)) * (-allocation.shares / kDifferenceAngle).asDiagonal();
  slopes.row(2) = -gains.row(0);
  return std::isfinite(value) ? value : INFINITY;
}

double Planner::descend(Allocation& allocation, double shots, double ridge, int evaluations) const {
  const Coordinates coordinates{(experiment_.space.spin().two_j() + 1) / 2.0, even_share(shots, axis_count_)};
  std::vector<Aim> all = aims(probe_);
  const auto objective = [&](const Vector& point, Vector& gradient) {
    Matrix slopes;
    const double value = criterion(with_earlier(coordinates.at(point), shots), ridge, all, slopes);
    gradient = coordinates.gradient(point, slopes.leftCols(axis_count_));
    return value;
  };
  Vector point = coordinates.of(allocation);
  const double reached = minimise(objective, point, 0.3, 1e-6, evaluations);
  allocation = coordinates.at(point);
  return reached;
}

Allocation Planner::search(double shots, const Allocation& start) const {
  constexpr int kMostEvaluations = 400;
  constexpr int kWarmEvaluations = 40;
  Index probes = 0;
  for (const Aim& aim : aims(probe_)) probes += aim.probes.cols();
  const double affordable =
      kOperations / Information::operations(experiment_, axis_count_ + std::ssize(earlier_.directions), probes);
  Allocation best = start;
  if (std::ssize(start.axes) == axis_count_ && can_be_complete()) {
    descend(best, shots, kSmallRidge, kWarmEvaluations);
    return best;
  }
  const int starts = static_cast<int>(std::clamp(affordable / kMostEvaluations, 1.0, can_be_complete() ? 2.0 : 8.0));
  const int evaluations = static_cast<int>(std::clamp<double>(affordable, 50, kMostEvaluations));
  std::mt19937_64 engine(1);
  const auto shake = [&engine] { return static_cast<double>(engine() >> 11U) * 0x1p-53 - 0.5; };
  double least = INFINITY;
  for (int attempt = 0; attempt < starts; ++attempt) {
    Allocation allocation{fibonacci_axes(axis_count_).directions,
                          Vector::Constant(axis_count_, 1.0 / static_cast<double>(axis_count_))};
    for (Index k = 0; k < axis_count_; ++k) {
      Direction& axis = allocation.axes[k];
      axis = {axis.theta + attempt * shake() / std::sqrt(axis_count_), axis.phi + attempt * (1 + shake())};
      // Large areas show the pulse errors best.
      if (!experiment_.calibrated.empty() && k % 2 == 0) axis = {pi - axis.theta, axis.phi + pi};
    }
    // Too few axes fix the quantity only in special places, which a shrinking ridge leads to.
    for (double ridge = 0.1; !can_be_complete() && ridge > 10 * kSmallRidge; ridge /= 30)
      descend(allocation, shots, ridge, evaluations / 4);
    const double reached = descend(allocation, shots, kSmallRidge, evaluations);
    if (attempt == 0 || reached < least) std::tie(least, best) = std::pair(reached, allocation);
  }
  return best;
}

double Planner::variance(const Allocation& allocation, double shots) const {
  const Allocation all = with_earlier(allocation, shots);
  const AxisView view(experiment_, all.axes);
  const Matrix probes = probe_.size() > 0
                            ? Matrix(probe_)
                            : random_probes(std::clamp<Index>(40'000 / experiment_.unknown_count(), 8, 1000));
  Matrix solved;
  Information(experiment_, view, all.shares, kSmallRidge).solve(probes, solved);
  return probes.cwiseProduct(solved).sum() / static_cast<double>(probes.cols()) / shots;
}

double Planner::shots_for(const Allocation& allocation, double wanted_variance) const {
  double shots = 1;
  // Without earlier shots, the first step is exact.
  for (int step = 0; step < (earlier_.directions.empty() ? 1 : 30); ++step)
    shots = std::clamp(shots * variance(allocation, shots) / wanted_variance, 1e-3, kMostShots);
  return std::ceil(shots);
}

// As the analysis will judge it.
bool Planner::fixes_quantity(const Allocation& allocation, double shots) const {
  const Allocation all = with_earlier(allocation, shots);
  std::vector<Direction> axes;
  std::vector<double> each;
  for (Index k = 0; k < all.shares.size(); ++k) {
    if (all.shares[k] <= 0) continue;
    axes.push_back(experiment_.pulses.axis(all.axes[k]));
    each.push_back(all.shares[k] * shots);
  }
  const Design design(design_key(experiment_.space, experiment_.max_rank(), axes, each, each));
  if (!linear_) return design.determined_parameters() == experiment_.coefficient_count();
  const Vector probe = probe_.head(experiment_.coefficient_count());
  return is_negligible((probe - design.determined_part(probe)).norm(), probe);
}

Plan Planner::finish(Allocation allocation, double shots, bool as_given) const {
  const auto count = static_cast<double>(allocation.shares.size());
  shots = std::clamp(shots, 1.0, kMostShots);
  Plan plan;
  const Vector best = allocation.shares;
  const double least = best.minCoeff() * count;
  for (double even = as_given ? 0 : std::clamp((even_share(shots, best.size()) - least) / (1.001 - least), 0.0, 1.0);;
       even = std::min(2 * even + kLeastShare, 1.0)) {
    plan.shots = apportioned((1 - even) * best.array() + even / count, shots);
    for (Index k = 0; k < best.size(); ++k) allocation.shares[k] = static_cast<double>(plan.shots[k]) / shots;
    if (fixes_quantity(allocation, shots)) break;
    if (even < 1 && !as_given) continue;
    throw InvalidInput(text(counted(best.size(), "axis", "axes"), " with these shots ", as_given ? "do" : "can",
                            " not fix ", options_.quantity, " in every state; ",
                            experiment_.space.size(experiment_.max_rank()),
                            " axes in general position do, with enough shots"));
  }
  plan.expected_error = std::sqrt(variance(allocation, shots));
  if (options_.error) plan.shots_needed = shots_for(allocation, *options_.error * *options_.error);
  // With perfect pulses and a perfect detector, the opposite axis says the same and needs a shorter pulse.
  const bool may_turn =
      experiment_.calibrated.empty() && experiment_.pulses == PulseErrors() && experiment_.detector.perfect();
  for (Direction axis : allocation.axes) {
    if (!as_given && axis.theta < 0) axis = {-axis.theta, axis.phi + pi};
    if (!as_given && may_turn && axis.theta > pi / 2) axis = {pi - axis.theta, axis.phi + pi};
    if (!as_given) axis.phi -= 2 * pi * std::floor(axis.phi / (2 * pi));
    plan.axes.push_back(axis);
  }
  return plan;
}

}  // namespace spintomo::detail
