#include "statistics/squeezing.h"

#include <Eigen/Geometry>
#include <numbers>

#include "statistics/distributions.h"

namespace spintomo::detail {
namespace {

using Eigen::Vector3d;
using std::numbers::pi;

// ⟨J⟩ has a direction once it is this many standard errors long, and the ellipse has axes likewise. Noise that is alike
// in all directions goes so far in under one of 20,000 trials.
constexpr double kClearLength = 4.5;
// The 97.5% point of the length of a normal vector in three dimensions, in units of its largest standard deviation.
constexpr double kRadiusIn3d = 3.06;
// If ⟨J⟩ leans further than this from the normal of a scan, the squeezing across it may be better than the scan shows.
constexpr double kLargestTilt = 0.15;

// Rounding can take the variance of a constant below zero, as for a spin 1/2.
double variance_of(const Vector& weights, const Matrix& covariance) {
  return std::max(bilinear(weights, covariance, weights), 0.0);
}

// E|error of ⟨J⟩|²
double mean_noise_in(const Matrix& covariance) { return covariance.topLeftCorner(3, 3).trace(); }

// It is never empty, and an end at `least` or at kUnbounded is extreme.
Interval clipped(const Interval& interval, double least) {
  constexpr double kJustAbove = 1.000001;
  constexpr double kMost = Squeezing::kUnbounded;
  Interval within = interval;
  within.low = std::clamp(interval.low, least, kMost);
  within.high = std::clamp(interval.high, kJustAbove * within.low, kJustAbove * kMost);
  within.low_is_extreme = !(interval.low > least);
  within.high_is_extreme = !(interval.high < kMost);
  return within;
}

// In units of a coherent state's variance, N/4.
Interval over_projection_noise(const Interval& variance, double particles) {
  const double scale = 4 / particles;
  return clipped({scale * variance.standard_error, scale * variance.low, scale * variance.high},
                 1 / Squeezing::kUnbounded);
}

// Of the uniform distribution, for an angle that could be anything.
Interval any_angle(double low, double high) { return {(high - low) / std::sqrt(12.0), low, high, true, true}; }

Fission::HeldOut held_out_variance(const Fission& fission, const std::optional<Vector3d>& normal,
                                   double Ellipse::*variance, Vector3d Ellipse::*direction) {
  return fission.of([&](const Vector& numbers, Vector& gradient) {
    const Ellipse pilot(numbers, normal);
    gradient = pilot.gradient(pilot.*direction);
    return pilot.*variance;
  });
}

}  // namespace

Squeezing::Squeezing(const SpinEvidence& evidence, const SqueezingPlane& plane)
    : evidence_(evidence), plane_(plane), ellipse_(evidence.estimate, plane.normal) {}

double Squeezing::square_length() const {
  return evidence_.length ? std::pow(evidence_.length->first, 2) : ellipse_.square_length;
}

std::vector<Vector> Squeezing::tangents() const {
  constexpr double kLargestRatio = 1e6;
  const Vector least = ellipse_.gradient(ellipse_.squeezed);
  const bool length_is_fitted = plane_.length_known && !evidence_.length;
  const double ratio =
      length_is_fitted ? std::clamp(ellipse_.least / (square_length() + 1e-300), 0.0, kLargestRatio) : 0;
  return {least, ellipse_.gradient(ellipse_.stretched), least - ratio * ellipse_.length_gradient()};
}

std::vector<Vector> Squeezing::sums() const {
  std::vector<Vector> all = tangents();
  if (!evidence_.particles_scatter) return all;
  // Two are variances over N, and Wineland's ratio is one times N.
  const std::array weights = {-ellipse_.least, -ellipse_.greatest, ellipse_.least};
  for (std::size_t k = 0; k < all.size(); ++k) {
    all[k].conservativeResize(kSpinNumbers + 1);
    all[k][kSpinNumbers] = weights.at(k) / evidence_.particles;
  }
  return all;
}

void Squeezing::finish(const SpinEvidence::Noise& noise) {
  widening_ = noise.widening;
  const auto errors = std::span(noise.errors).last(3);
  if (!errors[0] || !errors[1] || !errors[2]) return;
  theta.interval = any_angle(0, pi / 2);
  phi.interval = any_angle(-pi, pi);
  const Matrix& covariance = noise.covariance;
  const bool has_direction =
      ellipse_.square_length >= std::pow(widening_ * kClearLength, 2) * mean_noise_in(covariance) / 2;
  if (!plane_.normal && !has_direction) {
    finish_unpolarised(covariance);
    return;
  }

  const std::vector<Vector> weights = tangents();
  const auto tangent = [&](int k) {
    return Tangent{weights[k], errors[k].value(), variance_of(weights[k], covariance)};
  };
  const Fission fission(evidence_.estimate, covariance);
  Least least{ellipse_.least, held_out_variance(fission, plane_.normal, &Ellipse::least, &Ellipse::squeezed),
              tangent(0)};

  // Where the ellipse is round, the tangent at the estimate is too cautious by about the bias of Rice's distribution.
  const double radius = (ellipse_.greatest - ellipse_.least) / 2;
  const double turning_variance = variance_of(covariance_weights(ellipse_.squeezed, ellipse_.stretched), covariance);
  const double rice_bias = turning_variance / (2 * (radius + kZ95 * std::sqrt(turning_variance)) + 1e-300);
  least.at_estimate += std::min(rice_bias, std::sqrt(least.tangent.variance) / 4);

  const double n = evidence_.particles;
  const Interval& error = least.tangent.error;
  const Ratio held_least{least.held_out.estimate, 1, least.held_out.tail_variance};
  greatest_least_variance = std::max(held_least.high(least.tangent.above()), error.high);
  number.estimate = 4 / n * bias_corrected(ellipse_.least, least.held_out.estimate);
  number.interval =
      over_projection_noise({error.standard_error, least.at_estimate + error.low, greatest_least_variance}, n);

  const Fission::HeldOut greatest = held_out_variance(fission, plane_.normal, &Ellipse::greatest, &Ellipse::stretched);
  const Tangent of_greatest = tangent(1);
  const double least_greatest = Ratio{greatest.estimate, 1, greatest.tail_variance}.low(of_greatest.below());
  anti.estimate = 4 / n * bias_corrected(ellipse_.greatest, greatest.estimate);
  anti.interval = over_projection_noise(
      {of_greatest.error.standard_error, least_greatest, ellipse_.greatest + of_greatest.error.high}, n);

  number.interval->scatter_ratio = error.scatter_ratio;
  anti.interval->scatter_ratio = of_greatest.error.scatter_ratio;

  if (radius >= widening_ * kClearLength * std::sqrt(turning_variance)) finish_axis(widening_ * fission.errors());
  if (plane_.length_known) finish_wineland(covariance, least, tangent(2));
}

// Whether ⟨J⟩ clearly leans away from the normal of the plane.
bool Squeezing::is_tilted(const Matrix& covariance) const {
  const Vector3d mean = evidence_.estimate.head<3>();
  const double across = (mean - ellipse_.along * ellipse_.along.dot(mean)).norm();
  return across - widening_ * kRadiusIn3d * std::sqrt(mean_noise_in(covariance)) >
         kLargestTilt * std::sqrt(square_length());
}

void Squeezing::finish_wineland(const Matrix& covariance, const Least& least, const Tangent& of_ratio) {
  const double n = evidence_.particles;
  const bool measured_apart = evidence_.length.has_value();
  const double length_variance =
      measured_apart ? std::pow(evidence_.length->second, 2) : variance_of(mean_weights(ellipse_.along), covariance);
  // The square of a length is biased by its noise, and has a variance even where the length is zero.
  const double bias = plane_.normal || measured_apart ? length_variance : mean_noise_in(covariance);
  const double bottom = square_length() - bias;
  const double bottom_variance = length_variance * (4 * square_length() + kZ95 * kZ95 * length_variance);
  const double bottom_error = std::sqrt(bottom_variance);
  least_length = std::sqrt(std::max(bottom - widening_ * kZ95 * bottom_error, 0.0));

  const Vector slope = measured_apart ? Vector::Zero(kSpinNumbers) : ellipse_.length_gradient();
  const Ratio at_estimate{least.at_estimate, bottom, least.tangent.variance, bottom_variance,
                          bilinear(least.tangent.weights, covariance, slope)};
  const Ratio held_out{std::max(least.held_out.estimate, 0.0), bottom, least.held_out.tail_variance, bottom_variance,
                       bilinear(least.held_out.gradient, covariance, slope)};
  const double low = is_tilted(covariance) ? 0 : n * at_estimate.low(of_ratio.below());
  const double high = n * held_out.high(of_ratio.above());

  const double divisor = std::max({bottom, bottom_error, 1e-300});
  const double of_length = measured_apart ? ellipse_.least * bottom_error / divisor : 0;
  const double standard_error = n / divisor * std::hypot(of_ratio.error.standard_error, of_length);
  wineland.estimate = n / divisor * bias_corrected(ellipse_.least, least.held_out.estimate);
  wineland.interval = clipped({standard_error, low, high}, least_wineland(n));
  wineland.interval->scatter_ratio = of_ratio.error.scatter_ratio;
}

// Across any direction, the least variance lies between Σ's two lowest eigenvalues and the greatest between its two
// highest (Cauchy's interlacing). None moves by more than the norm of Σ's error (Weyl).
void Squeezing::finish_unpolarised(const Matrix& covariance) {
  const double n = evidence_.particles;
  double square_norm = 0;
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) square_norm += covariance(covariance_index(a, b), covariance_index(a, b));
  }
  const double error = std::sqrt(square_norm);
  const double mean_reach =
      widening_ * kRadiusIn3d * std::sqrt(symmetric_spectrum(covariance.topLeftCorner(3, 3)).values[0]);
  const double reach = widening_ * kZ95 * error + mean_reach * mean_reach;
  const Vector values = symmetric_spectrum(covariance_in(evidence_.estimate)).values;
  const Interval least{error, values[2] - reach, values[1] + reach};
  greatest_least_variance = least.high;
  number.interval = over_projection_noise(least, n);
  anti.interval = over_projection_noise({error, values[1] - reach, values[0] + reach}, n);

  const double length = std::sqrt(square_length());
  const double spread = evidence_.length ? kZ95 * evidence_.length->second : mean_reach;
  least_length = std::max(length - spread, 0.0);
  const double longest_square = std::pow(length + spread, 2);
  wineland.interval = clipped(
      {n * error / longest_square, n * least.low / longest_square, n * least.high / (least_length * least_length)},
      least_wineland(n));
}

