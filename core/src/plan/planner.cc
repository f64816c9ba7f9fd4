#include "plan/planner.h"

#include "estimate/binning.h"
#include "model/blocks.h"
#include "plan/option_table.h"
#include "reconstruct/results.h"
#include "spintomo/spin/states.h"
#include "support/minimise.h"
#include "support/random.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The weight of the whole state beside the quantity. It keeps the axes complete, at a cost of about that share.
constexpr double kWholeStateWeight = 0.03;
// The weight of each pulse error beside the whole state.
constexpr double kPulseWeight = 0.3;
// Keeps the information invertible where the axes miss a parameter.
constexpr double kSmallRidge = 1e-9;
// A search may take about so many operations, which are some seconds.
constexpr double kOperations = 3e10;
constexpr double kMostHarmonics = 2e7;
constexpr double kMostShots = 1e15;

// Whether a probe needs only the mean and the variance along each axis.
bool is_quadratic(const StateSpace& space, const Vector& probe) {
  const Index low = std::min(space.start(3), probe.size());
  return probe.size() > 0 && probe.tail(probe.size() - low).norm() <= 1e-10 * probe.norm();
}

// Each angle is moved by up to so many radians.
std::vector<Direction> spread_out(std::vector<Direction> axes, double spread) {
  std::mt19937_64 engine(1);
  for (Direction& axis : axes) {
    axis.theta += spread * (2 * random_fraction(engine) - 1);
    axis.phi += spread * (2 * random_fraction(engine) - 1);
  }
  return axes;
}

}  // namespace

