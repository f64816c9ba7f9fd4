#include "estimate/leverage.h"

#include "estimate/rank_design.h"
#include "sphere/real_harmonics.h"
#include "support/parallel.h"

namespace spintomo::detail {

Leverage::Leverage(const RankDesign& design, double most_operations)
    : concentration_(Vector::Zero(design.max_rank() + 1)) {
  const Index ranks = design.max_rank() + 1;
  hat_.resize(ranks, 1);
  variance_gain_.resize(ranks, 1);
  double operations = 0;
  double largest_norm = 0;
  for (Index rank = 0; rank < ranks; ++rank) {
    const RankSummary& summary = design.ranks()[rank];
    hat_(rank) = static_cast<double>(summary.determined);
    variance_gain_(rank) = summary.inverse_trace;
    concentration_[rank] = summary.determined > 0 ? 1 / hat_(rank) : 0;
    operations += 4 * static_cast<double>(design.size() * design.space().size(rank)) * hat_(rank);
    largest_norm = std::max(largest_norm, summary.inverse_norm);
  }
  const bool negligible = largest_norm * design.weights().maxCoeff() < 0.02;
  rough_ = !design.diagonal() && !negligible && operations > most_operations;
  if (rough_) return;

  design.for_each_rank(design.max_rank(), [&](int rank, const RankInverse& inverse) {
    if (variance_gain_(rank) > 0)
      concentration_[rank] = inverse.square_trace() / (variance_gain_(rank) * variance_gain_(rank));
  });
  if (design.diagonal()) {
    find_on_rings(design);
  } else if (!negligible || operations < 1e8) {
    find_for_each_axis(design);
  }
}

Leverage::Leverage(Index moments, Index kinds, std::vector<int> kind_of_setting, double concentration, bool is_rough)
    : hat_(Matrix::Ones(moments + 1, kinds)),
      frames_(moments > 1 ? Matrix::Zero(hat_.rows() * hat_.rows(), kinds) : Matrix()),
      variance_gain_(Matrix::Zero(hat_.rows() * hat_.rows(), kinds)),
      columns_(std::move(kind_of_setting)),
      concentration_(Vector::Constant(1, concentration)),
      rough_(is_rough) {}

void Leverage::set(Index kind, const Matrix& hat, const Matrix& variance_gain) {
  const Index moments = hat.rows();
  const auto whole = [&](Matrix& all) { return Eigen::Map<Matrix>(all.col(kind).data(), moments + 1, moments + 1); };
  whole(variance_gain_).bottomRightCorner(moments, moments) = variance_gain;
  if (!has_frames()) {
    hat_(1, kind) = hat(0, 0);
    return;
  }
  const auto [values, vectors] = symmetric_spectrum(hat);
  hat_.col(kind).tail(moments) = values;
  whole(frames_)(0, 0) = 1;
  whole(frames_).bottomRightCorner(moments, moments) = vectors;
}

void Leverage::find_on_rings(const RankDesign& design) {
  std::vector<Vector> inverses(design.max_rank() + 1);
  design.for_each_rank(design.max_rank(),
                       [&](int rank, const RankInverse& inverse) { inverses[rank] = inverse.diagonal(); });
  const std::vector<Ring>& rings = design.map().harmonics().rings();
  const auto recurrence = LegendreRecurrence::reaching(design.max_rank());
  hat_ = variance_gain_ = Matrix::Zero(design.max_rank() + 1, std::ssize(rings));
  columns_.resize(design.size());
  for (int ring = 0; ring < std::ssize(rings); ++ring) {
    for (const Index axis : rings[ring].members) columns_[axis] = ring;
    for_each_legendre_rank(*recurrence, rings[ring].theta, design.max_rank(),
                           [&](int rank, const Eigen::Ref<const Vector>& legendre) {
                             for (Index c = 0; c < rank_size(rank); ++c) {
                               const double term = legendre[order_of(c)] * legendre[order_of(c)] * inverses[rank][c];
                               hat_(rank, ring) += term;
                               variance_gain_(rank, ring) += term * inverses[rank][c];
                             }
                           });
  }
}

void Leverage::find_for_each_axis(const RankDesign& design) {
  constexpr std::size_t kGroupBytes = 32U << 20U;
  hat_ = variance_gain_ = Matrix::Zero(design.max_rank() + 1, design.size());
  std::map<int, RankInverse> group;
  std::size_t bytes = 0;
  int ranks_left = design.max_rank() + 1;
  design.for_each_rank(design.max_rank(), [&](int rank, const RankInverse& inverse) {
    group[rank] = inverse;
    bytes += inverse.bytes();
    --ranks_left;
    if (bytes < kGroupBytes && ranks_left > 0) return;
    find_for_ranks(design, group, static_cast<double>(bytes) * static_cast<double>(design.size()));
    group.clear();
    bytes = 0;
  });
}

void Leverage::find_for_ranks(const RankDesign& design, const std::map<int, RankInverse>& inverses, double operations) {
  constexpr Index kAxesAtOnce = 80;
  parallel_for((design.size() + kAxesAtOnce - 1) / kAxesAtOnce, operations, [&](Index part) {
    const Index first = part * kAxesAtOnce;
    const Index count = std::min(kAxesAtOnce, design.size() - first);
    const auto find = [&](int rank, const MatrixView& harmonics) {
      if (!inverses.contains(rank)) return;
      const Matrix solved = inverses.at(rank).apply(harmonics);
      hat_.row(rank).segment(first, count) = solved.cwiseProduct(harmonics).colwise().sum();
      variance_gain_.row(rank).segment(first, count) = solved.colwise().squaredNorm();
    };
    design.space().for_each_rank(std::span(design.directions()).subspan(first, count), inverses.begin()->first,
                                 inverses.rbegin()->first, find);
  });
}

}  // namespace spintomo::detail
