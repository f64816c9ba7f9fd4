#include "sphere/harmonic_transform.h"

#include <algorithm>
#include <numeric>

#include "spintomo/work_scope.h"
#include "support/dense.h"

namespace spintomo::detail {
namespace {

using VectorView = Eigen::Ref<const Vector>;

// Fewer directions than this gain nothing from sharing, but three are the ring of spin 1/2.
constexpr std::size_t kSmallestRing = 3;
// Bounds the table of azimuth factors.
constexpr std::size_t kLongestArc = 4096;
constexpr std::size_t kLooseBlock = 32;
// Rank λ needs only the first 2λ+1 factors, so products go by bands of ranks.
constexpr Index kRankBand = 32;

bool on_pole(double theta) { return std::abs(std::sin(theta)) < 1e-14; }

bool azimuths_cancel(const std::vector<double>& azimuths, const Vector& weights, int max_frequency) {
  const Eigen::ArrayXcd step =
      Eigen::ArrayXcd::NullaryExpr(weights.size(), [&](Index k) { return std::polar(1.0, azimuths[k]); });
  Eigen::ArrayXcd terms = weights.array().cast<Complex>() / weights.sum();
  for (int frequency = 1; frequency <= max_frequency; ++frequency) {
    terms *= step;
    if (std::abs(terms.sum()) > 1e-14 * (frequency + 1)) return false;
  }
  return true;
}

}  // namespace

HarmonicTransform::HarmonicTransform(std::span<const Direction> directions) : size_(std::ssize(directions)) {
  std::vector<Index> order(directions.size());
  std::iota(order.begin(), order.end(), 0);
  const auto northward = [&](Index a, Index b) { return directions[a].theta < directions[b].theta; };
  if (!std::is_sorted(order.begin(), order.end(), northward)) std::stable_sort(order.begin(), order.end(), northward);
  for (auto first = order.begin(); first != order.end();) {
    const double theta = directions[*first].theta;
    const auto last = std::find_if(first, order.end(), [&](Index k) { return directions[k].theta - theta > 2e-15; });
    if (last - first >= static_cast<Index>(kSmallestRing) || on_pole(theta)) {
      Ring& ring = rings_.emplace_back(Ring{theta, {first, last}, {}});
      for (const Index k : ring.members) ring.azimuths.push_back(directions[k].phi);
    } else {
      loose_members_.insert(loose_members_.end(), first, last);
    }
    first = last;
  }
  for (const Index k : loose_members_) loose_directions_.push_back(directions[k]);
}

// Calls visit(for_each_rank, members, azimuth factors) for each arc of each ring.
template <typename Visit>
void HarmonicTransform::for_each_ring(int max_rank, const Visit& visit) const {
  const auto recurrence = LegendreRecurrence::reaching(max_rank);
  Matrix factors;
  std::span<const double> tabulated;
  for (const Ring& ring : rings_) {
    const auto for_each_rank = [&](const auto& use) { for_each_legendre_rank(*recurrence, ring.theta, max_rank, use); };
    for (std::size_t first = 0; first < ring.members.size(); first += kLongestArc) {
      WorkScope::check();
      const std::size_t count = std::min(kLongestArc, ring.members.size() - first);
      const auto azimuths = std::span(ring.azimuths).subspan(first, count);
      if (!std::ranges::equal(azimuths, tabulated)) factors = azimuth_factors(azimuths, max_rank);
      tabulated = azimuths;
      visit(for_each_rank, std::span(ring.members).subspan(first, count), factors);
    }
  }
}

// Calls visit(rank, members, harmonics) for each block of the directions that lie on no ring.
template <typename Visit>
void HarmonicTransform::for_each_loose_block(int max_rank, const Visit& visit) const {
  for (std::size_t first = 0; first < loose_members_.size(); first += kLooseBlock) {
    const std::size_t count = std::min(kLooseBlock, loose_members_.size() - first);
    for_each_harmonic_rank(std::span(loose_directions_).subspan(first, count), 0, max_rank,
                           [&](int rank, const MatrixView& harmonics) {
                             visit(rank, std::span(loose_members_).subspan(first, count), harmonics);
                           });
  }
}

Index HarmonicTransform::block_count() const {
  std::size_t count = (loose_members_.size() + kLooseBlock - 1) / kLooseBlock;
  for (const Ring& ring : rings_) count += (ring.members.size() + kLongestArc - 1) / kLongestArc;
  return static_cast<Index>(count);
}

void HarmonicTransform::for_each_block(std::span<const Vector> vectors,
                                       const std::function<void(const Block&, std::span<Matrix>)>& visit) const {
  std::vector<int> max_ranks;
  for (const Vector& vector : vectors) max_ranks.push_back(max_rank_of(vector));
  const int max_rank = std::ranges::max(max_ranks);
  std::vector<Matrix> values(vectors.size());
  Index index = 0;
  Matrix terms = Matrix::Zero(rings_.empty() ? 0 : max_rank + 1, rank_size(max_rank));
  for_each_ring(max_rank, [&](const auto& for_each_rank, std::span<const Index> members, const Matrix& factors) {
    for (std::size_t v = 0; v < vectors.size(); ++v) {
      for_each_rank([&](int rank, const VectorView& legendre) {
        for (Index c = 0; rank <= max_ranks[v] && c < rank_size(rank); ++c)
          terms(rank, c) = legendre[order_of(c)] * vectors[v][rank_start(rank) + c];
      });
      values[v].setZero(max_ranks[v] + 1, factors.cols());
      for (Index first = 0; first <= max_ranks[v]; first += kRankBand) {
        const Index ranks = std::min(kRankBand, max_ranks[v] + 1 - first);
        const Index width = rank_size(first + ranks - 1);
        add_product(values[v].middleRows(first, ranks), terms.block(first, 0, ranks, width), factors.topRows(width));
      }
    }
    visit({index++, members}, values);
  });
  for_each_loose_block(max_rank, [&](int rank, std::span<const Index> members, const MatrixView& harmonics) {
    for (std::size_t v = 0; v < vectors.size(); ++v) {
      if (rank == 0) values[v].resize(max_ranks[v] + 1, harmonics.cols());
      if (rank <= max_ranks[v])
        values[v].row(rank) = vectors[v].segment(rank_start(rank), rank_size(rank)).transpose().lazyProduct(harmonics);
    }
    if (rank == max_rank) visit({index++, members}, values);
  });
}

Vector HarmonicTransform::gather(int max_rank, const std::function<Matrix(const Block&)>& values_of) const {
  Vector components = Vector::Zero(component_count(max_rank));
  Matrix terms;
  Matrix values;
  Index index = 0;
  for_each_ring(max_rank, [&](const auto& for_each_rank, std::span<const Index> members, const Matrix& factors) {
    values = values_of({index++, members});
    terms.setZero(rank_size(max_rank), max_rank + 1);
    for (Index first = 0; first <= max_rank; first += kRankBand) {
      const Index ranks = std::min(kRankBand, max_rank + 1 - first);
      const Index width = rank_size(first + ranks - 1);
      add_outer_product(terms.block(0, first, width, ranks), factors.topRows(width), values.middleRows(first, ranks));
    }
    for_each_rank([&](int rank, const VectorView& legendre) {
      for (Index c = 0; c < rank_size(rank); ++c)
        components[rank_start(rank) + c] += legendre[order_of(c)] * terms(c, rank);
    });
  });
  for_each_loose_block(max_rank, [&](int rank, std::span<const Index> members, const MatrixView& harmonics) {
    if (rank == 0) values = values_of({index++, members});
    auto part = components.segment(rank_start(rank), rank_size(rank));
    for (Index k = 0; k < harmonics.cols(); ++k) part += values(rank, k) * harmonics.col(k);
  });
  return components;
}

Matrix HarmonicTransform::by_rank(const Vector& components) const {
  Matrix values(max_rank_of(components) + 1, size_);
  for_each_block({&components, 1}, [&](const Block& block, std::span<Matrix> parts) {
    for (Index k = 0; k < parts[0].cols(); ++k) values.col(block.members[k]) = parts[0].col(k);
  });
  return values;
}

Vector HarmonicTransform::by_rank_adjoint(const Matrix& values, const Vector& weights) const {
  return gather(static_cast<int>(values.rows()) - 1, [&](const Block& block) {
    Matrix part(values.rows(), std::ssize(block.members));
    for (Index k = 0; k < part.cols(); ++k) part.col(k) = weights[block.members[k]] * values.col(block.members[k]);
    return part;
  });
}

Vector HarmonicTransform::summed(const Vector& components) const {
  const int max_rank = max_rank_of(components);
  Vector values = Vector::Zero(size_);
  for_each_ring(max_rank, [&](const auto& for_each_rank, std::span<const Index> members, const Matrix& factors) {
    Vector terms = Vector::Zero(factors.rows());
    for_each_rank([&](int rank, const VectorView& legendre) {
      for (Index c = 0; c < rank_size(rank); ++c) terms[c] += legendre[order_of(c)] * components[rank_start(rank) + c];
    });
    for (Index k = 0; k < factors.cols(); ++k) values[members[k]] = factors.col(k).dot(terms);
  });
  for_each_loose_block(max_rank, [&](int rank, std::span<const Index> members, const MatrixView& harmonics) {
    const auto part = components.segment(rank_start(rank), rank_size(rank));
    for (Index k = 0; k < harmonics.cols(); ++k) values[members[k]] += harmonics.col(k).dot(part);
  });
  return values;
}

Vector HarmonicTransform::summed_adjoint(const Vector& values, int max_rank) const {
  Vector components = Vector::Zero(component_count(max_rank));
  for_each_ring(max_rank, [&](const auto& for_each_rank, std::span<const Index> members, const Matrix& factors) {
    Vector terms = Vector::Zero(factors.rows());
    for (Index k = 0; k < factors.cols(); ++k) terms += values[members[k]] * factors.col(k);
    for_each_rank([&](int rank, const VectorView& legendre) {
      for (Index c = 0; c < rank_size(rank); ++c) components[rank_start(rank) + c] += legendre[order_of(c)] * terms[c];
    });
  });
  for_each_loose_block(max_rank, [&](int rank, std::span<const Index> members, const MatrixView& harmonics) {
    auto part = components.segment(rank_start(rank), rank_size(rank));
    for (Index k = 0; k < harmonics.cols(); ++k) part += values[members[k]] * harmonics.col(k);
  });
  return components;
}

bool HarmonicTransform::separates_orders(const Vector& weights, int max_rank) const {
  if (!loose_members_.empty()) return false;
  const Ring* evenly_weighted = nullptr;  // The last such ring that passed: a grid repeats its azimuths.
  for (const Ring& ring : rings_) {
    if (on_pole(ring.theta)) continue;
    const Vector on_ring = weights(ring.members);
    const bool even = on_ring.minCoeff() == on_ring.maxCoeff();
    if (even && evenly_weighted != nullptr && evenly_weighted->azimuths == ring.azimuths) continue;
    if (!azimuths_cancel(ring.azimuths, on_ring, 2 * max_rank)) return false;
    if (even) evenly_weighted = &ring;
  }
  return true;
}

}  // namespace spintomo::detail
