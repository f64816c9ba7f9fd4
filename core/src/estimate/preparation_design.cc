#include "spintomo/estimate/preparation_design.h"

#include <numbers>

#include "sphere/real_harmonics.h"
#include "spintomo/error.h"
#include "spintomo/model/channel.h"
#include "support/dense.h"
#include "support/minimise.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::text;
using std::numbers::pi;

// A column for each θ and φ of `angles`, with those moved by `shift`. Over the sphere each has the mean square 1.
Matrix harmonics_at(const Vector& angles, Direction shift, int max_rank) {
  std::vector<Direction> directions;
  for (Index k = 0; k < angles.size(); k += 2)
    directions.push_back({angles[k] + shift.theta, angles[k + 1] + shift.phi});
  Matrix all(detail::component_count(max_rank), std::ssize(directions));
  detail::for_each_harmonic_rank(directions, 0, max_rank, [&all](int rank, const detail::MatrixView& harmonics) {
    all.middleRows(detail::rank_start(rank), harmonics.rows()) = std::sqrt(harmonics.rows()) * harmonics;
  });
  return all;
}

// ln of the mean eigenvalue of (G + ridge)⁻¹, which is 0 for ideally spread directions.
double log_variance(const Vector& angles, int max_rank, double ridge, Vector& gradient) {
  constexpr double kStep = 1e-7;
  const Matrix harmonics = harmonics_at(angles, {}, max_rank);
  const auto count = static_cast<double>(harmonics.cols());
  Matrix gram = ridge * count * Matrix::Identity(harmonics.rows(), harmonics.rows());
  detail::add_gram(gram, harmonics);
  const std::optional<Matrix> root = detail::inverse_cholesky_factor(gram);
  if (!root) return INFINITY;
  const Matrix inverse = detail::inner_product(*root, *root);
  const Matrix pull = detail::product(inverse, detail::product(inverse, harmonics));
  Matrix slopes(2, harmonics.cols());
  slopes.row(0) = pull.cwiseProduct(harmonics_at(angles, {kStep, 0}, max_rank) - harmonics).colwise().sum();
  slopes.row(1) = pull.cwiseProduct(harmonics_at(angles, {0, kStep}, max_rank) - harmonics).colwise().sum();
  gradient = -2 / (kStep * inverse.trace()) * slopes.reshaped();
  return std::log(inverse.trace() * count / static_cast<double>(harmonics.rows()));
}

Vector spiral(Index count) {
  Vector angles(2 * count);
  for (Index index = 0; index < count; ++index) {
    const auto k = static_cast<double>(index);
    angles[2 * index] = std::acos(1 - (2 * k + 1) / static_cast<double>(count));
    angles[2 * index + 1] = k * pi * (3 - std::sqrt(5.0));
  }
  return angles;
}

}  // namespace

std::int64_t usual_preparation_count(Spin spin) { return std::int64_t{spin.dimension()} * (spin.dimension() + 1); }

CoherentPreparations coherent_preparations(Spin spin, std::int64_t count) {
  constexpr int kEvaluations = 40;
  check_channel_size(spin);
  const std::int64_t fewest = detail::component_count(spin.two_j());
  if (count < fewest)
    throw InvalidInput(text("spin ", spin.name(), " needs at least ", fewest, " preparations, and these are ", count));
  if (count > kMostCoherentPreparations)
    throw LimitExceeded(
        text("the preparations have a limit of ", kMostCoherentPreparations, ", and these are ", count));
  Vector angles = spiral(count);
  double reached = 0;
  // A wide ridge first smooths away the poles where the set becomes incomplete.
  for (const double ridge : {0.03, 0.0}) {
    const auto objective = [&](const Vector& at, Vector& gradient) {
      return log_variance(at, spin.two_j(), ridge, gradient);
    };
    reached = detail::minimise(objective, angles, 0.3 / spin.dimension(), 1e-9, kEvaluations);
  }
  CoherentPreparations set{{}, std::exp(reached / 2)};
  for (Index k = 0; k < angles.size(); k += 2) {
    const auto [x, y, z] = Direction{angles[k], angles[k + 1]}.unit_vector();
    Direction& direction = set.directions.emplace_back(Direction::of_vector(x, y, z));
    if (direction.phi < 0) direction.phi += 2 * pi;
  }
  return set;
}

}  // namespace spintomo
