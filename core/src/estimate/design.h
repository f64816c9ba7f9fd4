#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "estimate/leverage.h"
#include "model/setting_map.h"
#include "spintomo/model/setting.h"
#include "spintomo/warning.h"

namespace spintomo::detail {

class RankDesign;

/// The weighted least-squares problem of an experiment: its map X, the pseudo-inverse of the normal matrix G = XᵀWX,
/// what that determines, and the leverages. Scores, folds and tests know a fit only through this.
class Design {
 public:
  Design(const Design&) = delete;
  Design& operator=(const Design&) = delete;
  virtual ~Design() = default;

  virtual const SettingMap& map() const = 0;
  /// The same for some of the settings.
  virtual std::unique_ptr<const SettingMap> map_of(std::span<const Index> settings) const = 0;
  /// Multiplies each vector of coefficients by G⁺, in place. A vector grows if its ranks are coupled to higher ones.
  virtual void solve(std::span<Vector> coefficients) const = 0;
  /// How many real parameters of ρ the settings fix, the trace included.
  virtual Index determined_parameters() const = 0;
  /// The diagonal of G⁺ up to that rank.
  virtual Vector variances(int last_rank) const = 0;
  /// Tr G⁺
  virtual double inverse_trace() const = 0;
  /// An upper bound on the largest eigenvalue of G⁺.
  virtual double inverse_norm() const = 0;
  /// Where the exact figures would take more than `most_operations`, each setting gets the average ones.
  virtual Leverage make_leverage(double most_operations) const = 0;
  /// INCOMPLETE and ILL_CONDITIONED, where they apply.
  virtual std::vector<Warning> warnings() const = 0;
  virtual std::size_t bytes() const = 0;
  /// Null unless each row of the moments is a rank, with a system of its own.
  virtual const RankDesign* by_rank() const { return nullptr; }
  /// G G⁺ times a probe: as much of it as the settings determine.
  virtual Vector determined_part(const Vector& probe) const;

  const StateSpace& space() const { return map().space(); }
  int max_rank() const { return max_rank_; }
  Index size() const { return weights_.size(); }
  /// Positive, with sum 1.
  const Vector& weights() const { return weights_; }
  bool complete() const { return determined_parameters() == space().parameter_count(); }
  /// The moments of one setting, without the trace.
  Index moments_each() const { return map().row_count(max_rank_) - 1; }
  /// The degrees of freedom that are left in the residuals.
  virtual Index freedom() const { return size() * moments_each() - (determined_parameters() - space().fixed_count()); }

  /// The coefficients that fit these moments best.
  Vector fit(const Matrix& moments) const;
  /// What is left of these moments after their fit.
  Matrix residuals(const Matrix& moments) const { return moments - map().forward(fit(moments)); }
  /// Each column of the moments on these settings, times its weight.
  Matrix weighted(Matrix moments, std::span<const Index> settings) const;
  /// Σ weight · first · second, over the rows that both have.
  double dot(const Matrix& first, const Matrix& second) const;
  /// Made at the first call, and exact unless that would take long.
  std::shared_ptr<const Leverage> leverage() const;

 protected:
  Design(int max_rank, std::span<const double> weights)
      : max_rank_(max_rank), weights_(Eigen::Map<const Vector>(weights.data(), std::ssize(weights))) {}

  /// The part of solve() for the coefficients that the trace fixes, which only the first row of the moments shows.
  void solve_for_trace(Vector& coefficients) const;
  /// The warnings of a design whose ranks are coupled.
  Warning incomplete(std::string_view cause, std::string_view advice) const;
  static Warning too_noisy(Index combinations, std::string_view advice);

 private:
  int max_rank_;
  Vector weights_;
  mutable std::mutex leverage_mutex_;
  mutable std::shared_ptr<const Leverage> leverage_;
};

/// The last decimal place of angles that were evidently rounded, such as 1.5708; otherwise 0.
double rounding_of_angles(std::span<const Direction> directions);
/// The same for any settings, and for the coherent states that were prepared before them.
double rounding_of(const Settings& settings);
double rounding_of_preparations(const Settings& settings);

/// The eigenvalue of G that such rounding can make of a zero, in a rank whose gain is 1.
double blind_below(double rounding, int rank);

}  // namespace spintomo::detail
