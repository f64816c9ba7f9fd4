#pragma once

#include "runs/run_cache.h"

namespace spintomo::server {

/// The next round of a closed loop. It fills all of the response but its run.
void plan_round(const v1::PlanRunRequest& request, const LoadedRun& loaded, const v1::ReconstructOptions& options,
                Resources& resources, v1::PlanRunResponse& response);

}  // namespace spintomo::server
