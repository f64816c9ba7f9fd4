#include "statistics/moment_fit.h"

#include "spintomo/work_scope.h"
#include "statistics/distributions.h"

namespace spintomo::detail {
namespace {

using Eigen::Vector3d;

// Directions that span a combination less than this do so only through rounded angles.
constexpr double kLeastSpan = 4e-6;
constexpr int kMostPulseSteps = 30;
// The iteration ends when a step is this many standard errors long.
constexpr double kConvergedPulseStep = 0.02;
// From this many shots on, an axis's own variance and kurtosis mean something.
constexpr double kEnoughShots = 20;
// m moves in whole steps, so shots that all agree may have missed a stray one: this is half the rule of three.
constexpr double kMissedStrayShots = 1.5;
// The square residual of a variance from few shots is below this many times its mean in 99% of normal data.
constexpr double kUsualSquare = 16;

Eigen::Matrix<double, 6, 1> squares_of(const Vector3d& n) {
  return {n.x() * n.x(), 2 * n.x() * n.y(), 2 * n.x() * n.z(), n.y() * n.y(), 2 * n.y() * n.z(), n.z() * n.z()};
}

// The pseudo-inverse of a normal matrix whose unknowns may be of very different sizes.
Matrix scaled_inverse(const Matrix& normal) {
  const Vector scales = normal.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
  const auto [values, vectors] = symmetric_spectrum(scales.asDiagonal() * normal * scales.asDiagonal());
  const Matrix root =
      scales.asDiagonal() * vectors * (values.array() > 1e-14).select(values.array().rsqrt(), 0).matrix().asDiagonal();
  return outer_product(root, root);
}

}  // namespace

MomentFit::MomentFit(std::vector<AxisMoments> axes, MomentModel model, bool shots_known)
    : axes_(std::move(axes)), model_(std::move(model)), shots_known_(shots_known) {
  // Flips shrink and shift m, and add the variance of two binomials. From here on the axes hold the true spin's
  // figures.
  const auto [up, down] = model_.flips;
  const double kept = 1 - up - down;
  double shots = 0;
  for (AxisMoments& axis : axes_) {
    axis = {axis.axis,
            axis.shots,
            (axis.mean - model_.particles * (down - up) / 2) / kept,
            axis.second / (kept * kept),
            axis.third / std::pow(kept, 3),
            axis.fourth / std::pow(kept, 4)};
    typical_variance_ += axis.shots * axis.second;
    shots += axis.shots;
  }
  typical_variance_ = std::max(typical_variance_ / shots, model_.particles / 4);
  find_seen();
  pool_kurtosis();
  const PulseErrors given = model_.pulses;
  constexpr int kPlainSteps = 3;
  for (; steps_ < kMostPulseSteps && !converged_; ++steps_)
    converged_ = step(steps_ >= kPlainSteps) < kConvergedPulseStep && steps_ >= kPlainSteps;
  if (model_.calibrated.empty()) converged_ = true;
  if (converged_) return;
  model_.pulses = given;
  for (int again = 0; again < kPlainSteps; ++again) step(false);
}

Vector3d MomentFit::direction(const AxisMoments& axis, PulseErrors pulses) const {
  return Vector3d(pulses.axis(axis.axis).unit_vector().data());
}

void MomentFit::find_seen() {
  Matrix span = Matrix::Zero(kSpinNumbers, kSpinNumbers);
  for (const AxisMoments& axis : axes_) {
    const Vector3d n = direction(axis, model_.pulses);
    span.topLeftCorner<3, 3>() += n * n.transpose();
    span.bottomRightCorner<6, 6>() += squares_of(n) * squares_of(n).transpose();
  }
  seen_.resize(kSpinNumbers, 0);
  for (const auto& [first, count] : {std::pair(0, 3), {3, 6}}) {
    const auto [values, vectors] = symmetric_spectrum(span.block(first, first, count, count));
    const Index kept = (values.array() > std::min(kLeastSpan * values[0], 0.01)).count();
    seen_.conservativeResizeLike(Matrix::Zero(kSpinNumbers, seen_.cols() + kept));
    seen_.block(first, seen_.cols() - kept, count, kept) = vectors.leftCols(kept);
  }
}

// Each axis's own kurtosis is so noisy that it spoils the coverage. An axis whose shots nearly all agree has a huge
// one, and is left out here.
void MomentFit::pool_kurtosis() {
  constexpr double kLargestPooled = 9;
  double sum = 3 * kEnoughShots;
  double count = kEnoughShots;
  for (const AxisMoments& axis : axes_) {
    const double own = axis.fourth / (axis.second * axis.second) * (axis.shots + 1) / (axis.shots - 1);
    if (axis.shots < kEnoughShots || !(own < kLargestPooled)) continue;
    sum += axis.shots * own;
    count += axis.shots;
  }
  kurtosis_ = sum / count;
}

MomentFit::Equations MomentFit::equations(const AxisMoments& axis, std::span<const PulseParameter> parameters) const {
  const Vector3d n = direction(axis, model_.pulses);
  Equations out{Unknowns::Zero(), Unknowns::Zero()};
  out.of_mean.head<3>() = n;
  out.of_variance.segment<6>(3) = squares_of(n);
  const double mean = n.dot(numbers_.head<3>());
  const double variance = squares_of(n).dot(numbers_.tail<6>());
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    constexpr double kStep = 1e-7;
    PulseErrors moved = model_.pulses;
    moved.*parameters[k] += kStep;
    const Vector3d turned = direction(axis, moved);
    out.of_mean[kSpinNumbers + static_cast<Index>(k)] = (turned - n).dot(numbers_.head<3>()) / kStep;
    out.of_variance[kSpinNumbers + static_cast<Index>(k)] =
        (squares_of(turned) - squares_of(n)).dot(numbers_.tail<6>()) / kStep;
  }

