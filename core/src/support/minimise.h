#pragma once

#include <functional>

#include "spintomo/matrix.h"

namespace spintomo::detail {

/// Returns the value at `point`, and fills `gradient`. The value may be infinite where it is not defined.
using Objective = std::function<double(const Vector& point, Vector& gradient)>;

/// Moves `point` downhill by limited-memory BFGS, until a step gains less than `tolerance` or the evaluations run out.
/// It also stops when `enough` says so at a point just evaluated. The first step has the length `first_step`.
/// Returns the value reached.
double minimise(const Objective& objective, Vector& point, double first_step, double tolerance, int most_evaluations,
                const std::function<bool()>& enough = {});

/// The same for a function whose gradient must get so small that its values no longer differ. Steps that change it by
/// less than `rounding` are judged by the slopes at their ends (Hager and Zhang, SIAM J. Optim. 16, 170).
void minimise_by_slopes(const Objective& objective, Vector& point, double first_step, double rounding,
                        int most_evaluations, const std::function<bool()>& enough);

}  // namespace spintomo::detail
