#include "analysis/spin_figures.h"

#include "analysis/probes.h"
#include "statistics/distributions.h"
#include "statistics/entanglement.h"
#include "statistics/score_noise.h"

namespace spintomo::detail {
namespace {

// A ratio in decibels. One that noise took below the least possible is given as that.
Estimate in_decibels(double value, bool determined, const Bounded& bounded, double least) {
  const auto decibels = [least](double ratio) {
    return kDecibels * std::log(std::clamp(ratio, least, Squeezing::kUnbounded));
  };
  Estimate estimate{decibels(value), determined};
  if (bounded.estimate.value_or(0) > least) estimate.unbiased = decibels(*bounded.estimate);
  if (!bounded.interval) return estimate;
  Interval interval = *bounded.interval;
  const double centre = std::max(bounded.estimate.value_or(value), interval.standard_error + least);
  interval.standard_error *= kDecibels / centre;
  interval.low = kDecibels * std::log(interval.low);
  interval.high = kDecibels * std::log(interval.high);
  estimate.interval = interval;
  return estimate;
}

// The product of two estimates has a variance beyond that of its tangent, which is all that is left where both are 0.
Interval with_product_noise(Interval error, double variance, double widening) {
  const double more = widening * kZ95 * std::sqrt(variance);
  error.standard_error = std::sqrt(error.standard_error * error.standard_error + variance);
  error.low = -std::hypot(error.low, more);
  error.high = std::hypot(error.high, more);
  return error;
}

Vector unit(Index number) { return Vector::Unit(kSpinNumbers, number); }

// The sums whose noise is needed are the nine numbers, then the tangents of the six second moments and of ⟨J²⟩.
constexpr Index tangent_index(Index number) { return kSpinNumbers - 3 + number; }
constexpr Index kTotalSpinTangent = tangent_index(kSpinNumbers);

std::vector<Vector> moment_sums(const Vector& x) {
  std::vector<Vector> sums(kTotalSpinTangent + 1, Vector::Zero(kSpinNumbers));
  for (Index k = 0; k < kSpinNumbers; ++k) sums[k] = unit(k);
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) {
      const Index k = covariance_index(a, b);
      sums[tangent_index(k)] = unit(k) + x[b] * unit(a) + x[a] * unit(b);
    }
    sums[kTotalSpinTangent] += sums[tangent_index(covariance_index(a, a))];
  }
  return sums;
}

// An unbiased estimate, with the place of its tangent among the sums and any variance beyond that.
struct Unbiased {
  double value = 0;
  Index sum = 0;
  double product_variance = 0;
};

void finish(const Unbiased& unbiased, const SpinEvidence::Noise& noise, Estimate& estimate) {
  if (!estimate.determined || noise.errors.empty()) return;
  estimate.unbiased = unbiased.value;
  if (const std::optional<Interval>& error = noise.errors[unbiased.sum])
    estimate.interval = around(unbiased.value, with_product_noise(*error, unbiased.product_variance, noise.widening));
}

}  // namespace

SpinFigures::SpinFigures(const SpinEvidence& evidence, const Vector& values, const Matrix& shifts) {
  std::vector<Vector> sums = moment_sums(evidence.estimate);
  const SqueezingPlane plane(evidence);
  Squeezing squeezing(evidence, plane);
  if (plane.variances_known) std::ranges::copy(squeezing.sums(), std::back_inserter(sums));
  const SpinEvidence::Noise noise = evidence.noise ? evidence.noise(sums) : SpinEvidence::Noise{Matrix::Zero(3, 3), {}};
  add_moments(evidence, noise, values);
  if (plane.variances_known && evidence.noise) squeezing.finish(noise);
  add_squeezing(evidence, plane, squeezing, values);

  const Ellipse ellipse(evidence.estimate, plane.normal);
  if (shifts.size() == 0 || !squeezing_db || !squeezing_db->determined || !(ellipse.least > 0)) return;
  const Vector per_cent = 0.01 * kDecibels / ellipse.least * inner_product(shifts, sums.back().head(kSpinNumbers));
  squeezing_db->sensitivity = {per_cent[0], per_cent[1]};
}

