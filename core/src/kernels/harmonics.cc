#include <algorithm>
#include <cmath>

#include "kernels/kernels.h"
#include "kernels/scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/harmonics.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/fourier-inl.h"

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

// This many vectors of directions go through a recurrence together, to hide its latency.
constexpr int kSide = kLanes == 8 ? 4 : 2;
// As kLegendreScale and kNegligibleStart.
constexpr double kScale = 0x1p600;
constexpr double kNegligible = 1e-250;

HWY_INLINE Lanes next_start(Lanes start, Lanes sine, double diagonal) {
  const Tag tag;
  const Lanes next = hn::Mul(hn::Mul(start, sine), hn::Set(tag, diagonal));
  return hn::IfThenZeroElse(hn::Lt(hn::Abs(next), hn::Set(tag, kNegligible)), next);
}

// The harmonics of kSide vectors of directions, order by order and rank by rank.
struct Walk {
  HWY_INLINE Walk(const DirectionBatch& directions, Size offset) : batch(directions), first(offset) {
    for (int v = 0; v < kSide; ++v) {
      x[v] = hn::LoadU(Tag(), batch.cos_theta + first + v * kLanes);
      start[v] = hn::Set(Tag(), kScale);
      cosine[v] = hn::Set(Tag(), 1);
      sine[v] = hn::Zero(Tag());
    }
  }

  HWY_INLINE void begin_order(int order, double diagonal) {
    for (int v = 0; v < kSide; ++v) {
      if (order > 0) {
        const Lanes step_cosine = hn::LoadU(Tag(), batch.cos_phi + first + v * kLanes);
        const Lanes step_sine = hn::LoadU(Tag(), batch.sin_phi + first + v * kLanes);
        const Lanes turned = hn::NegMulAdd(sine[v], step_sine, hn::Mul(cosine[v], step_cosine));
        sine[v] = hn::MulAdd(sine[v], step_cosine, hn::Mul(cosine[v], step_sine));
        cosine[v] = turned;
        start[v] = next_start(start[v], hn::LoadU(Tag(), batch.sin_theta + first + v * kLanes), diagonal);
      }
      current[v] = start[v];
      previous[v] = hn::Zero(Tag());
    }
  }

  HWY_INLINE void next_rank(int v, Lanes alpha) {
    const Lanes next = hn::MulSub(hn::Mul(alpha, x[v]), current[v], previous[v]);
    previous[v] = current[v];
    current[v] = next;
  }

  Lanes x[kSide], start[kSide], cosine[kSide], sine[kSide], current[kSide], previous[kSide];
  const DirectionBatch& batch;
  Size first;
};

void by_rank_wide(Orders orders, const DirectionBatch& batch, const double* HWY_RESTRICT terms,
                  double* HWY_RESTRICT values) {
  const Tag tag;
  const Size count = (orders.max_rank + 1) * kBatch;
  std::fill_n(values, count, 0.0);
  for (Size first = 0; first < kBatch; first += kSide * kLanes) {
    Walk walk(batch, first);
    Size at = 0;
    for (int order = 0; order <= orders.max_rank; ++order) {
      walk.begin_order(order, orders.diagonal[order]);
      for (Size rank = order; rank <= orders.max_rank; ++rank, ++at) {
        const Lanes a = hn::Set(tag, terms[2 * at]);
        const Lanes b = hn::Set(tag, terms[2 * at + 1]);
        const Lanes alpha = hn::Set(tag, orders.alpha[at]);
#pragma GCC unroll 4
        for (int v = 0; v < kSide; ++v) {
          double* sum = values + rank * kBatch + first + v * kLanes;
          hn::StoreU(
              hn::MulAdd(walk.current[v], hn::MulAdd(a, walk.cosine[v], hn::Mul(b, walk.sine[v])), hn::LoadU(tag, sum)),
              tag, sum);
          walk.next_rank(v, alpha);
        }
      }
    }
  }
  for (Size k = 0; k < count; k += kLanes)
    hn::StoreU(hn::Mul(hn::LoadU(tag, values + k), hn::Set(tag, 1 / kScale)), tag, values + k);
}

