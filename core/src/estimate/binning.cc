#include "estimate/binning.h"

#include "estimate/linear_fit.h"
#include "estimate/pooling.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// Noise reaches this many standard deviations once in 10¹² shots.
constexpr double kNoiseReach = 7;

}  // namespace

int margin_for(Spin spin, double noise) {
  const double margin = std::ceil(kNoiseReach * noise);
  if (spin.two_j() + 2 * margin > Spin::kMaxTwoJ)
    throw LimitExceeded(
        text("with `detection_noise` of ", noise, " there are too many outcomes for tomography; use `method=moments`"));
  return static_cast<int>(margin);
}

Measurements binned(const Outcomes& outcomes, Spin spin, double noise) {
  const Spin wide = Spin::from_two_j(spin.two_j() + 2 * margin_for(spin, noise));
  Measurements table(wide, ValueKind::kCounts);
  std::vector<double> counts;
  for (std::int64_t row = 0; const Outcomes::Stretch& stretch : outcomes.stretches()) {
    counts.assign(wide.dimension(), 0);
    for (; row < stretch.end; ++row) {
      const double level = std::round(wide.j() - outcomes.m(row));
      if (level < 0 || level > wide.two_j() || (noise == 0 && std::abs(wide.j() - outcomes.m(row) - level) > 1e-6)) {
        throw InvalidInput(text("shot ", row + 1, " has m = ", exact(outcomes.m(row)), ", which spin ", spin.name(),
                                noise == 0 ? " does not have; give `detection_noise`, or use `method=moments`"
                                           : " cannot give with that `detection_noise`; check both"));
      }
      counts[static_cast<std::size_t>(level)] += outcomes.shots(row);
    }
    if (outcomes.has_repeats()) table.set_repeat(stretch.repeat);
    table.add(Setting(stretch.axis).after(stretch.preparation), counts);
  }
  return table;
}

bool lie_on_levels(const Outcomes& outcomes, Spin spin) {
  for (std::int64_t row = 0; row < outcomes.size(); ++row) {
    const double level = spin.j() - outcomes.m(row);
    if (level < 0 || level > spin.two_j() || level != std::round(level)) return false;
  }
  return true;
}

std::optional<Measurements> widened(const Measurements& data, double noise) {
  if (noise == 0 || data.shots().empty()) return std::nullopt;
  const auto frequencies = frequency_matrix(data);
  if (!frequencies.topRows(1).isZero(0) || !frequencies.bottomRows(1).isZero(0)) return std::nullopt;
  const int margin = margin_for(data.spin(), noise);
  Measurements table(Spin::from_two_j(data.spin().two_j() + 2 * margin), data.kind());
  Vector counts = Vector::Zero(table.spin().dimension());
  for (Index axis = 0; axis < data.size(); ++axis) {
    counts.segment(margin, frequencies.rows()) = data.shots()[axis] * frequencies.col(axis);
    if (!data.repeats().empty()) table.set_repeat(data.repeats()[axis]);
    add_counts(table, data.settings()[axis], counts, data.weights()[axis]);
  }
  return table;
}

}  // namespace spintomo::detail
