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
  explicit Folds(const Sample& sample);

  /// z_f
  const Matrix& deviation(int fold) const { return deviations_[fold]; }
  /// The fold's part of each axis's frequencies. The parts add up to the whole.
  const Matrix& frequencies(int fold) const { return frequencies_[fold]; }
  /// The linear estimate from the fold alone, and from the others.
  Vector held_out(int fold) const { return estimate_ + shifts_[fold]; }
  Vector pilot(int fold) const { return estimate_ - shifts_[fold] / (kCount - 1); }

 private:
  void deal_shots(const Sample& sample);
  void deal_repeats(const Sample& sample, const Repeats& repeats);
  void deal(const Sample& sample, Index axis, std::mt19937_64& engine);

  Vector estimate_;
  std::array<Matrix, kCount> deviations_;
  std::array<Matrix, kCount> frequencies_;
  std::array<Vector, kCount> shifts_;
};

}  // namespace spintomo::detail
