#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vectors.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

double add_then_dot_wide(Size count, double factor, const double* added, double* HWY_RESTRICT sum,
                         const double* other) {
  const hn::ScalableTag<double> tag;
  constexpr Size kLanes = hn::MaxLanes(tag);
  decltype(hn::Zero(tag)) dots[] = {hn::Zero(tag), hn::Zero(tag)};
  Size k = 0;
  while (k + 2 * kLanes <= count) {
    for (auto& dot : dots) {
      const auto value = hn::MulAdd(hn::Set(tag, factor), hn::LoadU(tag, added + k), hn::LoadU(tag, sum + k));
      hn::StoreU(value, tag, sum + k);
      dot = hn::MulAdd(value, hn::LoadU(tag, other + k), dot);
      k += kLanes;
    }
  }
  double dot = hn::GetLane(hn::SumOfLanes(tag, hn::Add(dots[0], dots[1])));
  for (; k < count; ++k) dot += (sum[k] += factor * added[k]) * other[k];
  return dot;
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spintomo::kernels {

HWY_EXPORT(add_then_dot_wide);

double add_then_dot(Size count, double factor, const double* added, double* sum, const double* other) {
  return HWY_DYNAMIC_DISPATCH(add_then_dot_wide)(count, factor, added, sum, other);
}

}  // namespace spintomo::kernels
#endif
