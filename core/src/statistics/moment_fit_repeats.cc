// MomentFit's equations, split by repeat. Those of the means come first, and then those of the variances.

#include "estimate/pooling.h"
#include "statistics/moment_fit.h"

namespace spintomo::detail {

// `places` has the pooled axis of each of the repeat's own.
MomentRepeats::Repeat MomentFit::part_of(const RepeatMoments& repeat, std::span<const Index> places,
                                         std::span<const Equations> pooled) const {
  MomentRepeats::Repeat part{{}, {}, {}, 0, repeat.particles - model_.particles};
  for (std::size_t k = 0; k < places.size(); ++k) {
    const AxisMoments own = model_.unflipped(repeat.axes[k]);
    const AxisMoments& all = axes_[places[k]];
    const Equations& each = pooled[places[k]];
    const double offset = own.mean - all.mean;
    const double bessel_factor = shots_known_ && all.shots > 1 ? all.shots / (all.shots - 1) : 1;
    const double excess = bessel_factor * (own.second + offset * offset - all.second);
    part.equations.insert(part.equations.end(), {places[k], std::ssize(axes_) + places[k]});
    part.shares.insert(part.shares.end(), 2, own.shots / all.shots);
    part.residuals.push_back((each.mean.residual + offset) / std::sqrt(each.mean.noise));
    part.residuals.push_back((each.variance.residual + excess) / std::sqrt(each.variance.noise));
    part.share += own.shots;
  }
  return part;
}

void MomentFit::take_repeats(std::span<const RepeatMoments> repeats) {
  const auto count = std::ssize(axes_);
  std::unordered_map<DirectionKey, Index, DirectionKey::Hash> place_of;
  std::vector<Equations> pooled;
  Matrix slopes(kUnknowns, 2 * count);
  double shots = 0;
  for (Index k = 0; k < count; ++k) {
    place_of.emplace(DirectionKey(axes_[k].axis), k);
    const Equations& each = pooled.emplace_back(equations(axes_[k]));
    slopes.col(k) = each.mean.slopes / std::sqrt(each.mean.noise);
    slopes.col(count + k) = each.variance.slopes / std::sqrt(each.variance.noise);
    shots += axes_[k].shots;
  }

  std::vector<MomentRepeats::Repeat> parts;
  for (const RepeatMoments& repeat : repeats) {
    std::vector<Index> places;
    places.reserve(repeat.axes.size());
    for (const AxisMoments& own : repeat.axes) places.push_back(place_of.at(DirectionKey(own.axis)));
    MomentRepeats::Repeat& part = parts.emplace_back(part_of(repeat, places, pooled));
    part.share /= shots;
    // An axis's variance is about its own mean, which follows each repeat by its share. A single shot's is about the
    // fit.
    for (std::size_t k = 0; k < places.size(); ++k) {
      const AxisMoments& all = axes_[places[k]];
      missed_wander_ +=
          repeat.axes[k].shots / shots * (is_single_shot(all) ? part.share : repeat.axes[k].shots / all.shots);
    }
  }
  // The weights have moved since the last step, and the leverages must be those of these equations.
  const Square normal = outer_product(slopes, slopes);
  invert(normal, converged_ ? Pulses::kFree : Pulses::kFixed);
  Matrix within = Matrix::Zero(kSpinNumbers, kSpinNumbers);
  if (shots_known_) within = shot_noise(Matrix(kUnknowns, 0)).second.topLeftCorner(kSpinNumbers, kSpinNumbers);
  repeats_.emplace(MomentRepeats::Equations{std::move(slopes), inverse_}, std::move(parts), numbers_, within);
}

// A misfit counts only if the scatter between repeats cannot explain it either.
double MomentFit::beyond_scatter(double p_value, Index first_equation) const {
  if (!repeats_) return p_value;
  return std::max(p_value, repeats_->agreement_p_value(first_equation, first_equation + std::ssize(axes_)));
}

}  // namespace spintomo::detail
