#pragma once

#include <memory>

#include "service/service.h"
#include "store/run_store.h"

namespace spintomo::server {

// The gRPC handlers, which only delegate.

std::unique_ptr<Service> make_tomography_service(Calls& calls);
std::unique_ptr<Service> make_run_service(Calls& calls, RunStore& store);

}  // namespace spintomo::server
