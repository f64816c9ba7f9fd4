#include <algorithm>
#include <cmath>

#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/statistics.cc"
#include <hwy/foreach_target.h>

// After foreach_target.h, so that they are read for each width.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Lanes = hn::Vec<Tag>;

constexpr Size kLanes = hn::MaxLanes(Tag());

// The numbers from `at` on. Past `count` it has zeros, in lanes that depend on `at` and `count` alone.
HWY_INLINE Lanes load(const double* data, Size at, Size count) {
  const Tag tag;
  if (HWY_LIKELY(at + kLanes <= count)) return hn::LoadU(tag, data + at);
#if HWY_MEM_OPS_MIGHT_FAULT
  // Going through a buffer stalls the processor.
  if (HWY_LIKELY(count >= kLanes)) {
    const auto already_loaded = hn::FirstN(tag, std::min(at + kLanes - count, kLanes));
    return hn::IfThenZeroElse(already_loaded, hn::LoadU(tag, data + count - kLanes));
  }
  HWY_ALIGN double edge[kLanes] = {};
  for (Size i = 0; i < kLanes; ++i) edge[i] = at + i < count ? data[at + i] : 0;
  return hn::Load(tag, edge);
#else
  const Size first = std::min(at, count);
  return hn::MaskedLoad(hn::FirstN(tag, count - first), tag, data + first);
#endif
}

HWY_INLINE Lanes load(const Scores& scores, Size at, Size count) {
  return hn::MulAdd(hn::Set(Tag(), scores.factor), load(scores.own, at, count), load(scores.shared, at, count));
}

HWY_INLINE double total(Lanes lanes) { return hn::GetLane(hn::SumOfLanes(Tag(), lanes)); }

double sum_within_wide(Size count, const double* values, double least, double most, bool whole) {
  const Tag tag;
  Lanes sum = hn::Zero(tag);
  auto sound = hn::Eq(sum, sum);
  for (Size at = 0; at < count; at += kLanes) {
    const Lanes value = load(values, at, count);
    sum = hn::Add(sum, value);
    sound = hn::And(sound, hn::And(hn::Ge(value, hn::Set(tag, least)), hn::Le(value, hn::Set(tag, most))));
    // Adding 2^52 rounds off any fraction.
    const Lanes rounded = hn::Sub(hn::Add(value, hn::Set(tag, 0x1p52)), hn::Set(tag, 0x1p52));
    if (whole) sound = hn::And(sound, hn::Eq(rounded, value));
  }
  return hn::AllTrue(tag, sound) ? total(sum) : NAN;
}

// These two take the vectors in pairs, as each addition to a sum must wait for the one before.
ScoreMoments score_moments_wide(Size levels, const Scores& scores, const double* frequencies) {
  const Tag tag;
  Lanes first = hn::Zero(tag);
  Lanes second = first;
  Lanes third = first;
  Lanes least = first;
  Lanes most = first;
  for (Size at = 0; at < levels; at += 2 * kLanes) {
    const Lanes a = load(scores, at, levels);
    const Lanes b = load(scores, at + kLanes, levels);
    first = first + hn::MulAdd(a, load(frequencies, at, levels), b * load(frequencies, at + kLanes, levels));
    least = hn::Min(least, hn::Min(a, b));
    most = hn::Max(most, hn::Max(a, b));
  }
  const Lanes mean = hn::SumOfLanes(tag, first);
  for (Size at = 0; at < levels; at += 2 * kLanes) {
    const Lanes a = load(scores, at, levels) - mean;
    const Lanes b = load(scores, at + kLanes, levels) - mean;
    const Lanes of_a = a * load(frequencies, at, levels) * a;
    const Lanes of_b = b * load(frequencies, at + kLanes, levels) * b;
    second = second + (of_a + of_b);
    third = third + hn::MulAdd(of_a, a, of_b * b);
  }
  return {total(second), total(third), hn::GetLane(hn::Sub(mean, hn::MinOfLanes(tag, least))),
          hn::GetLane(hn::Sub(hn::MaxOfLanes(tag, most), mean)), hn::GetLane(mean)};
}

