#include "statistics/squeezing.h"

#include <Eigen/Geometry>
#include <numbers>

#include "statistics/distributions.h"
#include "statistics/held_out.h"

namespace spintomo::detail {
namespace {

using Eigen::Vector3d;
using std::numbers::pi;

// ⟨J⟩ has a direction once it is this many standard errors long, and the ellipse has axes likewise.
constexpr double kClearErrors = 4.5;
// The 97.5% point of the length of a normal vector in three dimensions, in units of its largest standard deviation.
constexpr double kRadiusIn3d = 3.06;
// If ⟨J⟩ leans further than this from the normal of a scan, the squeezing across it may be better than the scan shows.
constexpr double kLargestTilt = 0.15;

Vector mean_weights(const Vector3d& direction) {
  Vector weights = Vector::Zero(kSpinNumbers);
  weights.head<3>() = direction;
  return weights;
}

bool fixes_plane(const SpinEvidence& evidence, const Vector3d& normal) {
  const Vector3d u = normal.unitOrthogonal();
  const Vector3d v = normal.cross(u);
  return std::ranges::all_of(std::array{covariance_weights(u, u), covariance_weights(v, v), covariance_weights(u, v),
                                        mean_weights(u), mean_weights(v)},
                             [&](const Vector& weights) { return evidence.determines(weights); });
}

// A ratio of two estimates whose errors are normal.
struct Ratio {
  double top, bottom, top_variance, bottom_variance, covariance;