template <typename Wide>
HWY_INLINE void add_lane_pairs(Wide tag, hn::Vec<Wide> lanes, double* pair) {
  if constexpr (hn::MaxLanes(Wide()) == 2) {
    hn::StoreU(hn::Add(hn::LoadU(tag, pair), lanes), tag, pair);
  } else {
    const hn::Half<Wide> half;
    add_lane_pairs(half, hn::Add(LowerHalf(half, lanes), UpperHalf(half, lanes)), pair);
  }
}

// pair[0] += the sum of a's lanes, and pair[1] += that of b's. The two share their shuffles.
template <typename Wide>
HWY_INLINE void add_totals(Wide tag, hn::Vec<Wide> a, hn::Vec<Wide> b, double* pair) {
  if constexpr (hn::MaxLanes(Wide()) == 1) {
    pair[0] += hn::GetLane(a);
    pair[1] += hn::GetLane(b);
  } else {
    add_lane_pairs(tag, hn::Add(InterleaveLower(tag, a, b), InterleaveUpper(tag, a, b)), pair);
  }
}

void adjoint_wide(Orders orders, const DirectionBatch& batch, const double* HWY_RESTRICT values,
                  double* HWY_RESTRICT terms) {
  const Tag tag;
  for (Size first = 0; first < kBatch; first += kSide * kLanes) {
    Walk walk(batch, first);
    Size at = 0;
    for (int order = 0; order <= orders.max_rank; ++order) {
      walk.begin_order(order, orders.diagonal[order]);
      for (Size rank = order; rank <= orders.max_rank; ++rank, ++at) {
        const Lanes alpha = hn::Set(tag, orders.alpha[at]);
        Lanes a = hn::Zero(tag);
        Lanes b = a;
#pragma GCC unroll 4
        for (int v = 0; v < kSide; ++v) {
          const Lanes weighted = hn::Mul(walk.current[v], hn::LoadU(tag, values + rank * kBatch + first + v * kLanes));
          a = hn::MulAdd(weighted, walk.cosine[v], a);
          b = hn::MulAdd(weighted, walk.sine[v], b);
          walk.next_rank(v, alpha);
        }
        add_totals(tag, a, b, terms + 2 * at);
      }
    }
  }
}

// One order of kSide vectors of ring pairs. Terms of even λ − μ are the same on both rings, and the others opposite.
HWY_INLINE void add_order(const double* alpha, const double* terms, Size ranks, const double* cosines,
                          const double* starts, Size order, Size azimuths, double* spectra) {
  const Tag tag;
  Lanes x[kSide], even[kSide], odd[kSide], even_a[kSide], even_b[kSide], odd_a[kSide], odd_b[kSide];
  for (int v = 0; v < kSide; ++v) {
    x[v] = hn::Load(tag, cosines + v * kLanes);
    even[v] = hn::Load(tag, starts + v * kLanes);
    odd[v] = even_a[v] = even_b[v] = odd_a[v] = odd_b[v] = hn::Zero(tag);
  }
  for (Size k = 0; k < ranks; k += 2) {
#pragma GCC unroll 4
    for (int v = 0; v < kSide; ++v) {
      even_a[v] = hn::MulAdd(even[v], hn::Set(tag, terms[2 * k]), even_a[v]);
      even_b[v] = hn::MulAdd(even[v], hn::Set(tag, terms[2 * k + 1]), even_b[v]);
      odd[v] = hn::MulSub(hn::Mul(hn::Set(tag, alpha[k]), x[v]), even[v], odd[v]);
    }
    if (k + 1 == ranks) break;
#pragma GCC unroll 4
    for (int v = 0; v < kSide; ++v) {
      odd_a[v] = hn::MulAdd(odd[v], hn::Set(tag, terms[2 * k + 2]), odd_a[v]);
      odd_b[v] = hn::MulAdd(odd[v], hn::Set(tag, terms[2 * k + 3]), odd_b[v]);
      even[v] = hn::MulSub(hn::Mul(hn::Set(tag, alpha[k + 1]), x[v]), odd[v], even[v]);
    }
  }
  // The northern ring is the real part of one complex signal, and the southern ring its imaginary part.
  const Size up = order % azimuths;
  const Size down = (azimuths - up) % azimuths;
  for (int v = 0; v < kSide; ++v) {
    const Lanes north_a = hn::Add(even_a[v], odd_a[v]);
    const Lanes north_b = hn::Add(even_b[v], odd_b[v]);
    const Lanes south_a = hn::Sub(even_a[v], odd_a[v]);
    const Lanes south_b = hn::Sub(even_b[v], odd_b[v]);
    double* spectrum = spectra + v * azimuths * kPoint;
    store_point(load_point(spectrum, up) + Point{hn::Add(north_a, south_b), hn::Sub(south_a, north_b)}, spectrum, up);
    store_point(load_point(spectrum, down) + Point{hn::Sub(north_a, south_b), hn::Add(south_a, north_b)}, spectrum,
                down);
  }
}

