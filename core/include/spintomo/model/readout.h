#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// The most outcomes that can have names.
inline constexpr int kMostNamedOutcomes = 256;

/// Throws InvalidInput if there are too many, or if one is empty or occurs twice.
void check_outcome_names(const std::vector<std::string>& names);

/// What a detector reads: element (r, t) is P(read r | true t), and column 0 is m = +j.
class Readout {
 public:
  /// The outcomes are the levels, so row 0 is m = +j too. Throws InvalidInput if the matrix is of the wrong size,
  /// transposed, or not one of probabilities. A matrix of whole numbers, some above 1, holds calibration counts: a
  /// column for each prepared level.
  Readout(Spin spin, const Matrix& matrix) : Readout(spin, matrix, {}) {}
  /// With a row for each of any number of named outcomes, such as "bright" and "dark".
  Readout(Spin spin, const Matrix& matrix, std::vector<std::string> outcomes);

  Spin spin() const { return Spin::from_dimension(matrix_.cols()); }
  /// Empty if they are the levels.
  const std::vector<std::string>& outcomes() const { return outcomes_; }
  /// With columns that sum to exactly 1.
  const Matrix& matrix() const { return matrix_; }
  /// Huge or not finite if some outcomes cannot be told apart, and empty unless the matrix is square.
  const Matrix& inverse() const { return inverse_; }
  /// The shots behind each column; empty unless the matrix was given as counts.
  const Vector& calibration_shots() const { return calibration_shots_; }

  bool operator==(const Readout& other) const {
    return outcomes_ == other.outcomes_ && spin() == other.spin() && matrix_ == other.matrix_ &&
           std::ranges::equal(calibration_shots_, other.calibration_shots_);
  }

 private:
  std::vector<std::string> outcomes_;
  Matrix matrix_;
  Matrix inverse_;
  Vector calibration_shots_;
};

}  // namespace spintomo
