#include "spintomo/estimate/axis_design.h"

#include <numbers>
#include <numeric>
#include <random>

#include "estimate/leverage.h"
#include "estimate/linear_fit.h"
#include "sphere/real_harmonics.h"
#include "spintomo/error.h"
#include "support/minimise.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::MatrixView;
using detail::rank_size;
using detail::StateSpace;
using std::numbers::pi;

void check_axes(const Axes& axes) {
  if (!axes.weights.empty() && axes.weights.size() != axes.directions.size())
    throw InvalidInput("give a weight for every axis or for none");
  for (const Direction direction : axes.directions) check_direction(direction);
  for (const double weight : axes.weights) check_weight(weight);
}

std::vector<Direction> directions_of(const Vector& angles) {
  std::vector<Direction> directions;
  for (Index k = 0; k < angles.size(); k += 2) directions.push_back({angles[k], angles[k + 1]});
  return directions;
}

// ln Σ_λ Tr (G_λ + ε)⁻¹ as a function of θ and φ of the new axes.
class ExpectedError {
 public:
  ExpectedError(const StateSpace& space, const Axes& earlier) : space_(space), max_rank_(space.spin().two_j()) {
    for (int rank = 0; rank <= max_rank_; ++rank)
      earlier_.emplace_back(Matrix::Zero(space.size(rank), space.size(rank)));
    constexpr Index kAtOnce = 256;
    for (Index first = 0; first < std::ssize(earlier.directions); first += kAtOnce) {
      const Index count = std::min(kAtOnce, std::ssize(earlier.directions) - first);
      const Vector roots = Vector::NullaryExpr(
          count, [&](Index k) { return earlier.weights.empty() ? 1 : std::sqrt(earlier.weights[first + k]); });
      space.for_each_rank(std::span(earlier.directions).subspan(first, count), 1, max_rank_,
                          [&](int rank, const MatrixView& harmonics) {
                            detail::add_gram(earlier_[rank], harmonics * roots.asDiagonal());
                          });
    }
  }

  // The ridge ε keeps the error finite while a rank is short.
  double operator()(const Vector& angles, double ridge, Vector& gradient) const {
    constexpr double kStep = 1e-6;
    const Index count = angles.size() / 2;
    std::vector<Direction> directions = directions_of(angles);
    for (const double step : {kStep, -kStep}) {
      for (Index k = 0; k < count; ++k) directions.push_back({angles[2 * k] + step, angles[2 * k + 1]});
    }
    double error = 0;
    gradient.setZero(angles.size());
    space_.for_each_rank(directions, 1, max_rank_, [&](int rank, const MatrixView& all) {
      const auto harmonics = all.leftCols(count);
      Matrix gram = earlier_[rank];
      detail::add_gram(gram, harmonics);
      gram.diagonal().array() += ridge;
      const std::optional<Matrix> root = detail::inverse_cholesky_factor(gram);
      error += root ? root->squaredNorm() : INFINITY;
      if (!root) return;
      const Matrix inverse = detail::product(root->transpose(), *root);
      const Matrix pull = detail::product(inverse, detail::product(inverse, harmonics));
      for (Index k = 0; k < count; ++k) {
        gradient[2 * k] -= pull.col(k).dot(all.col(count + k) - all.col(2 * count + k)) / kStep;
        // The harmonics of this rank come last. For particles, those of rank − 2, rank − 4, ... come before them.
        for (Index own = rank, end = harmonics.rows(); end > 0; end -= rank_size(own), own -= 2) {
          for (Index order = 1, sine = end - 2 * own + 1; order <= own; ++order, sine += 2) {
            gradient[2 * k + 1] -= 2.0 * static_cast<double>(order) *
                                   (pull(sine, k) * harmonics(sine - 1, k) - pull(sine - 1, k) * harmonics(sine, k));
          }
        }
      }
    });
    gradient /= error;
    return std::log(error);
  }

 private:
  const StateSpace& space_;
  int max_rank_;
  std::vector<Matrix> earlier_;
};

// A spiral suits many axes and a cone suits the fewest. The shake breaks their symmetry, and grows from start to start.
Vector starting_angles(const StateSpace& space, Index count, int start) {
  const Spin spin = space.spin();
  std::mt19937_64 engine(start);
  const auto shake = [&] {
    return (static_cast<double>(engine() >> 11U) * 0x1p-53 - 0.5) * (start < 2 ? 0.05 : start) / std::sqrt(count);
  };
  const Axes spiral = fibonacci_axes(count);
  const bool cone = !space.of_particles() && start == (count < 1.15 * (2 * spin.two_j() + 1) ? 0 : 1);
  const double tilt = cone_axes(spin).directions[0].theta;
  Vector angles(2 * count);
  for (Index k = 0; k < count; ++k) {
    const Direction base =
        cone ? Direction{tilt, 2 * pi * static_cast<double>(k) / static_cast<double>(count)} : spiral.directions[k];
    angles[2 * k] = base.theta + shake() / (cone ? std::sqrt(count) : 1);
    angles[2 * k + 1] = base.phi + shake() / (cone ? std::sqrt(count) : 1);
  }
  return angles;
}

