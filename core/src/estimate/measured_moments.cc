#include "estimate/measured_moments.h"

#include <atomic>
#include <mutex>

namespace spintomo::detail {

struct MeasuredMoments::Source {
  Eigen::Map<const Matrix> frequencies{nullptr, 0, 0};
  Matrix to_moments = {};
  RankMatrix::Symmetry symmetry = RankMatrix::Symmetry::kNone;
  std::mutex making = {};
  std::atomic<bool> is_made = false;
  Matrix all = {};
};

MeasuredMoments::MeasuredMoments(Matrix all) : source_(std::make_shared<Source>()) {
  source_->all = std::move(all);
  source_->is_made = true;
}

MeasuredMoments::MeasuredMoments(const Measurements& data, const Matrix& to_moments, RankMatrix::Symmetry symmetry)
    : source_(new Source{frequency_matrix(data), to_moments, symmetry}) {}

const Matrix& MeasuredMoments::all() const {
  if (source_->is_made) return source_->all;
  const std::lock_guard lock(source_->making);
  if (!source_->is_made) source_->all = product(source_->to_moments, source_->frequencies);
  source_->is_made = true;
  return source_->all;
}

Matrix MeasuredMoments::on(std::span<const Index> axes, Index rows) const {
  if (!source_->is_made)
    return RankMatrix(source_->to_moments.topRows(rows), source_->symmetry).to_ranks(source_->frequencies, axes);
  Matrix some(rows, std::ssize(axes));
  for (Index k = 0; k < some.cols(); ++k) std::copy_n(source_->all.col(axes[k]).data(), rows, some.col(k).data());
  return some;
}

}  // namespace spintomo::detail
