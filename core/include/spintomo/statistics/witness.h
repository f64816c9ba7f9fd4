#pragma once

#include <string>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"

namespace spintomo {

/// One part of the data, with the scores that were chosen for it on the other parts. Its matrices have a column for
/// each setting.
///
/// With Π the projectors on the levels of each setting, the operator
///     observable − Σ level_scores · Π − offset
/// has no negative eigenvalue. So in every state, the mean of Σ scores · frequencies + offset is at most that of the
/// observable. For an upper end it has no positive eigenvalue, and the mean is at least that.
struct WitnessFold {
  /// Of the data. The shares add up to 1.
  double share = 0;
  /// A block for each total spin: the quantity itself if it is linear, and otherwise a tangent of it.
  std::vector<Operator> observable;
  /// Of each outcome that the detector reads, and their mean for each level behind it.
  Matrix scores;
  Matrix level_scores;
  double offset = 0;
  /// Of this part alone; zero for a setting of which it has nothing.
  Matrix frequencies;
  /// Behind each setting's frequencies; empty without shot numbers.
  Vector shots;
};

/// The proof of one end of an interval from positivity.
struct Witness {
  bool is_upper = false;
  /// Σ share · (Σ scores · frequencies + offset), over the folds.
  double estimate = 0;
  double standard_error = 0;
  /// The end that it gives at 97.5%.
  double bound = 0;
  /// The distinct settings: the axis that each really measures, and Setting::name unless they all turn the whole spin.
  std::vector<Direction> axes;
  std::vector<std::string> setting_names;
  std::vector<WitnessFold> folds;
};

}  // namespace spintomo