  // Fieller: the ends of all t with (top − t · bottom)² ≤ z² Var(top − t · bottom). `side` is the distance to that end
  // of the skewed interval of this difference at the estimate, which takes the place of z standard errors.
  double end(bool upper, double side, double error) const {
    Ratio ratio = *this;
    double z = kZ95;
    if (error > side / 20) {
      z = side / error;
    } else {
      ratio.top_variance += side * side / (z * z);
    }
    const double a = bottom * bottom - z * z * bottom_variance;
    const double b = top * bottom - z * z * covariance;
    const double c = top * top - z * z * ratio.top_variance;
    const double sum = b + std::sqrt(std::max(b * b - a * c, 0.0));
    if (upper) return a > 0 && bottom > 0 && sum > 0 ? sum / a : INFINITY;
    return top > 0 && c > 0 && sum > 0 ? c / sum : 0;
  }
};

Interval clipped(double standard_error, double low, double high, double least, double most) {
  return {standard_error, std::clamp(low, least, most),
          std::clamp(std::max(high, 1.000001 * low), 1.000001 * least, 1.000001 * most), !(low > least),
          !(high < most)};
}

}  // namespace

Direction northern(const Vector3d& vector) {
  const Vector3d up = vector.z() < 0 ? -vector : vector;
  return Direction::of_vector(up.x(), up.y(), up.z());
}

Ellipse::Ellipse(const Vector& numbers, const std::optional<Vector3d>& normal)
    : mean_(numbers.head<3>()), covariance_(covariance_in(numbers)), follows_mean_(!normal && mean_.norm() > 0) {
  along = normal.value_or(follows_mean_ ? mean_.normalized() : Vector3d::UnitZ());
  square_length = std::pow(along.dot(mean_), 2);
  const Vector3d u = along.unitOrthogonal();
  const Vector3d v = along.cross(u);
  const double uu = u.dot(covariance_ * u);
  const double vv = v.dot(covariance_ * v);
  const double uv = u.dot(covariance_ * v);
  const double half = (uu - vv) / 2;
  const double radius = std::sqrt(half * half + uv * uv);
  least = (uu + vv) / 2 - radius;
  greatest = (uu + vv) / 2 + radius;
  stretched =
      radius == 0 ? u : Vector3d(half > 0 ? (radius + half) * u + uv * v : uv * u + (radius - half) * v).normalized();
  squeezed = along.cross(stretched);
}

Vector Ellipse::gradient(const Vector3d& direction) const {
  Vector weights = covariance_weights(direction, direction);
  // If ⟨J⟩ tilts towards the direction, that must tilt away from it.
  if (follows_mean_) weights.head<3>() = -2 * direction.dot(covariance_ * along) / mean_.norm() * direction;
  return weights;
}

Vector Ellipse::length_gradient() const { return mean_weights(2 * along.dot(mean_) * along); }

// Axes in a plane with the normal v miss the tensors vwᵀ + wvᵀ, whose eigenvalues a, 0 and −b give v back.
SqueezingPlane::SqueezingPlane(const SpinEvidence& evidence) {
  variances_known = length_known = true;
  for (Index k = 0; k < kSpinNumbers; ++k)
    variances_known = length_known = variances_known && evidence.determines(Vector::Unit(kSpinNumbers, k));
  if (variances_known) return;
  std::vector<Vector3d> candidates;
  const auto [misses, tensors] = symmetric_spectrum(evidence.unseen.bottomRightCorner(6, 6));
  for (Index k = 0; k < 3 && misses[k] > 1e-3 * misses[0]; ++k) {
    Vector numbers = Vector::Zero(kSpinNumbers);
    numbers.tail(6) = tensors.col(k);
    const auto [values, vectors] = symmetric_spectrum(covariance_in(numbers));
    for (const double sign : {1, -1}) {
      candidates.emplace_back(std::sqrt(std::max(values[0], 0.0)) * vectors.col(0) +
                              sign * std::sqrt(std::max(-values[2], 0.0)) * vectors.col(2));
    }
  }
  // At spin 1/2 only the mean can be short.
  candidates.emplace_back(symmetric_spectrum(evidence.unseen.topLeftCorner(3, 3)).vectors.col(0));
  const auto reach = [&](const Vector3d& direction) { return std::abs(direction.dot(evidence.estimate.head<3>())); };
  std::ranges::reverse(candidates);
  for (const Vector3d& candidate : candidates) {
    const Vector3d unit = candidate.normalized();
    if (fixes_plane(evidence, unit) && (!normal || reach(unit) > 1.01 * reach(*normal))) normal = unit;
  }
  variances_known = normal.has_value();
  length_known = normal && (evidence.length || evidence.determines(mean_weights(*normal)));
}

Squeezing::Squeezing(const SpinEvidence& evidence, const SqueezingPlane& plane)
    : evidence_(evidence), plane_(plane), ellipse_(evidence.estimate, plane.normal) {}

double Squeezing::square_length() const {
  return evidence_.length ? std::pow(evidence_.length->first, 2) : ellipse_.square_length;
}

std::vector<Vector> Squeezing::tangents() const {
  const Vector least = ellipse_.gradient(ellipse_.squeezed);
  const double ratio =
      evidence_.length || !plane_.length_known ? 0 : std::clamp(ellipse_.least / (square_length() + 1e-300), 0.0, 1e6);
  return {least, ellipse_.gradient(ellipse_.stretched), least - ratio * ellipse_.length_gradient()};
}

void Squeezing::finish(const SpinEvidence::Noise& noise) {
  const auto errors = std::span(noise.errors).last(3);
  if (!errors[0] || !errors[1] || !errors[2]) return;
  const Matrix& covariance = noise.covariance;
  const double n = evidence_.particles;
  const double mean_noise = covariance.topLeftCorner(3, 3).trace();
  if (!plane_.normal && ellipse_.square_length < kClearErrors * kClearErrors * mean_noise / 2)
    return finish_unpolarised(covariance);

  const auto covariance_of = [&](const Vector& a, const Vector& b) { return a.dot(covariance * b); };
  // Rounding can take the variance of a constant below zero, as for a spin 1/2.
  const auto variance_of = [&](const Vector& a) { return std::max(covariance_of(a, a), 0.0); };
  const Fission fission(evidence_.estimate, covariance);
  const auto held_out = [&](bool of_least) {
    return fission.of([&](const Vector& x, Vector& gradient) {
      const Ellipse pilot(x, plane_.normal);
      gradient = pilot.gradient(of_least ? pilot.squeezed : pilot.stretched);
      return of_least ? pilot.least : pilot.greatest;
    });
  };
  const std::vector<Vector> sums = tangents();
  const Fission::HeldOut least = held_out(true);
  const Fission::HeldOut greatest = held_out(false);
  const auto error_of = [&](int k) { return std::sqrt(variance_of(sums[k])); };
  const auto widened = [&](const Fission::HeldOut& held, int k, double side) {
    return Ratio{held.estimate, 1, held.tail_variance, 0, 0}.end(k == 0, side, error_of(k));
  };
  // Where the ellipse is round, the tangent at the estimate is too cautious by about the bias of Rice's distribution.
  const double radius = (ellipse_.greatest - ellipse_.least) / 2;
  const Vector skew = covariance_weights(ellipse_.squeezed, ellipse_.stretched);
  const double skew_variance = variance_of(skew);
  const double rice = skew_variance / (2 * (radius + kZ95 * std::sqrt(skew_variance)) + 1e-300);
  const double inner = std::min(rice, error_of(0) / 4);

  greatest_least_variance = std::max(widened(least, 0, errors[0]->high), errors[0]->high);
  const double floor = 1 / kUnbounded;
  number = {4 / n * bias_corrected(ellipse_.least, least.estimate),
            clipped(4 / n * errors[0]->standard_error, 4 / n * (ellipse_.least + inner + errors[0]->low),
                    4 / n * greatest_least_variance, floor, kUnbounded)};
  anti = {4 / n * bias_corrected(ellipse_.greatest, greatest.estimate),
          clipped(4 / n * errors[1]->standard_error, 4 / n * widened(greatest, 1, -errors[1]->low),
                  4 / n * (ellipse_.greatest + errors[1]->high), floor, kUnbounded)};
  finish_axis(fission.errors(), radius < kClearErrors * std::sqrt(skew_variance));
  if (!plane_.length_known) return;

  const Vector slope = evidence_.length ? Vector::Zero(kSpinNumbers) : ellipse_.length_gradient();
  const double length_variance =
      evidence_.length ? std::pow(evidence_.length->second, 2) : variance_of(mean_weights(ellipse_.along));
  // The square of a length is biased by its noise, and has a variance even where the length is zero.
  const double bottom = square_length() - (plane_.normal || evidence_.length ? length_variance : mean_noise);
  const double bottom_variance = length_variance * (4 * square_length() + kZ95 * kZ95 * length_variance);
  least_length = std::sqrt(std::max(bottom - kZ95 * std::sqrt(bottom_variance), 0.0));
  const Ratio low{ellipse_.least + inner, bottom, variance_of(sums[0]), bottom_variance, covariance_of(sums[0], slope)};
  const Ratio high{std::max(least.estimate, 0.0), bottom, least.tail_variance, bottom_variance,
                   covariance_of(least.gradient, slope)};
  const double tilt =
      (evidence_.estimate.head<3>() - ellipse_.along * ellipse_.along.dot(evidence_.estimate.head<3>())).norm();
  const bool tilted = tilt - kRadiusIn3d * std::sqrt(mean_noise) > kLargestTilt * std::sqrt(square_length());
  const double scale = n / std::max(bottom, bottom_variance > 0 ? std::sqrt(bottom_variance) : 1e-300);
  const double standard_error =
      scale * std::hypot(errors[2]->standard_error,
                         evidence_.length ? ellipse_.least * std::sqrt(bottom_variance) * scale / n : 0);
  wineland = {scale * bias_corrected(ellipse_.least, least.estimate),
              clipped(standard_error, tilted ? 0 : n * low.end(false, -errors[2]->low, error_of(2)),
                      n * high.end(true, errors[2]->high, error_of(2)), least_wineland(n), kUnbounded)};
}

// Across any direction, the least variance lies between Σ's two lowest eigenvalues and the greatest between its two
// highest (Cauchy's interlacing). None moves by more than the norm of Σ's error (Weyl).
void Squeezing::finish_unpolarised(const Matrix& covariance) {
  const double n = evidence_.particles;
  double square_norm = 0;
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) square_norm += covariance(covariance_index(a, b), covariance_index(a, b));
  }
  const double mean_error = std::sqrt(symmetric_spectrum(covariance.topLeftCorner(3, 3)).values[0]);
  const double error = std::sqrt(square_norm);
  const double reach = kZ95 * error + std::pow(kRadiusIn3d * mean_error, 2);
  const Vector values = symmetric_spectrum(covariance_in(evidence_.estimate)).values;
  const double floor = 1 / kUnbounded;
  number.interval = clipped(4 / n * error, 4 / n * (values[2] - reach), 4 / n * (values[1] + reach), floor, kUnbounded);
  anti.interval = clipped(4 / n * error, 4 / n * (values[1] - reach), 4 / n * (values[0] + reach), floor, kUnbounded);
  const double length = std::sqrt(square_length());
  const double spread = evidence_.length ? kZ95 * evidence_.length->second : kRadiusIn3d * mean_error;
  least_length = std::max(length - spread, 0.0);
  greatest_least_variance = values[1] + reach;
  wineland.interval =
      clipped(n * error / std::pow(length + spread, 2), n * (values[2] - reach) / std::pow(length + spread, 2),
              n * greatest_least_variance / (least_length * least_length), least_wineland(n), kUnbounded);
  finish_axis(Matrix(), true);
}

