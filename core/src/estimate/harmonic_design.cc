#include "estimate/harmonic_design.h"

#include <map>
#include <numeric>
#include <utility>

#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

// The gains of Q underflow at large spin. Ranks so faint are fitted only to take them out, so their unit is free.
constexpr double kLeastMapGain = 1e-30;
constexpr Index kPointsAtOnce = 128;

Vector on_each_component(Index ranks, const auto& of_rank) {
  Vector all(rank_start(ranks));
  for (Index rank = 0; rank < ranks; ++rank) all.segment(rank_start(rank), rank_size(rank)).setConstant(of_rank(rank));
  return all;
}

Vector times_gains(Vector components, const Vector& gains) {
  for (Index rank = 0; rank_start(rank) < components.size(); ++rank)
    components.segment(rank_start(rank), rank_size(rank)) *= rank < gains.size() ? gains[rank] : 0;
  return components;
}

}  // namespace

SummedMap::SummedMap(Spin spin, std::span<const Direction> axes, Vector gains)
    : SettingMap(StateSpace::one_spin(spin)), harmonics_(axes), gains_(std::move(gains)), members_(axes.size()) {
  std::iota(members_.begin(), members_.end(), 0);
}

void SummedMap::for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const {
  std::vector<Matrix> moments;
  for (const Vector& vector : vectors)
    moments.emplace_back(Matrix::Zero(2, size())).row(1) = harmonics_.summed(times_gains(vector, gains_));
  visit({0, members_}, moments);
}

Vector SummedMap::gather(int max_rank, const BlockValues& values_of) const {
  return times_gains(harmonics_.summed_adjoint(values_of({0, members_}).row(1), max_rank), gains_);
}

HarmonicDesign::HarmonicDesign(Spin spin, std::vector<Direction> points, std::span<const double> weights,
                               const Vector& gains, HarmonicFit fit)
    : Design(max_rank_of(fit.coefficients), weights),
      points_(std::move(points)),
      map_(spin, points_, gains.head(max_rank() + 1).cwiseMax(kLeastMapGain)),
      fit_(std::move(fit)),
      units_(on_each_component(max_rank() + 1,
                               [this](Index rank) { return map_.gains()[rank] / std::sqrt(rank_size(rank)); })),
      is_exact_(!fit_.on_rings || map_.harmonics().separates_orders(this->weights(), max_rank())) {}

std::unique_ptr<const SettingMap> HarmonicDesign::map_of(std::span<const Index> settings) const {
  std::vector<Direction> some;
  some.reserve(settings.size());
  for (const Index setting : settings) some.push_back(points_[setting]);
  return std::make_unique<SummedMap>(space().spin(), some, map_.gains());
}

// Conjugate gradients. The systems of rings with uneven azimuths are near enough to gain a digit every step or two.
Vector HarmonicDesign::solved_iteratively(Vector residual) const {
  constexpr int kMostSteps = 40;
  Vector solution = Vector::Zero(residual.size());
  Vector direction = solution;
  double previous = INFINITY;
  double first = 0;
  for (int step = 0; step < kMostSteps; ++step) {
    const Vector pull = nearly_solved(residual);
    const double length = pull.dot(residual);
    first = std::max(first, length);
    if (!(length > 1e-22 * first)) break;
    direction = pull + length / std::exchange(previous, length) * direction;
    const Vector bend = map_.adjoint(map_.forward(direction), weights());
    solution += length / direction.dot(bend) * direction;
    residual -= length / direction.dot(bend) * bend;
  }
  return solution;
}

void HarmonicDesign::solve(std::span<Vector> coefficients) const {
  for (Vector& vector : coefficients) {
    WorkScope::check();
    // On an exact quadrature the ranks stay apart, and a short vector keeps later passes short.
    if (fit_.systems.empty() && vector.size() <= units_.size()) {
      vector.array() /= units_.head(vector.size()).array().square();
      continue;
    }
    vector.conservativeResizeLike(Vector::Zero(units_.size()));
    vector = is_exact_ ? nearly_solved(vector) : solved_iteratively(vector);
  }
}

Vector HarmonicDesign::variances(int last_rank) const {
  return fit_.variances.cwiseQuotient(units_.cwiseAbs2()).head(component_count(last_rank));
}

Leverage HarmonicDesign::make_leverage(double most_operations) const {
  // Points of one ring are alike, and on an exact quadrature all are.
  std::vector<Direction> kinds;
  std::vector<int> kind_of_point;
  std::map<double, int> of_theta;
  for (const Direction& point : points_) {
    const auto [place, fresh] =
        of_theta.try_emplace(fit_.on_rings ? point.theta : static_cast<double>(kinds.size()), kinds.size());
    if (fresh) kinds.push_back(point);
    kind_of_point.push_back(place->second);
  }
  double numbers = 0;
  for (const HarmonicFit::System& system : fit_.systems) numbers += std::pow(system.components.size(), 2);
  const bool is_rough = 4 * numbers * static_cast<double>(kinds.size()) > most_operations;

  // The diagonal of G⁺ stands for its eigenvalues, which it is on an exact quadrature.
  const Vector diagonal = variances(max_rank()).tail(units_.size() - 1);
  const double concentration = diagonal.squaredNorm() / (std::pow(diagonal.sum(), 2) + 1e-300);
  const auto scalar = [](double value) { return Matrix::Constant(1, 1, value); };
  if (is_rough || fit_.systems.empty()) {
    Leverage average(1, 1, {}, concentration, is_rough);
    average.set(0, scalar(static_cast<double>(fit_.determined)), scalar(diagonal.sum()));
    return average;
  }
  Leverage leverage(1, std::ssize(kinds), std::move(kind_of_point), concentration, /*is_rough=*/false);
  for (Index first = 0; first < std::ssize(kinds); first += kPointsAtOnce) {
    WorkScope::check();
    Matrix harmonics(units_.size(), std::min(kPointsAtOnce, std::ssize(kinds) - first));
    for_each_harmonic_rank(std::span(kinds).subspan(first, harmonics.cols()), 0, max_rank(),
                           [&](int rank, const MatrixView& own) {
                             harmonics.middleRows(rank_start(rank), rank_size(rank)) = std::sqrt(rank_size(rank)) * own;
                           });
    const Matrix solved = fit_.solved(harmonics);
    for (Index k = 0; k < solved.cols(); ++k) {
      const double gain = solved.col(k).cwiseQuotient(units_).tail(units_.size() - 1).squaredNorm();
      leverage.set(first + k, scalar(harmonics.col(k).dot(solved.col(k))), scalar(gain));
    }
  }
  return leverage;
}

}  // namespace spintomo::detail
