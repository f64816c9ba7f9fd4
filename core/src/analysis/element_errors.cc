#include "analysis/element_errors.h"

#include <numbers>

#include "analysis/linear_errors.h"
#include "analysis/spin_probes.h"
#include "basis/bands.h"
#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

std::vector<Estimate> estimates_of(const std::vector<Vector>& probes, const Multipoles& rho, const Sample* sample,
                                   int determined_ranks) {
  WorkScope::check();
  const auto errors =
      sample != nullptr ? linear_errors(*sample, probes) : std::vector<std::optional<Interval>>(probes.size());
  std::vector<Estimate> estimates;
  for (std::size_t k = 0; k < probes.size(); ++k) {
    const Vector& probe = probes[k];
    const double unseen = sample != nullptr
                              ? unseen_length(sample->design(), probe)
                              : probe.tail(std::max<Index>(0, probe.size() - rank_start(determined_ranks))).norm();
    Estimate& estimate = estimates.emplace_back();
    estimate.value = expectation(probe, rho.components());
    estimate.determined = is_negligible(unseen, probe);
    if (sample == nullptr || !estimate.determined) continue;
    const double unbiased = expectation(probe, sample->fit.components);
    estimate.unbiased = unbiased;
    if (errors[k] && probe.size() > 1) estimate.interval = around(unbiased, *errors[k], unseen);
  }
  return estimates;
}

Estimate negated(Estimate estimate) {
  estimate.value = -estimate.value;
  if (estimate.unbiased) estimate.unbiased = -*estimate.unbiased;
  if (estimate.interval)
    estimate.interval = {estimate.interval->standard_error, -estimate.interval->high, -estimate.interval->low};
  return estimate;
}

const Estimate kExactlyZero{0, true, std::nullopt, std::nullopt};

}  // namespace

std::vector<ComplexEstimate> multipole_estimates(const Multipoles& rho, const Sample* sample, int determined_ranks) {
  std::vector<ComplexEstimate> all(component_count(rho.spin().two_j()));
  for (Index rank = 0; rank <= rho.spin().two_j(); ++rank) {
    std::vector<Vector> probes;
    for (Index c = 0; c < rank_size(rank); ++c) {
      const double factor = c == 0 ? 1 : (c % 2 == 1 ? 1 : -1) / std::numbers::sqrt2;
      probes.emplace_back(factor * Vector::Unit(component_count(rank), rank_start(rank) + c));
    }
    const std::vector<Estimate> parts = estimates_of(probes, rho, sample, determined_ranks);
    const Index middle = rank * (rank + 1);
    all[middle] = {parts[0], kExactlyZero};
    for (Index order = 1; order <= rank; ++order) {
      const auto& [re, im] = all[middle + order] = {parts[2 * order - 1], parts[2 * order]};
      all[middle - order] = order % 2 == 0 ? ComplexEstimate{re, negated(im)} : ComplexEstimate{negated(re), im};
    }
  }
  return all;
}

std::vector<ComplexEstimate> element_estimates(const Multipoles& rho, const Sample* sample, int determined_ranks) {
  const Spin spin = rho.spin();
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
    const std::vector<Estimate> parts = estimates_of(probes, rho, sample, determined_ranks);
    for (Index row = 0; row < band.cols(); ++row) {
      const auto& [re, im] =
          all[row * d + row + order] = {parts[parts_each * row], order == 0 ? kExactlyZero : parts[2 * row + 1]};
      if (order > 0) all[(row + order) * d + row] = {re, negated(im)};
    }
  }
  return all;
}

}  // namespace spintomo::detail
