#include "model/detector.h"

#include <numbers>

#include "basis/bands.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

// An inverse with larger elements than this loses more digits than data have.
constexpr double kLargestInverse = 1e6;
// Without an inverse, the ranks are unfolded one by one up to here.
constexpr int kLargestRegularisedRank = 100;
// A rank of which more than this is out of the detector's sight is left undetermined.
constexpr double kLargestUnseenShare = 0.1;

// A detector whose inverse multiplies the noise of some rank by more than this is fitted as it reads.
constexpr double kLargestHarmlessGain = 5;

bool is_usable(const Matrix& inverse) {
  return inverse.allFinite() && inverse.cwiseAbs().maxCoeff() <= kLargestInverse;
}

}  // namespace

void Detector::add(const Matrix& stage) {
  if (calibration_shots_.size() > 0)
    throw InvalidInput("a readout matrix of calibration counts describes the whole detector; drop `detection_noise`");
  matrix_ = perfect() ? stage : product(stage, matrix_);
  inverse_ = matrix_.rows() == matrix_.cols() ? inverse(matrix_) : Matrix();
}

void Detector::add(const Readout& readout) {
  if (perfect()) {
    matrix_ = readout.matrix();
    inverse_ = readout.inverse();
  } else if (readout.calibration_shots().size() > 0) {
    throw InvalidInput("a readout matrix of calibration counts describes the whole detector; drop `flips`");
  } else {
    add(readout.matrix());
  }
  calibration_shots_ = readout.calibration_shots();
}

void Detector::add(Flips flips) {
  if (flips == Flips()) return;
  // The number read as down is the sum of two binomials, and column t has t downs.
  const Index d = spin_.dimension();
  const auto binomials = [d](double chance) {
    Matrix table = Matrix::Zero(d, d);
    table(0, 0) = 1;
    for (Index n = 1; n < d; ++n) {
      table.col(n).head(n) = (1 - chance) * table.col(n - 1).head(n);
      table.col(n).segment(1, n) += chance * table.col(n - 1).head(n);
    }
    return table;
  };
  const Matrix of_downs = binomials(1 - flips.down);
  const Matrix of_ups = binomials(flips.up);
  Matrix stage = Matrix::Zero(d, d);
  for (Index downs = 0; downs < d; ++downs) {
    for (Index kept = 0; kept <= downs; ++kept)
      stage.col(downs).segment(kept, d - downs) += of_downs(kept, downs) * of_ups.col(d - 1 - downs).head(d - downs);
  }
  add(stage);
}

void Detector::add_noise(double sigma, Index margin) {
  if (sigma == 0) return;
  const Index d = spin_.dimension();
  const Index outcomes = d + 2 * margin;
  const auto beyond = [sigma](Index steps) {
    return std::erfc((static_cast<double>(steps) + 0.5) / (sigma * std::numbers::sqrt2)) / 2;
  };
  add(Matrix::NullaryExpr(outcomes, d, [&](Index outcome, Index level) {
    const Index steps = std::abs(outcome - margin - level);
    const bool last = outcome == 0 || outcome == outcomes - 1;
    return beyond(steps - 1) - (last ? 0 : beyond(steps));
  }));
}

void Detector::add_signals(const Matrix& chances, std::vector<int> signal_of_setting) {
  signals_ = perfect() ? chances : product(chances, matrix_);
  signal_of_setting_ = std::move(signal_of_setting);
  matrix_.resize(2, spin_.dimension());
  matrix_ << signals_.row(0), 1 - signals_.row(0).array();
  inverse_ = Matrix();
}

Matrix Detector::to_probabilities(int max_rank) const {
  const auto tables = SpinTables::of(spin_);
  if (perfect()) return tables->chebyshev_transposed.leftCols(max_rank + 1);
  return product(matrix_, tables->chebyshev_transposed.leftCols(max_rank + 1));
}

bool Detector::invertible() const { return perfect() || (inverse_.size() > 0 && is_usable(inverse_)); }

bool Detector::resolves_levels() const {
  return perfect() ||
         (invertible() && unfolding(spin_.two_j(), 0).to_moments.rowwise().norm().maxCoeff() <= kLargestHarmlessGain);
}

