#pragma once

// Slow, literal definitions that share no algorithm with the library.

#include <gmock/gmock.h>

#include <numbers>
#include <random>
#include <vector>

#include "spintomo/error.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/matrix.h"
#include "spintomo/sphere/axes.h"

namespace spintomo::oracle {

inline constexpr double kPi = std::numbers::pi;
inline constexpr Complex kI(0, 1);

inline Spin spin_of(int two_j) { return Spin::from_two_j(two_j); }

/// ⟨j1 m1; j2 m2|j m⟩ by Racah's sum in exact arithmetic.
double clebsch_gordan(double j1, double m1, double j2, double m2, double j, double m);
/// f_λ(m) for every λ, by the recurrence of Table III in exact integers.
Vector exact_chebyshev(Spin spin, double m);
/// f_λ(m) by Bateman's finite differences (Table III), in exact arithmetic.
double bateman_chebyshev(Spin spin, int rank, double m);

Operator times(const Operator& a, const Operator& b);
Operator identity(Spin spin);
/// By Taylor's series, with scaling and squaring.
Operator exponential(const Operator& matrix);
/// n·J from the textbook matrix elements.
Operator along(Spin spin, Direction axis);
/// exp(−iφJz) exp(−iθJy)
Operator frame(Spin spin, Direction axis);
/// Σ_m values[m] |n,m⟩⟨n,m|
Operator spectral(Spin spin, const Vector& values, Direction axis);
/// Row λ and column j − m, in exact arithmetic.
Matrix chebyshev_table(Spin spin);
/// ⟨n,m|ρ|n,m⟩, one column an axis.
Matrix tomogram(const Operator& rho, const std::vector<Direction>& axes);
/// The weighted least-squares state of least norm, from the full design matrix.
Operator least_squares(const Matrix& frequencies, const std::vector<Direction>& axes,
                       const std::vector<double>& weights);
/// Of a Hermitian matrix, by Jacobi's rotations, in no order.
Vector eigenvalues(const Operator& matrix);
double trace_of_product(const Operator& a, const Operator& b);

std::vector<Direction> random_axes(int count, std::uint64_t seed);
/// One column of `values` for each axis.
Measurements measured(const Matrix& values, const Axes& axes, ValueKind kind);
inline const Axes kXyz{{{kPi / 2, 0}, {kPi / 2, kPi / 2}, {0, 0}}, {}};
/// Spin-1/2 counts along x, y and z.
Measurements xyz_counts(const std::vector<double>& counts);

/// The largest difference between elements.
double distance(const Operator& a, const Operator& b);
double real_distance(const Matrix& a, const Matrix& b);

/// The codes of a list of warnings.
template <typename Warnings>
std::vector<std::string> codes(const Warnings& warnings) {
  std::vector<std::string> found;
  found.reserve(warnings.size());
  for (const auto& warning : warnings) found.push_back(warning.code);
  return found;
}

/// The text of the exception that `work` throws; empty if there is none.
template <typename Exception = InvalidInput, typename Work>
std::string complaint(const Work& work) {
  try {
    work();
  } catch (const Exception& error) {
    return error.what();
  }
  return "";
}

}  // namespace spintomo::oracle

namespace spintomo {
using oracle::codes;
using oracle::complaint;
using oracle::distance;
using oracle::kI;
using oracle::kPi;
using oracle::real_distance;
using oracle::spin_of;
using oracle::times;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
}  // namespace spintomo
