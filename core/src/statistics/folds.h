#pragma once

#include <array>
#include <random>

#include "statistics/sample.h"

namespace spintomo::detail {

/// One draw of noise like that of the measured moments: from an axis's own shots, or else its residual with a random
/// sign (the wild bootstrap).
Matrix noise_draw(const Sample& sample, const Matrix& residuals, std::mt19937_64& engine);

/// The data in four parts, so that what is chosen on three can be scored on the fourth.
///
/// Each axis's shots are dealt out at random, with a fixed seed. Fold f then has the moments F + z_f, where the z_f sum
/// to zero and have three times the variance of F. So F + z_f is uncorrelated with the rest, F − z_f/3. An axis with
/// one shot or none has nothing to deal out, and gets z_f with those properties from its residual. Repeats are dealt
/// whole, as their shots share their technical noise.
class Folds {
 public:
  static constexpr int kCount = 4;
  /// `sample` must outlive this.
  explicit Folds(const Sample& sample);

  /// z_f
  Matrix deviation(int fold) const;
  /// The fold's part of each axis's frequencies. The parts add up to the whole.
  Matrix frequencies(int fold) const;
  /// The same for one axis that shows its variance.
  auto frequencies(int fold, Index axis) const { return frequencies_[fold].col(columns_[axis]); }
  /// The linear estimate from the fold alone, and from the others.
  Vector held_out(int fold) const { return estimate_ + shifts_[fold]; }
  Vector pilot(int fold) const { return estimate_ - shifts_[fold] / (kCount - 1); }

 private:
  static constexpr int kSingleShot = -1;

  void find_deviations(std::span<const Index> axes);
  void deal_shots(std::span<const Index> axes);
  void deal_repeats(const Repeats& repeats);
  void deal(const Eigen::Ref<const Vector>& frequencies, Index axis, std::mt19937_64& engine);
  std::vector<Matrix> deviations_on(std::span<const Index> axes, const Matrix& fitted) const;

  const Sample& sample_;
  Vector estimate_;
  // Each axis's column in the matrices. A single shot needs none, but only the fold that owns its residual.
  std::vector<int> columns_;
  std::vector<std::uint8_t> owners_;
  std::array<Matrix, kCount> deviations_;
  std::array<Matrix, kCount> frequencies_;
  std::array<Vector, kCount> shifts_;
};

}  // namespace spintomo::detail
