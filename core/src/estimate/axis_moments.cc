#include "estimate/axis_moments.h"

#include <numeric>

#include "estimate/pooling.h"
#include "estimate/repeated_axes.h"

namespace spintomo::detail {
namespace {

// All kinds of data are stretches of shots along one direction.
struct StretchesOfOutcomes {
  Index size() const { return std::ssize(outcomes.stretches()); }
  Direction axis(Index k) const { return outcomes.stretches()[k].axis; }
  Index first_row(Index k) const { return k == 0 ? 0 : outcomes.stretches()[k - 1].end; }
  bool shows_variance(Index k) const { return outcomes.stretches()[k].end > first_row(k) + 1; }
  void for_each_outcome(Index k, const auto& visit) const {
    for (Index row = first_row(k); row < outcomes.stretches()[k].end; ++row)
      visit(outcomes.m(row), outcomes.shots(row));
  }

  const Outcomes& outcomes;
};

struct StretchesOfTable {
  Index size() const { return data.size(); }
  Direction axis(Index k) const { return data.directions()[k]; }
  bool shows_variance(Index /*k*/) const { return !data.shots().empty(); }
  void for_each_outcome(Index k, const auto& visit) const {
    const int d = data.spin().dimension();
    const double shots = data.shots().empty() ? 1 : data.shots()[k];
    for (int level = 0; level < d; ++level) visit(data.spin().m(level), shots * data.frequencies()[k * d + level]);
  }

  const Measurements& data;
};

// Three values stand for the shots of a row: they have its mean and variance, no skew, and the kurtosis.
struct StretchesOfSummaries {
  Index size() const { return data.size(); }
  Direction axis(Index k) const { return data.settings().directions()[k]; }
  bool shows_variance(Index k) const { return data.rows()[k].shots > 1.0; }
  void for_each_outcome(Index k, const auto& visit) const {
    const Summaries::Row& row = data.rows()[k];
    const double shots = row.shots.value_or(1);
    const double second = row.shots ? row.variance * (shots - 1) / shots : row.variance;
    visit(row.mean, shots * (1 - 1 / kurtosis));
    for (const double sign : {-1, 1}) visit(row.mean + sign * std::sqrt(kurtosis * second), shots / (2 * kurtosis));
  }

  const Summaries& data;
  double kurtosis;
};

void add_central_moments(const auto& stretches, Index k, AxisMoments& sums) {
  double own_shots = 0;
  double own_offset = 0;
  stretches.for_each_outcome(k, [&](double m, double shots) {
    const double offset = m - sums.mean;
    const double square = shots / sums.shots * offset * offset;
    sums.second += square;
    sums.third += square * offset;
    sums.fourth += square * offset * offset;
    own_shots += shots;
    own_offset += shots * offset;
  });
  sums.stretches += stretches.shows_variance(k) ? 1 : NAN;
  sums.between_stretches += own_offset * own_offset / own_shots;
}

// Of the `chosen` stretches. The means come first, so that the central moments keep their digits however large m is.
std::vector<AxisMoments> in_two_passes(const auto& stretches, const std::vector<Index>& chosen) {
  std::unordered_map<DirectionKey, std::size_t, DirectionKey::Hash> places;
  std::vector<AxisMoments> axes;
  std::vector<std::size_t> order;
  for (const Index k : chosen) {
    const auto [place, fresh] = places.try_emplace(DirectionKey(stretches.axis(k)), axes.size());
    if (fresh) axes.push_back({stretches.axis(k)});
    order.push_back(place->second);
    stretches.for_each_outcome(k, [&sums = axes[place->second]](double m, double shots) {
      sums.shots += shots;
      sums.mean += shots * m;
    });
  }
  for (AxisMoments& axis : axes) axis.mean /= axis.shots;
  for (std::size_t k = 0; k < chosen.size(); ++k) add_central_moments(stretches, chosen[k], axes[order[k]]);
  for (AxisMoments& axis : axes) {
    axis.shots = std::round(axis.shots);
    if (!std::isnan(axis.stretches)) continue;
    axis.stretches = 0;
    axis.between_stretches = 0;
  }
  return axes;
}

std::vector<AxisMoments> of_all(const auto& stretches) {
  std::vector<Index> all(stretches.size());
  std::iota(all.begin(), all.end(), 0);
  return in_two_passes(stretches, all);
}

// Shots whose mean is within a standard deviation of ±j must be skewed away from there. They get the least third moment
// that the edge allows, up to that of rare single steps or of a skewness of 1, and the excess kurtosis of Poisson
// counts.
void add_forced_skew(AxisMoments& axis, double j) {
  if (!(axis.second > 0)) return;
  const double room = std::max(j - std::abs(axis.mean), 1e-12);
  const double step = std::clamp(axis.second / room - room, 0.0, std::max(1.0, std::sqrt(axis.second)));
  axis.third -= std::copysign(step, axis.mean) * axis.second;
  axis.fourth += step * step * axis.second;
}

std::vector<RepeatMoments> of_each_repeat(const auto& stretches, std::span<const std::int64_t> repeat_of_stretch,
                                          double particles) {
  if (repeat_of_stretch.empty()) return {};
  std::vector<RepeatMoments> repeats;
  for (const std::vector<Index>& group : rows_by_repeat(repeat_of_stretch))
    repeats.push_back({in_two_passes(stretches, group), particles});
  return repeats;
}

}  // namespace

std::vector<AxisMoments> moments_by_axis(const Outcomes& outcomes) { return of_all(StretchesOfOutcomes{outcomes}); }
std::vector<AxisMoments> moments_by_axis(const Measurements& data) { return of_all(StretchesOfTable{data}); }
std::vector<AxisMoments> moments_by_axis(const Summaries& data, double kurtosis) {
  std::vector<AxisMoments> axes = of_all(StretchesOfSummaries{data, kurtosis});
  for (AxisMoments& axis : axes) add_forced_skew(axis, data.particles() / 2);
  return axes;
}

std::vector<RepeatMoments> moments_by_repeat(const Outcomes& outcomes) {
  if (!outcomes.has_repeats()) return {};
  const StretchesOfOutcomes stretches{outcomes};
  std::vector<std::int64_t> repeat_of_stretch;
  for (const Outcomes::Stretch& stretch : outcomes.stretches()) repeat_of_stretch.push_back(stretch.repeat);
  std::vector<RepeatMoments> repeats;
  for (const std::vector<Index>& group : rows_by_repeat(repeat_of_stretch)) {
    RepeatMoments& repeat = repeats.emplace_back(RepeatMoments{in_two_passes(stretches, group), outcomes.particles()});
    double shots = 0;
    double particle_sum = 0;
    for (const AxisMoments& axis : repeat.axes) shots += axis.shots;
    for (const Index k : group) particle_sum += outcomes.stretches()[k].particle_sum;
    if (outcomes.particles_vary()) repeat.particles = particle_sum / shots;
  }
  return repeats;
}

std::vector<RepeatMoments> moments_by_repeat(const Measurements& data) {
  return of_each_repeat(StretchesOfTable{data}, data.repeats(), data.spin().two_j());
}

std::vector<RepeatMoments> moments_by_repeat(const Summaries& data, double kurtosis) {
  return of_each_repeat(StretchesOfSummaries{data, kurtosis}, data.repeats(), data.particles());
}

}  // namespace spintomo::detail
