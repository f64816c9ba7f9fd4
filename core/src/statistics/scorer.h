#pragma once

#include <functional>

#include "model/blocks.h"
#include "statistics/calibration.h"
#include "statistics/scores.h"
#include "statistics/spin_evidence.h"

namespace spintomo::detail {

/// Whether the unseen part of a probe is no more than rounded angles explain.
inline bool is_negligible(double unseen, const Vector& probe) {
  return unseen <= kRoundedAngles * probe.tail(probe.size() - 1).norm() + 1e-12;
}

/// An unbiased estimate of a probe's expectation value, as far as the axes fix it.
struct LinearEstimate {
  Vector probe;
  double value = 0;
  Score score;
  /// The part of the probe that the score misses; empty for none. Its length bounds the error from it.
  Vector unseen;
  /// The response to each combination of pulse errors that could not be calibrated.
  Vector exposure;

  void add(double factor, const LinearEstimate& other);
};

/// Σ weights[k] · estimates[k]
LinearEstimate combination(std::span<const LinearEstimate> estimates, const Eigen::Ref<const Vector>& weights);

/// Makes the scores of probes, and finds their noise.
class Scorer {
 public:
  explicit Scorer(const Sample& sample) : sample_(sample) {}
  /// With a calibration, which must outlive this, the scores hold the uncertainty of the pulse errors.
  Scorer(const Sample& sample, const std::optional<Calibration>& calibration)
      : sample_(sample), calibration_(calibration ? &*calibration : nullptr) {}

  /// From now on, scores have the least variance for a pilot state: `target` with as much white noise as the data
  /// show, if there is one and they are near it, and otherwise the estimate from the other folds.
  void adapt(const std::optional<Operator>& target);
  /// The same for outcomes with these probabilities, which must not depend on the sample.
  void adapt_to(Matrix probabilities);
  bool adapted() const { return !pilots_.empty(); }

  /// Whether the scores are those of the linear fit and no more.
  bool plain() const { return !adapted() && calibration_ == nullptr; }

  const Sample& sample() const { return sample_; }
  /// Null without one.
  const Calibration* calibration() const { return calibration_; }
  const Folds& folds() const;
  /// Calls work(fold, the state that is nearest to its pilot). The calls may overlap.
  void for_each_pilot(const std::function<void(int, const Projection&)>& work) const;

  std::vector<LinearEstimate> estimates(std::span<const Vector> probes) const;
  LinearEstimate estimate(const Vector& probe) const { return std::move(estimates({&probe, 1})[0]); }
  LinearEstimate unadapted(const Vector& probe) const;
  /// The mean over the folds of probes[f], each scored on fold f alone.
  LinearEstimate held_out(std::span<const Vector> probes) const;

  /// With the covariance of the first `joint`.
  Noises noise(std::span<const LinearEstimate> estimates, Index joint = 0) const;
  ScoreNoise noise_of(const LinearEstimate& estimate) const { return noise({&estimate, 1}).each[0]; }

  /// It follows from the axes, and not from the counts.
  bool determined(const LinearEstimate& estimate) const;
  /// A bound on the error from what the score misses.
  double margin(const LinearEstimate& estimate) const;
  std::optional<Interval> interval(const LinearEstimate& estimate, const ScoreNoise& noise) const;

 private:
  std::vector<LinearEstimate> linear(std::span<const Vector> probes) const;
  Matrix improve(LinearEstimate& estimate, const Matrix& influence, int fold, double share) const;
  void remove_pulse_errors(LinearEstimate& estimate) const;

  const Sample& sample_;
  const Calibration* calibration_ = nullptr;
  mutable std::optional<Folds> folds_;
  mutable std::array<std::optional<Projection>, Folds::kCount> nearest_to_pilots_;
  // The probabilities that each fold's scores are adapted to, or one set for all; and the residuals that they act on.
  std::vector<Matrix> pilots_;
  Matrix residuals_;
};

}  // namespace spintomo::detail
