#include "model/response_map.h"

#include "basis/bands.h"
#include "model/moment_map.h"

namespace spintomo::detail {

ResponseMap::ResponseMap(const StateSpace& space, Settings settings, std::vector<Matrix> gains,
                         std::vector<int> gains_of_setting)
    : DenseMap(space),
      settings_(std::move(settings)),
      gains_(std::move(gains)),
      gains_of_setting_(std::move(gains_of_setting)) {
  if (!settings_.turn_whole_spin()) {
    auto unitaries = std::make_unique<const UnitaryMap>(space.spin(), settings_);
    unitaries_ = unitaries.get();
    levels_ = std::move(unitaries);
    max_rank_ = space.spin().two_j();
    return;
  }
  levels_ = std::make_unique<const MomentMap>(space, settings_.directions());
  for (const Matrix& own : gains_) {
    for (int rank = max_rank_; rank < own.cols(); ++rank) max_rank_ = own.col(rank).isZero(0) ? max_rank_ : rank;
  }
}

void ResponseMap::for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const {
  std::vector<Vector> seen;
  for (const Vector& vector : vectors)
    seen.emplace_back(vector.head(std::min(vector.size(), space().start(max_rank_ + 1))));
  levels_->for_each_block(seen, [&](const Block& block, std::span<Matrix> by_rank) {
    std::vector<Matrix> moments;
    for (const Matrix& own : by_rank) {
      Matrix& read = moments.emplace_back(product(gains_[0].leftCols(own.rows()), own));
      for (Index k = 0; gains_.size() > 1 && k < own.cols(); ++k)
        read.col(k) = gains_of(block.members[k]).leftCols(own.rows()).lazyProduct(own.col(k));
    }
    visit(block, moments);
  });
}

Vector ResponseMap::gather(int max_rank, const BlockValues& values_of) const {
  const int last_rank = std::min(max_rank, max_rank_);
  const Index ranks = levels_->row_count(last_rank);
  Vector sums = levels_->gather(last_rank, [&](const Block& block) {
    const Matrix values = values_of(block);
    Matrix by_rank = inner_product(gains_[0].leftCols(ranks), values);
    for (Index k = 0; gains_.size() > 1 && k < values.cols(); ++k)
      by_rank.col(k) = gains_of(block.members[k]).leftCols(ranks).transpose().lazyProduct(values.col(k));
    return by_rank;
  });
  sums.conservativeResizeLike(Vector::Zero(space().start(max_rank + 1)));
  return sums;
}

double ResponseMap::largest_square_gain() const {
  double largest = 0;
  for (const Matrix& own : gains_)
    largest = std::max(largest, own.rightCols(own.cols() - 1).colwise().squaredNorm().maxCoeff());
  return largest;
}

Matrix ResponseMap::effects(Index first, Index count) const {
  const Index each = row_count(max_rank_) - 1;
  Matrix probes(space().start(max_rank_ + 1), each * count);
  if (unitaries_ != nullptr) {
    const auto tables = SpinTables::of(space().spin());
    for (Index k = 0; k < count; ++k) {
      set_outer_product(probes.middleCols(each * k, each), unitaries_->projectors(first + k),
                        product(gains_of(first + k).bottomRows(each), tables->chebyshev));
    }
    return probes;
  }
  const auto axes = std::span(settings_.directions()).subspan(first, count);
  space().for_each_rank(axes, 0, max_rank_, [&](int rank, const MatrixView& harmonics) {
    for (Index k = 0; k < count; ++k) {
      probes.block(space().start(rank), each * k, harmonics.rows(), each) =
          harmonics.col(k).lazyProduct(gains_of(first + k).col(rank).tail(each).transpose());
    }
  });
  return probes;
}

std::unique_ptr<const DenseMap> ResponseMap::subset(std::span<const Index> chosen) const {
  Settings some;
  std::vector<int> their_gains;
  for (const Index setting : chosen) {
    some.push_back(settings_[setting]);
    if (!gains_of_setting_.empty()) their_gains.push_back(gains_of_setting_[setting]);
  }
  auto map = std::make_unique<ResponseMap>(space(), std::move(some), gains_, std::move(their_gains));
  map->max_rank_ = max_rank_;
  return map;
}

bool ResponseMap::equals(const DenseMap& any) const {
  const auto* of_this_kind = dynamic_cast<const ResponseMap*>(&any);
  if (of_this_kind == nullptr) return false;
  const ResponseMap& other = *of_this_kind;
  const auto same_gains = [](const Matrix& a, const Matrix& b) { return a.rows() == b.rows() && a == b; };
  if (!(space() == other.space()) || settings_.directions() != other.settings_.directions() ||
      gains_of_setting_ != other.gains_of_setting_ || !std::ranges::equal(gains_, other.gains_, same_gains))
    return false;
  for (Index k = 0; k < size(); ++k) {
    const Setting own = settings_[k];
    const Setting others = other.settings_[k];
    if (own.matrix().size() != others.matrix().size() || own.matrix() != others.matrix()) return false;
  }
  return true;
}

std::size_t ResponseMap::bytes() const {
  constexpr std::size_t kOfAxis = 128;
  const auto settings = static_cast<std::size_t>(size());
  if (unitaries_ == nullptr) return kOfAxis * settings;
  const auto elements = static_cast<std::size_t>(space().parameter_count());
  return (kOfAxis + sizeof(Complex) * elements) * settings + unitaries_->bytes();
}

}  // namespace spintomo::detail
