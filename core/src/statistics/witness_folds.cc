#include "statistics/witness_folds.h"

#include <numbers>
#include <numeric>

#include "estimate/maximum_likelihood.h"
#include "estimate/multinomial_likelihood.h"
#include "model/blocks.h"
#include "statistics/witness_search.h"
#include "support/parallel.h"
#include "support/random.h"

namespace spintomo::detail {
namespace {

// A pilot only has to fit within its noise.
constexpr StoppingRule kPilotRule = {1, 200};
// A share below this is what rounding left of none.
constexpr double kLeastAxisShare = 1e-9;
// Values with less noise are taken to have this much. An outcome that is never seen in 10¹² shots would otherwise be
// so much sharper than the others that the search stalls.
constexpr double kLeastOutcomeError = 1e-8;

// Box and Muller's.
double random_normal(std::mt19937_64& engine) {
  const double radius = std::sqrt(-2 * std::log(1 - random_fraction(engine)));
  return radius * std::cos(2 * std::numbers::pi * random_fraction(engine));
}

using Parts = std::array<Matrix, Folds::kCount>;

// Each part gets independent noise with the variance of four, and their mean is taken off.
void split_by_errors(const Sample& sample, Index axis, std::mt19937_64& engine, Parts& parts) {
  const auto frequencies = frequency_matrix(sample.data).col(axis);
  Matrix draws(frequencies.size(), Folds::kCount);
  for (double& draw : draws.reshaped()) draw = std::sqrt(Folds::kCount) * random_normal(engine);
  draws = sample.errors(axis).asDiagonal() * (draws.colwise() - draws.rowwise().mean()).eval();
  for (int f = 0; f < Folds::kCount; ++f)
    parts[f].col(axis) = ((1 - draws.col(f).sum()) * frequencies + draws.col(f)) / Folds::kCount;
}

// Rows with the same setting follow each other, so that every fold gets its part of them whatever the file's order.
std::vector<Index> by_setting(const Sample& sample) {
  std::vector<Index> order(sample.data.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&sample](Index k) {
    const Direction axis = sample.model.axes()[k];
    return std::tuple(axis.theta, axis.phi, sample.data.settings()[k].name());
  });
  return order;
}

// They add up to the frequencies.
Parts independent_parts(const Sample& sample, const Folds& folds) {
  Parts parts;
  for (int f = 0; f < Folds::kCount; ++f) parts[f] = folds.frequencies(f);
  if (sample.repeats != nullptr) return parts;
  std::mt19937_64 engine(1);
  std::array<int, Folds::kCount> owners = {0, 1, 2, 3};
  Index dealt = 0;
  for (const Index axis : by_setting(sample)) {
    if (sample.shows_variance(axis)) continue;
    if (sample.has_errors()) {
      split_by_errors(sample, axis, engine, parts);
      continue;
    }
    // Each fold gets one of every four, in a random order, so that none follows a pattern in the axes.
    const Index turn = dealt++ % Folds::kCount;
    std::swap(owners[turn], owners[turn + engine() % (Folds::kCount - turn)]);
    for (Matrix& part : parts) part.col(axis).setZero();
    parts[owners[turn]].col(axis) = frequency_matrix(sample.data).col(axis);
  }
  return parts;
}

// The frequencies behind a part, and its share of each axis.
Vector normalise(Matrix& part) {
  Vector shares = part.colwise().sum();
  shares = (shares.array() > kLeastAxisShare).select(shares, 0);
  part *= (shares.array() > 0).select(shares.cwiseInverse(), 0).asDiagonal();
  return shares;
}

// `mixed_errors` are those of all the data in the mixed state.
Blocks likeliest_for(const Sample& sample, Matrix part, const Matrix& mixed_errors) {
  const Model& model = sample.model;
  const Vector shares = normalise(part);
  if (shares.isZero(0)) return sample.space().mixed();
  Vector shots = mixed_errors.colwise().squaredNorm().cwiseInverse();
  if (sample.has_shots()) shots = Eigen::Map<const Vector>(sample.data.shots().data(), shares.size());
  shots.array() *= shares.array();
  std::unique_ptr<Likelihood> likelihood;
  if (model.detector().reads_signals() && !sample.has_shots()) {
    likelihood = normal_likelihood(model, part, 2 * shots);
  } else {
    // What the mixed state forbids, every state forbids.
    const Vector possible = (model.white_noise().array() > 1e-50).cast<double>();
    likelihood =
        std::make_unique<MultinomialLikelihood>(model, Matrix(possible.asDiagonal() * part * shots.asDiagonal()));
  }
  return ascend_from_the_mixed_state(*likelihood, kPilotRule).state;
}

// All axes share the noise of a measured readout matrix. By Cauchy and Schwarz this is the most that it can add.
Matrix variances_from_readout(const Model& model, const Vector& coefficients) {
  const Matrix levels = model.levels(coefficients).cwiseMax(0);
  const Detector& detector = model.detector();
  const Vector per_shot = levels.rowwise().sum().array() / detector.calibration_shots().array().max(1);
  return product(detector.matrix(), per_shot.asDiagonal() * levels);
}

Matrix expected_errors(const Sample& sample, const OwnFold& fold) {
  const Vector coefficients = sample.space().coefficients_of(fold.pilot);
  const Eigen::ArrayXd shares = fold.axis_shares.array();
  const Vector scales = (shares > 0).select(fold.share / shares, 0);
  Matrix variances = outcome_errors(sample, sample.model.probabilities(coefficients)).cwiseAbs2() * scales.asDiagonal();
  if (sample.model.detector().calibration_shots().size() > 0)
    variances += variances_from_readout(sample.model, coefficients) * (shares > 0).cast<double>().matrix().asDiagonal();
  return variances.cwiseSqrt();
}

}  // namespace

