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

/// Which matrix of a product is a triangle. Most of a factor's zeros are skipped, but they must be there. Of `out`,
/// what lies above the diagonal is left unspecified.
enum class Triangle { kNone, kLowerA, kLowerB, kUpperB, kLowerOut };
struct Shape {
  Triangle triangle = Triangle::kNone;
  /// Where `out` starts, if it is a part of a larger product.
  Size first_row = 0;
  Size first_column = 0;
};

/// out = a b, or out += a b. `out` is rows × columns, and its columns are contiguous.
void multiply(Size rows, Size columns, Size depth, Strided a, Strided b, double* out, Size out_step, bool add,
              Shape shape = {});

/// sum += factor · added. Returns the dot product of the new sum with `other`.
double add_then_dot(Size count, double factor, const double* added, double* sum, const double* other);

/// scaled = factor · values, which may be in the same place.
void scale(Size count, double factor, const double* values, double* scaled);
/// Column k starts at data + k · step, and the step may be negative.
template <typename Number>
struct Columns {
  Number* data;
  Size step;
};
/// Writes the transpose of `from`, which is rows × columns.
void transpose(Size rows, Size columns, Columns<const double> from, Columns<double> to);
/// a + b and a − b. The sums may take the place of a.
void sum_and_difference(Size rows, Size columns, Columns<const double> a, Columns<const double> b, Columns<double> sums,
                        Columns<double> differences);
/// The first half of the values, plus and minus the second half backwards. A value in the middle ends the sums.
/// `differences` may be null.
void fold(Size count, const double* values, double* sums, double* differences);
/// The adjoint of that, in place: `values` start with the part that is even about their middle.
void unfold(Size count, double* values, const double* odd);
/// values = even[0], odd[0], even[1], ...
void interleave(Size count, const double* even, const double* odd, double* values);

/// x = RᵀR x, where R is rows × columns and contiguous, and Triangle::kLowerA or kNone. `room` takes R x.
void times_square(Size rows, Size columns, const double* root, Triangle triangle, double* x, double* room);

/// Directions go through the kernels this many at a time, one in each lane.
inline constexpr Size kBatch = 32;

struct DirectionBatch {
  double cos_theta[kBatch];
  double sin_theta[kBatch];
  double cos_phi[kBatch];
  double sin_phi[kBatch];
  /// The lanes from here on are unused.
  Size count;
};

/// sin^μ θ underflows long before P_λμ is negligible, so recurrences run on values times kLegendreScale. A start
/// below kNegligibleStart (1e-430 unscaled) cannot grow to 1e-100 by rank 2000, and is taken as zero.
inline constexpr double kLegendreScale = 0x1p600;
inline constexpr double kNegligibleStart = 1e-250;

/// older = up · cosine · old − down · older, for each order.
void next_legendre_rank(Size orders, const double* up, const double* down, double cosine, const double* old,
                        double* older);
/// Tiny values are dropped, since their products would be subnormal and slow.
void unscale_legendre(Size count, const double* scaled, double* values);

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
/// Two ranks of one order. A value R gives the next, (slope · cos²θ + offset) R − the one before, and adds R times
/// `even` and R cos θ times `odd` to the factors of cos μφ and sin μφ.
struct RingStep {
  double slope, offset, even[2], odd[2];
};
/// Rounded up to an even number, with steps of zeros.
inline Size ring_step_count(Size max_rank, Size order) { return ((max_rank - order) / 4 + 1) * 2; }

/// The complex tables of a Fourier transform. `roots` are those of unity for the length `padded`. If that is not
/// `length`, then `chirp` holds exp(iπk²/length), and `filter` the transform of its conjugate over `padded`.
struct Fourier {
  Size length, padded;
  const double *roots, *chirp, *filter;
};
/// Replaces complex values by Σ_μ values[μ] exp(2πiμk/length).
void transform(const Fourier& fourier, double* values);

/// The sum over all (λ, μ) at `fourier.length` evenly spaced azimuths.
void ring_sums(Orders orders, const RingStep* steps, const RingPair* pairs, Size pair_count, const Fourier& fourier);

/// The sum, or NaN unless every value lies from `least` ≤ 0 to `most` ≥ 0 and, if asked, is whole and below 2⁵².
double sum_within(Size count, const double* values, double least, double most, bool whole);

/// The score of each level is shared + factor · own.
struct Scores {
  const double* shared;
  double factor;
  const double* own;
};
/// Central moments of a score, and how far its least and its greatest value lie from its mean.
struct ScoreMoments {
  double variance, third, below, above, mean;
};
/// The scores must not all have one sign.
ScoreMoments score_moments(Size levels, const Scores& scores, const double* frequencies);
double score_covariance(Size levels, const Scores& u, double mean_u, const Scores& v, double mean_v,
                        const double* frequencies);

/// The second and third central moments of two scores.
struct PairMoments {
  double uu, uv, vv, uuu, uuv, uvv, vvv;
};
PairMoments pair_moments(Size levels, const double* u, const double* v, double mean_u, double mean_v,
                         const double* frequencies);

/// u is proportional to m, and v is a parabola in m. These are their values at m = j, and v's at m = 0.
struct Parabola {
  double j, u_top, v_top, v_middle;
};
/// A column of `count` numbers for each of: the means of u and v; PairMoments, the second times the variance's factor
/// and the third times the third cumulant's; one shot's step; and one over the degrees of freedom.
struct QuadraticAxes {
  Size count;
  const double* columns;
};
inline constexpr Size kQuadraticColumns = 11;
/// Sums over independent means: of the variance, the third cumulant and variance² over freedom; and the largest jumps.
struct NoiseSums {
  double variance, third, welch, jump_down, jump_up;
};
/// Of the score a u + b v, with an a and a b for each axis.
NoiseSums quadratic_noise(const Parabola& parabola, QuadraticAxes axes, const double* a, const double* b);

/// Of the positive values.
struct PowerSums {
  double first, second, third, fourth;
};
PowerSums power_sums(Size count, const double* values);

/// What one axis has for each rank. `hat` and `variance_gain` are those of Leverage.
struct AxisMoments {
  const double *measured, *fitted, *mean_squares, *hat, *variance_gain;
  double weight;
};
/// Sums over the ranks, with share = max(1 − weight · hat, 0) and one shot's variance = mean square − measured².
struct MisfitSums {
  double square_residual, share_times_variance, gain_times_variance, share;
};
MisfitSums misfit_sums(Size ranks, const AxisMoments& axis);

/// The residuals of some axes, and the share of each one's variance that the fit leaves in it. A residual whose share
/// is below `least_share` says nothing.
struct Residuals {
  Columns<const double> values;
  Columns<const double> shares;
  double least_share;
};
/// Each residual over the root of its share, or zero if it says nothing.
void studentise(Size rows, Size columns, const Residuals& residuals, Columns<double> studentised);
/// Of a score's influences g on one axis: Σ g · residual, Σ g², Σ g² · share, and Σ g² where the residual says nothing.
struct ResidualSums {
  double error, share, kept, unseen;
};
void residual_sums(Size rows, Size columns, const Residuals& residuals, Columns<const double> influences,
                   ResidualSums* sums);

/// Σ weights · ln values, for positive values; also ratios = weights / values.
double weighted_logarithm(Size count, const double* weights, const double* values, double* ratios);

/// The widths that this machine has, widest first; the last is plain C++.
std::vector<std::int64_t> available_widths();
/// For tests; 0 goes back to the widest.
void use_width(std::int64_t width);

}  // namespace spintomo::kernels
