#pragma once

// The unary calls that need no stored run, free of gRPC.

#include "admission/resources.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

void answer(const v1::ReconstructRequest& request, Resources& resources, v1::ReconstructResponse& response);
void answer(const v1::ReconstructProcessRequest& request, Resources& resources,
            v1::ReconstructProcessResponse& response);
void answer(const v1::ComputeMapRequest& request, Resources& resources, v1::ComputeMapResponse& response);
void answer(const v1::SimulateRequest& request, Resources& resources, v1::SimulateResponse& response);
void answer(const v1::GenerateAxesRequest& request, Resources& resources, v1::GenerateAxesResponse& response);
void answer(const v1::ComputeOperatorRequest& request, Resources& resources, v1::ComputeOperatorResponse& response);
void answer(const v1::ComputeTransitionsRequest& request, Resources& resources,
            v1::ComputeTransitionsResponse& response);
void answer(const v1::GetServerInfoRequest& request, Resources& resources, v1::GetServerInfoResponse& response);

}  // namespace spintomo::server
