#pragma once

// Ways to the frequencies of Measurements. Single shots are stored as their outcomes, and only frequency_matrix makes
// a table of them, which then stays.

#include "model/rank_matrix.h"
#include "spintomo/estimate/measurements.h"

namespace spintomo::detail {

/// One column an axis.
inline Eigen::Map<const Matrix> frequency_matrix(const Measurements& data) {
  return {data.frequencies().data(), data.outcome_count(), data.size()};
}

/// Those of one axis after another. Each call may overwrite the last one's.
class AxisFrequencies {
 public:
  explicit AxisFrequencies(const Measurements& data) : table_(table_of(data)), room_(data.outcome_count()) {}

  Eigen::Map<const Vector> of(Index axis) { return {table_.of_axis(axis, room_), std::ssize(room_)}; }

 private:
  const FrequencyTable& table_;
  std::vector<double> room_;
};

/// Those of some axes, which are counted from `first`. `axes` must outlive this.
class BlockFrequencies {
 public:
  BlockFrequencies(const Measurements& data, std::span<const Index> axes, Index first = 0)
      : rows_(data.outcome_count()), axes_(axes) {
    if (table_of(data).has_all()) {
      table_ = &data.frequencies()[first * rows_];
      table_columns_ = data.size() - first;
      return;
    }
    own_.resize(rows_, std::ssize(axes));
    AxisFrequencies frequencies(data);
    for (Index k = 0; k < own_.cols(); ++k) own_.col(k) = frequencies.of(first + axes[k]);
  }

  Index rows() const { return rows_; }
  Eigen::Map<const Vector> col(Index k) const {
    return {table_ != nullptr ? table_ + axes_[k] * rows_ : own_.col(k).data(), rows_};
  }
  Matrix to_ranks(const RankMatrix& map) const {
    if (table_ == nullptr) return map.to_ranks(own_);
    return map.to_ranks(Eigen::Map<const Matrix>(table_, rows_, table_columns_), axes_);
  }

 private:
  Index rows_;
  std::span<const Index> axes_;
  const double* table_ = nullptr;
  Index table_columns_ = 0;
  Matrix own_;
};

}  // namespace spintomo::detail
