#pragma once

// A state has no negative eigenvalue. So for any scores g of the outcomes, whose effects are E,
//     Tr ρA ≥ Σ g · p(ρ) + λ_min(A − Σ g E),
// and the right side needs only what was measured. A poor choice of g costs width, and never truth.

#include "model/model.h"

namespace spintomo::detail {

/// About what one search costs.
double search_operations(const Model& model);

/// λ_min(A − Σ g E), less what rounding could hide. `scores` has a row for each outcome and a column for each setting.
double witness_offset(const Model& model, const Matrix& scores, const Blocks& observable);

/// Finds the scores whose bound, less a multiple of its standard error, is highest for data that are as expected.
class WitnessSearch {
 public:
  /// So many standard errors. That is more than the interval takes off, as the expected state has noise of its own.
  static constexpr double kCaution = 2.5;

  /// The data are expected to come from `state`, under the first of the `models`. The scores must serve in all of them,
  /// and they must outlive this.
  ///
  /// A score g adds (error · g)² to the variance, and a setting whose `errors` are zero is not used. If `basis` is not
  /// empty, each setting's scores are a combination of its rows.
  WitnessSearch(std::span<const Model> models, const Blocks& state, const Matrix& errors, const Matrix& basis = {});

  struct Found {
    Matrix scores;
    /// The expected bound, less the caution.
    double value = 0;
    /// Nearly the state that fits the data and has the least expectation value.
    Blocks worst_state;
  };
  /// Is told the share that is done, which never falls.
  using OnProgress = std::function<void(double)>;
  /// Calls may overlap.
  Found below(const Blocks& observable, const OnProgress& on_progress = {}) const;

 private:
  class Ascent;

  // The optimiser's variables have the standard error as their length.
  Matrix scores_at(const Vector& point) const;
  Vector pulled_back(const Matrix& probabilities) const;

  std::span<const Model> models_;
  Blocks state_;
  RankMatrix outcomes_;
  Matrix inverse_errors_;
  // With a basis: from each setting's variables to its scores.
  std::vector<Matrix> frames_;
  Vector expected_;
};

}  // namespace spintomo::detail
