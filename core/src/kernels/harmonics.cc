#include <algorithm>
#include <cmath>

#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/harmonics.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

// This many vectors of directions go through a recurrence together, to hide its latency.
constexpr int kMostSide = kLanes == 8 ? 4 : 2;

// The harmonics of kSide vectors of directions, order by order and rank by rank.
template <int kSide>
struct Walk {
  HWY_INLINE Walk(const DirectionBatch& directions, Size offset) : batch(directions), first(offset) {
    for (int v = 0; v < kSide; ++v) {
      x[v] = hn::LoadU(Tag(), batch.cos_theta + first + v * kLanes);
      start[v] = hn::Set(Tag(), kLegendreScale);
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

// The last few directions take half the time.
HWY_INLINE bool needs_all_vectors(const DirectionBatch& batch, Size first) {
  return batch.count - first > kMostSide / 2 * kLanes;
}

// A call of std::all_of would cost the walk its registers.
HWY_INLINE bool are_zero(const double* first, const double* end) {
  while (first != end && *first == 0) ++first;
  return first == end;
}

template <int kSide>
void add_by_rank(Orders orders, const DirectionBatch& batch, Size first, const double* HWY_RESTRICT terms,
                 double* HWY_RESTRICT values) {
  const Tag tag;
  Walk<kSide> walk(batch, first);
  Size at = 0;
  for (int order = 0; order <= orders.max_rank; ++order) {
    walk.begin_order(order, orders.diagonal[order]);
    // Many observables have only one or two orders.
    const Size end = at + orders.max_rank + 1 - order;
    if (are_zero(terms + 2 * at, terms + 2 * end)) {
      at = end;
      continue;
    }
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

void by_rank_wide(Orders orders, const DirectionBatch& batch, const double* terms, double* values) {
  const Tag tag;
  const Size count = (orders.max_rank + 1) * kBatch;
  std::fill_n(values, count, 0.0);
  for (Size first = 0; first < batch.count; first += kMostSide * kLanes) {
    const auto add = needs_all_vectors(batch, first) ? add_by_rank<kMostSide> : add_by_rank<kMostSide / 2>;
    add(orders, batch, first, terms, values);
  }
  for (Size k = 0; k < count; k += kLanes)
    hn::StoreU(hn::Mul(hn::LoadU(tag, values + k), hn::Set(tag, 1 / kLegendreScale)), tag, values + k);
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

template <int kSide>
void add_adjoint(Orders orders, const DirectionBatch& batch, Size first, const double* HWY_RESTRICT values,
                 double* HWY_RESTRICT terms) {
  const Tag tag;
  Walk<kSide> walk(batch, first);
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

void adjoint_wide(Orders orders, const DirectionBatch& batch, const double* values, double* terms) {
  for (Size first = 0; first < batch.count; first += kMostSide * kLanes) {
    const auto add = needs_all_vectors(batch, first) ? add_adjoint<kMostSide> : add_adjoint<kMostSide / 2>;
    add(orders, batch, first, values, terms);
  }
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spintomo::kernels {

HWY_EXPORT(by_rank_wide);
HWY_EXPORT(adjoint_wide);

void batch_by_rank(Orders orders, const DirectionBatch& batch, const double* terms, double* values) {
  HWY_DYNAMIC_DISPATCH(by_rank_wide)(orders, batch, terms, values);
}

void batch_adjoint(Orders orders, const DirectionBatch& batch, const double* values, double* terms) {
  HWY_DYNAMIC_DISPATCH(adjoint_wide)(orders, batch, values, terms);
}

}  // namespace spintomo::kernels
#endif