Detector::Basis Detector::basis() const {
  const Index d = spin_.dimension();
  if (resolves_levels())
    return {unfolding(spin_.two_j(), 0).to_moments, to_probabilities(spin_.two_j()), {Matrix::Identity(d, d)}};
  const Matrix combinations = SpinTables::of(Spin::from_dimension(outcome_count()))->chebyshev;
  const Vector in_mixed_state = matrix_.rowwise().mean();
  const double root = std::sqrt(static_cast<double>(d));
  Basis basis{combinations.colwise() - combinations.lazyProduct(in_mixed_state), combinations.transpose(), {}};
  basis.to_moments.row(0).setConstant(1 / root);
  basis.to_probabilities.col(0) = root * in_mixed_state;
  Matrix chances = matrix_;
  for (Index signal = 0; signal < std::max<Index>(signals_.rows(), 1); ++signal) {
    if (reads_signals()) chances << signals_.row(signal), 1 - signals_.row(signal).array();
    Matrix gains = outer_product(product(combinations, chances), SpinTables::of(spin_)->chebyshev);
    gains = (gains.array().abs() < kNegligibleGain * gains.cwiseAbs().maxCoeff()).select(0, gains);
    gains.row(0).setZero();
    gains.col(0) = Vector::Unit(outcome_count(), 0);
    basis.gains.push_back(std::move(gains));
  }
  return basis;
}

Matrix Detector::level_scores(const Matrix& scores) const {
  if (perfect()) return scores;
  Matrix means = inner_product(matrix_, scores);
  for (Index k = 0; k < std::ssize(signal_of_setting_); ++k)
    means.col(k) = scores(1, k) + (scores(0, k) - scores(1, k)) * signals_.row(signal_of_setting_[k]).array();
  return means;
}

Matrix Detector::undone(const Matrix& frequencies) const {
  return !perfect() && invertible() ? product(inverse_, frequencies) : frequencies;
}

Detector::Unfolding Detector::unfolding(int max_rank, double noise) const {
  const auto tables = SpinTables::of(spin_);
  if (perfect()) return {tables->chebyshev.topRows(max_rank + 1), {}};
  if (invertible()) return {product(tables->chebyshev.topRows(max_rank + 1), inverse_), {}};
  return regularised(std::min(max_rank, kLargestRegularisedRank), std::max(noise, 1e-13));
}

// The moment of rank λ needs a score g of the outcomes with Mᵀg = f_λ. Flips and Gaussian noise turn polynomials into
// polynomials, so a polynomial g does it. What other detectors leave over is mended by Tikhonov's rule, which minimises
// the squared bias plus noise · |g|².
Detector::Unfolding Detector::regularised(int max_rank, double noise) const {
  const Index d = spin_.dimension();
  const Matrix wanted = SpinTables::of(spin_)->chebyshev_transposed.leftCols(max_rank + 1);
  const Matrix polynomials = whole_band(Spin::from_dimension(outcome_count()), 0, 0, max_rank).transpose();
  const Matrix overlaps = inner_product(wanted, inner_product(matrix_, polynomials));
  const auto [values, vectors] = symmetric_spectrum(inner_product(matrix_, matrix_));
  const Vector filter = (values.array().max(0) + noise).inverse();
  const Vector in_mixed_state = matrix_.rowwise().mean();

  Unfolding result{Matrix(max_rank + 1, outcome_count()), Vector(max_rank + 1)};
  int rank = 0;
  for (; rank <= max_rank; ++rank) {
    WorkScope::check();
    const Matrix solved = inverse(overlaps.topLeftCorner(rank + 1, rank + 1));
    Vector score =
        is_usable(solved) ? Vector(polynomials.leftCols(rank + 1) * solved.col(rank)) : Vector::Zero(outcome_count());
    const auto left_over = [&] { return Vector(wanted.col(rank) - matrix_.transpose() * score); };
    score += matrix_ * (vectors * filter.cwiseProduct(vectors.transpose() * left_over()));
    const double variance = static_cast<double>(d * (2 * rank + 1)) * in_mixed_state.dot(score.cwiseAbs2()) * noise;
    if (rank > 0 && !(variance < 1 && left_over().norm() < kLargestUnseenShare)) break;
    result.to_moments.row(rank) = score;
    result.bias[rank] = left_over().cwiseAbs().maxCoeff();
  }
  if (rank < 2) throw InvalidInput("the readout matrix is singular: with these shots it shows not even the mean of m");
  return {result.to_moments.topRows(rank), result.bias.head(rank)};
}

}  // namespace spintomo::detail