void SpinFigures::add_moments(const SpinEvidence& evidence, const SpinEvidence::Noise& noise, const Vector& values) {
  const Vector& x = evidence.estimate;
  for (int a = 0; a < 3; ++a) {
    central[a] = {values[a], evidence.determines(unit(a))};
    finish({x[a], a}, noise, central[a]);
    raw[a] = central[a];
  }
  Vector diagonal = Vector::Zero(kSpinNumbers);
  Unbiased total{0, kTotalSpinTangent};
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) {
      const Index k = covariance_index(a, b);
      Unbiased of_central{x[k], k};
      Unbiased of_raw{x[k] + x[a] * x[b], tangent_index(k)};
      central[k] = {values[k], evidence.determines(unit(k))};
      raw[k] = {values[k] + values[a] * values[b], central[k].determined};
      // One of the two was estimated without bias. The other holds a product of means, whose bias is their covariance,
      // and whose variance is Isserlis's.
      const bool means_known = central[a].determined && central[b].determined;
      const double bias = noise.covariance(a, b);
      const double product_variance = noise.covariance(a, a) * noise.covariance(b, b) + bias * bias;
      if (evidence.covariance_is_unbiased) {
        raw[k].determined = raw[k].determined && means_known;
        of_raw.value -= bias;
        of_raw.product_variance = product_variance;
      } else {
        central[k].determined = central[k].determined && means_known;
        of_central.value += bias;
        of_central.product_variance = product_variance;
      }
      finish(of_central, noise, central[k]);
      finish(of_raw, noise, raw[k]);
      // What is the same for every state, such as Jz² at spin 1/2, has no error to state.
      if (evidence.norms(k, k) < 1e-20) raw[k].interval.reset();
      if (a != b) continue;
      diagonal[k] = 1;
      total.value += of_raw.value;
      total.product_variance += of_raw.product_variance;
      total_spin_squared.value += raw[k].value;
    }
  }
  const bool means_known = raw[0].determined && raw[1].determined && raw[2].determined;
  total_spin_squared.determined = evidence.determines(diagonal) && (!evidence.covariance_is_unbiased || means_known);
  finish(total, noise, total_spin_squared);
}

void SpinFigures::add_squeezing(const SpinEvidence& evidence, const SqueezingPlane& plane, const Squeezing& squeezing,
                                const Vector& values) {
  const double n = evidence.particles;
  const Ellipse ellipse(values, plane.normal);
  const double square_length = evidence.length ? std::pow(evidence.length->first, 2) : ellipse.square_length;
  // Without a mean spin there is nothing to be across, unless noise may hide one.
  const bool polarised = square_length > std::pow(1e-6 * n / 2, 2);
  if (squeezing.wineland.interval || (polarised && (plane.length_known || !plane.normal))) {
    // Values without noise are given as they are.
    const double least = Squeezing::least_wineland(n) / (evidence.noise ? 1 : Squeezing::kUnbounded);
    squeezing_db =
        in_decibels(n * ellipse.least / (square_length + 1e-300), plane.length_known, squeezing.wineland, least);
  }
  if (!polarised && !plane.normal && !squeezing.number.interval) return;
  number_squeezing_db =
      in_decibels(4 * ellipse.least / n, plane.variances_known, squeezing.number, 1 / Squeezing::kUnbounded);
  antisqueezing_db =
      in_decibels(4 * ellipse.greatest / n, plane.variances_known, squeezing.anti, 1 / Squeezing::kUnbounded);
  const Direction axis = northern(ellipse.squeezed);
  squeezing_theta = {axis.theta, plane.variances_known, squeezing.theta.estimate, squeezing.theta.interval};
  squeezing_phi = {axis.phi, plane.variances_known, squeezing.phi.estimate, squeezing.phi.interval};
  if (!squeezing.wineland.interval) return;
  // Pezzè and Smerzi: F ≥ N/ξ².
  least_fisher_information = squeezing.wineland.interval->high_is_extreme ? 0 : n / squeezing.wineland.interval->high;
  least_depth = squeezing.wineland.interval->high < 1
                    ? depth_from_squeezing(n, squeezing.greatest_least_variance, squeezing.least_length)
                    : 1;
}

}  // namespace spintomo::detail
