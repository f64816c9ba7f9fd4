#include "sphere/order_table.h"

#include <numbers>

#include "sphere/real_harmonics.h"
#include "support/bounded_cache.h"
#include "support/parallel.h"

namespace spintomo::detail {
namespace {

// Calls visit(term, component of the cosine, order). A few orders go together, since a rank holds them side by side.
template <typename Visit>
void for_each_term(Index max_rank, const Visit& visit) {
  constexpr Index kOrders = 8;
  parallel_for(max_rank / kOrders + 1, static_cast<double>(10 * max_rank * max_rank), [&](Index group) {
    for (Index rank = group * kOrders; rank <= max_rank; ++rank) {
      for (Index order = group * kOrders; order <= std::min(rank, (group + 1) * kOrders - 1); ++order) {
        visit(order * max_rank - order * (order - 1) / 2 + rank, rank_start(rank) + std::max<Index>(2 * order - 1, 0),
              order);
      }
    }
  });
}

}  // namespace

OrderTable::OrderTable(int max_rank)
    : max_rank_(max_rank),
      alpha_(Vector::Zero(LegendreRecurrence::start(max_rank + 1))),
      factor_(alpha_.size()),
      diagonal_(max_rank + 1) {
  Index at = 0;
  for (int order = 0; order <= max_rank; ++order) {
    diagonal_[order] = order == 0 ? 1 : -std::sqrt((2.0 * order - 1) / (2.0 * order));
    long double previous = 1;
    long double current = 1;
    long double root = 0;
    for (int rank = order; rank <= max_rank; ++rank, ++at) {
      const long double next_root = std::sqrt(static_cast<long double>((rank + 1) * (rank + 1) - order * order));
      const long double next = rank == order ? 1 : previous * root / next_root;
      factor_[at] = static_cast<double>(current) * (order == 0 ? 1 : std::numbers::sqrt2);
      alpha_[at] = static_cast<double>((2 * rank + 1) * current / (next * next_root));
      previous = current;
      current = next;
      root = next_root;
    }
  }
}

std::shared_ptr<const OrderTable> OrderTable::of(int max_rank) {
  static BoundedCache<int, OrderTable> cache(40U << 20U);
  return cache.get(max_rank, [max_rank] { return std::make_shared<const OrderTable>(max_rank); });
}

Vector OrderTable::terms_of(const Vector& components) const {
  Vector terms(term_count());
  for_each_term(max_rank_, [&](Index term, Index component, Index order) {
    terms[2 * term] = factor_[term] * components[component];
    terms[2 * term + 1] = order == 0 ? 0 : factor_[term] * components[component + 1];
  });
  return terms;
}

void OrderTable::add_components(const Vector& terms, Vector& components) const {
  for_each_term(max_rank_, [&](Index term, Index component, Index order) {
    const double factor = factor_[term] / kLegendreScale;
    components[component] += factor * terms[2 * term];
    if (order > 0) components[component + 1] += factor * terms[2 * term + 1];
  });
}

}  // namespace spintomo::detail
