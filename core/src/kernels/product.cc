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
HWY_INLINE void multiply_tile(Size rows, Size columns, Size depth, const double* HWY_RESTRICT packed, Strided b,
                              double* HWY_RESTRICT out, Size out_step, bool add) {
  const Tag tag;
  Lanes sums[kTileColumns][kVectors];
  const double* column[kTileColumns];
#pragma GCC unroll 8
  for (Size j = 0; j < kTileColumns; ++j) {
    column[j] = b.data + std::min(j, columns - 1) * b.column_step;
    for (int v = 0; v < kVectors; ++v) sums[j][v] = hn::Zero(tag);
  }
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

// Tile by tile, in the order of use and padded with zeros.
void pack_panel(Size rows, Size depth, Strided a, double* HWY_RESTRICT packed) {
  const Tag tag;
  for (Size first = 0; first < rows; first += kTileRows) {
    const Size height = std::min(kTileRows, rows - first);
    const Size padded = (height + kLanes - 1) / kLanes * kLanes;
    for (Size k = 0; k < depth; ++k, packed += padded) {
      const double* from = a.data + first * a.row_step + k * a.column_step;
      hn::Store(hn::Zero(tag), tag, packed + padded - kLanes);
      Size i = 0;
      for (; a.row_step == 1 && i + kLanes <= height; i += kLanes) hn::Store(hn::LoadU(tag, from + i), tag, packed + i);
      for (; i < height; ++i) packed[i] = from[i * a.row_step];
    }
  }
}

void multiply_wide(Size rows, Size columns, Size depth, Strided a, Strided b, double* out, Size out_step, bool add,
                   double* packed) {
  for (Size k = 0; k < depth; k += kPanelDepth) {
    const Size deep = std::min(kPanelDepth, depth - k);
    for (Size top = 0; top < rows; top += kPanelRows) {
      const Size tall = std::min(kPanelRows, rows - top);
      pack_panel(tall, deep, {a.data + top * a.row_step + k * a.column_step, a.row_step, a.column_step}, packed);
      for (Size j = 0; j < columns; j += kTileColumns) {
        const Size wide = std::min(kTileColumns, columns - j);
        Strided strip{b.data + k * b.row_step + j * b.column_step, b.row_step, b.column_step};
        // A strip with a long stride would miss the cache for every tile.
        HWY_ALIGN double near[kPanelDepth * kTileColumns];
        if (b.row_step > 16 && tall > 2 * kTileRows && wide == kTileColumns) {
          for (Size row = 0; row < deep; ++row) {
            for (Size c = 0; c < kTileColumns; ++c)
              near[row * kTileColumns + c] = strip.data[row * b.row_step + c * b.column_step];
          }
          strip = {near, kTileColumns, 1};
        }
        for (Size i = 0; i < tall; i += kTileRows) {
          const Size height = std::min(kTileRows, tall - i);
          double* place = out + j * out_step + top + i;
          if (height > 2 * kLanes) {
            multiply_tile<3>(height, wide, deep, packed + i * deep, strip, place, out_step, add || k > 0);
          } else if (height > kLanes) {
            multiply_tile<2>(height, wide, deep, packed + i * deep, strip, place, out_step, add || k > 0);
          } else {
            multiply_tile<1>(height, wide, deep, packed + i * deep, strip, place, out_step, add || k > 0);
          }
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

void multiply(Size rows, Size columns, Size depth, Strided a, Strided b, double* out, Size out_step, bool add) {
  for (Size j = 0; depth == 0 && !add && j < columns; ++j) std::fill_n(out + j * out_step, rows, 0.0);
  thread_local Scratch panel;
  double* packed = panel.at_least((std::min<Size>(rows, 240) + 8) * std::min<Size>(depth, 256));
  HWY_DYNAMIC_DISPATCH(multiply_wide)(rows, columns, depth, a, b, out, out_step, add, packed);
}

std::vector<std::int64_t> available_widths() { return hwy::SupportedAndGeneratedTargets(); }

void use_width(std::int64_t width) { hwy::SetSupportedTargetsForTest(width); }

}  // namespace spintomo::kernels
#endif
