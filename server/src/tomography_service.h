#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "spintomo/server/limits.h"

namespace spintomo::server {

std::unique_ptr<grpc::Service> make_tomography_service(const Limits& limits);

}  // namespace spintomo::server
