#include <algorithm>

#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/product.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Lanes = hn::Vec<Tag>;

constexpr Size kLanes = hn::MaxLanes(Tag());
// A tile of 3 vectors by this many columns fills the registers.
constexpr Size kTileColumns = kLanes == 8 ? 8 : 4;
constexpr Size kTileRows = 3 * kLanes;
constexpr Size kPanelDepth = 256;
constexpr Size kPanelRows = 240;

template <int kVectors>
HWY_NOINLINE void multiply_tile(Size rows, Size columns, Size depth, const double* HWY_RESTRICT packed, Strided b,
                                double* HWY_RESTRICT out, Size out_step, bool add) {
  const Tag tag;
  Lanes sums[kTileColumns][kVectors];
  const double* column[kTileColumns];
#pragma GCC unroll 8
  for (Size j = 0; j < kTileColumns; ++j) {
    column[j] = b.data + std::min(j, columns - 1) * b.column_step;
    for (int v = 0; v < kVectors; ++v) sums[j][v] = hn::Zero(tag);
  }
  // If the loop might not run, GCC would keep the sums in memory.
  if (depth <= 0) __builtin_unreachable();
  for (Size k = 0, at = 0; k < depth; ++k, at += b.row_step, packed += kVectors * kLanes) {
    Lanes a[kVectors];
    for (int v = 0; v < kVectors; ++v) a[v] = hn::Load(tag, packed + v * kLanes);
#pragma GCC unroll 8
    for (Size j = 0; j < kTileColumns; ++j) {
      const Lanes factor = hn::Set(tag, column[j][at]);
      for (int v = 0; v < kVectors; ++v) sums[j][v] = hn::MulAdd(a[v], factor, sums[j][v]);
    }
  }
  const Size last = rows - (kVectors - 1) * kLanes;
#pragma GCC unroll 8
  for (Size j = 0; j < kTileColumns; ++j) {
    if (j >= columns) break;
#pragma GCC unroll 3
    for (int v = 0; v < kVectors; ++v) {
      double* place = out + j * out_step + v * kLanes;
      if (v + 1 < kVectors || last == kLanes) {
        hn::StoreU(add ? hn::Add(hn::LoadU(tag, place), sums[j][v]) : sums[j][v], tag, place);
        continue;
      }
#if HWY_MEM_OPS_MIGHT_FAULT
      HWY_ALIGN double edge[kLanes];
      hn::Store(sums[j][v], tag, edge);
      for (Size i = 0; i < last; ++i) place[i] = add ? place[i] + edge[i] : edge[i];
#else
      const auto mask = hn::FirstN(tag, last);
      hn::BlendedStore(add ? hn::Add(hn::MaskedLoad(mask, tag, place), sums[j][v]) : sums[j][v], mask, tag, place);
#endif
    }
  }
}

constexpr Size padded_rows(Size rows) { return (rows + kLanes - 1) / kLanes * kLanes; }

// Tile by tile, in the order of use and padded with zeros.
void pack_panel(Size rows, Size depth, Strided a, double* HWY_RESTRICT packed) {
  const Tag tag;
  for (Size first = 0; first < rows; first += kTileRows) {
    const Size height = std::min(kTileRows, rows - first);
    const Size padded = padded_rows(height);
    for (Size k = 0; k < depth; ++k, packed += padded) {
      const double* from = a.data + first * a.row_step + k * a.column_step;
      if (a.row_step == 1 && height == kTileRows) {
        for (Size i = 0; i < kTileRows; i += kLanes) hn::Store(hn::LoadU(tag, from + i), tag, packed + i);
        continue;
      }
      hn::Store(hn::Zero(tag), tag, packed + padded - kLanes);
      Size i = 0;
      for (; a.row_step == 1 && i + kLanes <= height; i += kLanes) hn::Store(hn::LoadU(tag, from + i), tag, packed + i);
      for (; i < height; ++i) packed[i] = from[i * a.row_step];
    }
  }
}

// The steps of a sum, from `first` to before `end`.
struct Depths {
  Size first, end;
};