void ring_sums_wide(Orders orders, const double* terms, const RingPair* pairs, Size pair_count, Size azimuths,
                    const double* roots) {
  const Tag tag;
  const Size group = kSide * kLanes;
  const Size padded = (pair_count + group - 1) / group * group;
  Scratch memory;
  double* cosines = memory.at_least(3 * padded + (2 * padded + kPoint) * azimuths);
  double* sines = cosines + padded;
  double* starts = sines + padded;
  double* spectra = starts + padded;
  double* spare = spectra + 2 * padded * azimuths;
  std::fill(spectra, spare, 0.0);
  for (Size k = 0; k < padded; ++k) {
    cosines[k] = std::cos(pairs[std::min(k, pair_count - 1)].theta);
    sines[k] = std::sin(pairs[std::min(k, pair_count - 1)].theta);
    starts[k] = kScale;
  }
  Size at = 0;
  for (int order = 0; order <= orders.max_rank; at += orders.max_rank + 1 - order++) {
    for (Size first = 0; first < padded; first += group) {
      Lanes widest = hn::Zero(tag);
      for (Size k = first; k < first + group; k += kLanes) {
        widest = hn::Max(widest, hn::Abs(hn::Load(tag, sines + k)));
        if (order > 0)
          hn::Store(next_start(hn::Load(tag, starts + k), hn::Load(tag, sines + k), orders.diagonal[order]), tag,
                    starts + k);
      }
      // Beyond μ = λ sin θ a harmonic dies away: this far beyond it is below 1e-18, up to rank 2000.
      if (order > orders.max_rank * hn::GetLane(hn::MaxOfLanes(tag, widest)) + 120) continue;
      add_order(orders.alpha + at, terms + 2 * at, orders.max_rank + 1 - order, cosines + first, starts + first, order,
                azimuths, spectra + 2 * first * azimuths);
    }
  }
  for (Size first = 0; first < pair_count; first += kLanes) {
    const double* signal = inverse_fourier(azimuths, roots, spectra + 2 * first * azimuths, spare);
    for (Size from = 0; from < azimuths; from += 128) {
      for (Size lane = 0; lane < 2 * kLanes; ++lane) {
        if (first + lane % kLanes >= pair_count) continue;
        double* out = lane < kLanes ? pairs[first + lane].north : pairs[first + lane - kLanes].south;
        if (out == nullptr) continue;
        for (Size k = from; k < std::min(azimuths, from + 128); ++k)
          out[k] = signal[k * kPoint + lane] * (0.5 / kScale);
      }
    }
  }
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spintomo::kernels {

HWY_EXPORT(by_rank_wide);
HWY_EXPORT(adjoint_wide);
HWY_EXPORT(ring_sums_wide);

void batch_by_rank(Orders orders, const DirectionBatch& batch, const double* terms, double* values) {
  HWY_DYNAMIC_DISPATCH(by_rank_wide)(orders, batch, terms, values);
}

void batch_adjoint(Orders orders, const DirectionBatch& batch, const double* values, double* terms) {
  HWY_DYNAMIC_DISPATCH(adjoint_wide)(orders, batch, values, terms);
}

void ring_sums(Orders orders, const double* terms, const RingPair* pairs, Size pair_count, Size azimuths,
               const double* roots) {
  HWY_DYNAMIC_DISPATCH(ring_sums_wide)(orders, terms, pairs, pair_count, azimuths, roots);
}

}  // namespace spintomo::kernels
#endif