  const auto [up, down] = model_.flips;
  const double of_detector = (std::pow(model_.detection_noise, 2) + (model_.particles / 2 + mean) * up * (1 - up) +
                              (model_.particles / 2 - mean) * down * (1 - down)) /
                             std::pow(1 - up - down, 2);
  const double shots = axis.shots;
  const bool single = shots_known_ && shots < 2;
  const double own = axis.second * (shots_known_ && !single ? shots / (shots - 1) : 1);
  // A fitted variance may be zero or less, as along a coherent state's mean spin. It is kept above its own error.
  const double error = std::sqrt(std::abs(out.of_variance.dot(inverse_ * out.of_variance)));
  out.shot_variance = !shots_known_ || steps_ < (single ? 2 : 1)
                          ? (shots_known_ && shots >= kEnoughShots ? own : typical_variance_)
                          : std::max({variance + of_detector, error, shots >= kEnoughShots ? own / 3 : 0});
  out.shot_variance = std::max(out.shot_variance, std::min(kMissedStrayShots / shots, 1e-2 * typical_variance_));
  out.mean_noise = out.shot_variance / shots;
  out.mean_residual = axis.mean - mean;

  // A single shot shows its variance only about the fitted mean, and that has taken up a part of it.
  const double share = single ? 1 - out.of_mean.dot(inverse_ * out.of_mean) / out.mean_noise : 1;
  const bool usable = !single || (steps_ > 0 && share > 0.05);
  const double measured = single ? out.mean_residual * out.mean_residual / std::max(share, 0.05) : own;
  out.variance_residual = measured - of_detector - variance;
  double kurtosis = kurtosis_;
  if (shots_known_ && shots >= kEnoughShots) {
    // An axis keeps its own kurtosis where that is clearly larger, as when rare flips make all its variance.
    const double alone = axis.fourth / (axis.second * axis.second + 1e-300);
    if (alone > kurtosis_ + 4 * std::sqrt(24 / shots)) kurtosis = alone;
  }
  const double relative = single || !shots_known_ ? 2 : (kurtosis - 1) / shots + 2 / (shots * (shots - 1));
  const double of_strays = shots >= kEnoughShots ? std::pow(kMissedStrayShots / shots, 2) : 0;
  out.variance_noise = usable ? std::max(relative * out.shot_variance * out.shot_variance, of_strays) : INFINITY;
  return out;
}

