#include "basis/bands.h"

#include <array>

#include "spintomo/work_scope.h"
#include "support/bounded_cache.h"

namespace spintomo::detail {
namespace {

constexpr int kLargestTabulatedDimension = 260;

double log2_factorial(int n) {
  static const auto table = [] {
    std::array<double, 2 * Spin::kMaxTwoJ + 2> logs{};
    for (std::size_t k = 2; k < logs.size(); ++k) logs[k] = logs[k - 1] + std::log2(k);
    return logs;
  }();
  return table[n];
}

// About the square root of |⟨j|T_λμ|j−μ⟩|, as a power of two. The element itself can be as small as 2^(−2j), so the
// recurrence starts at this root and its result is multiplied by it again.
double root_of_edge(int two_j, int rank, int order) {
  const double log2_square = log2_factorial(rank + order) + log2_factorial(two_j - order) + log2_factorial(two_j) -
                             log2_factorial(rank - order) - log2_factorial(order) - log2_factorial(two_j + rank + 1) -
                             log2_factorial(two_j - rank) + std::log2(2 * rank + 1);
  return std::ldexp(1.0, static_cast<int>(log2_square / 4));
}

}  // namespace

// The paper's recurrence in λ is unstable. This one runs in m, from the edge to the middle, where it only grows:
//     b_i t_(i+1) = (λ(λ+1) − 2κ + 2mm′) t_i − b_(i−1) t_(i−1),   b_i = −√((κ − m(m−1))(κ − m′(m′−1)))
Matrix half_band(Spin spin, int order, int first_rank, int last_rank) {
  WorkScope::check();
  const int length = spin.dimension() - order;
  const int half = (length + 1) / 2;
  const int count = last_rank - first_rank + 1;
  Eigen::ArrayXd rank_casimir(count);
  Eigen::ArrayXd scale(count);
  for (int k = 0; k < count; ++k) {
    rank_casimir[k] = (first_rank + k) * (first_rank + k + 1.0);
    scale[k] = root_of_edge(spin.two_j(), first_rank + k, order);
  }
  Matrix band(count, half);
  const auto t = [&band](int i) { return band.col(i).array(); };
  t(0) = order % 2 == 0 ? scale : -scale;
  const double kappa = spin.casimir();
  double previous_link = 0;
  for (int i = 0; i + 1 < half; ++i) {
    const double m = spin.m(i);
    const double shifted = m - order;
    const double link = -std::sqrt((kappa - m * (m - 1)) * (kappa - shifted * (shifted - 1)));
    t(i + 1) =
        (rank_casimir + 2 * (m * shifted - kappa)) * (1 / link) * t(i) - previous_link / link * t(std::max(i - 1, 0));
    previous_link = link;
  }
  if (length % 2 == 1) {
    for (int k = (first_rank - order + 1) % 2; k < count; k += 2) band(k, half - 1) = 0;
  }
  const Eigen::ArrayXd negligible = 1e-100 / scale;  // Subnormal products are slow.
  Eigen::ArrayXd norm = Eigen::ArrayXd::Zero(count);
  for (int i = 0; i < half; ++i) {
    double* column = &band(0, i);
    for (int k = 0; k < count; ++k) column[k] = (std::abs(column[k]) < negligible[k] ? 0 : column[k]) * scale[k];
    norm += (2 * i + 1 == length ? 1 : 2) * t(i).square();
  }
  norm = norm.sqrt().inverse();
  for (int i = 0; i < half; ++i) t(i) *= norm;
  return band;
}

Matrix whole_band(Spin spin, int order, int first_rank, int last_rank) {
  const Matrix half = half_band(spin, order, first_rank, last_rank);
  const Vector parity =
      Vector::NullaryExpr(half.rows(), [&](Index k) { return (first_rank + k - order) % 2 == 0 ? 1 : -1; });
  Matrix band(half.rows(), spin.dimension() - order);
  band.rightCols(half.cols()) = parity.asDiagonal() * half.rowwise().reverse();
  band.leftCols(half.cols()) = half;
  return band;
}

SpinTables::SpinTables(Spin spin)
    : chebyshev(whole_band(spin, 0, 0, spin.two_j())), chebyshev_transposed(chebyshev.transpose()) {
  if (spin.dimension() > kLargestTabulatedDimension) return;
  for (int order = 0; order <= spin.two_j(); ++order) bands.push_back(half_band(spin, order, order, spin.two_j()));
}

std::shared_ptr<const SpinTables> SpinTables::of(Spin spin) {
  static BoundedCache<int, SpinTables> cache(64U << 20U);
  return cache.get(spin.two_j(), [spin] { return std::make_shared<const SpinTables>(spin); });
}

std::size_t SpinTables::bytes() const {
  Index count = 2 * chebyshev.size();
  for (const Matrix& band : bands) count += band.size();
  return sizeof(double) * static_cast<std::size_t>(count);
}

}  // namespace spintomo::detail
