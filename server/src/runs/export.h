#pragma once

#include "spintomo/v1/spintomo.pb.h"
#include "store/run_store.h"

namespace spintomo::server {

/// Fills all of the response but its run.
void export_page(RunStore& store, RunRecord run, const v1::ExportRunRequest& request, v1::ExportRunResponse& response);

}  // namespace spintomo::server