double score_covariance_wide(Size levels, const Scores& u, double mean_u, const Scores& v, double mean_v,
                             const double* frequencies) {
  const Tag tag;
  const auto term = [&](Size at) HWY_ATTR {
    const Lanes x = load(u, at, levels) - hn::Set(tag, mean_u);
    const Lanes y = load(v, at, levels) - hn::Set(tag, mean_v);
    return x * load(frequencies, at, levels) * y;
  };
  Lanes sum = hn::Zero(tag);
  for (Size at = 0; at < levels; at += 2 * kLanes) sum = sum + (term(at) + term(at + kLanes));
  return total(sum);
}

PairMoments pair_moments_wide(Size levels, const double* u, const double* v, double mean_u, double mean_v,
                              const double* frequencies) {
  const Tag tag;
  Lanes sums[7];
  for (Lanes& sum : sums) sum = hn::Zero(tag);
  for (Size at = 0; at < levels; at += kLanes) {
    const Lanes x = hn::Sub(load(u, at, levels), hn::Set(tag, mean_u));
    const Lanes y = hn::Sub(load(v, at, levels), hn::Set(tag, mean_v));
    const Lanes frequency = load(frequencies, at, levels);
    const Lanes xx = hn::Mul(hn::Mul(x, frequency), x);
    const Lanes yy = hn::Mul(hn::Mul(y, frequency), y);
    sums[0] = hn::Add(sums[0], xx);
    sums[1] = hn::MulAdd(hn::Mul(x, frequency), y, sums[1]);
    sums[2] = hn::Add(sums[2], yy);
    sums[3] = hn::MulAdd(xx, x, sums[3]);
    sums[4] = hn::MulAdd(xx, y, sums[4]);
    sums[5] = hn::MulAdd(yy, x, sums[5]);
    sums[6] = hn::MulAdd(yy, y, sums[6]);
  }
  return {total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3]),
          total(sums[4]), total(sums[5]), total(sums[6])};
}

struct Range {
  Lanes least, most;
};

// Of a u + b v. A parabola is extreme at an end, or at the level next to its vertex.
HWY_INLINE Range range_of(const Parabola& parabola, Lanes a, Lanes b) {
  const Tag tag;
  const Lanes j = hn::Set(tag, parabola.j);
  const Lanes slope = hn::Mul(a, hn::Set(tag, parabola.u_top / parabola.j));
  const Lanes bend = hn::Mul(b, hn::Set(tag, (parabola.v_top - parabola.v_middle) / (parabola.j * parabola.j)));
  const Lanes vertex = hn::IfThenZeroElse(hn::Eq(bend, hn::Zero(tag)), hn::Div(slope, hn::Mul(hn::Set(tag, -2), bend)));
  const Lanes m = hn::Sub(hn::Round(hn::Add(hn::Min(hn::Max(vertex, hn::Neg(j)), j), j)), j);
  const Lanes at_turn = hn::MulAdd(hn::MulAdd(bend, m, slope), m, hn::Mul(b, hn::Set(tag, parabola.v_middle)));
  const Lanes at_ends = hn::Mul(b, hn::Set(tag, parabola.v_top));
  const Lanes tilt = hn::Abs(hn::Mul(a, hn::Set(tag, parabola.u_top)));
  return {hn::Min(at_turn, hn::Sub(at_ends, tilt)), hn::Max(at_turn, hn::Add(at_ends, tilt))};
}

