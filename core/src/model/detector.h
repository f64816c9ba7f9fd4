#pragma once

#include <optional>

#include "model/rank_matrix.h"
#include "spintomo/model/apparatus.h"
#include "spintomo/model/readout.h"

namespace spintomo::detail {

/// What a detector makes of the level m: the chance of each outcome that it can read.
class Detector {
 public:
  /// A gain below this share of the largest is what rounding left of a zero.
  static constexpr double kNegligibleGain = 1e-12;

  /// A perfect one.
  explicit Detector(Spin spin) : spin_(spin) {}

  // Each of these adds a stage after the others.
  void add(const Readout& readout);
  void add(Flips flips);
  /// Gaussian noise on m, rounded to the nearest outcome. There are `margin` further outcomes beyond each end, and the
  /// last ones take all that lies beyond them.
  void add_noise(double sigma, Index margin);

  /// The last stage of a real signal, which is taken as the chance of the first of two outcomes. `chances` has a row
  /// for each signal and a column for each outcome so far, and `signal_of_setting` chooses among them if there are
  /// several. All must read the same in the mixed state.
  void add_signals(const Matrix& chances, std::vector<int> signal_of_setting);
  /// The outcomes are not the levels, even if they are as many.
  void name_outcomes() { has_names_ = true; }

  Spin spin() const { return spin_; }
  bool has_names() const { return has_names_; }
  bool reads_signals() const { return signals_.size() > 0; }
  const std::vector<int>& signal_of_setting() const { return signal_of_setting_; }
  bool perfect() const { return matrix_.size() == 0; }
  /// Whether it can be undone exactly.
  bool invertible() const;
  /// Whether that adds so little noise that nothing is lost by it.
  bool resolves_levels() const;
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

  /// The mean score of each level, from a score for each outcome. Both have a column for each setting.
  Matrix level_scores(const Matrix& scores) const;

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

  /// The moments of a dense fit. A detector that resolves the levels is undone, so they are the F_λ. For any other they
  /// are orthonormal combinations of the frequencies, less their values in the mixed state.
  struct Basis {
    Matrix to_moments;
    Matrix to_probabilities;
    /// From the F_λ to the moments: one matrix, or one for each signal.
    std::vector<Matrix> gains;
  };
  Basis basis() const;

 private:
  void add(const Matrix& stage);
  Unfolding regularised(int max_rank, double noise) const;

  Spin spin_;
  Matrix matrix_;
  Matrix inverse_;
  Vector calibration_shots_;
  Matrix signals_;
  std::vector<int> signal_of_setting_;
  bool has_names_ = false;
};

}  // namespace spintomo::detail
