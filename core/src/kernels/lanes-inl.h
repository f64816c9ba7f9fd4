// What the kernels of the harmonics share. Highway includes this once for each SIMD width.
#if defined(SPINTOMO_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPINTOMO_LANES_INL
#undef SPINTOMO_LANES_INL
#else
#define SPINTOMO_LANES_INL
#endif

#include <hwy/highway.h>

#include "kernels/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Lanes = hn::Vec<Tag>;

constexpr Size kLanes = hn::MaxLanes(Tag());

/// P_μμ from that of the order before.
HWY_INLINE Lanes next_start(Lanes start, Lanes sine, double diagonal) {
  const Tag tag;
  const Lanes next = hn::Mul(hn::Mul(start, sine), hn::Set(tag, diagonal));
  return hn::IfThenZeroElse(hn::Lt(hn::Abs(next), hn::Set(tag, kNegligibleStart)), next);
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
