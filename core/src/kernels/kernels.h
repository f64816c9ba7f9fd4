#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// The inner loops, compiled for each SIMD width and chosen at run time. They work on plain arrays, so that no Eigen
// code is compiled for an instruction set that the machine may lack.
namespace spintomo::kernels {

using Size = std::ptrdiff_t;

/// Element (i, j) is data[i · row_step + j · column_step].
struct Strided {
  const double* data;
  Size row_step;
  Size column_step;
};

/// out = a b, or out += a b. `out` is rows × columns, and its columns are contiguous.
void multiply(Size rows, Size columns, Size depth, Strided a, Strided b, double* out, Size out_step, bool add);

/// Directions go through the kernels this many at a time, one in each lane.
inline constexpr Size kBatch = 32;

struct DirectionBatch {
  double cos_theta[kBatch];
  double sin_theta[kBatch];
  double cos_phi[kBatch];
  double sin_phi[kBatch];
};

/// The recurrence of OrderTable, with its terms (λ, μ) order by order.
struct Orders {
  int max_rank;
  const double* alpha;
  const double* diagonal;
};

/// values[λ · kBatch + k] = Σ_μ Q_λμ(θ_k) (a cos μφ_k + b sin μφ_k), where `terms` holds a and b for each (λ, μ).
void batch_by_rank(Orders orders, const DirectionBatch& batch, const double* terms, double* values);
/// Adds its adjoint to `terms`.
void batch_adjoint(Orders orders, const DirectionBatch& batch, const double* values, double* terms);

/// A ring and its mirror image in the equator, with where their values go. Either may be null.
struct RingPair {
  double theta;
  double* north;
  double* south;
};
/// The sum over all (λ, μ) at `azimuths` evenly spaced ones. `roots` holds cos and sin of 2πk/azimuths.
void ring_sums(Orders orders, const double* terms, const RingPair* pairs, Size pair_count, Size azimuths,
               const double* roots);

/// For each of `axes`, which is a multiple of 8: the variance and third central moment of its scores under its
/// frequencies, and how far the least and the greatest score lie from the mean. Each is a row of `axes` numbers in
/// `out`, as is each level of `scores` and `frequencies`.
void score_moments(Size axes, Size levels, const double* scores, const double* frequencies, double* out);

/// Σ weights · ln values, for positive values; also ratios = weights / values.
double weighted_logarithm(Size count, const double* weights, const double* values, double* ratios);

/// The widths that this machine has, widest first; the last is plain C++.
std::vector<std::int64_t> available_widths();
/// For tests; 0 goes back to the widest.
void use_width(std::int64_t width);

}  // namespace spintomo::kernels