NoiseSums quadratic_noise_wide(const Parabola& parabola, QuadraticAxes axes, const double* of_u, const double* of_v) {
  const Tag tag;
  Lanes variances = hn::Zero(tag);
  Lanes thirds = variances;
  Lanes welch = variances;
  Lanes down = variances;
  Lanes up = variances;
  for (Size at = 0; at < axes.count; at += kLanes) {
    Lanes columns[kQuadraticColumns];
    for (Size c = 0; c < kQuadraticColumns; ++c) columns[c] = load(axes.columns + c * axes.count, at, axes.count);
    const auto& [mean_u, mean_v, uu, uv, vv, uuu, uuv, uvv, vvv, step, per_freedom] = columns;
    const Lanes a = load(of_u, at, axes.count);
    const Lanes b = load(of_v, at, axes.count);
    const Lanes three = hn::Set(tag, 3);
    const Lanes plain = a * a * uu + b * b * vv;
    const Lanes variance = plain + (a + a) * b * uv;
    const Lanes third = a * a * (a * uuu + three * b * uuv) + b * b * (three * a * uvv + b * vvv);
    // Less is what rounding left of two parts that cancel.
    const auto varies = hn::Gt(variance, hn::Set(tag, 1e-13) * plain);
    variances = variances + hn::IfThenElseZero(varies, variance);
    thirds = thirds + hn::IfThenElseZero(varies, third);
    welch = welch + hn::IfThenElseZero(varies, variance * variance * per_freedom);
    const Range range = range_of(parabola, a, b);
    const Lanes mean = a * mean_u + b * mean_v;
    down = hn::Max(down, step * (mean - range.least));
    up = hn::Max(up, step * (range.most - mean));
  }
  return {total(variances), total(thirds), total(welch), hn::GetLane(hn::MaxOfLanes(tag, down)),
          hn::GetLane(hn::MaxOfLanes(tag, up))};
}

PowerSums power_sums_wide(Size count, const double* values) {
  const Tag tag;
  Lanes sums[4];
  for (Lanes& sum : sums) sum = hn::Zero(tag);
  for (Size at = 0; at < count; at += kLanes) {
    const Lanes value = hn::Max(load(values, at, count), hn::Zero(tag));
    const Lanes square = hn::Mul(value, value);
    sums[0] = hn::Add(sums[0], value);
    sums[1] = hn::Add(sums[1], square);
    sums[2] = hn::MulAdd(square, value, sums[2]);
    sums[3] = hn::MulAdd(square, square, sums[3]);
  }
  return {total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3])};
}

MisfitSums misfit_sums_wide(Size ranks, const AxisMoments& axis) {
  const Tag tag;
  Lanes sums[4];
  for (Lanes& sum : sums) sum = hn::Zero(tag);
  for (Size at = 0; at < ranks; at += kLanes) {
    const Lanes measured = load(axis.measured, at, ranks);
    const Lanes residual = hn::Sub(measured, load(axis.fitted, at, ranks));
    const Lanes variance = hn::NegMulAdd(measured, measured, load(axis.mean_squares, at, ranks));
    const Lanes taken = hn::Min(hn::Mul(hn::Set(tag, axis.weight), load(axis.hat, at, ranks)), hn::Set(tag, 1));
    sums[0] = hn::MulAdd(residual, residual, sums[0]);
    sums[1] = hn::MulAdd(hn::Sub(hn::Set(tag, 1), taken), variance, sums[1]);
    sums[2] = hn::MulAdd(load(axis.variance_gain, at, ranks), variance, sums[2]);
    sums[3] = hn::Add(sums[3], taken);
  }
  return {total(sums[0]), total(sums[1]), total(sums[2]), static_cast<double>(ranks) - total(sums[3])};
}

template <typename Wide>
HWY_INLINE void add_residual_sums(Wide tag, Size count, const double* influences, const double* residuals,
                                  const double* shares, double least_share, ResidualSums& sums) {
  auto error = hn::Zero(tag);
  auto all = error;
  auto kept = error;
  auto unseen = error;
  for (Size at = 0; at < count; at += static_cast<Size>(hn::Lanes(tag))) {
    const auto influence = hn::LoadU(tag, influences + at);
    const auto square = influence * influence;
    const auto share = hn::LoadU(tag, shares + at);
    error = hn::MulAdd(influence, hn::LoadU(tag, residuals + at), error);
    all = all + square;
    kept = hn::MulAdd(square, share, kept);
    unseen = unseen + hn::IfThenElseZero(hn::Lt(share, hn::Set(tag, least_share)), square);
  }
  sums.error += hn::GetLane(hn::SumOfLanes(tag, error));
  sums.share += hn::GetLane(hn::SumOfLanes(tag, all));
  sums.kept += hn::GetLane(hn::SumOfLanes(tag, kept));
  sums.unseen += hn::GetLane(hn::SumOfLanes(tag, unseen));
}