// One Gauss–Newton step. Returns its length in standard errors.
double MomentFit::step(bool with_pulses) {
  Eigen::Matrix<double, kUnknowns, kUnknowns> normal = Eigen::Matrix<double, kUnknowns, kUnknowns>::Zero();
  Unknowns pull = Unknowns::Zero();
  WorkScope::check();
  for (const AxisMoments& axis : axes_) {
    const Equations each = equations(axis);
    normal += each.of_mean * (each.of_mean / each.mean_noise).transpose() +
              each.of_variance * (each.of_variance / each.variance_noise).transpose();
    pull += each.mean_residual / each.mean_noise * each.of_mean +
            each.variance_residual / each.variance_noise * each.of_variance;
  }
  Matrix basis = Matrix::Zero(kUnknowns, seen_.cols());
  basis.topRows(kSpinNumbers) = seen_;
  const auto inverse_on = [&](const Matrix& columns) {
    return Matrix(
        product(columns, outer_product(scaled_inverse(inner_product(columns, product(normal, columns))), columns)));
  };
  inverse_ = inverse_on(basis);
  for (Index k = 0; k < std::ssize(model_.calibrated); ++k) {
    // A pulse error is fitted if what the others leave of its information puts its error below half the plausible one.
    const Unknowns unit = Unknowns::Unit(kSpinNumbers + k);
    exposure_.col(k) = inverse_ * (normal * unit);
    const double information = unit.dot(normal * (unit - exposure_.col(k)));
    if (!with_pulses || !(information > std::max(shots_known_ ? 4 / std::pow(Calibration::kPlausibleError, 2) : 0,
                                                 1e-8 * unit.dot(normal * unit))))
      continue;
    exposure_.col(k).setZero();
    basis.conservativeResize(kUnknowns, basis.cols() + 1);
    basis.rightCols(1) = unit;
    inverse_ = inverse_on(basis);
  }
  const Unknowns change = inverse_ * pull;
  const double damping = std::min(1.0, Calibration::kPlausibleError / (change.tail<2>().norm() + 1e-300));
  numbers_ += damping * change.head<kSpinNumbers>();
  for (std::size_t k = 0; k < model_.calibrated.size(); ++k)
    model_.pulses.*model_.calibrated[k] += damping * change[kSpinNumbers + static_cast<Index>(k)];
  return std::sqrt(std::abs(change.dot(pull))) * (shots_known_ ? 1 : 1e6);
}

