#include "analysis/spin_figures.h"

#include <numbers>

#include "statistics/distributions.h"
#include "statistics/entanglement.h"
#include "statistics/score_noise.h"

namespace spintomo::detail {
namespace {

constexpr double kDecibels = 10 / std::numbers::ln10;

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
Interval with_product_noise(Interval error, double variance) {
  const double more = kZ95 * std::sqrt(variance);
  return {std::sqrt(error.standard_error * error.standard_error + variance), -std::hypot(error.low, more),
          std::hypot(error.high, more)};
}

}  // namespace

SpinFigures::SpinFigures(const SpinEvidence& evidence, const Vector& values, const Matrix& shifts) {
  const Vector& x = evidence.estimate;
  const auto unit = [](Index k) { return Vector::Unit(kSpinNumbers, k); };
  // The sums are the nine numbers, the tangents of the six second moments and of ⟨J²⟩, and those of the squeezing.
  std::vector<Vector> sums;
  sums.reserve(kSpinNumbers);
  for (Index k = 0; k < kSpinNumbers; ++k) sums.emplace_back(unit(k));
  Vector trace = Vector::Zero(kSpinNumbers);
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) sums.emplace_back(unit(covariance_index(a, b)) + x[b] * unit(a) + x[a] * unit(b));
    trace += sums[6 + covariance_index(a, a)];
  }
  const std::size_t of_trace = sums.size();
  sums.push_back(trace);
  const SqueezingPlane plane(evidence);
  Squeezing squeezing(evidence, plane);
  if (plane.variances_known) std::ranges::copy(squeezing.tangents(), std::back_inserter(sums));
  const SpinEvidence::Noise noise = evidence.noise ? evidence.noise(sums) : SpinEvidence::Noise{Matrix::Zero(3, 3), {}};

  const auto finish = [&](Estimate& estimate, double unbiased, std::size_t sum, double product_variance) {
    if (!estimate.determined || !evidence.noise) return;
    estimate.unbiased = unbiased;
    if (noise.errors[sum])
      estimate.interval = around(unbiased, with_product_noise(*noise.errors[sum], product_variance));
  };
  Vector diagonal = Vector::Zero(kSpinNumbers);
  double total = 0;
  double total_product_variance = 0;
  for (int a = 0; a < 3; ++a) {
    central[a] = {values[a], evidence.determines(unit(a))};
    finish(central[a], x[a], a, 0);
    raw[a] = central[a];
  }
  // Either Σ or the second moments were estimated without bias, and the other differs by a product of means.
  const bool sigma = evidence.covariance_is_unbiased;
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) {
      const Index k = covariance_index(a, b);
      const bool own = evidence.determines(unit(k));
      const bool with_means = own && central[a].determined && central[b].determined;
      const double bias = noise.covariance(a, b);
      const double product_variance = noise.covariance(a, a) * noise.covariance(b, b) + bias * bias;
      const double second = x[k] + x[a] * x[b] - (sigma ? bias : 0);
      central[k] = {values[k], sigma ? own : with_means};
      raw[k] = {values[k] + values[a] * values[b], sigma ? with_means : own};
      finish(central[k], x[k] + (sigma ? 0 : bias), k, sigma ? 0 : product_variance);
      finish(raw[k], second, 6 + k, sigma ? product_variance : 0);
      // What is the same for every state, such as Jz² at spin 1/2, has no error to state.
      if (evidence.norms(k, k) < 1e-20) raw[k].interval.reset();
      if (a != b) continue;
      diagonal[k] = 1;
      total += second;
      total_spin_squared.value += raw[k].value;
      total_product_variance += sigma ? product_variance : 0;
    }
  }
  total_spin_squared.determined =
      evidence.determines(diagonal) && (!sigma || (raw[0].determined && raw[1].determined && raw[2].determined));
  finish(total_spin_squared, total, of_trace, total_product_variance);

  if (plane.variances_known && evidence.noise) squeezing.finish(noise);
  add_squeezing(evidence, plane, squeezing, values);
  const Ellipse ellipse(x, plane.normal);
  if (shifts.size() == 0 || !squeezing_db || !squeezing_db->determined || !(ellipse.least > 0)) return;
  const Vector per_cent = 0.01 * kDecibels / ellipse.least * (shifts.transpose() * sums.back());
  squeezing_db->sensitivity = {per_cent[0], per_cent[1]};
}

void SpinFigures::add_squeezing(const SpinEvidence& evidence, const SqueezingPlane& plane, const Squeezing& squeezing,
                                const Vector& values) {
  const double n = evidence.particles;
  const Ellipse ellipse(values, plane.normal);
  const double square_length = evidence.length ? std::pow(evidence.length->first, 2) : ellipse.square_length;
  // Without a mean spin there is nothing to be across, unless noise may hide one.
  const bool polarised = square_length > std::pow(1e-6 * n / 2, 2);
  if (squeezing.wineland.interval || (polarised && (plane.length_known || !plane.normal))) {
    squeezing_db = in_decibels(n * ellipse.least / (square_length + 1e-300), plane.length_known, squeezing.wineland,
                               Squeezing::least_wineland(n) / (evidence.noise ? 1 : Squeezing::kUnbounded));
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
