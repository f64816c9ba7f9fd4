#include "sphere/harmonic_transform.h"

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <numbers>
#include <numeric>

#include "sphere/grid_sums.h"
#include "sphere/order_table.h"
#include "sphere/real_harmonics.h"
#include "sphere/ring_transform.h"
#include "spintomo/work_scope.h"
#include "support/parallel.h"

namespace spintomo::detail {
namespace {

using kernels::kBatch;
using BatchValues = Eigen::Matrix<double, kBatch, Eigen::Dynamic>;

// Fewer directions than this gain nothing from sharing, but three are the ring of spin 1/2.
constexpr Index kSmallestRing = 3;
// Among scattered directions, rounded angles make many small rings by chance. They are quicker taken as loose.
constexpr Index kSmallestRingAmongLoose = 64;
// Bounds the table of azimuth factors.
constexpr Index kLongestArc = 4096;

BatchValues& lanes_for(int max_rank) {
  thread_local BatchValues lanes;
  if (lanes.cols() <= max_rank) lanes.resize(kBatch, max_rank + 1);
  return lanes;
}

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

// Returns the directions that lie on none, in their order.
std::vector<Index> HarmonicTransform::find_rings(std::span<const Direction> directions) {
  std::vector<std::pair<double, Index>> order(directions.size());
  for (Index k = 0; k < size_; ++k) order[k] = {directions[k].theta, k};
  if (!std::ranges::is_sorted(order)) boost::sort::pdqsort_branchless(order.begin(), order.end());
  const auto for_each_circle = [&order](const auto& visit) {
    for (auto first = order.begin(); first != order.end();) {
      const double theta = first->first;
      const auto last = std::find_if(first, order.end(), [theta](auto other) { return other.first - theta > 2e-15; });
      visit(theta, std::span(first, last));
      first = last;
    }
  };
  bool some_are_loose = false;
  for_each_circle([&](double theta, auto circle) {
    some_are_loose = some_are_loose || (std::ssize(circle) < kSmallestRing && !on_pole(theta));
  });

  std::vector<bool> is_on_ring(directions.size());
  for_each_circle([&](double theta, auto circle) {
    if (some_are_loose && std::ssize(circle) < kSmallestRingAmongLoose) return;
    Ring& ring = rings_.emplace_back(Ring{theta, {}, {}});
    ring.members.reserve(circle.size());
    ring.azimuths.reserve(circle.size());
    for (const auto& [own_theta, k] : circle) {
      ring.members.push_back(k);
      ring.azimuths.push_back(directions[k].phi);
      is_on_ring[k] = true;
    }
  });
  std::vector<Index> loose;
  loose.reserve(std::count(is_on_ring.begin(), is_on_ring.end(), false));
  for (Index k = 0; k < size_; ++k) {
    if (!is_on_ring[k]) loose.push_back(k);
  }
  return loose;
}

HarmonicTransform::HarmonicTransform(std::span<const Direction> directions) : size_(std::ssize(directions)) {
  loose_members_ = find_rings(directions);
  for (Index ring = 0; ring < std::ssize(rings_); ++ring) {
    const Index count = std::ssize(rings_[ring].members);
    for (Index start = 0; start < count; start += kLongestArc)
      arcs_.push_back({ring, start, std::min(kLongestArc, count - start)});
  }
  const Index loose = std::ssize(loose_members_);
  batches_.resize((loose + kBatch - 1) / kBatch);
  for (Index k = 0; k < loose; ++k) {
    const Direction direction = directions[loose_members_[k]];
    kernels::DirectionBatch& batch = batches_[k / kBatch];
    batch.cos_theta[k % kBatch] = std::cos(direction.theta);
    batch.sin_theta[k % kBatch] = std::sin(direction.theta);
    batch.cos_phi[k % kBatch] = std::cos(direction.phi);
    batch.sin_phi[k % kBatch] = std::sin(direction.phi);
    ++batch.count;
  }
  const Index each = kBatch * (loose > 10'000 ? 8 : loose > 2 * kBatch && loose < 1000 ? 1 : 2);
  for (Index start = 0; start < loose; start += each) arcs_.push_back({-1, start, std::min(each, loose - start)});
}

Block HarmonicTransform::block(Index index) const {
  const Arc& arc = arcs_[index];
  return {index, std::span(arc.ring < 0 ? loose_members_ : rings_[arc.ring].members).subspan(arc.first, arc.count)};
}

// Blocks are shared out in a fixed number of parts, so that sums do not depend on the number of threads.
Index HarmonicTransform::part_count(int max_rank) const {
  if (operations(max_rank) < 1e6) return 1;
  return std::min<Index>(block_count(), max_rank > 600 || operations(max_rank) < 3e7 ? 2 : 8);
}

double HarmonicTransform::operations(int max_rank) const {
  return 6.0 * static_cast<double>(size_) * (max_rank + 4) * (max_rank + 4);
}

// Calls visit(part, block, ring), with the ring's transform moved to the block, or null for loose directions.
template <typename Visit>
void HarmonicTransform::for_each_arc(int max_rank, const Visit& visit) const {
  const Index parts = part_count(max_rank);
  parallel_for(parts, operations(max_rank), [&](Index part) {
    RingTransform ring(max_rank);
    for (Index index = part * block_count() / parts; index < (part + 1) * block_count() / parts; ++index) {
      WorkScope::check();
      const Arc& arc = arcs_[index];
      if (arc.ring >= 0)
        ring.move_to(rings_[arc.ring].theta, std::span(rings_[arc.ring].azimuths).subspan(arc.first, arc.count));
      visit(part, block(index), arc.ring >= 0 ? &ring : nullptr);
    }
  });
}

void HarmonicTransform::loose_by_rank(const Block& block, const OrderTable& table, const Vector& terms,
                                      Matrix& values) const {
  const Arc& arc = arcs_[block.index];
  BatchValues& lanes = lanes_for(table.orders().max_rank);
  values.resize(table.orders().max_rank + 1, arc.count);
  for (Index first = 0; first < arc.count; first += kBatch) {
    const Index count = std::min(kBatch, arc.count - first);
    kernels::batch_by_rank(table.orders(), batches_[(arc.first + first) / kBatch], terms.data(), lanes.data());
    kernels::transpose(count, values.rows(), {lanes.data(), kBatch}, {values.col(first).data(), values.rows()});
  }
}

// The sums of one adjoint. Each part of the blocks has its own.
class HarmonicTransform::Adjoint {
 public:
  Adjoint(const HarmonicTransform& transform, int max_rank, Index parts)
      : transform_(transform),
        max_rank_(max_rank),
        table_(transform.batches_.empty() ? nullptr : OrderTable::of(max_rank)),
        of_rings_(transform.rings_.empty() ? 0 : parts),
        of_loose_(table_ ? parts : 0) {}

  Vector& of_rings(Index part) {
    if (of_rings_[part].size() == 0) of_rings_[part].setZero(component_count(max_rank_));
    return of_rings_[part];
  }

  void add_loose(Index part, const Block& block, const Matrix& values) {
    if (of_loose_[part].size() == 0) of_loose_[part].setZero(table_->term_count());
    const Arc& arc = transform_.arcs_[block.index];
    BatchValues& lanes = lanes_for(max_rank_);
    for (Index first = 0; first < arc.count; first += kBatch) {
      const Index count = std::min(kBatch, arc.count - first);
      kernels::transpose(max_rank_ + 1, count, {values.col(first).data(), values.rows()}, {lanes.data(), kBatch});
      lanes.bottomLeftCorner(kBatch - count, max_rank_ + 1).setZero();
      kernels::batch_adjoint(table_->orders(), transform_.batches_[(arc.first + first) / kBatch], lanes.data(),
                             of_loose_[part].data());
    }
  }

  Vector sum() const {
    Vector components = Vector::Zero(component_count(max_rank_));
    for (const Vector& part : of_rings_) {
      if (part.size() > 0) components += part;
    }
    for (const Vector& part : of_loose_) {
      if (part.size() > 0) table_->add_components(part, components);
    }
    return components;
  }

 private:
  const HarmonicTransform& transform_;
  int max_rank_;
  std::shared_ptr<const OrderTable> table_;
  std::vector<Vector> of_rings_;
  std::vector<Vector> of_loose_;
};

std::vector<Vector> HarmonicTransform::round_trips(std::span<const Vector> vectors, Index count, int max_rank,
                                                   const BlockResponses& respond) const {
  int highest = max_rank;
  std::vector<RingTransform::Support> supports;
  std::vector<std::pair<std::shared_ptr<const OrderTable>, Vector>> terms;
  terms.reserve(vectors.size());
  for (const Vector& vector : vectors) {
    highest = std::max(highest, max_rank_of(vector));
    if (!rings_.empty()) supports.emplace_back(vector);
    if (batches_.empty()) continue;
    const bool is_like_the_last = !terms.empty() && terms.back().first->orders().max_rank == max_rank_of(vector);
    const auto table = is_like_the_last ? terms.back().first : OrderTable::of(max_rank_of(vector));
    terms.emplace_back(table, table->terms_of(vector));
  }
  std::vector<std::vector<Matrix>> values(part_count(highest));
  std::vector<Adjoint> adjoints;
  if (count > 0) adjoints = std::vector(count, Adjoint(*this, max_rank, std::ssize(values)));
  for_each_arc(highest, [&](Index part, const Block& block, RingTransform* ring) {
    values[part].resize(vectors.size());
    for (std::size_t v = 0; v < vectors.size(); ++v) {
      if (ring != nullptr) {
        ring->by_rank(vectors[v], supports[v], values[part][v]);
      } else {
        loose_by_rank(block, *terms[v].first, terms[v].second, values[part][v]);
      }
    }
    const std::vector<Matrix> responses = respond(block, values[part]);
    for (Index r = 0; r < count; ++r) {
      if (ring != nullptr) {
        ring->add_adjoint(responses[r], adjoints[r].of_rings(part));
      } else {
        adjoints[r].add_loose(part, block, responses[r]);
      }
    }
    if (block.index + 1 == (part + 1) * block_count() / std::ssize(values)) values[part].clear();
  });
  std::vector<Vector> sums;
  sums.reserve(count);
  for (const Adjoint& adjoint : adjoints) sums.push_back(adjoint.sum());
  return sums;
}

void HarmonicTransform::for_each_block(std::span<const Vector> vectors,
                                       const std::function<void(const Block&, std::span<Matrix>)>& visit) const {
  round_trips(vectors, 0, 0, [&visit](const Block& block, std::span<Matrix> values) {
    visit(block, values);
    return std::vector<Matrix>();
  });
}

Vector HarmonicTransform::gather(int max_rank, const std::function<Matrix(const Block&)>& values_of) const {
  const auto respond = [&](const Block& block, std::span<Matrix> /*none*/) { return list_of(values_of(block)); };
  return std::move(round_trips({}, 1, max_rank, respond)[0]);
}

Vector HarmonicTransform::summed_adjoint(const Vector& values, int max_rank) const {
  Adjoint adjoint(*this, max_rank, part_count(max_rank));
  for_each_arc(max_rank, [&](Index part, const Block& block, RingTransform* ring) {
    if (ring != nullptr) {
      ring->add_summed_adjoint(values(block.members), adjoint.of_rings(part));
    } else {
      adjoint.add_loose(part, block, Vector(values(block.members)).transpose().replicate(max_rank + 1, 1));
    }
  });
  return adjoint.sum();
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

bool HarmonicTransform::is_grid() const {
  // The Fourier transform works on many rings at once.
  if (!batches_.empty() || rings_.size() < 8) return false;
  const std::vector<double>& azimuths = rings_[0].azimuths;
  for (std::size_t k = 0; k < azimuths.size(); ++k) {
    if (std::abs(azimuths[k] - 2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(azimuths.size())) >
        2e-15)
      return false;
  }
  return std::ranges::all_of(rings_, [&](const Ring& ring) { return ring.azimuths == azimuths; });
}

Vector HarmonicTransform::summed(const Vector& components) const {
  Vector values(size_);
  if (is_grid()) {
    std::vector<double> thetas;
    thetas.reserve(rings_.size());
    for (const Ring& ring : rings_) thetas.push_back(ring.theta);
    const Index each = std::ssize(rings_[0].members);
    const Vector sums = sum_on_rings(components, thetas, each);
    for (Index k = 0; k < std::ssize(rings_); ++k) values(std::span(rings_[k].members)) = sums.segment(k * each, each);
    return values;
  }
  const auto table = batches_.empty() ? nullptr : OrderTable::of(max_rank_of(components));
  const Vector terms = table ? table->terms_of(components) : Vector();
  for_each_arc(max_rank_of(components), [&](Index /*part*/, const Block& block, RingTransform* ring) {
    Matrix ranks;
    if (ring == nullptr) loose_by_rank(block, *table, terms, ranks);
    values(block.members) = ring != nullptr ? ring->summed(components) : Vector(ranks.colwise().sum());
  });
  return values;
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