// The axis is found again for typical errors of the nine numbers. (θ, φ) and (π − θ, φ + π) are the same axis.
void Squeezing::finish_axis(const Matrix& errors, bool round) {
  // The uniform distribution's, for an angle that could be anything.
  const double uniform = 1 / std::sqrt(12.0);
  theta.interval = {uniform * pi / 2, 0, pi / 2, true, true};
  phi.interval = {uniform * 2 * pi, -pi, pi, true, true};
  if (round) return;
  const Direction centre = northern(ellipse_.squeezed);
  const Vector3d axis(centre.unit_vector().data());
  const Vector3d south(std::cos(centre.theta) * std::cos(centre.phi), std::cos(centre.theta) * std::sin(centre.phi),
                       -std::sin(centre.theta));
  Eigen::Array2d squares = Eigen::Array2d::Zero();
  for (Index k = 0; k < errors.cols(); ++k) {
    const Vector3d moved = Ellipse(evidence_.estimate + errors.col(k), plane_.normal).squeezed;
    squares +=
        Eigen::Array2d(moved.dot(south), moved.dot(axis.cross(south))).square() / static_cast<double>(errors.cols());
  }
  // A little more than z allows for the uncertain size of the ellipse.
  constexpr double kReach = 2.1;
  const Eigen::Array2d error = squares.sqrt() + 1e-12;
  const double bend = kReach * kReach * squares[1] / (2 * std::sin(centre.theta) + kReach * error[1]);
  theta = {centre.theta, Interval{error[0], std::max(centre.theta - kReach * error[0] - bend, 0.0),
                                  centre.theta + kReach * error[0] + bend}};
  if (std::sin(centre.theta) < kRadiusIn3d * error.maxCoeff()) return;
  const double half = std::asin(kReach * error[1] / std::sin(centre.theta));
  phi = {centre.phi, Interval{error[1] / std::sin(centre.theta), centre.phi - half, centre.phi + half}};
}

}  // namespace spintomo::detail
