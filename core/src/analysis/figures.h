#pragma once

#include "analysis/channel_figures.h"
#include "analysis/quantity_table.h"

namespace spintomo::detail {

/// Nothing if it cannot be had.
using Figure = std::optional<Estimate>;

/// Decides how much effort each figure of one reconstruction gets, and works out those that several rows of the table
/// share when the first of them asks.
class Figures : public Sources {
 public:
  /// It may add warnings about the target, and notes on bounds that are missing. The notes must outlive this.
  Figures(const Sources& sources, std::vector<Warning>& warnings, std::vector<std::string>& notes);

  /// Full if the spin is small enough for the figures that cost several reconstructions.
  Effort effort() const { return thorough() ? Effort::kFull : Effort::kQuick; }
  Figure linear(const Vector& probe, Effort given = Effort::kFull) const;
  /// The figure of a linear quantity, with a bound from positivity if that is wanted and it needs one.
  Figure bounded(Figure figure, const std::function<Vector()>& probe, std::string_view name) const;

  const SpinFigures& spin_figures();
  const CatFigures& cat();
  const ChannelFigures& channel();
  Figure survival(int rank);
  const Figure& fidelity();
  const Figure& coherence();
  const Figure& cat_fidelity();
  const Figure& purity();
  const Figure& fisher();
  /// That of fisher(), which must have been asked.
  Direction fisher_axis() const { return fisher_axis_; }
  Figure entropy();
  Figure trace_distance() const;
  Figure negativity() const;
  Figure depth();

 private:
  bool physical() const;
  bool insisted() const { return options.all_quantities || !options.quantities.empty(); }
  bool thorough() const { return insisted() || particles <= ReconstructOptions::kLargestFullyAnalysedTwoJ; }
  // The linear method, which is the default, gets the bounds from folds only on request.
  Effort effort_on_bounds() const;
  // Whether witnesses are wanted: for the two fidelities, and for all other figures.
  bool bounds_fidelities() const;
  bool bounds_all() const;
  void note_missing_bound(const Estimate& fidelity);
  // The best lower bound on the Fisher information that needs no folds. A cat's coherence c gives (2N|c|)².
  std::optional<double> quick_fisher_bound();
  double depth_from_fidelities();

  std::vector<std::string>& notes_;
  Operator target_;
  bool pure_target_ = false;
  Direction fisher_axis_;
  std::optional<CatFigures> cat_;
  std::optional<ChannelFigures> channel_;
  Figure fidelity_;
  Figure coherence_;
  Figure cat_fidelity_;
  Figure purity_;
  Figure fisher_;
};

}  // namespace spintomo::detail
