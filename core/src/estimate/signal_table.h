#pragma once

#include "model/detector.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/signals.h"
#include "spintomo/warning.h"

namespace spintomo::detail {

/// Signals as a table of two outcomes. A value between the least and the largest response is the chance of the first,
/// so all that serves other tables serves this one.
class SignalTable {
 public:
  /// `before` is what blurs the levels before the response. The values are divided by `scale`, if there is one.
  SignalTable(const Signals& signals, const Response& response, Detector before,
              std::optional<double> scale = std::nullopt);

  const Measurements& rows() const { return rows_; }
  const Detector& detector() const { return detector_; }
  const std::vector<Warning>& warnings() const { return warnings_; }

  /// The signal that a chance of 1 adds.
  double span() const { return span_; }
  /// The signal for that chance, in the setting of that index.
  double signal_of(Index setting, double chance) const;

 private:
  std::vector<double> errors_of(const Signals& signals, const Vector& chances, bool may_be_counts, double scale);

  Measurements rows_;
  Detector detector_;
  double span_ = 1;
  // The signal of a chance of 0, for each row of the response.
  Vector floors_;
  std::vector<Warning> warnings_;
};

}  // namespace spintomo::detail
