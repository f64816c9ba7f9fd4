#include "analysis/tangents.h"

#include "analysis/fisher.h"
#include "analysis/probes.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "statistics/ellipse.h"
#include "statistics/scores.h"

namespace spintomo::detail {

Tangent fidelity_tangent(const TangentPoint& point) {
  const Operator target = point.options.target ? checked_state(*point.options.target) : Operator();
  if (target.size() == 0 || !is_pure(target)) throw InvalidInput("the fidelity needs a pure `target`");
  return {point.space.probe_of({target})};
}

Tangent squeezing_tangent(const TangentPoint& point, SqueezingKind kind) {
  const bool wineland = kind == SqueezingKind::kWineland;
  const auto probes = Probes::of(point.space);
  const Vector coefficients = point.space.coefficients_of(point.state);
  const Vector numbers = probes->spin_numbers(coefficients);
  const Ellipse ellipse(numbers, std::nullopt);
  const double particles = point.space.spin().two_j();
  if (ellipse.square_length < 1e-8 * particles * particles)
    throw InvalidInput("the state has no mean spin, so it has no squeezing");
  Vector weights = ellipse.gradient(ellipse.squeezed) / ellipse.least;
  if (wineland) weights -= ellipse.length_gradient() / ellipse.square_length;
  // The covariance is the second moments less the product of the means.
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) weights[a] -= (a == b ? 2 : 1) * weights[covariance_index(a, b)] * numbers[b];
  }
  Vector probe;
  for (Index k = 0; k < kSpinNumbers; ++k) add_padded(probe, kDecibels * weights[k], probes->moments[k]);
  const double ratio = ellipse.least * (wineland ? particles / ellipse.square_length : 4 / particles);
  probe[0] += (kDecibels * std::log(ratio) - expectation(probe, coefficients)) / coefficients[0];
  return {probe, Tangent::Side::kAbove};
}

Tangent coherence_tangent(const TangentPoint& point) {
  const auto probes = Probes::of(point.space);
  const Vector coefficients = point.space.coefficients_of(point.state);
  const double phase = std::atan2(expectation(probes->cat[1], coefficients), expectation(probes->cat[0], coefficients));
  return {std::cos(phase) * probes->cat[0] + std::sin(phase) * probes->cat[1], Tangent::Side::kBelow};
}

Tangent cat_fidelity_tangent(const TangentPoint& point) {
  return {coherence_tangent(point).probe + Probes::of(point.space)->cat[2], Tangent::Side::kBelow};
}

Tangent fisher_tangent(const TangentPoint& point) {
  return {point.space.probe_of(FisherAnalysis(point.state).gradient()), Tangent::Side::kBelow};
}

}  // namespace spintomo::detail
