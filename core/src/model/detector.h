#pragma once

#include <optional>

#include "model/rank_matrix.h"
#include "spintomo/model/apparatus.h"
#include "spintomo/model/readout.h"

namespace spintomo::detail {

/// What a detector makes of the level m: the chance of each outcome that it can read.
class Detector {
 public:
  /// A perfect one.
  explicit Detector(Spin spin) : spin_(spin) {}

  // Each of these adds a stage after the others.
  void add(const Readout& readout);
  void add(Flips flips);
  /// Gaussian noise on m, rounded to the nearest outcome. There are `margin` further outcomes beyond each end, and the
  /// last ones take all that lies beyond them.
  void add_noise(double sigma, Index margin);

  Spin spin() const { return spin_; }
  bool perfect() const { return matrix_.size() == 0; }
  /// Whether it can be undone exactly.
  bool invertible() const;
  Index outcome_count() const { return perfect() ? spin_.dimension() : matrix_.rows(); }
  /// P(outcome | level); empty if perfect.
  const Matrix& matrix() const { return matrix_; }
  /// The shots behind each column of the matrix; empty if it is known exactly.
  const Vector& calibration_shots() const { return calibration_shots_; }
  RankMatrix::Symmetry symmetry() const {
    return perfect() ? RankMatrix::Symmetry::kLikeRank : RankMatrix::Symmetry::kNone;
  }

  /// Turns the moments F_0 ... F_max_rank into the probabilities of the outcomes.
  Matrix to_probabilities(int max_rank) const;

  /// The chances of the levels behind these frequencies; the frequencies themselves if the matrix has no inverse.
  Matrix undone(const Matrix& frequencies) const;

  struct Unfolding {
    /// Turns the frequencies of the outcomes into the moments, a row for each rank that can be had.
    Matrix to_moments;
    /// The most by which a moment can be off for want of an exact inverse; empty if there is one.
    Vector bias;
  };
  /// `noise` is the variance that shot noise gives a mean moment over all axes, with a perfect detector.
  Unfolding unfolding(int max_rank, double noise) const;

 private:
  void add(const Matrix& stage);
  Unfolding regularised(int max_rank, double noise) const;

  Spin spin_;
  Matrix matrix_;
  Matrix inverse_;
  Vector calibration_shots_;
};

}  // namespace spintomo::detail
