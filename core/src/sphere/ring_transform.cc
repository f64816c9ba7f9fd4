#include "sphere/ring_transform.h"

#include "sphere/real_harmonics.h"
#include "support/dense.h"

namespace spintomo::detail {
namespace {

// Rank λ needs only the first 2λ+1 factors, so products go by bands of ranks, which are counted from the highest.
template <typename Visit>
void for_each_rank_band(Index first_rank, Index last_rank, const Visit& visit) {
  const Index band = last_rank > 300 ? 120 : 24;
  for (Index end = last_rank + 1; end > first_rank; end -= band) {
    const Index first = std::max(first_rank, end - band);
    visit(first, end - first);
  }
}

}  // namespace

RingTransform::Support::Support(const Vector& components) : first_rank(max_rank_of(components)), last_rank(first_rank) {
  for (Index rank = last_rank; rank >= 0; --rank) {
    Index used = rank_size(rank);
    while (used > 0 && components[rank_start(rank) + used - 1] == 0) --used;
    if (used > 0) first_rank = rank;
    width = std::max(width, used);
  }
}

void RingTransform::move_to(double theta, std::span<const double> azimuths) {
  if (!std::ranges::equal(azimuths, azimuths_)) factors_ = azimuth_factors(azimuths, max_rank_);
  azimuths_ = azimuths;
  legendre_.resize(component_count(max_rank_));
  for_each_legendre_rank(*LegendreRecurrence::reaching(max_rank_), theta, max_rank_,
                         [this](int rank, const Eigen::Ref<const Vector>& values) {
                           double* row = &legendre_[rank_start(rank)];
                           row[0] = values[0];
                           for (Index order = 1; order <= rank; ++order)
                             row[2 * order - 1] = row[2 * order] = values[order];
                         });
}

void RingTransform::by_rank(const Vector& components, const Support& support, Matrix& values) {
  values.resize(support.last_rank + 1, factors_.cols());
  values.topRows(support.first_rank).setZero();
  for_each_rank_band(support.first_rank, support.last_rank, [&](Index first, Index ranks) {
    const Index width = std::min(support.width, rank_size(first + ranks - 1));
    terms_.resize(width, ranks);
    for (Index rank = first; rank < first + ranks; ++rank) {
      const Index used = std::min(width, rank_size(rank));
      terms_.col(rank - first).head(used) =
          legendre_.segment(rank_start(rank), used).cwiseProduct(components.segment(rank_start(rank), used));
      terms_.col(rank - first).tail(width - used).setZero();
    }
    set_inner_product(values.middleRows(first, ranks), terms_, factors_.topRows(width));
  });
}

void RingTransform::add_adjoint(const Matrix& values, Vector& components) {
  for_each_rank_band(0, max_rank_, [&](Index first, Index ranks) {
    terms_.resize(ranks, rank_size(first + ranks - 1));
    set_outer_product(terms_, values.middleRows(first, ranks), factors_.topRows(terms_.cols()));
    for (Index rank = first; rank < first + ranks; ++rank) {
      components.segment(rank_start(rank), rank_size(rank)) +=
          legendre_.segment(rank_start(rank), rank_size(rank))
              .cwiseProduct(terms_.row(rank - first).head(rank_size(rank)).transpose());
    }
  });
}

Vector RingTransform::summed(const Vector& components) const {
  Vector terms = Vector::Zero(factors_.rows());
  for (Index rank = 0; rank <= max_rank_; ++rank) {
    terms.head(rank_size(rank)) += legendre_.segment(rank_start(rank), rank_size(rank))
                                       .cwiseProduct(components.segment(rank_start(rank), rank_size(rank)));
  }
  return factors_.transpose().lazyProduct(terms);
}

void RingTransform::add_summed_adjoint(const Vector& values, Vector& components) const {
  Vector terms = Vector::Zero(factors_.rows());
  for (Index k = 0; k < factors_.cols(); ++k) terms += values[k] * factors_.col(k);
  for (Index rank = 0; rank <= max_rank_; ++rank) {
    components.segment(rank_start(rank), rank_size(rank)) +=
        legendre_.segment(rank_start(rank), rank_size(rank)).cwiseProduct(terms.head(rank_size(rank)));
  }
}

}  // namespace spintomo::detail
