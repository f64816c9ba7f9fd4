#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/columns.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

// Calls step(tag, at) for whole vectors, and then for ever shorter ones, until they make up `count` numbers.
template <Size kWidth = kLanes, typename Step>
HWY_INLINE void for_each_vector(Size count, const Step& step, Size at = 0) {
  for (; at + kWidth <= count; at += kWidth) step(hn::CappedTag<double, kWidth>(), at);
  if constexpr (kWidth > 1) for_each_vector<kWidth / 2>(count, step, at);
}

void sum_and_difference_wide(Size count, const double* a, const double* b, double* sums, double* differences) {
  for_each_vector(count, [=](auto tag, Size at) HWY_ATTR {
    const auto first = hn::LoadU(tag, a + at);
    const auto second = hn::LoadU(tag, b + at);
    hn::StoreU(hn::Sub(first, second), tag, differences + at);
    hn::StoreU(hn::Add(first, second), tag, sums + at);
  });
}

void fold_wide(Size count, const double* values, double* sums, double* differences) {
  for_each_vector(count / 2, [=](auto tag, Size at) HWY_ATTR {
    const auto near = hn::LoadU(tag, values + at);
    const auto far = hn::Reverse(tag, hn::LoadU(tag, values + count - at - hn::Lanes(tag)));
    hn::StoreU(hn::Add(near, far), tag, sums + at);
    if (differences != nullptr) hn::StoreU(hn::Sub(near, far), tag, differences + at);
  });
  if (count % 2 == 1) sums[count / 2] = values[count / 2];
}

void unfold_wide(Size count, double* values, const double* odd) {
  for_each_vector(count / 2, [=](auto tag, Size at) HWY_ATTR {
    const auto of_even = hn::LoadU(tag, values + at);
    const auto of_odd = hn::LoadU(tag, odd + at);
    hn::StoreU(hn::Reverse(tag, hn::Sub(of_even, of_odd)), tag, values + count - at - hn::Lanes(tag));
    hn::StoreU(hn::Add(of_even, of_odd), tag, values + at);
  });
}

void interleave_wide(Size count, const double* even, const double* odd, double* values) {
  for_each_vector(count / 2, [=](auto tag, Size at) HWY_ATTR {
    hn::StoreInterleaved2(hn::LoadU(tag, even + at), hn::LoadU(tag, odd + at), tag, values + 2 * at);
  });
  if (count % 2 == 1) values[count - 1] = even[count / 2];
}

void scale_wide(Size count, double factor, const double* values, double* scaled) {
  for_each_vector(count, [=](auto tag, Size at) HWY_ATTR {
    hn::StoreU(hn::Mul(hn::Set(tag, factor), hn::LoadU(tag, values + at)), tag, scaled + at);
  });
}

void next_legendre_rank_wide(Size orders, const double* up, const double* down, double cosine, const double* old,
                             double* older) {
  for_each_vector(orders, [=](auto tag, Size at) HWY_ATTR {
    const auto rise = hn::Mul(hn::LoadU(tag, up + at), hn::Set(tag, cosine));
    const auto fall = hn::Mul(hn::LoadU(tag, down + at), hn::LoadU(tag, older + at));
    hn::StoreU(hn::MulSub(rise, hn::LoadU(tag, old + at), fall), tag, older + at);
  });
}

void unscale_legendre_wide(Size count, const double* scaled, double* values) {
  for_each_vector(count, [=](auto tag, Size at) HWY_ATTR {
    const auto value = hn::LoadU(tag, scaled + at);
    const auto kept = hn::IfThenZeroElse(hn::Lt(hn::Abs(value), hn::Set(tag, 1e-100 * kLegendreScale)), value);
    hn::StoreU(hn::Mul(kept, hn::Set(tag, 1 / kLegendreScale)), tag, values + at);
  });
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spintomo::kernels {

HWY_EXPORT(sum_and_difference_wide);
HWY_EXPORT(fold_wide);
HWY_EXPORT(unfold_wide);
HWY_EXPORT(interleave_wide);
HWY_EXPORT(scale_wide);
HWY_EXPORT(next_legendre_rank_wide);
HWY_EXPORT(unscale_legendre_wide);

void sum_and_difference(Size count, const double* a, const double* b, double* sums, double* differences) {
  HWY_DYNAMIC_DISPATCH(sum_and_difference_wide)(count, a, b, sums, differences);
}

void fold(Size count, const double* values, double* sums, double* differences) {
  HWY_DYNAMIC_DISPATCH(fold_wide)(count, values, sums, differences);
}

void unfold(Size count, double* values, const double* odd) { HWY_DYNAMIC_DISPATCH(unfold_wide)(count, values, odd); }

void interleave(Size count, const double* even, const double* odd, double* values) {
  HWY_DYNAMIC_DISPATCH(interleave_wide)(count, even, odd, values);
}

void scale(Size count, double factor, const double* values, double* scaled) {
  HWY_DYNAMIC_DISPATCH(scale_wide)(count, factor, values, scaled);
}

void next_legendre_rank(Size orders, const double* up, const double* down, double cosine, const double* old,
                        double* older) {
  HWY_DYNAMIC_DISPATCH(next_legendre_rank_wide)(orders, up, down, cosine, old, older);
}

void unscale_legendre(Size count, const double* scaled, double* values) {
  HWY_DYNAMIC_DISPATCH(unscale_legendre_wide)(count, scaled, values);
}

}  // namespace spintomo::kernels
#endif
