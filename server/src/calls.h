#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/status.h>

#include <functional>
#include <string_view>

namespace spintomo::server {

/// Runs one call's work so that it stops when the caller leaves, turns any error into a status, and logs the call.
grpc::Status serve_call(grpc::ServerContext& context, std::string_view method, const std::function<void()>& work);

}  // namespace spintomo::server