Matrix errors_of_counts(const Matrix& probabilities, const Vector& shots) {
  constexpr double kAddedCount = 0.5;
  const auto outcomes = static_cast<double>(probabilities.rows());
  // Among many axes, the neighbours of one say as much about it as its own shots do.
  const double pooled = shots.sum() / std::min(static_cast<double>(shots.size()), 2 * outcomes);
  Matrix errors(probabilities.rows(), probabilities.cols());
  for (Index k = 0; k < errors.cols(); ++k) {
    const double added = kAddedCount / std::max(shots[k], pooled);
    errors.col(k) = ((probabilities.col(k).array().max(0) + added) / ((1 + outcomes * added) * shots[k])).sqrt();
  }
  return errors.cwiseMax(kLeastOutcomeError);
}

Matrix outcome_errors(const Sample& sample, const Matrix& probabilities) {
  if (sample.has_shots())
    return errors_of_counts(probabilities, Eigen::Map<const Vector>(sample.data.shots().data(), sample.data.size()));
  const Matrix& to_moments = sample.fit.to_moments;
  const Matrix beyond_trace = to_moments.bottomRows(to_moments.rows() - 1);
  const double gain = (beyond_trace.colwise() - beyond_trace.rowwise().mean()).rowwise().squaredNorm().mean();
  // A fit by rank has not kept what its residuals show.
  const double of_residuals = sample.has_errors() ? 0 : noise_of_moments(sample.model, sample.data, sample.fit);
  Matrix errors(probabilities.rows(), probabilities.cols());
  for (Index k = 0; k < errors.cols(); ++k) {
    if (!sample.has_errors()) {
      errors.col(k).setConstant(std::sqrt(of_residuals / (gain * sample.design().weights()[k])));
    } else if (sample.model.detector().reads_signals()) {
      errors.col(k).setConstant(std::sqrt(stated_covariance(sample.data, sample.fit, k).trace() / gain));
    } else {
      // An error of zero comes from an outcome that was not seen, which does not make it impossible.
      errors.col(k) = (sample.errors(k).array().square() + std::pow(sample.errors(k).squaredNorm(), 2) / 2).sqrt();
    }
  }
  return errors.cwiseMax(kLeastOutcomeError);
}

Matrix mixed_errors_of(const Sample& sample) {
  return outcome_errors(sample, sample.model.white_noise().replicate(1, sample.data.size()));
}

std::vector<OwnFold> own_folds(const Sample& sample, const Folds& folds) {
  const Parts parts = independent_parts(sample, folds);
  const Matrix mixed_errors = mixed_errors_of(sample);
  std::vector<OwnFold> own(Folds::kCount);
  parallel_for(Folds::kCount, search_operations(sample.model), [&](Index f) {
    OwnFold& fold = own[f];
    fold.frequencies = parts[f];
    fold.axis_shares = normalise(fold.frequencies);
    fold.share = fold.axis_shares.dot(sample.design().weights());
    if (fold.share == 0) return;
    Matrix others = Matrix::Zero(parts[f].rows(), parts[f].cols());
    for (Index other = 1; other < Folds::kCount; ++other) others += parts[(f + other) % Folds::kCount];
    fold.pilot = likeliest_for(sample, std::move(others), mixed_errors);
    fold.errors = expected_errors(sample, fold);
  });
  return own;
}

}  // namespace spintomo::detail
