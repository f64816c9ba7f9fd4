#include "sphere/ring_transform.h"

#include <numbers>

#include "sphere/real_harmonics.h"
#include "support/dense.h"

namespace spintomo::detail {
namespace {

constexpr Index kFewestLevelRanks = 8;

// Rank λ needs only the orders up to λ, so products go by bands of ranks, which are counted from the highest.
template <typename Visit>
void for_each_rank_band(Index first_rank, Index last_rank, const Visit& visit) {
  const Index band = last_rank > 300 ? 120 : 24;
  for (Index end = last_rank + 1; end > first_rank; end -= band) {
    const Index first = std::max(first_rank, end - band);
    visit(first, end - first);
  }
}

// Whether azimuths k and N − k are each other's negatives, as on an evenly spaced ring that starts at 0.
bool is_mirrored(std::span<const double> azimuths) {
  for (std::size_t k = 1; 2 * k < azimuths.size(); ++k) {
    if (std::abs(azimuths[k] + azimuths[azimuths.size() - k] - 2 * std::numbers::pi) > 2e-15) return false;
  }
  return true;
}

}  // namespace

RingTransform::Support::Support(const Vector& components)
    : first_varying_rank(max_rank_of(components) + 1),
      last_rank(first_varying_rank - 1),
      first_order(last_rank),
      last_orders(last_rank + 1) {
  for (Index rank = last_rank; rank >= 0; --rank) {
    Index used = rank_size(rank);
    while (used > 0 && components[rank_start(rank) + used - 1] == 0) --used;
    if (used > 1) first_varying_rank = rank;
    last_orders[rank] = used / 2;
    Index first = 1;
    while (first < used && components[rank_start(rank) + first] == 0) ++first;
    if (first < used) first_order = std::min(first_order, order_of(first));
  }
  // A few such ranks are quicker made with the others.
  if (first_varying_rank < kFewestLevelRanks && first_varying_rank <= last_rank) first_varying_rank = 0;
}

void RingTransform::move_to(double theta, std::span<const double> azimuths) {
  if (!std::ranges::equal(azimuths, azimuths_)) {
    pairs_ = is_mirrored(azimuths) ? (std::ssize(azimuths) - 1) / 2 : 0;
    const Matrix factors = azimuth_factors(azimuths.first(azimuths.size() - pairs_), max_rank_);
    cosines_ = Matrix::NullaryExpr(max_rank_ + 1, factors.cols(),
                                   [&](Index order, Index k) { return factors(std::max<Index>(2 * order - 1, 0), k); });
    sines_ =
        Matrix::NullaryExpr(max_rank_, factors.cols(), [&](Index row, Index k) { return factors(2 * row + 2, k); });
  }
  azimuths_ = azimuths;
  legendre_.resize(LegendreRecurrence::start(max_rank_ + 1));
  for_each_legendre_rank(*LegendreRecurrence::reaching(max_rank_), theta, max_rank_,
                         [this](int rank, const Eigen::Ref<const Vector>& values) {
                           legendre_.segment(LegendreRecurrence::start(rank), rank + 1) = values;
                         });
}

void RingTransform::fold(const Matrix& values) {
  even_.resize(values.rows(), cosines_.cols());
  odd_.resizeLike(even_);
  for (Index k = 0; k < even_.cols(); k = k == 0 ? pairs_ + 1 : k + 1) even_.col(k) = odd_.col(k) = values.col(k);
  if (pairs_ == 0) return;
  const Index step = values.rows();
  kernels::sum_and_difference(step, pairs_, {values.col(1).data(), step}, {values.rightCols(1).data(), -step},
                              {even_.col(1).data(), step}, {odd_.col(1).data(), step});
}

void RingTransform::unfold(Index first_row, Matrix& values) const {
  const Index step = values.rows();
  const Index rows = step - first_row;
  for (Index k = 0; k < odd_.cols(); k = k == 0 ? pairs_ + 1 : k + 1)
    values.col(k).tail(rows) += odd_.col(k).tail(rows);
  if (pairs_ == 0) return;
  double* own = &values(first_row, 1);
  kernels::sum_and_difference(rows, pairs_, {own, step}, {&odd_.coeffRef(first_row, 1), step}, {own, step},
                              {&values(first_row, values.cols() - 1), -step});
}

void RingTransform::add_terms(const Vector& components, Index rank, Index row) {
  const double* legendre = &legendre_[LegendreRecurrence::start(rank)];
  const double* factors = components.data() + rank_start(rank);
  cosine_terms_(row, 0) += legendre[0] * factors[0];
  for (Index order = 1; order <= std::min(rank, sine_terms_.cols()); ++order) {
    cosine_terms_(row, order) += legendre[order] * factors[2 * order - 1];
    sine_terms_(row, order - 1) += legendre[order] * factors[2 * order];
  }
}

void RingTransform::add_components(Index row, Index rank, Vector& components) const {
  const double* legendre = &legendre_[LegendreRecurrence::start(rank)];
  double* sums = &components[rank_start(rank)];
  sums[0] += legendre[0] * cosine_terms_(row, 0);
  for (Index order = 1; order <= rank; ++order) {
    sums[2 * order - 1] += legendre[order] * cosine_terms_(row, order);
    sums[2 * order] += legendre[order] * sine_terms_(row, order - 1);
  }
}

void RingTransform::clear_terms(Index rows, Index last_order) {
  cosine_terms_.setZero(rows, last_order + 1);
  sine_terms_.setZero(rows, last_order);
}

// The orders from 1 to below `first_order` have no terms.
void RingTransform::synthesise(Index first_row, Index first_order, Matrix& values) {
  const Index rows = cosine_terms_.rows();
  const Index skipped = std::clamp<Index>(first_order - 1, 0, sine_terms_.cols());
  const Index orders = sine_terms_.cols() - skipped;
  auto even = values.block(first_row, 0, rows, cosines_.cols());
  if (skipped == 0) {
    set_product(even, cosine_terms_, cosines_.topRows(orders + 1));
  } else {
    even.colwise() = cosine_terms_.col(0);
    add_product(even, cosine_terms_.rightCols(orders), cosines_.middleRows(skipped + 1, orders));
  }
  set_product(odd_.middleRows(first_row, rows), sine_terms_.rightCols(orders), sines_.middleRows(skipped, orders));
}

void RingTransform::analyse(Index first_row, Index rows, Index last_order) {
  cosine_terms_.resize(rows, last_order + 1);
  sine_terms_.resize(rows, last_order);
  set_outer_product(cosine_terms_, even_.middleRows(first_row, rows), cosines_.topRows(last_order + 1));
  set_outer_product(sine_terms_, odd_.middleRows(first_row, rows), sines_.topRows(last_order));
}

void RingTransform::by_rank(const Vector& components, const Support& support, Matrix& values) {
  values.resize(support.last_rank + 1, std::ssize(azimuths_));
  odd_.resize(values.rows(), cosines_.cols());
  const Index level_rows = support.first_varying_rank;
  for (Index rank = 0; rank < level_rows; ++rank)
    values(rank, 0) = legendre_[LegendreRecurrence::start(rank)] * components[rank_start(rank)];
  for (Index k = 1; level_rows > 0 && k < values.cols(); ++k)
    std::copy_n(values.data(), level_rows, values.col(k).data());
  if (level_rows == values.rows()) return;
  for_each_rank_band(level_rows, support.last_rank, [&](Index first, Index ranks) {
    clear_terms(ranks, std::ranges::max(std::span(support.last_orders).subspan(first, ranks)));
    for (Index row = 0; row < ranks; ++row) add_terms(components, first + row, row);
    synthesise(first, support.first_order, values);
  });
  unfold(level_rows, values);
}

void RingTransform::add_adjoint(const Matrix& values, Vector& components) {
  fold(values);
  for_each_rank_band(0, values.rows() - 1, [&](Index first, Index ranks) {
    analyse(first, ranks, first + ranks - 1);
    for (Index row = 0; row < ranks; ++row) add_components(row, first + row, components);
  });
}

Vector RingTransform::summed(const Vector& components) {
  clear_terms(1, max_rank_);
  for (Index rank = 0; rank <= max_rank_; ++rank) add_terms(components, rank, 0);
  Matrix values(1, std::ssize(azimuths_));
  odd_.resize(1, cosines_.cols());
  synthesise(0, 1, values);
  unfold(0, values);
  return values.transpose();
}

void RingTransform::add_summed_adjoint(const Vector& values, Vector& components) {
  fold(values.transpose());
  // A single row would leave most of the lanes of a product idle.
  cosine_terms_ = (cosines_ * even_.row(0).transpose()).transpose();
  sine_terms_ = (sines_ * odd_.row(0).transpose()).transpose();
  for (Index rank = 0; rank <= max_rank_; ++rank) add_components(0, rank, components);
}

}  // namespace spintomo::detail
