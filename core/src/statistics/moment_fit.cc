#include "statistics/moment_fit.h"

#include "spintomo/work_scope.h"
#include "statistics/distributions.h"

namespace spintomo::detail {
namespace {

using Eigen::Vector3d;

constexpr int kMostPulseSteps = 30;
// The weights settle in so many steps, before any pulse error is fitted.
constexpr int kPlainSteps = 3;
// The iteration ends when a step is this many standard errors long.
constexpr double kConvergedPulseStep = 0.02;
// m moves in whole steps, so shots that all agree may have missed a stray one: this is half the rule of three.
constexpr double kMissedStrayShots = 1.5;
// A residual that keeps less than this share of its shot's variance is too noisy to show it.
constexpr double kLeastShareLeft = 0.05;
// Less freedom than this is what rounding leaves of none.
constexpr double kLeastFreedom = 0.5;

Vector3d unit_vector_of(Direction aimed, PulseErrors pulses) {
  return Vector3d(pulses.axis(aimed).unit_vector().data());
}

// The weights of Σ's six numbers in nᵀΣn.
Eigen::Matrix<double, 6, 1> squares_of(const Vector3d& n) {
  return {n.x() * n.x(), 2 * n.x() * n.y(), 2 * n.x() * n.z(), n.y() * n.y(), 2 * n.y() * n.z(), n.z() * n.z()};
}

// An orthonormal basis of what vectors span by more than rounded angles would, from the sum of their outer products.
Matrix span_of(const Matrix& outer_products) {
  // Axes within about 0.002 of a plane count as in it, unless so many leave it that together they are a tenth of an
  // axis.
  constexpr double kLeastShareOfLargest = 4e-6;
  constexpr double kClearSpan = 0.01;
  const auto [values, vectors] = symmetric_spectrum(outer_products);
  return vectors.leftCols((values.array() > std::min(kLeastShareOfLargest * values[0], kClearSpan)).count());
}

// The pseudo-inverse of a normal matrix within the span of `basis`. Its unknowns may be of very different sizes.
Matrix inverse_within(const Matrix& normal, const Matrix& basis) {
  constexpr double kRounding = 1e-14;
  const Matrix reduced = inner_product(basis, product(normal, basis));
  const Vector scales = reduced.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
  const auto [values, vectors] = symmetric_spectrum(scales.asDiagonal() * reduced * scales.asDiagonal());
  const Vector inverse_roots = (values.array() > kRounding).select(values.array().rsqrt(), 0);
  const Matrix root = scales.asDiagonal() * vectors * inverse_roots.asDiagonal();
  return product(basis, outer_product(outer_product(root, root), basis));
}

}  // namespace

// A column for each combination of the nine numbers that the axes fix.
Matrix MomentFit::find_seen() const {
  Matrix directions = Matrix::Zero(3, 3);
  Matrix by_shots = Matrix::Zero(3, 3);
  for (const AxisMoments& axis : axes_) {
    const Vector3d n = unit_vector_of(axis.axis, model_.pulses);
    for (Index k = 0; k < n.size(); ++k) directions.col(k) += n[k] * n;
    for (Index k = 0; k < n.size(); ++k) by_shots.col(k) += axis.shots * n[k] * n;
  }
  const Matrix of_mean = span_of(directions);

  const Matrix leverages = inverse_within(by_shots, of_mean);
  Matrix squares = Matrix::Zero(6, 6);
  for (const AxisMoments& axis : axes_) {
    const Vector3d n = unit_vector_of(axis.axis, model_.pulses);
    // A single shot that the mean takes up whole shows no variance.
    if (is_single_shot(axis) && !(1 - bilinear(n, leverages, n) > kLeastShareLeft)) continue;
    const Eigen::Matrix<double, 6, 1> weights = squares_of(n);
    for (Index k = 0; k < weights.size(); ++k) squares.col(k) += weights[k] * weights;
  }
  const Matrix of_covariance = span_of(squares);

  Matrix seen = Matrix::Zero(kSpinNumbers, of_mean.cols() + of_covariance.cols());
  seen.topLeftCorner(3, of_mean.cols()) = of_mean;
  seen.bottomRightCorner(6, of_covariance.cols()) = of_covariance;
  return seen;
}

MomentFit::MomentFit(std::vector<AxisMoments> axes, MomentModel model, bool shots_known)
    : axes_(std::move(axes)), model_(std::move(model)), shots_known_(shots_known) {
  double shots = 0;
  for (AxisMoments& axis : axes_) {
    axis = model_.unflipped(axis);
    typical_variance_ += axis.shots * axis.second;
    shots += axis.shots;
  }
  typical_variance_ = std::max(typical_variance_ / shots, model_.particles / 4);
  seen_ = find_seen();
  kurtosis_ = model_.kurtosis.value_or(pooled_kurtosis(axes_));

  const PulseErrors given = model_.pulses;
  for (; steps_ < kPlainSteps; ++steps_) step(Pulses::kFixed);
  for (; steps_ < kMostPulseSteps && !converged_; ++steps_) converged_ = step(Pulses::kFree) < kConvergedPulseStep;
  if (model_.calibrated.empty()) converged_ = true;
  if (converged_) return;
  model_.pulses = given;
  for (int again = 0; again < kPlainSteps; ++again) step(Pulses::kFixed);
}

double MomentFit::fitted_noise(const Equation& equation) const {
  return equation.slopes.dot(inverse_ * equation.slopes);
}

MomentFit::Equations MomentFit::slopes_of(const AxisMoments& axis, std::span<const PulseParameter> parameters) const {
  constexpr double kStep = 1e-7;
  const Vector3d n = unit_vector_of(axis.axis, model_.pulses);
  Equations out;
  out.mean.slopes.head<3>() = n;
  out.variance.slopes.segment<6>(3) = squares_of(n);
  for (Index k = 0; k < std::ssize(parameters); ++k) {
    PulseErrors moved = model_.pulses;
    moved.*parameters[k] += kStep;
    const Vector3d turned = unit_vector_of(axis.axis, moved);
    out.mean.slopes[kSpinNumbers + k] = (turned - n).dot(numbers_.head<3>()) / kStep;
    out.variance.slopes[kSpinNumbers + k] = (squares_of(turned) - squares_of(n)).dot(numbers_.tail<6>()) / kStep;
  }
  return out;
}

// The variance of one shot that an axis is weighted by. `own` is what its shots show.
double MomentFit::shot_variance(const AxisMoments& axis, double own, double fitted, double fitted_error) const {
  // Of enough normal shots, the variance is more than this many times its mean in about one of 100,000 samples.
  constexpr double kLargestExcess = 3;
  // Stray shots count for no more than this share of a typical axis's variance.
  constexpr double kLargestStrayShare = 1e-2;
  const bool shows_its_own = shots_known_ && axis.shots >= kEnoughShots;
  // Single shots give the means in the first step, and the variances only in the second.
  const bool has_fit = shots_known_ && steps_ >= (is_single_shot(axis) ? 2 : 1);
  const double of_strays = std::min(kMissedStrayShots / axis.shots, kLargestStrayShare * typical_variance_);
  if (!has_fit) return std::max(shows_its_own ? own : typical_variance_, of_strays);
  // A fitted variance may be zero or less, as along a coherent state's mean spin. It is kept above its own error.
  return std::max({fitted, fitted_error, shows_its_own ? own / kLargestExcess : 0, of_strays});
}

MomentFit::Equations MomentFit::equations(const AxisMoments& axis) const {
  Equations out = slopes_of(axis, model_.calibrated);
  const double mean = out.mean.slopes.head<3>().dot(numbers_.head<3>());
  const double variance = out.variance.slopes.segment<6>(3).dot(numbers_.tail<6>());
  const double of_detector = model_.detector_variance(mean);
  const bool has_repeats = shots_known_ && !is_single_shot(axis);
  const double bessel_factor = has_repeats ? axis.shots / (axis.shots - 1) : 1;
  const double own = bessel_factor * axis.second;
  out.shot_variance = shot_variance(axis, own, variance + of_detector, std::sqrt(std::abs(fitted_noise(out.variance))));
  out.mean.residual = axis.mean - mean;
  out.mean.noise = out.shot_variance / axis.shots;

  // Without repeated shots, a variance has the noise of one normal number's square.
  const double relative = has_repeats ? relative_variance_noise(axis.shots, kurtosis_of(axis, kurtosis_)) : 2;
  const double of_strays = axis.shots >= kEnoughShots ? std::pow(kMissedStrayShots / axis.shots, 2) : 0;
  out.variance.residual = own - of_detector - variance;
  out.variance.noise = std::max(relative * out.shot_variance * out.shot_variance, of_strays);
  if (!is_single_shot(axis)) return out;

  // A single shot shows its variance only about the fitted mean, and that has taken up a part of it.
  const double share_left = 1 - fitted_noise(out.mean) / out.mean.noise;
  const double measured = out.mean.residual * out.mean.residual / std::max(share_left, kLeastShareLeft);
  out.variance.residual = measured - of_detector - variance;
  if (steps_ == 0 || !(share_left > kLeastShareLeft)) out.variance.noise = INFINITY;
  return out;
}

// A pulse error is fitted if what the other unknowns leave of its information puts its error below half the plausible
// one.
void MomentFit::invert(const Square& normal, Pulses pulses) {
  constexpr double kAbsorbedShare = 1e-8;
  Matrix basis = Matrix::Zero(kUnknowns, seen_.cols());
  basis.topRows(kSpinNumbers) = seen_;
  inverse_ = inverse_within(normal, basis);
  for (Index k = 0; k < std::ssize(model_.calibrated); ++k) {
    const Index unknown = kSpinNumbers + k;
    exposure_.col(k) = inverse_ * normal.col(unknown);
    const double information = normal(unknown, unknown) - normal.col(unknown).dot(exposure_.col(k));
    const double least =
        std::max(shots_known_ ? Calibration::kLeastInformation : 0, kAbsorbedShare * normal(unknown, unknown));
    if (pulses == Pulses::kFixed || !(information > least)) continue;
    exposure_.col(k).setZero();
    basis.conservativeResize(kUnknowns, basis.cols() + 1);
    basis.rightCols(1) = Vector::Unit(kUnknowns, unknown);
    inverse_ = inverse_within(normal, basis);
  }
}

// One Gauss–Newton step. Returns its length in standard errors.
double MomentFit::step(Pulses pulses) {
  // Values without shots are taken to be as exact as 1e12 shots.
  constexpr double kPrecisionOfValues = 1e6;
  WorkScope::check();
  Square normal = Square::Zero();
  Unknowns pull = Unknowns::Zero();
  for (const AxisMoments& axis : axes_) {
    const auto [mean, variance, one_shot] = equations(axis);
    const Unknowns of_mean = mean.weighted_slopes();
    const Unknowns of_variance = variance.weighted_slopes();
    for (Index k = 0; k < kUnknowns; ++k) normal.col(k) += of_mean[k] * mean.slopes + of_variance[k] * variance.slopes;
    pull += mean.residual / mean.noise * mean.slopes + variance.residual / variance.noise * variance.slopes;
  }
  invert(normal, pulses);
  const Unknowns change = inverse_ * pull;
  const double damping = std::min(1.0, Calibration::kPlausibleError / (change.tail(2).norm() + 1e-300));
  numbers_ += damping * change.head(kSpinNumbers);
  for (Index k = 0; k < std::ssize(model_.calibrated); ++k)
    model_.pulses.*model_.calibrated[k] += damping * change[kSpinNumbers + k];
  return std::sqrt(std::abs(change.dot(pull))) * (shots_known_ ? 1 : kPrecisionOfValues);
}

// Few shots show no kurtosis, and their weights rest on a fit that is least sure where they are largest. So the
// residuals get a say, as in White's sandwich, but only upwards.
MomentFit::Equations MomentFit::with_few_shots_widened(const AxisMoments& axis, Equations each) const {
  // The square residual of a variance from few shots is below this many times its mean in 99% of normal data.
  constexpr double kUsualSquare = 16;
  if (!std::isfinite(each.variance.noise)) {
    each.variance.noise = 0;
  } else if (axis.shots < kEnoughShots) {
    each.variance.noise += std::max(std::pow(each.variance.residual, 2) - kUsualSquare * each.variance.noise, 0.0);
    each.mean.noise *= 1 + 2 * std::abs(fitted_noise(each.variance)) / std::pow(each.shot_variance, 2);
  }
  return each;
}

// `sums` has a column of weights of the unknowns for each sum.
std::pair<std::vector<ScoreNoise>, Matrix> MomentFit::shot_noise(const Matrix& sums) const {
  // The weights rest on all axes' shots together, so a sum with variances in it has more freedom than one axis gives.
  constexpr double kPooledFreedom = 4;
  const Matrix solved = product(inverse_, sums);
  std::vector<ScoreNoise> noises(sums.cols());
  Square filling = Square::Zero();
  if (!shots_known_ && repeats_) return {noises, filling};
  for (const AxisMoments& axis : axes_) {
    const Equations weights = equations(axis);
    const Unknowns of_mean = weights.mean.weighted_slopes();
    const Unknowns of_variance = weights.variance.weighted_slopes();
    const Equations widened = with_few_shots_widened(axis, weights);
    const double mean_noise = widened.mean.noise;
    const double variance_noise = widened.variance.noise;
    // The mean and the variance of one axis have the covariance μ₃/n.
    const bool shows_skew = axis.shots >= kEnoughShots;
    const double limit = std::sqrt(mean_noise * variance_noise);
    const double link = shows_skew ? std::clamp(axis.third / axis.shots, -limit, limit) : 0;
    const Unknowns with_mean = mean_noise * of_mean + link * of_variance;
    const Unknowns with_variance = variance_noise * of_variance + link * of_mean;
    for (Index k = 0; k < kUnknowns; ++k) filling.col(k) += with_mean[k] * of_mean + with_variance[k] * of_variance;

    const double mean_skew = shows_skew ? link / axis.shots : std::pow(weights.mean.residual, 3);
    // That of a gamma distribution.
    const double variance_skew = 2 * variance_noise * variance_noise / weights.shot_variance;
    const double freedom = std::max(axis.shots - 1, kLeastFreedom);
    for (Index s = 0; s < sums.cols(); ++s) {
      const double a = solved.col(s).dot(of_mean);
      const double b = solved.col(s).dot(of_variance);
      noises[s].add_term(a * a * mean_noise + 2 * a * b * link + b * b * variance_noise,
                         a * a * a * mean_skew + b * b * b * variance_skew,
                         b == 0 ? freedom : kPooledFreedom * freedom);
    }
  }
  return {noises, inverse_ * filling * inverse_};
}

SpinEvidence::Noise MomentFit::noise(const Matrix& sums, const Vector& of_particles) const {
  auto [noises, covariance] = shot_noise(sums);
  SpinEvidence::Noise result{covariance.topLeftCorner(kSpinNumbers, kSpinNumbers), {}};
  if (repeats_) {
    result.covariance = repeats_->covariance();
    result.widening = student_95(repeats_->freedom()) / kZ95;
  }
  for (Index s = 0; s < sums.cols(); ++s) {
    if (repeats_) noises[s].set_scatter(repeats_->errors_of(sums.col(s), of_particles[s]).scatter);
    const double margin = Calibration::kPlausibleError * inner_product(exposure_, sums.col(s)).norm();
    const bool shown = noises[s].known() && (noises[s].variance() > 0 || sums.col(s).isZero(0));
    result.errors.push_back(shown ? std::optional(around(0, noises[s].interval().value(), margin)) : std::nullopt);
  }
  return result;
}

SpinEvidence MomentFit::evidence() const {
  SpinEvidence evidence;
  evidence.particles = model_.particles;
  evidence.estimate = numbers_;
  evidence.covariance_is_unbiased = true;
  evidence.norms = Matrix::Identity(kSpinNumbers, kSpinNumbers);
  evidence.unseen = evidence.norms - outer_product(seen_, seen_);
  // Single shots that the means take up whole fix no variance, whatever their directions.
  if (inverse_.block(3, 3, 6, 6).isZero(0)) evidence.unseen.bottomRightCorner(6, 6).setIdentity();
  if (!has_noise()) return evidence;
  if (repeats_) {
    const Vector missed = missed_wander_ * numbers_of_covariance(repeats_->mean_wander());
    evidence.estimate += product(seen_, inner_product(seen_, missed));
    evidence.particles_scatter = true;
  }
  evidence.noise = [this](const std::vector<Vector>& sums) {
    Matrix padded = Matrix::Zero(kUnknowns, std::ssize(sums));
    Vector of_particles = Vector::Zero(padded.cols());
    for (Index s = 0; s < padded.cols(); ++s) {
      padded.col(s).head(kSpinNumbers) = sums[s].head(kSpinNumbers);
      if (sums[s].size() > kSpinNumbers) of_particles[s] = sums[s][kSpinNumbers];
    }
    return noise(padded, of_particles);
  };
  return evidence;
}

std::optional<Interval> MomentFit::pulse_error(std::size_t parameter) const {
  return noise(Vector::Unit(kUnknowns, kSpinNumbers + static_cast<Index>(parameter)), Vector::Zero(1)).errors[0];
}

Matrix MomentFit::pulse_shifts() const {
  constexpr std::array kBoth = {&PulseErrors::area_error, &PulseErrors::detuning};
  Matrix pulls = Matrix::Zero(kUnknowns, 2);
  for (const AxisMoments& axis : axes_) {
    const Equations each = equations(axis);
    const Equations moved = slopes_of(axis, kBoth);
    for (Index k = 0; k < 2; ++k) {
      pulls.col(k) += moved.mean.slopes[kSpinNumbers + k] * each.mean.weighted_slopes();
      pulls.col(k) += moved.variance.slopes[kSpinNumbers + k] * each.variance.weighted_slopes();
    }
  }
  return product(inverse_, pulls).topRows(kSpinNumbers);
}

MomentFit::Row MomentFit::row(std::size_t axis) const {
  const Equations each = equations(axes_[axis]);
  const double fitted = each.variance.slopes.segment<6>(3).dot(numbers_.tail<6>());
  Row row{axes_[axis].axis, fitted, 0, fitted, 0};
  if (!std::isfinite(each.variance.noise)) return row;
  row.variance += each.variance.residual;
  if (!shots_known_) return row;
  row.variance_error = std::sqrt(each.variance.noise);
  row.misfit =
      wilson_hilferty_score(1 + each.variance.residual / each.shot_variance, row.variance_error / each.shot_variance);
  return row;
}

std::optional<double> MomentFit::variances_p_value() const {
  // With fewer, even the cube root of a variance is far from normal.
  constexpr double kFewestTestedShots = 5;
  double sum = 0;
  double freedom = 0;
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    if (axes_[k].shots < kFewestTestedShots) continue;
    const Equation variance = equations(axes_[k]).variance;
    sum += std::pow(row(k).misfit, 2);
    freedom += 1 - fitted_noise(variance) / variance.noise;
  }
  if (!shots_known_ || !(freedom > kLeastFreedom)) return std::nullopt;
  return beyond_scatter(chi_square_tail(sum, freedom), std::ssize(axes_));
}

std::optional<double> MomentFit::means_p_value() const {
  double sum = 0;
  double freedom = 0;
  double shots = 0;
  for (const AxisMoments& axis : axes_) {
    if (axis.shots < kEnoughShots) continue;
    const Equation mean = equations(axis).mean;
    sum += mean.residual * mean.residual / mean.noise;
    freedom += 1 - fitted_noise(mean) / mean.noise;
    shots += axis.shots;
  }
  if (!shots_known_ || !(freedom > kLeastFreedom)) return std::nullopt;
  // The variances are estimates too, which widens the tail as in Fisher's F.
  return beyond_scatter(chi_square_tail(sum / (1 + 3 * sum / shots), freedom), 0);
}

}  // namespace spintomo::detail