AssumedState::AssumedState(const Operator& given, PlanOptions& options) : state(nearest_state(checked_state(given))) {
  const auto [values, vectors] = hermitian_spectrum(state);
  if (!options.analysis.target && options.analysis.method != Method::kMoments)
    options.analysis.target = pure_state(vectors.col(0));
  // A mixed state brings some of the noise with it.
  noise = std::max(options.noise - (1 - values[0]), options.noise / 4);
}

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
  if (needs_listed_settings(options.analysis, spin))
    throw InvalidInput("this plan needs a detector that resolves the levels; plan a list of settings in its place");
  const bool of_pulses = options.quantity == "area_error" || options.quantity == "detuning";
  if (of_pulses) options.analysis.check_quantity(options.quantity, true);
  Blocks noisy = mixture(1 - noise, state, noise, space.mixed());
  if (options.quantity != "rho" && !of_pulses) {
    if (is_quadratic(space, tangent_of(options.quantity, {options.analysis, space, noisy}).probe)) {
      // White noise has the variance j(j+1)/3, which at large j would outweigh the projection noise j/2. So the share
      // is cut to where it adds this many times itself to that.
      constexpr double kLargestGain = 5;
      const double share = noise * std::min(1.0, 1.5 * kLargestGain / (spin.j() + 1));
      noisy = mixture(1 - share, state, share, space.mixed());
    }
    Tangent tangent = tangent_of(options.quantity, {options.analysis, space, noisy});
    linear_ = tangent.side == Tangent::Side::kExact;
    probe_ = std::move(tangent.probe);
  }
  const int max_rank = is_quadratic(space, probe_) ? std::min(2, spin.two_j()) : wanted_rank(options.analysis, spin);
  experiment_.state = space.coefficients_of(noisy);
  axis_count_ = options.axis_count.value_or(3 * space.size(max_rank));
  const double axes = static_cast<double>(axis_count_ + std::ssize(earlier_.directions));
  if (axes * static_cast<double>(space.start(max_rank + 1)) > kMostHarmonics) {
    throw LimitExceeded(text("a plan takes up to 2e7 axes times parameters, and these are ", axes, " times ",
                             space.start(max_rank + 1), "; take fewer axes, or optimal:N without a state"));
  }
  const double shots = axes * options.shots.value_or(kDefaultShots);
  experiment_.to_moments = experiment_.detector.unfolding(max_rank, 1 / (shots * spin.dimension())).to_moments;
  const Index coefficients = experiment_.coefficient_count();
  if (probe_.size() > coefficients && !is_negligible(probe_.tail(probe_.size() - coefficients).norm(), probe_))
    throw NotFixed(text("the ", options.quantity, " needs ranks above ", experiment_.max_rank(),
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
  const auto sign = [&engine](Index /*index*/) { return random_sign(engine); };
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

std::vector<Aim> Planner::aims(const Vector& probe) const {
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

double Planner::descend(Allocation& allocation, double shots, double ridge, int evaluations) const {
  const Coordinates coordinates{(experiment_.space.spin().two_j() + 1) / 2.0, even_share(shots, axis_count_)};
  std::vector<Aim> all = aims(probe_);
  const auto objective = [&](const Vector& point, Vector& gradient) {
    Matrix slopes;
    const double value = criterion(experiment_, with_earlier(coordinates.at(point), shots), ridge, all, slopes);
    gradient = coordinates.gradient(point, slopes.leftCols(axis_count_));
    return value;
  };
  Vector point = coordinates.of(allocation);
  constexpr double kFirstMove = 0.3;
  constexpr double kLeastProgress = 1e-6;
  const double reached = minimise(objective, point, kFirstMove, kLeastProgress, evaluations);
  allocation = coordinates.at(point);
  return reached;
}

// A spiral, shaken more in each further attempt.
Allocation Planner::first_guess(int attempt, std::mt19937_64& engine) const {
  Allocation allocation{fibonacci_axes(axis_count_).directions,
                        Vector::Constant(axis_count_, 1.0 / static_cast<double>(axis_count_))};
  for (Index k = 0; k < axis_count_; ++k) {
    Direction& axis = allocation.axes[k];
    axis.theta += attempt * (random_fraction(engine) - 0.5) / std::sqrt(axis_count_);
    axis.phi += attempt * (random_fraction(engine) + 0.5);
    // Large areas show the pulse errors best.
    if (!experiment_.calibrated.empty() && k % 2 == 0) axis = opposite_of(axis);
  }
  return allocation;
}

Allocation Planner::search(double shots, const Allocation& start) const {
  // Of the criterion: from each fresh start, and from the last round's axes.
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
  double least = INFINITY;
  for (int attempt = 0; attempt < starts; ++attempt) {
    Allocation allocation = first_guess(attempt, engine);
    // Too few axes fix the quantity only in special places, which a shrinking ridge leads to.
    for (double ridge = 0.1; !can_be_complete() && ridge > 10 * kSmallRidge; ridge /= 30)
      descend(allocation, shots, ridge, evaluations / 4);
    const double reached = descend(allocation, shots, kSmallRidge, evaluations);
    if (attempt > 0 && !(reached < least)) continue;
    least = reached;
    best = std::move(allocation);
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
  const RankDesign design(design_key(experiment_.space, experiment_.max_rank(), axes, each, each));
  if (!linear_) return design.determined_parameters() == experiment_.coefficient_count();
  const Vector probe = probe_.head(experiment_.coefficient_count());
  return is_negligible((probe - design.determined_part(probe)).norm(), probe);
}

// Nothing unless the whole shots fix the quantity.
std::optional<Plan> Planner::plan_of(Allocation allocation, double shots) const {
  Plan plan{allocation.axes, apportioned(allocation.shares, shots)};
  for (Index k = 0; k < allocation.shares.size(); ++k)
    allocation.shares[k] = static_cast<double>(plan.shots[k]) / shots;
  if (!fixes_quantity(allocation, shots)) return std::nullopt;
  plan.expected_error = std::sqrt(variance(allocation, shots));
  if (options_.error) plan.shots_needed = shots_for(allocation, *options_.error * *options_.error);
  return plan;
}

void Planner::refuse(Index axes, std::string_view verb) const {
  throw NotFixed(text(counted(axes, "axis", "axes"), " with these shots ", verb, " not fix ", options_.quantity,
                      " in every state; ", experiment_.space.size(experiment_.max_rank()),
                      " axes in general position do, with enough shots"));
}

Plan Planner::forecast(const Allocation& allocation, double shots) const {
  std::optional<Plan> plan = plan_of(allocation, std::clamp(shots, 1.0, kMostShots));
  if (!plan) refuse(allocation.shares.size(), "do");
  return std::move(*plan);
}

Plan Planner::finish(const Allocation& allocation, double shots) const {
  shots = std::clamp(shots, 1.0, kMostShots);
  const Index count = allocation.shares.size();
  // The share to spread evenly, so that the axis with the fewest shots gets its due.
  const double least = allocation.shares.minCoeff() * static_cast<double>(count);
  double even = std::clamp((even_share(shots, count) - least) / (1.001 - least), 0.0, 1.0);
  const auto shares = [&]() -> Vector {
    return (1 - even) * allocation.shares.array() + even / static_cast<double>(count);
  };
  const double least_even = even;
  std::optional<Plan> plan = plan_of({allocation.axes, shares()}, shots);
  while (!plan && even < 1) {
    even = std::min(2 * even + kLeastEvenShare, 1.0);
    plan = plan_of({allocation.axes, shares()}, shots);
  }
  // A search can run its axes so close together that they only nearly fix the quantity.
  constexpr double kLeastSpread = 0.01;
  even = std::max(least_even, kLeastEvenShare);
  for (double spread = kLeastSpread; !plan && can_be_complete() && spread < 1; spread *= 2)
    plan = plan_of({spread_out(allocation.axes, spread), shares()}, shots);
  if (!plan) refuse(count, "can");
  // With perfect pulses and a perfect detector, the opposite axis says the same and needs a shorter pulse.
  const bool may_turn =
      experiment_.calibrated.empty() && experiment_.pulses == PulseErrors() && experiment_.detector.perfect();
  for (Direction& axis : plan->axes) {
    axis = with_plain_angles(axis);
    if (may_turn) axis = with_plain_angles(northern_of(axis));
  }
  return std::move(*plan);
}

}  // namespace spintomo::detail