SpinEvidence::Noise MomentFit::noise(const std::vector<Unknowns>& sums, Index joint) const {
  std::vector<Unknowns> solved;
  solved.reserve(sums.size());
  for (const Unknowns& sum : sums) solved.emplace_back(inverse_ * sum);
  std::vector<ScoreNoise> noises(sums.size());
  Eigen::Matrix<double, kUnknowns, kUnknowns> filling = Eigen::Matrix<double, kUnknowns, kUnknowns>::Zero();
  for (const AxisMoments& axis : axes_) {
    Equations each = equations(axis);
    const Unknowns of_mean = each.of_mean / each.mean_noise;
    const Unknowns of_variance = each.of_variance / each.variance_noise;
    double variance_noise = std::isfinite(each.variance_noise) ? each.variance_noise : 0;
    if (axis.shots < kEnoughShots && variance_noise > 0) {
      // So few shots show no kurtosis, and their weights rest on a fit that is least sure where they are largest. So
      // the residuals get a say, as in White's sandwich, but only upwards.
      variance_noise += std::max(std::pow(each.variance_residual, 2) - kUsualSquare * variance_noise, 0.0);
      each.mean_noise *=
          1 + 2 * std::abs(each.of_variance.dot(inverse_ * each.of_variance)) / std::pow(each.shot_variance, 2);
    }
    const double limit = std::sqrt(each.mean_noise * variance_noise);
    const double link = axis.shots >= kEnoughShots ? std::clamp(axis.third / axis.shots, -limit, limit) : 0;
    filling += of_mean * (each.mean_noise * of_mean + link * of_variance).transpose() +
               of_variance * (variance_noise * of_variance + link * of_mean).transpose();
    const double mean_skew = axis.shots >= kEnoughShots ? link / axis.shots : std::pow(each.mean_residual, 3);
    for (std::size_t s = 0; s < sums.size(); ++s) {
      const double a = solved[s].dot(of_mean);
      const double b = solved[s].dot(of_variance);
      // A variance has the third cumulant of a gamma distribution. The weights rest on all axes' shots together.
      noises[s].add_term(a * a * each.mean_noise + 2 * a * b * link + b * b * variance_noise,
                         a * a * a * mean_skew + 2 * b * b * b * variance_noise * variance_noise / each.shot_variance,
                         std::max(axis.shots - 1, 0.5) * (b == 0 ? 1 : 4));
    }
  }
  SpinEvidence::Noise result{(inverse_ * filling * inverse_).topLeftCorner(joint, joint), {}};
  for (std::size_t s = 0; s < sums.size(); ++s) {
    const double margin = Calibration::kPlausibleError * (exposure_.transpose() * sums[s]).norm();
    const bool shown = noises[s].variance() > 0 || sums[s].isZero(0);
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
  // Single shots that the means take up whole fix no variance, whatever their directions.
  evidence.unseen = evidence.norms - outer_product(seen_, seen_);
  if (inverse_.block<6, 6>(3, 3).isZero(0)) evidence.unseen.bottomRightCorner<6, 6>().setIdentity();
  if (!shots_known_) return evidence;
  evidence.noise = [this](const std::vector<Vector>& sums) {
    std::vector<Unknowns> padded(sums.size(), Unknowns::Zero());
    for (std::size_t s = 0; s < sums.size(); ++s) padded[s].head<kSpinNumbers>() = sums[s];
    return noise(padded, kSpinNumbers);
  };
  return evidence;
}

std::optional<Interval> MomentFit::pulse_error(std::size_t parameter) const {
  return noise({Unknowns::Unit(kSpinNumbers + static_cast<Index>(parameter))}, 0).errors[0];
}

Matrix MomentFit::pulse_shifts() const {
  constexpr std::array kBoth = {&PulseErrors::area_error, &PulseErrors::detuning};
  Eigen::Matrix<double, kUnknowns, 2> pulls = Eigen::Matrix<double, kUnknowns, 2>::Zero();
  for (const AxisMoments& axis : axes_) {
    const Equations each = equations(axis);
    const Equations moved = equations(axis, kBoth);
    pulls += each.of_mean / each.mean_noise * moved.of_mean.tail<2>().transpose() +
             each.of_variance / each.variance_noise * moved.of_variance.tail<2>().transpose();
  }
  return (inverse_ * pulls).topRows(kSpinNumbers);
}

MomentFit::Row MomentFit::row(std::size_t axis) const {
  const Equations each = equations(axes_[axis]);
  const double fitted = each.of_variance.segment<6>(3).dot(numbers_.tail<6>());
  if (!std::isfinite(each.variance_noise)) return {axes_[axis].axis, fitted, 0, fitted, 0};
  // Wilson and Hilferty: the cube root of a variance is nearly normal.
  const double spread = std::sqrt(each.variance_noise) / (3 * each.shot_variance);
  const double root = std::cbrt(std::max(1 + each.variance_residual / each.shot_variance, 0.0));
  return {axes_[axis].axis, fitted + each.variance_residual, shots_known_ ? std::sqrt(each.variance_noise) : 0, fitted,
          shots_known_ ? (root - 1 + spread * spread) / spread : 0};
}

std::optional<double> MomentFit::variances_p_value() const {
  constexpr double kFewestShots = 5;
  double sum = 0;
  double freedom = 0;
  for (std::size_t k = 0; k < axes_.size(); ++k) {
    if (axes_[k].shots < kFewestShots) continue;
    const Equations each = equations(axes_[k]);
    sum += std::pow(row(k).misfit, 2);
    freedom += 1 - each.of_variance.dot(inverse_ * each.of_variance) / each.variance_noise;
  }
  return shots_known_ && freedom > 0.5 ? std::optional(chi_square_tail(sum, freedom)) : std::nullopt;
}

std::optional<double> MomentFit::means_p_value() const {
  double sum = 0;
  double freedom = 0;
  double shots = 0;
  for (const AxisMoments& axis : axes_) {
    if (axis.shots < kEnoughShots) continue;
    const Equations each = equations(axis);
    sum += each.mean_residual * each.mean_residual / each.mean_noise;
    freedom += 1 - each.of_mean.dot(inverse_ * each.of_mean) / each.mean_noise;
    shots += axis.shots;
  }
  // The variances are estimates too, which widens the tail as in Fisher's F.
  return shots_known_ && freedom > 0.5 ? std::optional(chi_square_tail(sum / (1 + 3 * sum / shots), freedom))
                                       : std::nullopt;
}

}  // namespace spintomo::detail
