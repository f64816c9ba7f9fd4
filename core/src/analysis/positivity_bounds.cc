#include "analysis/positivity_bounds.h"

#include "model/blocks.h"
#include "statistics/distributions.h"

namespace spintomo::detail {
namespace {

// Without the last digits of an eigenvalue, so that a fidelity ends at 1 and not just short of it.
double snapped(double eigenvalue, double range) {
  constexpr int kKeptBits = 40;
  const double unit = std::ldexp(1, std::ilogb(range) - kKeptBits);
  return std::round(eigenvalue / unit) * unit + 0.0;
}

}  // namespace

bool has_witnesses(const Subject& subject) {
  return subject.witnesses != nullptr && subject.witnesses->can_be_scored();
}

bool needs_witness(const Subject& subject, const Estimate& figure, const Vector& probe, double range) {
  if (subject.witnesses == nullptr) return false;
  return (!figure.determined || subject.witnesses->outdo_linear_estimate(probe, range)) && has_witnesses(subject);
}

// The cat's coherence stands for the state, as it is of the highest rank, which a detector blurs first.
bool state_needs_witnesses(const Subject& subject) {
  return needs_witness(subject, {.determined = subject.complete}, Probes::of(subject.space)->cat[0], 1);
}

void bound_by_witnesses(const Subject& subject, const Sides& sides, std::string_view name, Estimate& figure) {
  double low = sides.least;
  double high = sides.most;
  if (sides.below) low = figure.witnesses.emplace_back(subject.witnesses->below(sides.below, name)).bound;
  if (sides.above) high = figure.witnesses.emplace_back(subject.witnesses->above(sides.above, name)).bound;
  // Only data that no state explains make the ends cross.
  if (low > high) std::swap(low, high);
  Interval interval = figure.unbiased ? figure.interval.value_or(Interval()) : Interval();
  interval.low_is_extreme = low <= sides.least;
  interval.high_is_extreme = high >= sides.most;
  interval.low = high < sides.least ? low : std::max(low, sides.least);
  interval.high = low > sides.most ? high : std::min(high, sides.most);
  interval.from_positivity = true;
  figure.interval = interval;
}

void bound_linear(const Subject& subject, const Vector& probe, std::string_view name, Estimate& figure) {
  // What is the same for every state needs no bound.
  constexpr double kLeastRange = 1e-9;
  if (subject.witnesses == nullptr) return;
  const Blocks observable = subject.space.observable_of(probe);
  const Vector spectrum = eigenvalues_of(observable);
  const double range = spectrum.maxCoeff() - spectrum.minCoeff();
  if (range <= kLeastRange * spectrum.cwiseAbs().maxCoeff() || !needs_witness(subject, figure, probe, range)) return;
  const auto itself = [&observable](const Blocks&) -> const Blocks& { return observable; };
  const Sides sides{itself, itself, snapped(spectrum.minCoeff(), range), snapped(spectrum.maxCoeff(), range)};
  bound_by_witnesses(subject, sides, name, figure);
}

Blocks hedged(const StateSpace& space, const Blocks& pilot) {
  constexpr double kMixedShare = 0.02;
  return mixture(1 - kMixedShare, pilot, kMixedShare, space.mixed());
}

std::optional<double> stricter_low_of(const Subject& subject, const Estimate& figure) {
  if (!figure.interval) return std::nullopt;
  const Interval& interval = *figure.interval;
  if (interval.low_is_extreme) return interval.low;
  if (interval.from_positivity) return subject.stricter_low(figure.witnesses.at(0).estimate, interval.low);
  return subject.stricter_low(figure.unbiased.value_or(interval.low + kZ95 * interval.standard_error), interval.low);
}

}  // namespace spintomo::detail
