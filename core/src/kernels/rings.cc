// Sums of harmonics on whole rings: a recurrence for each order, then a Fourier transform for each ring.

#include <algorithm>
#include <cmath>

#include "kernels/kernels.h"
#include "kernels/scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/rings.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/fourier-inl.h"

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

// This many vectors of rings go through the recurrence together, which fills the registers.
constexpr int kRingVectors = kLanes == 8 ? 4 : 2;
constexpr Size kGroup = kRingVectors * kLanes;

struct RingSums {
  Lanes even_a, even_b, odd_a, odd_b;

  HWY_INLINE void add(Lanes value, const RingStep& step) {
    even_a = hn::MulAdd(value, hn::Set(Tag(), step.even[0]), even_a);
    even_b = hn::MulAdd(value, hn::Set(Tag(), step.even[1]), even_b);
    odd_a = hn::MulAdd(value, hn::Set(Tag(), step.odd[0]), odd_a);
    odd_b = hn::MulAdd(value, hn::Set(Tag(), step.odd[1]), odd_b);
  }
};

HWY_INLINE Lanes following(const RingStep& step, const double* squares, Lanes current, Lanes previous) {
  const Lanes factor = hn::MulAdd(hn::Set(Tag(), step.slope), hn::Load(Tag(), squares), hn::Set(Tag(), step.offset));
  return hn::MulSub(factor, current, previous);
}

// One order of a group of ring pairs. Terms of even λ − μ are the same on both rings, and the others opposite. The
// northern ring is the real part of one complex signal and the southern ring its imaginary part, so each vector of
// pairs gets a point for the frequency μ and one for −μ.
HWY_NOINLINE void sum_order(const RingStep* steps, Size count, const double* cosines, const double* squares,
                            const double* starts, double* points, Size vector_step) {
  const Tag tag;
  Lanes first[kRingVectors], second[kRingVectors];
  RingSums sums[kRingVectors];
  for (int v = 0; v < kRingVectors; ++v) {
    first[v] = hn::Load(tag, starts + v * kLanes);
    second[v] = sums[v].even_a = sums[v].even_b = sums[v].odd_a = sums[v].odd_b = hn::Zero(tag);
  }
  for (const RingStep* step = steps; step < steps + count; step += 2) {
#pragma GCC unroll 4
    for (int v = 0; v < kRingVectors; ++v) second[v] = following(step[0], squares + v * kLanes, first[v], second[v]);
#pragma GCC unroll 4
    for (int v = 0; v < kRingVectors; ++v) sums[v].add(first[v], step[0]);
#pragma GCC unroll 4
    for (int v = 0; v < kRingVectors; ++v) first[v] = following(step[1], squares + v * kLanes, second[v], first[v]);
#pragma GCC unroll 4
    for (int v = 0; v < kRingVectors; ++v) sums[v].add(second[v], step[1]);
  }
  const Lanes scale = hn::Set(tag, 0.5 / kLegendreScale);
#pragma GCC unroll 4
  for (int v = 0; v < kRingVectors; ++v) {
    const Lanes x = hn::Load(tag, cosines + v * kLanes);
    const Lanes north_a = hn::Mul(scale, hn::MulAdd(x, sums[v].odd_a, sums[v].even_a));
    const Lanes north_b = hn::Mul(scale, hn::MulAdd(x, sums[v].odd_b, sums[v].even_b));
    const Lanes south_a = hn::Mul(scale, hn::NegMulAdd(x, sums[v].odd_a, sums[v].even_a));
    const Lanes south_b = hn::Mul(scale, hn::NegMulAdd(x, sums[v].odd_b, sums[v].even_b));
    store_point({hn::Add(north_a, south_b), hn::Sub(south_a, north_b)}, points + v * vector_step, 0);
    store_point({hn::Sub(north_a, south_b), hn::Add(south_a, north_b)}, points + v * vector_step, 1);
  }
}

