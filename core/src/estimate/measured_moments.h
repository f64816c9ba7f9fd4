#pragma once

#include <memory>

#include "estimate/frequencies.h"

namespace spintomo::detail {

/// The measured F_λ(n) = Σ_m f_λ(m) w(m, n), one column an axis. They take as much memory as the data, so they are made
/// from those a block at a time, until something needs them all. Copies share them, and threads may.
class MeasuredMoments {
 public:
  MeasuredMoments() = default;
  explicit MeasuredMoments(Matrix all);
  /// `data` must outlive this.
  MeasuredMoments(const Measurements& data, const Matrix& to_moments, RankMatrix::Symmetry symmetry);

  const Matrix& all() const;
  /// The first rows, of these axes.
  Matrix on(std::span<const Index> axes, Index rows) const;

 private:
  struct Source;
  std::shared_ptr<Source> source_;
};

}  // namespace spintomo::detail
