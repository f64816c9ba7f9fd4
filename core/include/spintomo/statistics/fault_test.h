#pragma once

#include <optional>
#include <string>

namespace spintomo {

/// A test for one fault of the experiment.
struct FaultTest {
  /// Such as "area_error" or "drift_z". docs/apparatus.md lists them.
  std::string name;
  /// The chance of so large a size without the fault. Nothing if these data cannot show the fault.
  std::optional<double> p_value;
  /// The size found, and its standard error.
  double size = 0;
  double standard_error = 0;
};

}  // namespace spintomo
