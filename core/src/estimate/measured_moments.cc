#include "estimate/measured_moments.h"

#include <atomic>
#include <mutex>

namespace spintomo::detail {

struct MeasuredMoments::Source {
  const Measurements* data = nullptr;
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
    : source_(new Source{&data, to_moments, symmetry}) {}

const Matrix& MeasuredMoments::all() const {
  if (source_->is_made) return source_->all;
  const std::lock_guard lock(source_->making);
  if (!source_->is_made) source_->all = product(source_->to_moments, frequency_matrix(*source_->data));
  source_->is_made = true;
  return source_->all;
}

Matrix MeasuredMoments::on(std::span<const Index> axes, Index rows) const {
  if (!source_->is_made)
    return BlockFrequencies(*source_->data, axes).to_ranks({source_->to_moments.topRows(rows), source_->symmetry});
  Matrix some(rows, std::ssize(axes));
  for (Index k = 0; k < some.cols(); ++k) some.col(k) = source_->all.col(axes[k]).head(rows);
  return some;
}

}  // namespace spintomo::detail
