#pragma once

#include <memory>

#include "estimate/linear_fit.h"

namespace spintomo::detail {

/// How likely the measurements are in a state. It is concave, and depends on the state through its **means**, the
/// numbers that it predicts for the data.
///
/// Off unit trace it goes on as shots · ln Tr ρ plus its value at ρ/Tr ρ. Its gradient is then shots · R, with
/// Tr ρR = 1.
class Likelihood {
 public:
  /// An axis without shot numbers or errors counts as this many shots, at most.
  static constexpr double kNotionalShots = 1e6;

  Likelihood(const Likelihood&) = delete;
  Likelihood& operator=(const Likelihood&) = delete;
  virtual ~Likelihood() = default;

  const StateSpace& space() const { return model_.space(); }
  /// Or as many as would give the same precision.
  virtual double shots() const = 0;
  /// Whether some elements of ρ may be read far more often than others, as pulses between two levels read populations.
  bool is_lopsided() const { return model_.unitaries() != nullptr; }

  virtual Vector means(const Vector& components) const = 0;
  /// −∞ if the means rule the data out.
  virtual double log_likelihood(const Vector& means) const = 0;
  /// No means at all give more, or ∞ if that is not worked out. Exact data reach it.
  virtual double saturated() const { return INFINITY; }
  /// The components of R, for a state with these means.
  virtual Vector gradient(const Vector& means) const = 0;
  /// By how much the slope of one shot's log-likelihood falls along a step, times the step; ∞ if it leads too far.
  /// Unlike a difference of logarithms, that keeps its digits at the top.
  virtual double curvature(const Vector& before, const Vector& after) const = 0;
  /// Whether means beyond those of a state stay well away from ruling the data out.
  virtual bool is_safe(const Vector& ahead, const Vector& of_state) const = 0;
  /// The log-likelihood at any trace and, if that is finite, the components of R, in one pass over the settings.
  virtual double value_and_gradient(const Vector& components, Vector& gradient) const = 0;

 protected:
  explicit Likelihood(const Model& model) : model_(model) {}
  const Model& model() const { return model_; }

 private:
  const Model& model_;
};

/// Of signals. `precisions` has one over the variance of each setting's moment, and 0 leaves a setting out.
std::unique_ptr<Likelihood> normal_likelihood(const Model& model, const MatrixView& frequencies, Vector precisions);

/// Normal for signals without counts, and otherwise multinomial. `model` must outlive it.
std::unique_ptr<Likelihood> likelihood_of(const Model& model, const Measurements& data, const LinearFit& fit);

}  // namespace spintomo::detail
