#pragma once

// The unary calls that need no stored run, free of gRPC.

#include "spintomo/server/limits.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

void answer(const v1::ReconstructRequest& request, const Limits& limits, v1::ReconstructResponse& response);
void answer(const v1::ComputeMapRequest& request, const Limits& limits, v1::ComputeMapResponse& response);
void answer(const v1::SimulateRequest& request, const Limits& limits, v1::SimulateResponse& response);
void answer(const v1::GenerateAxesRequest& request, const Limits& limits, v1::GenerateAxesResponse& response);
void answer(const v1::ComputeOperatorRequest& request, const Limits& limits, v1::ComputeOperatorResponse& response);
void answer(const v1::ComputeTransitionsRequest& request, const Limits& limits,
            v1::ComputeTransitionsResponse& response);
void answer(const v1::GetServerInfoRequest& request, const Limits& limits, v1::GetServerInfoResponse& response);

}  // namespace spintomo::server