// Those among `all` that can add to a part of `out`, which starts at (row, column).
HWY_INLINE Depths needed(Shape shape, Depths all, Size row, Size rows, Size column, Size columns) {
  const Size end_row = shape.first_row + row + rows;
  const Size first_column = shape.first_column + column;
  if (shape.triangle == Triangle::kLowerA) all.end = std::min(all.end, end_row);
  if (shape.triangle == Triangle::kLowerB) all.first = std::max(all.first, first_column);
  if (shape.triangle == Triangle::kUpperB) all.end = std::min(all.end, first_column + columns);
  const bool is_above = shape.triangle == Triangle::kLowerOut && end_row <= first_column;
  return is_above || all.first >= all.end ? Depths{0, 0} : all;
}

// A strip with a long stride would miss the cache for every tile.
HWY_INLINE void gather_strip(Size depth, Strided strip, double* HWY_RESTRICT near) {
  const hn::CappedTag<double, kTileColumns> tag;
  for (Size row = 0; row < depth; ++row, near += kTileColumns) {
    const double* from = strip.data + row * strip.row_step;
    Size c = 0;
    for (; strip.column_step == 1 && c < kTileColumns; c += static_cast<Size>(hn::Lanes(tag)))
      hn::Store(hn::LoadU(tag, from + c), tag, near + c);
    for (; c < kTileColumns; ++c) near[c] = from[c * strip.column_step];
  }
}

HWY_INLINE void multiply_rows(Size rows, Size columns, Size depth, const double* packed, Strided b, double* out,
                              Size out_step, bool add) {
  if (depth <= 0) {
    for (Size j = 0; !add && j < columns; ++j) std::fill_n(out + j * out_step, rows, 0.0);
    return;
  }
  if (rows > 2 * kLanes) return multiply_tile<3>(rows, columns, depth, packed, b, out, out_step, add);
  if (rows > kLanes) return multiply_tile<2>(rows, columns, depth, packed, b, out, out_step, add);
  multiply_tile<1>(rows, columns, depth, packed, b, out, out_step, add);
}

void multiply_wide(Size rows, Size columns, Size depth, Strided a, Strided b, double* out, Size out_step, bool add,
                   Shape shape, double* packed) {
  for (Size k = 0; k < depth; k += kPanelDepth) {
    const Depths panel{k, std::min(k + kPanelDepth, depth)};
    const Size deep = panel.end - k;
    const bool adds = add || k > 0;
    for (Size top = 0; top < rows; top += kPanelRows) {
      const Size tall = std::min(kPanelRows, rows - top);
      if (adds && needed(shape, panel, top, tall, 0, columns).end == 0) continue;
      pack_panel(tall, deep, {a.data + top * a.row_step + k * a.column_step, a.row_step, a.column_step}, packed);
      for (Size j = 0; j < columns; j += kTileColumns) {
        const Size wide = std::min(kTileColumns, columns - j);
        if (adds && needed(shape, panel, top, tall, j, wide).end == 0) continue;
        Strided strip{b.data + k * b.row_step + j * b.column_step, b.row_step, b.column_step};
        HWY_ALIGN double near[kPanelDepth * kTileColumns];
        if (b.row_step > 16 && tall > 2 * kTileRows && wide == kTileColumns) {
          gather_strip(deep, strip, near);
          strip = {near, kTileColumns, 1};
        }
        for (Size i = 0; i < tall; i += kTileRows) {
          const Size height = std::min(kTileRows, tall - i);
          const Depths own = needed(shape, panel, top + i, height, j, wide);
          const Size skipped = std::max<Size>(own.first - k, 0);
          multiply_rows(height, wide, own.end - own.first, packed + i * deep + skipped * padded_rows(height),
                        {strip.data + skipped * strip.row_step, strip.row_step, strip.column_step},
                        out + j * out_step + top + i, out_step, adds);
        }
      }
    }
  }
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/scratch.h"

namespace spintomo::kernels {

HWY_EXPORT(multiply_wide);

void multiply(Size rows, Size columns, Size depth, Strided a, Strided b, double* out, Size out_step, bool add,
              Shape shape) {
  for (Size j = 0; depth == 0 && !add && j < columns; ++j) std::fill_n(out + j * out_step, rows, 0.0);
  thread_local Scratch panel;
  double* packed = panel.at_least((std::min<Size>(rows, 240) + 8) * std::min<Size>(depth, 256));
  HWY_DYNAMIC_DISPATCH(multiply_wide)(rows, columns, depth, a, b, out, out_step, add, shape, packed);
}

std::vector<std::int64_t> available_widths() { return hwy::SupportedAndGeneratedTargets(); }

void use_width(std::int64_t width) { hwy::SetSupportedTargetsForTest(width); }

}  // namespace spintomo::kernels
#endif
