#pragma once

#include "spintomo/statistics/witness.h"
#include "statistics/scorer.h"
#include "statistics/witness_folds.h"
#include "statistics/witness_search.h"

namespace spintomo::detail {

/// Bounds from positivity on the data of one sample. Each fold is scored by a witness that the other folds chose.
class Witnesses {
 public:
  /// The scorer must outlive this.
  explicit Witnesses(const Scorer& scorer) : scorer_(scorer) {}
  Witnesses(const Witnesses&) = delete;
  Witnesses& operator=(const Witnesses&) = delete;

  /// Whether the data can show the noise of any scores. It follows from the axes and the repeats, not from the counts.
  bool can_be_scored() const;
  /// Whether the linear estimate of a probe is so ill-conditioned that a bound would say more than its interval. That
  /// too does not depend on the counts. The probe's values span `range`.
  bool outdo_linear_estimate(const Vector& probe, double range) const;

  /// Gives the observable that a fold is to bound, from the state that the other folds expect. Calls may overlap.
  using Tangent = std::function<Blocks(const Blocks& pilot)>;
  /// Only if can_be_scored(). The quantity's `name` is for the ProgressScope.
  Witness below(const Tangent& tangent, std::string_view name) const;
  Witness above(const Tangent& tangent, std::string_view name) const;

 private:
  void prepare() const;
  WitnessFold witness_of(int fold, Blocks observable, const WitnessSearch::OnProgress& on_progress) const;
  std::vector<WitnessFold> search(const Tangent& tangent, const std::string& task) const;
  Score score_of(const std::vector<WitnessFold>& folds) const;
  Witness lower_end(std::vector<WitnessFold> folds) const;

  const Scorer& scorer_;
  mutable std::optional<bool> can_be_scored_;
  // These are made for the first bound. The search takes the first models: the fitted one, and the corners of the
  // range of pulse errors. The others fill that range.
  mutable std::vector<Model> models_;
  mutable std::vector<OwnFold> folds_;
  mutable std::vector<std::optional<WitnessSearch>> searches_;
};

}  // namespace spintomo::detail