void residual_sums_wide(Size rows, Size columns, const Residuals& residuals, Columns<const double> influences,
                        ResidualSums* sums) {
  const Size whole = rows / kLanes * kLanes;
  for (Size k = 0; k < columns; ++k) {
    const double* own = influences.data + k * influences.step;
    const double* values = residuals.values.data + k * residuals.values.step;
    const double* shares = residuals.shares.data + k * residuals.shares.step;
    ResidualSums sum{};
    if (whole > 0) add_residual_sums(Tag(), whole, own, values, shares, residuals.least_share, sum);
    add_residual_sums(hn::CappedTag<double, 1>(), rows - whole, own + whole, values + whole, shares + whole,
                      residuals.least_share, sum);
    sums[k] = sum;
  }
}

double weighted_logarithm_wide(Size count, const double* weights, const double* values, double* ratios) {
  const Tag tag;
  Lanes sums = hn::Zero(tag);
  Size k = 0;
  for (; k + kLanes <= count; k += kLanes) {
    const Lanes weight = hn::LoadU(tag, weights + k);
    const Lanes value = hn::LoadU(tag, values + k);
    sums = hn::MulAdd(weight, hn::Log(tag, value), sums);
    hn::StoreU(hn::Div(weight, value), tag, ratios + k);
  }
  double sum = total(sums);
  for (; k < count; ++k) {
    sum += weights[k] * std::log(values[k]);
    ratios[k] = weights[k] / values[k];
  }
  return sum;
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spintomo::kernels {

HWY_EXPORT(sum_within_wide);
HWY_EXPORT(score_moments_wide);
HWY_EXPORT(score_covariance_wide);
HWY_EXPORT(pair_moments_wide);
HWY_EXPORT(quadratic_noise_wide);
HWY_EXPORT(power_sums_wide);
HWY_EXPORT(misfit_sums_wide);
HWY_EXPORT(residual_sums_wide);
HWY_EXPORT(weighted_logarithm_wide);

double sum_within(Size count, const double* values, double least, double most, bool whole) {
  return HWY_DYNAMIC_DISPATCH(sum_within_wide)(count, values, least, most, whole);
}

ScoreMoments score_moments(Size levels, const Scores& scores, const double* frequencies) {
  return HWY_DYNAMIC_DISPATCH(score_moments_wide)(levels, scores, frequencies);
}

double score_covariance(Size levels, const Scores& u, double mean_u, const Scores& v, double mean_v,
                        const double* frequencies) {
  return HWY_DYNAMIC_DISPATCH(score_covariance_wide)(levels, u, mean_u, v, mean_v, frequencies);
}

PairMoments pair_moments(Size levels, const double* u, const double* v, double mean_u, double mean_v,
                         const double* frequencies) {
  return HWY_DYNAMIC_DISPATCH(pair_moments_wide)(levels, u, v, mean_u, mean_v, frequencies);
}

NoiseSums quadratic_noise(const Parabola& parabola, QuadraticAxes axes, const double* a, const double* b) {
  return HWY_DYNAMIC_DISPATCH(quadratic_noise_wide)(parabola, axes, a, b);
}

PowerSums power_sums(Size count, const double* values) { return HWY_DYNAMIC_DISPATCH(power_sums_wide)(count, values); }

MisfitSums misfit_sums(Size ranks, const AxisMoments& axis) {
  return HWY_DYNAMIC_DISPATCH(misfit_sums_wide)(ranks, axis);
}

void residual_sums(Size rows, Size columns, const Residuals& residuals, Columns<const double> influences,
                   ResidualSums* sums) {
  HWY_DYNAMIC_DISPATCH(residual_sums_wide)(rows, columns, residuals, influences, sums);
}

double weighted_logarithm(Size count, const double* weights, const double* values, double* ratios) {
  return HWY_DYNAMIC_DISPATCH(weighted_logarithm_wide)(count, weights, values, ratios);
}

}  // namespace spintomo::kernels
#endif