// The axis is found again for typical errors of the nine numbers. (θ, φ) and (π − θ, φ + π) are the same axis.
void Squeezing::finish_axis(const Matrix& typical_errors) {
  // A little more than z allows for the uncertain size of the ellipse.
  constexpr double kReach = 2.1;
  constexpr double kRounding = 1e-12;
  const Direction centre = northern(ellipse_.squeezed);
  const double sine = std::sin(centre.theta);
  const Vector3d south(std::cos(centre.theta) * std::cos(centre.phi), std::cos(centre.theta) * std::sin(centre.phi),
                       -sine);
  const Vector3d east(-std::sin(centre.phi), std::cos(centre.phi), 0);
  double south_variance = 0;
  double east_variance = 0;
  const auto count = static_cast<double>(typical_errors.cols());
  for (Index k = 0; k < typical_errors.cols(); ++k) {
    const Vector3d moved = Ellipse(evidence_.estimate + typical_errors.col(k), plane_.normal).squeezed;
    south_variance += std::pow(moved.dot(south), 2) / count;
    east_variance += std::pow(moved.dot(east), 2) / count;
  }
  const double south_error = std::sqrt(south_variance) + kRounding;
  const double east_error = std::sqrt(east_variance) + kRounding;

  // Near the pole a step to the east changes θ too.
  const double bend = kReach * kReach * east_variance / (2 * sine + kReach * east_error);
  const double theta_reach = kReach * south_error + bend;
  theta = {centre.theta, Interval{south_error, std::max(centre.theta - theta_reach, 0.0), centre.theta + theta_reach}};
  if (sine < kRadiusIn3d * std::max(south_error, east_error)) return;
  const double phi_reach = std::asin(kReach * east_error / sine);
  phi = {centre.phi, Interval{east_error / sine, centre.phi - phi_reach, centre.phi + phi_reach}};
}

}  // namespace spintomo::detail
