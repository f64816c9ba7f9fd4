// Stockham's fast Fourier transform, with a signal in each lane. FFTW is under the GPL, and Eigen's is scalar.
// Highway includes this once for each SIMD width.
#if defined(SPINTOMO_FOURIER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPINTOMO_FOURIER_INL
#undef SPINTOMO_FOURIER_INL
#else
#define SPINTOMO_FOURIER_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <utility>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace spintomo::kernels::HWY_NAMESPACE {

/// A point of the signals is a vector of real parts and one of imaginary parts.
constexpr Size kPoint = 2 * kLanes;

struct Point {
  Lanes re;
  Lanes im;
};

HWY_INLINE Point operator+(Point a, Point b) { return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)}; }
HWY_INLINE Point operator-(Point a, Point b) { return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)}; }
HWY_INLINE Point times_i(Point a) { return {hn::Neg(a.im), a.re}; }
HWY_INLINE Point add_multiple(Point sum, double factor, Point a) {
  return {hn::MulAdd(hn::Set(Tag(), factor), a.re, sum.re), hn::MulAdd(hn::Set(Tag(), factor), a.im, sum.im)};
}
HWY_INLINE Point load_point(const double* signal, Size k) {
  return {hn::Load(Tag(), signal + k * kPoint), hn::Load(Tag(), signal + k * kPoint + kLanes)};
}
HWY_INLINE void store_point(Point a, double* signal, Size k) {
  hn::Store(a.re, Tag(), signal + k * kPoint);
  hn::Store(a.im, Tag(), signal + k * kPoint + kLanes);
}
HWY_INLINE Point turned(Point a, const double* root) {
  const Lanes cosine = hn::Set(Tag(), root[0]);
  return add_multiple({hn::Mul(a.re, cosine), hn::Mul(a.im, cosine)}, root[1], times_i(a));
}

/// kRadix is 0 for an odd `radix` that is known only at run time.
template <int kRadix>
void fourier_pass(Size radix, Size length, Size stride, const double* roots, const double* HWY_RESTRICT from,
                  double* HWY_RESTRICT to) {
  const Size p = kRadix > 0 ? kRadix : radix;
  const Size gap = length / p;
  for (Size base = 0; base < gap; base += stride) {
    for (Size j = 0; j < stride; ++j) {
      const double* in = from + (base + j) * kPoint;
      double* out = to + (p * base + j) * kPoint;
      const Point head = load_point(in, 0);
      if constexpr (kRadix == 2) {
        store_point(head + load_point(in, gap), out, 0);
        store_point(turned(head - load_point(in, gap), roots + 2 * base), out, stride);
      } else if constexpr (kRadix == 4) {
        const Point sum = head + load_point(in, 2 * gap);
        const Point difference = head - load_point(in, 2 * gap);
        const Point odd_sum = load_point(in, gap) + load_point(in, 3 * gap);
        const Point odd_difference = times_i(load_point(in, gap) - load_point(in, 3 * gap));
        store_point(sum + odd_sum, out, 0);
        store_point(turned(difference + odd_difference, roots + 2 * base), out, stride);
        store_point(turned(sum - odd_sum, roots + 4 * base), out, 2 * stride);
        store_point(turned(difference - odd_difference, roots + 6 * base), out, 3 * stride);
      } else {
        Point total = head;
        for (Size r = 1; r < p; ++r) total = total + load_point(in, r * gap);
        store_point(total, out, 0);
        for (Size t = 1; 2 * t < p; ++t) {
          Point even = head;
          Point odd{hn::Zero(Tag()), hn::Zero(Tag())};
          for (Size r = 1, power = t; 2 * r < p; ++r, power += power + t >= p ? t - p : t) {
            even = add_multiple(even, roots[2 * gap * power], load_point(in, r * gap) + load_point(in, (p - r) * gap));
            odd =
                add_multiple(odd, roots[2 * gap * power + 1], load_point(in, r * gap) - load_point(in, (p - r) * gap));
          }
          store_point(turned(even + times_i(odd), roots + 2 * t * base), out, t * stride);
          store_point(turned(even - times_i(odd), roots + 2 * (p - t) * base), out, (p - t) * stride);
        }
      }
    }
  }
}

/// Σ_μ spectrum[μ] e^(2πiμk/length), which ends up in one of the two buffers.
inline double* stockham(Size length, const double* roots, double* spectrum, double* spare) {
  for (Size stride = 1, radix = 0; stride < length; stride *= radix) {
    const Size left = length / stride;
    radix = left % 4 == 0 ? 4 : 2;
    while (left % radix != 0) ++radix;
    const auto pass = radix == 2   ? fourier_pass<2>
                      : radix == 3 ? fourier_pass<3>
                      : radix == 4 ? fourier_pass<4>
                      : radix == 5 ? fourier_pass<5>
                                   : fourier_pass<0>;
    pass(radix, length, stride, roots, spectrum, spare);
    std::swap(spectrum, spare);
  }
  return spectrum;
}

/// The same for any length. Bluestein's μk = (μ² + k² − (k − μ)²)/2 makes it a convolution of a better length. Each
/// buffer has `fourier.padded` points.
inline const double* inverse_fourier(const Fourier& fourier, double* spectrum, double* spare) {
  const auto [length, padded, roots, chirp, filter] = fourier;
  if (padded == length) return stockham(length, roots, spectrum, spare);
  for (Size k = 0; k < length; ++k) store_point(turned(load_point(spectrum, k), chirp + 2 * k), spectrum, k);
  std::fill(spectrum + length * kPoint, spectrum + padded * kPoint, 0.0);
  double* middle = stockham(padded, roots, spectrum, spare);
  // Conjugating before and after turns the transform round.
  const auto conjugate = [](Point a) { return Point{a.re, hn::Neg(a.im)}; };
  for (Size k = 0; k < padded; ++k) store_point(conjugate(turned(load_point(middle, k), filter + 2 * k)), middle, k);
  double* signal = stockham(padded, roots, middle, middle == spectrum ? spare : spectrum);
  for (Size k = 0; k < length; ++k) store_point(turned(conjugate(load_point(signal, k)), chirp + 2 * k), signal, k);
  return signal;
}

}  // namespace spintomo::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
