#include <numbers>
#include <utility>

#include "analysis/positivity_bounds.h"
#include "basis/bands.h"
#include "sphere/real_harmonics.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// From the multipoles of observables on the first block.
std::vector<Estimate> estimates_of(std::vector<Vector> probes, const Subject& subject, Effort on_bounds,
                                   const std::string& name) {
  const StateSpace& space = subject.space;
  if (space.of_particles()) {
    for (Vector& probe : probes) probe = space.probe_of(StateSpace::one_spin(space.spin()).observable_of(probe));
  }
  std::vector<Estimate> estimates = subject.linear(probes);
  for (std::size_t k = 0; on_bounds == Effort::kFull && k < probes.size(); ++k) {
    bound_linear(subject, probes[k], text(name, ", part ", k + 1, " of ", probes.size()), estimates[k]);
    estimates[k].witnesses.clear();
  }
  return estimates;
}

Estimate negated(Estimate estimate) {
  estimate.value = -estimate.value;
  if (estimate.unbiased) estimate.unbiased = -*estimate.unbiased;
  if (!estimate.interval) return estimate;
  Interval& interval = *estimate.interval;
  interval.high = -std::exchange(interval.low, -interval.high);
  std::swap(interval.low_is_extreme, interval.high_is_extreme);
  return estimate;
}

const Estimate kExactlyZero{0, true, std::nullopt, std::nullopt};

}  // namespace

std::vector<ComplexEstimate> multipole_estimates(const Subject& subject, Effort on_bounds) {
  std::vector<ComplexEstimate> all(component_count(subject.space.spin().two_j()));
  for (Index rank = 0; rank <= subject.space.spin().two_j(); ++rank) {
    std::vector<Vector> probes;
    for (Index c = 0; c < rank_size(rank); ++c) {
      // After order 0 come √2 times the real part and −√2 times the imaginary part of each order.
      const double sign = c % 2 == 1 ? 1 : -1;
      const double factor = c == 0 ? 1 : sign / std::numbers::sqrt2;
      probes.emplace_back(factor * Vector::Unit(component_count(rank), rank_start(rank) + c));
    }
    const std::vector<Estimate> parts =
        estimates_of(std::move(probes), subject, on_bounds, text("the multipoles of rank ", rank));
    const Index middle = rank * (rank + 1);
    all[middle] = {parts[0], kExactlyZero};
    for (Index order = 1; order <= rank; ++order) {
      const Estimate& re = parts[2 * order - 1];
      const Estimate& im = parts[2 * order];
      all[middle + order] = {re, im};
      all[middle - order] = order % 2 == 0 ? ComplexEstimate{re, negated(im)} : ComplexEstimate{negated(re), im};
    }
  }
  return all;
}

std::vector<ComplexEstimate> element_estimates(const Subject& subject, Effort on_bounds) {
  const Spin spin = subject.space.spin();
  const Index d = spin.dimension();
  std::vector<ComplexEstimate> all(d * d);
  for (int order = 0; order < d; ++order) {
    const Matrix band = whole_band(spin, order, order, spin.two_j()) / (order == 0 ? 1 : std::numbers::sqrt2);
    const Index parts_each = order == 0 ? 1 : 2;
    std::vector<Vector> probes(parts_each * band.cols(), Vector::Zero(d * d));
    for (Index row = 0; row < band.cols(); ++row) {
      for (Index rank = order; rank < d; ++rank) {
        probes[parts_each * row][rank_start(rank) + std::max(2 * order - 1, 0)] = band(rank - order, row);
        if (order > 0) probes[2 * row + 1][rank_start(rank) + 2 * order] = -band(rank - order, row);
      }
    }
    const std::vector<Estimate> parts =
        estimates_of(std::move(probes), subject, on_bounds, text("the elements of order ", order));
    for (Index row = 0; row < band.cols(); ++row) {
      const Estimate& re = parts[parts_each * row];
      const Estimate& im = order == 0 ? kExactlyZero : parts[2 * row + 1];
      all[row * d + row + order] = {re, im};
      if (order > 0) all[(row + order) * d + row] = {re, negated(im)};
    }
  }
  return all;
}

}  // namespace spintomo::detail