// Writes the rings of one vector of pairs, from the points of their first `orders` orders.
void write_rings(const double* points, Size orders, const Fourier& fourier, const RingPair* pairs, Size count,
                 double* buffers) {
  const Size length = fourier.length;
  std::fill_n(buffers, length * kPoint, 0.0);
  for (Size order = 0, up = 0; order < orders; ++order, up = up + 1 == length ? 0 : up + 1) {
    const Size down = up == 0 ? 0 : length - up;
    store_point(load_point(buffers, up) + load_point(points, 2 * order), buffers, up);
    store_point(load_point(buffers, down) + load_point(points, 2 * order + 1), buffers, down);
  }
  const double* signal = inverse_fourier(fourier, buffers, buffers + fourier.padded * kPoint);
  constexpr Size kStretch = 256;  // Of points, which stay in the cache for all lanes.
  for (Size from = 0; from < length; from += kStretch) {
    for (Size lane = 0; lane < 2 * kLanes; ++lane) {
      if (lane % kLanes >= count) continue;
      double* out = lane < kLanes ? pairs[lane].north : pairs[lane - kLanes].south;
      for (Size k = from; out != nullptr && k < std::min(length, from + kStretch); ++k)
        out[k] = signal[k * kPoint + lane];
    }
  }
}

void ring_sums_wide(Orders orders, const RingStep* steps, const RingPair* pairs, Size pair_count,
                    const Fourier& fourier) {
  const Tag tag;
  const Size padded = (pair_count + kGroup - 1) / kGroup * kGroup;
  const Size vector_step = 2 * (orders.max_rank + 1) * kPoint;
  Scratch memory;
  double* cosines = memory.at_least(4 * padded + padded / kLanes * vector_step + 2 * fourier.padded * kPoint);
  double* squares = cosines + padded;
  double* sines = squares + padded;
  double* starts = sines + padded;
  double* points = starts + padded;
  // Beyond μ = λ sin θ a harmonic dies away: this far beyond it is below 1e-18, up to rank 2000.
  constexpr double kTail = 120;
  std::vector<Size> order_counts(padded / kGroup);
  for (Size k = 0; k < padded; ++k) {
    cosines[k] = std::cos(pairs[std::min(k, pair_count - 1)].theta);
    squares[k] = cosines[k] * cosines[k];
    sines[k] = std::sin(pairs[std::min(k, pair_count - 1)].theta);
    starts[k] = kLegendreScale;
    const auto last = std::min<Size>(orders.max_rank, static_cast<Size>(orders.max_rank * std::abs(sines[k]) + kTail));
    order_counts[k / kGroup] = std::max(order_counts[k / kGroup], last + 1);
  }
  for (int order = 0; order <= orders.max_rank; steps += ring_step_count(orders.max_rank, order++)) {
    for (Size first = 0; first < padded; first += kGroup) {
      if (order >= order_counts[first / kGroup]) continue;
      for (Size k = first; order > 0 && k < first + kGroup; k += kLanes)
        hn::Store(next_start(hn::Load(tag, starts + k), hn::Load(tag, sines + k), orders.diagonal[order]), tag,
                  starts + k);
      sum_order(steps, ring_step_count(orders.max_rank, order), cosines + first, squares + first, starts + first,
                points + first / kLanes * vector_step + 2 * order * kPoint, vector_step);
    }
  }
  for (Size first = 0; first < pair_count; first += kLanes) {
    write_rings(points + first / kLanes * vector_step, order_counts[first / kGroup], fourier, pairs + first,
                pair_count - first, points + padded / kLanes * vector_step);
  }
}

void transform_wide(const Fourier& fourier, double* values) {
  Scratch memory;
  double* buffers = memory.at_least(2 * fourier.padded * kPoint);
  for (Size k = 0; k < fourier.length; ++k)
    store_point({hn::Set(Tag(), values[2 * k]), hn::Set(Tag(), values[2 * k + 1])}, buffers, k);
  const double* signal = inverse_fourier(fourier, buffers, buffers + fourier.padded * kPoint);
  for (Size k = 0; k < 2 * fourier.length; ++k) values[k] = signal[k * kLanes];
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spintomo::kernels {

HWY_EXPORT(ring_sums_wide);
HWY_EXPORT(transform_wide);

void ring_sums(Orders orders, const RingStep* steps, const RingPair* pairs, Size pair_count, const Fourier& fourier) {
  HWY_DYNAMIC_DISPATCH(ring_sums_wide)(orders, steps, pairs, pair_count, fourier);
}

void transform(const Fourier& fourier, double* values) { HWY_DYNAMIC_DISPATCH(transform_wide)(fourier, values); }

}  // namespace spintomo::kernels
#endif
