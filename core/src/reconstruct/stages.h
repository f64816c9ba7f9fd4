#pragma once

// Tomography goes in four stages, and each hands a value to the next: model, fit, estimate, analyse.

#include "estimate/map_inversion.h"
#include "estimate/repeated_axes.h"
#include "reconstruct/head_start.h"
#include "statistics/calibration.h"

namespace spintomo::detail {

/// The first stage: the data with the rows of each direction pooled, and the model of the experiment as it was stated.
class Modelled {
 public:
  /// `detector` gives the outcomes of `rows`. If the rows are the axes of counts that were pooled earlier, `pooled` has
  /// those, and otherwise it is null.
  Modelled(const Measurements& rows, Detector detector, const ReconstructOptions& options, const PooledCounts* pooled);
  Modelled(const Modelled&) = delete;
  Modelled& operator=(const Modelled&) = delete;

  const Measurements& rows() const { return rows_; }
  const Measurements& data() const { return pooled_axes_ ? *pooled_axes_ : rows_; }
  const Model& model() const { return model_; }
  /// Empty unless a direction repeats.
  std::span<const PooledRows> pooled_rows() const;
  /// Empty unless the rows belong to repeats.
  const std::vector<RepeatedAxes>& repeats() const { return repeats_; }
  const std::vector<std::int64_t>& empty_axes() const;

 private:
  const Measurements& rows_;
  std::optional<PooledCounts> pooled_here_;
  const PooledCounts* pooled_;
  std::optional<Measurements> pooled_axes_;
  Detector detector_;
  // With their matrices, unless the data's own serve.
  std::optional<Settings> settings_;
  Model model_;
  std::vector<RepeatedAxes> repeats_;
};

/// The second stage: the pulse errors that are to be calibrated, and the linear fit with them.
struct Fitted {
  Model model;
  LinearFit linear;
  bool pulses_converged = true;
  /// For Q and W: the linear estimate, which may have fewer ranks than the fit.
  const InvertedMap* map = nullptr;
};
/// `sums` may be null.
Fitted fit_model(const Model& model, const Measurements& data, const ReconstructOptions& options, RunningSums* sums);

/// The third stage: the state that the method gives.
struct Estimated {
  Blocks state;
  std::optional<Convergence> convergence = std::nullopt;
  std::optional<double> log_likelihood = std::nullopt;
};
/// Maximum likelihood may start from the `earlier` estimate, if that is not null.
Estimated estimate_state(const Fitted& fitted, const Measurements& data, const ReconstructOptions& options,
                         const Blocks* earlier);

/// A result with the state, and with what the stages so far have to say of it.
Reconstruction described(const Fitted& fitted, const Estimated& estimated, const ReconstructOptions& options);

/// The same for the inversion of a map.
void describe_map(const InvertedMap& map, Reconstruction& result);

/// The fourth stage: it adds the eigenvalues, the tests and the quantities with their error bars.
void analyse(const Modelled& modelled, const Fitted& fitted, const Blocks& state, const ReconstructOptions& options,
             Reconstruction& result);

/// The last two stages in turn.
Reconstruction finished(const Modelled& modelled, const Fitted& fitted, const ReconstructOptions& options,
                        const Blocks* earlier = nullptr);

}  // namespace spintomo::detail
