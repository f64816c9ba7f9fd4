#include <algorithm>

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

void sum_and_difference_wide(Size rows, Size columns, Columns<const double> a, Columns<const double> b,
                             Columns<double> sums, Columns<double> differences) {
  for (Size k = 0; k < columns; ++k) {
    for_each_vector(rows, [=](auto tag, Size at) HWY_ATTR {
      const auto first = hn::LoadU(tag, a.data + k * a.step + at);
      const auto second = hn::LoadU(tag, b.data + k * b.step + at);
      hn::StoreU(hn::Sub(first, second), tag, differences.data + k * differences.step + at);
      hn::StoreU(hn::Add(first, second), tag, sums.data + k * sums.step + at);
    });
  }
}

// Two columns at a time: each pair of lanes then belongs in one column of the transpose.
template <typename Wide>
HWY_INLINE void store_pairs(Wide tag, hn::Vec<Wide> pairs, double* to, Size step) {
  if constexpr (hn::MaxLanes(Wide()) == 2) {
    hn::StoreU(pairs, tag, to);
  } else {
    const hn::Half<Wide> half;
    store_pairs(half, LowerHalf(half, pairs), to, step);
    store_pairs(half, UpperHalf(half, pairs), to + hn::MaxLanes(half) * step, step);
  }
}

void transpose_wide(Size rows, Size columns, Columns<const double> from, Columns<double> to) {
  for (Size k = 0; k + 1 < columns; k += 2) {
    const double* left = from.data + k * from.step;
    for_each_vector(rows, [=](auto tag, Size at) HWY_ATTR {
      double* place = to.data + at * to.step + k;
      if constexpr (hn::MaxLanes(decltype(tag)()) == 1) {
        place[0] = left[at];
        place[1] = left[from.step + at];
      } else {
        const auto first = hn::LoadU(tag, left + at);
        const auto second = hn::LoadU(tag, left + from.step + at);
        store_pairs(tag, InterleaveLower(tag, first, second), place, to.step);
        store_pairs(tag, InterleaveUpper(tag, first, second), place + to.step, to.step);
      }
    });
  }
  for (Size row = 0; columns % 2 == 1 && row < rows; ++row)
    to.data[row * to.step + columns - 1] = from.data[(columns - 1) * from.step + row];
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

void times_square_wide(Size rows, Size columns, const double* root, Triangle triangle, double* x, double* room) {
  const Tag wide;
  // Whole vectors of zeros are skipped, so that each column meets `room` in the same pieces.
  const auto first_row = [triangle](Size column) {
    return triangle == Triangle::kLowerA ? column / kLanes * kLanes : 0;
  };
  std::fill_n(room, rows, 0.0);
  for (Size c = 0; c < columns; ++c) {
    const auto add = [=, factor = x[c], column = root + c * rows](auto tag, Size at) HWY_ATTR {
      hn::StoreU(hn::MulAdd(hn::Set(tag, factor), hn::LoadU(tag, column + at), hn::LoadU(tag, room + at)), tag,
                 room + at);
    };
    for_each_vector(rows, add, first_row(c));
  }
  for (Size c = 0; c < columns; ++c) {
    const double* column = root + c * rows;
    Lanes sums = hn::Zero(wide);
    Size at = first_row(c);
    for (; at + kLanes <= rows; at += kLanes)
      sums = hn::MulAdd(hn::LoadU(wide, column + at), hn::LoadU(wide, room + at), sums);
    double sum = hn::GetLane(hn::SumOfLanes(wide, sums));
    for (; at < rows; ++at) sum += column[at] * room[at];
    x[c] = sum;
  }
}

void studentise_wide(Size rows, Size columns, const Residuals& residuals, Columns<double> studentised) {
  const auto [values, shares, least_share] = residuals;
  for (Size k = 0; k < columns; ++k) {
    const double* own_values = values.data + k * values.step;
    const double* own_shares = shares.data + k * shares.step;
    for_each_vector(rows, [=, least = least_share](auto tag, Size at) HWY_ATTR {
      const auto share = hn::LoadU(tag, own_shares + at);
      const auto ratio = hn::Div(hn::LoadU(tag, own_values + at), hn::Sqrt(hn::Max(share, hn::Set(tag, least))));
      hn::StoreU(hn::IfThenZeroElse(hn::Lt(share, hn::Set(tag, least)), ratio), tag,
                 studentised.data + k * studentised.step + at);
    });
  }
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
HWY_EXPORT(transpose_wide);
HWY_EXPORT(fold_wide);
HWY_EXPORT(unfold_wide);
HWY_EXPORT(interleave_wide);
HWY_EXPORT(scale_wide);
HWY_EXPORT(times_square_wide);
HWY_EXPORT(studentise_wide);
HWY_EXPORT(next_legendre_rank_wide);
HWY_EXPORT(unscale_legendre_wide);

void sum_and_difference(Size rows, Size columns, Columns<const double> a, Columns<const double> b, Columns<double> sums,
                        Columns<double> differences) {
  HWY_DYNAMIC_DISPATCH(sum_and_difference_wide)(rows, columns, a, b, sums, differences);
}

void transpose(Size rows, Size columns, Columns<const double> from, Columns<double> to) {
  HWY_DYNAMIC_DISPATCH(transpose_wide)(rows, columns, from, to);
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

void times_square(Size rows, Size columns, const double* root, Triangle triangle, double* x, double* room) {
  HWY_DYNAMIC_DISPATCH(times_square_wide)(rows, columns, root, triangle, x, room);
}

void studentise(Size rows, Size columns, const Residuals& residuals, Columns<double> studentised) {
  HWY_DYNAMIC_DISPATCH(studentise_wide)(rows, columns, residuals, studentised);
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
