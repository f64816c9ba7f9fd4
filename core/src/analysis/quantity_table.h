#pragma once

#include "analysis/state_figures.h"
#include "analysis/tangents.h"
#include "spintomo/analysis/options.h"

namespace spintomo::detail {

/// What the quantities of one reconstruction are taken from.
struct Sources {
  const ReconstructOptions& options;
  /// N = 2j
  double particles = 0;
  /// Null for the method of moments, which gives `spin` in its place.
  const Subject* subject = nullptr;
  std::optional<SpinFigures> spin = std::nullopt;
  /// If they were fitted.
  std::optional<Estimate> area_error = std::nullopt;
  std::optional<Estimate> detuning = std::nullopt;

  std::optional<Estimate>& of_pulses(PulseParameter parameter) {
    return parameter == &PulseErrors::area_error ? area_error : detuning;
  }
};

/// Those that can be had and are wanted, in the order of the table. It may add warnings and notes.
std::vector<Quantity> quantities_of(const Sources& sources, std::vector<Warning>& warnings,
                                    std::vector<std::string>& notes);

/// Of the quantity of that name. Throws InvalidInput if it has none.
Tangent tangent_of(std::string_view name, const TangentPoint& point);

}  // namespace spintomo::detail