Axes optimal_for(const StateSpace& space, std::int64_t count, const Axes& earlier) {
  const Spin spin = space.spin();
  if (count < 1) throw InvalidInput("the number of axes is 0; give at least 1");
  check_axes(earlier);
  const ExpectedError error(space, earlier);
  const double d = spin.dimension();
  const double side = space.of_particles() ? d / 5 : 1;  // How much larger the typical system is than one spin's.
  const double each =
      d * d * (10 * d * side * side + 300) * static_cast<double>(count) + 4 * std::pow(d * side, 3) * d + 1e5;
  const double affordable = 4e10 / each;
  const int starts = static_cast<int>(std::clamp(affordable / 600, 1.0, 16.0));
  const int evaluations = static_cast<int>(std::clamp(affordable / starts, 30.0, 600.0));
  const bool enough = count + std::ssize(earlier.directions) >= space.size(spin.two_j());

  Vector best;
  double least = INFINITY;
  for (int start = 0; start < starts; ++start) {
    Vector angles = starting_angles(space, count, start);
    double reached = 0;
    // A wide ridge first smooths away the poles where a rank becomes short.
    for (const double ridge : {0.03, enough ? 1e-6 : 1e-3}) {
      const auto objective = [&](const Vector& at, Vector& gradient) { return error(at, ridge, gradient); };
      reached = detail::minimise(objective, angles, 0.3 / d, 1e-9, evaluations / 2);
    }
    if (best.size() == 0 || reached < least - 1e-9) {
      least = reached;
      best = angles;
    }
  }
  Axes axes;
  for (const Direction direction : directions_of(best)) {
    const auto [x, y, z] = direction.unit_vector();
    Direction northern = z < 0 ? Direction::of_vector(-x, -y, -z) : Direction::of_vector(x, y, z);
    if (northern.phi < 0) northern.phi += 2 * pi;
    axes.directions.push_back(northern);
  }
  return axes;
}

// The mean square of the blocks' error, where each moment has the noise that it has in one spin's mixed state.
double variance_of_blocks(const detail::RankDesign& design, const std::vector<double>& shots) {
  constexpr int kDraws = 16;
  const Index d = design.space().spin().dimension();
  std::mt19937_64 engine(1);
  double sum = 0;
  for (int draw = 0; draw < kDraws; ++draw) {
    Matrix noise = Matrix::Zero(d, design.size());
    for (Index k = 0; k < noise.cols(); ++k) {
      for (Index rank = 1; rank < d; ++rank) noise(rank, k) = (engine() % 2 == 0 ? 1 : -1) / std::sqrt(shots[k]);
    }
    for (const Operator& block : design.space().state_of(design.fit(noise))) sum += block.squaredNorm();
  }
  return sum / kDraws;
}

Forecast forecast_for(const StateSpace& space, const Axes& axes, const std::vector<double>& shots) {
  const Spin spin = space.spin();
  check_axes(axes);
  if (shots.size() != axes.directions.size()) throw InvalidInput("give a number of shots for every axis");
  Axes used;
  std::vector<double> used_shots;
  for (std::size_t k = 0; k < shots.size(); ++k) {
    if (!(shots[k] >= 0 && shots[k] < 1e18))
      throw InvalidInput(detail::text("axis ", k + 1, " has ", shots[k], " shots"));
    const double weight = axes.weights.empty() ? shots[k] : axes.weights[k];
    if (weight == 0 || shots[k] == 0) continue;
    used.directions.push_back(axes.directions[k]);
    used.weights.push_back(weight);
    used_shots.push_back(shots[k]);
  }
  if (used_shots.empty()) throw InvalidInput("no axis has any shots or weight");
  const detail::RankDesign design(detail::design_key(space, spin.two_j(), used.directions, used.weights, used_shots));
  // Where the axes weigh their shots, the average leverage gives the exact sum.
  const detail::Leverage leverage(design, axes.weights.empty() ? 0 : 1e11);
  double variance = 0;
  for (Index k = 0; k < design.size(); ++k)
    variance += std::pow(design.weights()[k], 2) * leverage.variance_gain(k).tail(spin.two_j()).sum() / used_shots[k];
  double ideal = 0;
  for (int rank = 1; rank <= spin.two_j(); ++rank) {
    // A rank's harmonics have the square length 1 on every axis, and particles have several ranks in one system.
    const int sheets = space.of_particles() ? rank / 2 + 1 : 1;
    double roots = 0;
    for (int s = 0; s < sheets; ++s) roots += std::pow(rank_size(rank - 2 * s), 2);
    ideal += roots *
             std::pow(static_cast<double>(design.ranks()[rank].determined) / static_cast<double>(space.size(rank)), 2);
  }
  ideal /= std::reduce(used_shots.begin(), used_shots.end());
  const double of_state = space.of_particles() ? variance_of_blocks(design, used_shots) : variance;
  return {design.determined_parameters(), std::sqrt(of_state / spin.dimension()),
          ideal > 0 ? std::sqrt(variance / ideal) : 1, design.warnings(), space.parameter_count()};
}

}  // namespace

Axes optimal_axes(Spin spin, std::int64_t count, const Axes& earlier) {
  return optimal_for(StateSpace::one_spin(spin), count, earlier);
}

Axes optimal_particle_axes(Spin spin, std::int64_t count, const Axes& earlier) {
  return optimal_for(StateSpace::particles(spin), count, earlier);
}

Forecast forecast(Spin spin, const Axes& axes, const std::vector<double>& shots) {
  return forecast_for(StateSpace::one_spin(spin), axes, shots);
}

Forecast particle_forecast(Spin spin, const Axes& axes, const std::vector<double>& shots) {
  return forecast_for(StateSpace::particles(spin), axes, shots);
}

}  // namespace spintomo
