#include "plan/setting_list.h"

#include "estimate/linear_fit.h"
#include "estimate/signal_table.h"
#include "reconstruct/results.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The most numbers in the whitened effects, which is 400 MB.
constexpr double kMostEffects = 5e7;
// Keeps the covariance of an outcome that never occurs invertible.
constexpr double kLeastVariance = 1e-12;

// A signal of several rows is read once for each.
Signals readings_of(const Settings& settings, const Response& response) {
  Signals readings(response.spin());
  for (Index k = 0; k < settings.size(); ++k) {
    for (Index row = 0; row < response.rows().rows(); ++row) {
      const std::string_view name = response.outcomes().empty() ? std::string_view() : response.outcomes()[row];
      readings.add(settings[k], {.value = response.rows()(row, 0), .outcome = name});
    }
  }
  return readings;
}

Settings as_measured(const Settings& aimed, const ReconstructOptions& options, Spin spin) {
  if (!aimed.turn_whole_spin()) return aimed.defined_by(options.settings, spin);
  std::vector<Direction> axes = aimed.directions();
  for (Direction& axis : axes) axis = options.pulses.axis(axis);
  return Settings(std::move(axes));
}

Matrix covariance_of_shot(const Matrix& values, const Vector& chances) {
  const Matrix offsets = values.colwise() - values.lazyProduct(chances);
  return outer_product(offsets * chances.cwiseMax(0).asDiagonal(), offsets);
}

// The root of few readings has a row for each, and some of those may say the same.
Matrix independent_rows(const Matrix& root, Index rank) {
  if (root.rows() <= rank) return root;
  return inner_product(symmetric_spectrum(outer_product(root, root)).vectors.leftCols(rank), root);
}

}  // namespace

SettingList::SettingList(const StateSpace& space, const Settings& settings, const Vector& shots,
                         const PlanOptions& options, const Vector& state)
    : shots_(shots) {
  const Spin spin = space.spin();
  const std::optional<Response>& response = options.analysis.response;
  const Detector before = detector_for(options.analysis, spin, 0);
  std::optional<SignalTable> table;
  if (response) table.emplace(readings_of(settings, *response), *response, before);
  const Detector& detector = table ? table->detector() : before;
  Detector::Basis basis = detector.basis();
  const Index each = basis.to_moments.rows() - 1;
  readings_each_ = response ? response->rows().rows() : 1;
  auto map = std::make_shared<const ResponseMap>(
      space, as_measured(table ? table->rows().settings() : settings, options.analysis, spin), std::move(basis.gains),
      detector.signal_of_setting());

  const Matrix levels = product(before.to_probabilities(spin.two_j()), map->levels().forward(state));
  std::vector<double> weights;
  double noise = 0;
  for (Index k = 0; k < map->size(); ++k) {
    // A chance moves the moment of two outcomes by √2.
    const double unit = table ? std::sqrt(2) / table->span() : 0;
    const Matrix values =
        response ? Matrix(unit * response->rows().row(k % readings_each_)) : basis.to_moments.bottomRows(each);
    Matrix& covariance = covariances_.emplace_back(covariance_of_shot(values, levels.col(k)));
    covariance.diagonal().array() += std::pow(unit * options.signal_noise, 2) + kLeastVariance;
    weights.push_back(shots[k / readings_each_] / (shots.sum() * static_cast<double>(readings_each_)));
    noise +=
        weights.back() * weights.back() * covariance.trace() / (static_cast<double>(each) * shots[k / readings_each_]);
  }
  design_ = std::make_unique<const DenseDesign>(map, weights, noise);

  root_ = independent_rows(design_->root(), design_->determined_parameters() - 1);
  if (static_cast<double>(root_.rows() * each) * static_cast<double>(map->size()) > kMostEffects) {
    throw LimitExceeded(text("a plan takes up to 5e7 readings times parameters, and these are ", each * map->size(),
                             " times ", root_.rows(), "; take fewer settings"));
  }
  whitened_.resize(root_.rows(), each * map->size());
  for (Index k = 0; k < map->size(); ++k) {
    WorkScope::check();
    const Matrix effects = product(root_, map->effects(k, 1).bottomRows(root_.cols()));
    set_outer_product(whitened_.middleCols(each * k, each), effects, inverse_cholesky_factor(covariances_[k]).value());
  }
}

double SettingList::linear_square_error() const {
  const Leverage leverage = design_->make_leverage(INFINITY);
  double sum = 0;
  for (Index k = 0; k < design_->size(); ++k) {
    const Matrix& covariance = covariances_[k];
    const auto gains = leverage.variance_gains(k).bottomRightCorner(covariance.rows(), covariance.cols());
    sum += std::pow(design_->weights()[k], 2) * gains.cwiseProduct(covariance).sum() / shots_[k / readings_each_];
  }
  return sum;
}

Matrix SettingList::aims(const std::optional<Vector>& probe) const {
  if (!probe) return root_;
  Vector whole = *probe;
  whole.conservativeResizeLike(Vector::Zero(root_.cols() + 1));
  return product(root_, whole.tail(root_.cols()));
}

// With I the Fisher information, that is aᵀI⁻¹a (Cramér and Rao), and adapted scores reach it.
double SettingList::variance(const Matrix& aims, const Vector& shots, Vector& gains) const {
  const Index each = whitened_.cols() / shots.size();
  Matrix weighted = whitened_;
  for (Index k = 0; k < shots.size(); ++k) weighted.middleCols(each * k, each) *= std::sqrt(shots[k]);
  Matrix information = Matrix::Zero(weighted.rows(), weighted.rows());
  add_gram(information, weighted);
  const std::optional<Matrix> root = inverse_cholesky_factor(information);
  gains.setOnes(shots.size());
  if (!root) return INFINITY;
  const Matrix halfway = product(*root, aims);
  const Vector pulls = inner_product(whitened_, inner_product(*root, halfway)).rowwise().squaredNorm();
  gains = pulls.reshaped(each, shots.size()).colwise().sum();
  return halfway.squaredNorm();
}

}  // namespace spintomo::detail
