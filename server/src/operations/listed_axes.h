#pragma once

// Plans for pulses, for matrices, and for detectors that do not resolve the levels.

#include "admission/resources.h"
#include "wire/experiments.h"

namespace spintomo::server {

bool needs_listed_plan(const v1::GenerateAxesRequest& request, const PlanOptions& options, Spin spin);

void answer_listed(const v1::GenerateAxesRequest& request, PlanOptions options, Spin spin, Resources& resources,
                   v1::GenerateAxesResponse& response);

}  // namespace spintomo::server
