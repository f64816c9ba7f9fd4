#pragma once

#include <grpcpp/server_context.h>

#include <functional>
#include <string_view>

#include "admission/resources.h"
#include "service/metrics.h"
#include "service/progress_board.h"

namespace spintomo::server {

/// What surrounds every call.
struct Calls {
  explicit Calls(const Limits& limits) : resources(limits) {}

  /// Checks the caller, runs the work so that it stops when the caller leaves, turns any error into a status, and
  /// logs and counts the call.
  grpc::Status serve(grpc::ServerContext& context, std::string_view method, const std::function<void()>& work);

  Resources resources;
  ProgressBoard progress;
  /// Empty if callers need none.
  std::string token;
  std::unique_ptr<Metrics> metrics;
  std::atomic<bool> draining = false;
};

}  // namespace spintomo::server
