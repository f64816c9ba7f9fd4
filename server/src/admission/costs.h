#pragma once

#include "admission/admission.h"
#include "admission/intake.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

// Rough upper bounds on the floating-point operations and the memory of each kind of work.

/// Of a few dense products or one eigenvalue decomposition.
Cost matrix_cost(Spin spin);
/// Of making the axes and a map with `values_each` values on each.
Cost map_cost(Spin spin, const v1::Axes& axes, int values_each);
/// Of making the axes, with `earlier` ones measured, and of their forecast if there is to be one.
Cost design_cost(Spin spin, bool particles, const v1::Axes& axes, double earlier, bool forecast);
/// Of choosing that many axes for a state.
Cost plan_cost(Spin spin, bool particles, double axes);
/// Of evaluating a state on that many axes, or of the adjoint.
Cost pass_cost(Spin spin, bool particles, double axes);
/// Of a dense fit of that many settings, with so many moments each. Throws LimitExceeded if it is beyond the limit.
Cost dense_cost(Spin spin, const ReconstructOptions& options, double settings, double moments, bool are_unitaries);
Cost reconstruction_cost(const Intake& intake, const ReconstructOptions& given);

bool is_optimal(const v1::Axes& axes);

inline Cost operator+(const Cost& a, const Cost& b) { return {a.operations + b.operations, a.bytes + b.bytes}; }

}  // namespace spintomo::server
