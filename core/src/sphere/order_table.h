#pragma once

#include <memory>

#include "kernels/kernels.h"
#include "spintomo/matrix.h"

namespace spintomo::detail {

/// The Legendre recurrence as the kernels want it: order by order, and rescaled to
///     Q_(λ+1)μ = α_λμ cos θ · Q_λμ − Q_(λ−1)μ,
/// which saves a product in each step. The factors between Q and the real harmonics go into the terms.
class OrderTable {
 public:
  explicit OrderTable(int max_rank);
  static std::shared_ptr<const OrderTable> of(int max_rank);
  std::size_t bytes() const { return 2 * sizeof(double) * static_cast<std::size_t>(alpha_.size()); }

  kernels::Orders orders() const { return {max_rank_, alpha_.data(), diagonal_.data()}; }
  Index term_count() const { return 2 * alpha_.size(); }
  Vector terms_of(const Vector& components) const;
  /// The adjoint, for sums that are kLegendreScale times too large.
  void add_components(const Vector& terms, Vector& components) const;

 private:
  int max_rank_;
  Vector alpha_;
  Vector factor_;
  Vector diagonal_;
};

}  // namespace spintomo::detail
