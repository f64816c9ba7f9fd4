#include "spintomo/model/simulate.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "model/dephasing.h"
#include "model/model.h"
#include "model/option_table.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::text;

void check_shots(std::int64_t shots, std::int64_t least) {
  constexpr std::int64_t kMostSimulatedShots = 1'000'000'000'000;
  if (shots < least || shots > kMostSimulatedShots)
    throw InvalidInput(text("the number of shots is ", shots, "; give from 1 to 1e12 for each axis"));
}

Matrix draw(const Matrix& probabilities, std::span<const std::int64_t> all_shots, std::mt19937_64& engine) {
  const Index d = probabilities.rows();
  Matrix counts = Matrix::Zero(d, probabilities.cols());
  std::vector<double> below(d);  // The probability of each outcome and all before it.
  for (Index axis = 0; axis < probabilities.cols(); ++axis) {
    if (axis % 64 == 0) WorkScope::check();
    if (!(std::abs(probabilities.col(axis).sum() - 1) < 1e-6) || probabilities.col(axis).minCoeff() < -1e-6)
      throw InvalidInput(text("axis ", axis + 1, ": the probabilities are negative or do not sum to 1"));
    const Vector p = probabilities.col(axis).cwiseMax(0);
    std::partial_sum(p.begin(), p.end(), below.begin());
    std::int64_t left = all_shots[axis];
    if (left <= 8 * d) {
      for (; left > 0; --left) {
        const double place = static_cast<double>(engine() >> 11U) * 0x1p-53 * below.back();
        ++counts(std::upper_bound(below.begin(), below.end() - 1, place) - below.begin(), axis);
      }
    }
    for (Index level = d - 1; level >= 0 && left > 0; --level) {
      const std::int64_t drawn =
          std::binomial_distribution<std::int64_t>(left, std::min(1.0, p[level] / below[level]))(engine);
      counts(level, axis) = static_cast<double>(drawn);
      left -= drawn;
    }
  }
  return counts;
}

void check(const SimulateOptions& options) {
  detail::check_ranges(options, detail::option_table);
  options.flips.check();
  if (options.dephase > 0 && options.contrast_loss > 0)
    throw InvalidInput("give `dephase` or `contrast_loss`, not both");
  if (!(Eigen::Vector3d(options.drift.data()).norm() <= 100))
    throw InvalidInput("`drift` is above 100 radians, or not finite");
}

Matrix probabilities_of(const Operator& state, std::span<const Direction> aimed, const SimulateOptions& options) {
  const Spin spin = Spin::from_dimension(state.rows());
  const auto space = options.dephase > 0 ? detail::StateSpace::particles(spin) : detail::StateSpace::one_spin(spin);
  detail::Detector detector(spin);
  // White noise on a particle is the same along every axis, so it acts like a detector that misreads it.
  detector.add(Flips{options.depolarise / 2, options.depolarise / 2});
  detector.add(options.flips);
  // Calibration counts stand for their frequencies here.
  if (options.readout) detector.add(Readout(spin, options.readout->matrix()));

  const Vector times = Vector::LinSpaced(std::ssize(aimed), 0, aimed.size() > 1 ? 1 : 0);
  std::vector<Direction> axes;
  for (Index k = 0; k < times.size(); ++k) {
    check_direction(aimed[k]);
    axes.push_back(detail::turned(options.pulses.axis(aimed[k]), -times[k] * Eigen::Vector3d(options.drift.data())));
  }
  const detail::Blocks blocks = options.dephase > 0 ? detail::dephased(state, options.dephase) : detail::Blocks{state};
  Matrix moments = detail::MomentMap(space, axes).forward(space.coefficients_of(blocks));
  for (Index k = 0; options.contrast_loss > 0 && k < times.size(); ++k) {
    for (Index rank = 1; rank < moments.rows(); ++rank)
      moments(rank, k) *= std::pow(1 - options.contrast_loss * times[k], 0.5 * rank * (rank + 1));
  }
  return detail::product(detector.to_probabilities(spin.two_j()), moments);
}

}  // namespace

Matrix simulate_counts(const Matrix& probabilities, std::int64_t shots, std::uint64_t seed) {
  check_shots(shots, 1);
  std::mt19937_64 engine(seed);
  return draw(probabilities, std::vector(probabilities.cols(), shots), engine);
}

Simulation simulate(const Operator& state, std::span<const Direction> axes, std::span<const std::int64_t> shots,
                    const SimulateOptions& options) {
  constexpr double kMostNoisyShots = 1e8;
  check(options);
  if (state.rows() != state.cols()) throw InvalidInput("the state is not a square matrix");
  if (shots.size() != axes.size()) throw InvalidInput("give a number of shots for every axis");
  for (const std::int64_t each : shots) check_shots(each, 0);
  const double total = std::accumulate(shots.begin(), shots.end(), 0.0);
  if (total == 0) check_shots(0, 1);
  if (options.detection_noise > 0 && total > kMostNoisyShots)
    throw LimitExceeded("with `detection_noise` every shot is listed, and these are over 1e8; take fewer");

  std::mt19937_64 engine(options.seed);
  Simulation simulation{draw(probabilities_of(state, axes, options), shots, engine), {}};
  if (options.detection_noise == 0) return simulation;
  const Spin spin = Spin::from_dimension(state.rows());
  simulation.outcomes.resize(static_cast<Index>(total));
  std::normal_distribution<double> noise(0, options.detection_noise);
  double* next = simulation.outcomes.data();
  for (const auto& counts : simulation.counts.colwise()) {
    double* const first = next;
    for (Index level = 0; level < counts.size(); ++level)
      next = std::generate_n(next, std::llround(counts[level]), [&] { return spin.m(level) + noise(engine); });
    std::shuffle(first, next, engine);
  }
  return simulation;
}

}  // namespace spintomo
