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

void score_moments_wide(Size axes, Size levels, const double* scores, const double* frequencies, double* out) {
  const Tag tag;
  for (Size first = 0; first < axes; first += kLanes) {
    Lanes mean = hn::Zero(tag);
    Lanes least = hn::LoadU(tag, scores + first);
    Lanes most = least;
    for (Size at = first; at < levels * axes; at += axes) {
      const Lanes score = hn::LoadU(tag, scores + at);
      mean = hn::MulAdd(score, hn::LoadU(tag, frequencies + at), mean);
      least = hn::Min(least, score);
      most = hn::Max(most, score);
    }
    Lanes second = hn::Zero(tag);
    Lanes third = second;
    for (Size at = first; at < levels * axes; at += axes) {
      const Lanes offset = hn::Sub(hn::LoadU(tag, scores + at), mean);
      const Lanes square = hn::Mul(hn::Mul(offset, hn::LoadU(tag, frequencies + at)), offset);
      second = hn::Add(second, square);
      third = hn::MulAdd(square, offset, third);
    }
    hn::StoreU(second, tag, out + first);
    hn::StoreU(third, tag, out + axes + first);
    hn::StoreU(hn::Sub(mean, least), tag, out + 2 * axes + first);
    hn::StoreU(hn::Sub(most, mean), tag, out + 3 * axes + first);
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
  double sum = hn::GetLane(hn::SumOfLanes(tag, sums));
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

HWY_EXPORT(score_moments_wide);
HWY_EXPORT(weighted_logarithm_wide);

void score_moments(Size axes, Size levels, const double* scores, const double* frequencies, double* out) {
  HWY_DYNAMIC_DISPATCH(score_moments_wide)(axes, levels, scores, frequencies, out);
}

double weighted_logarithm(Size count, const double* weights, const double* values, double* ratios) {
  return HWY_DYNAMIC_DISPATCH(weighted_logarithm_wide)(count, weights, values, ratios);
}

}  // namespace spintomo::kernels
#endif
