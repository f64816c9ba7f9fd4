#pragma once

#include <grpcpp/server_context.h>

#include <functional>
#include <string_view>

#include "access.h"
#include "admission/resources.h"
#include "service/metrics.h"
#include "service/progress_board.h"

namespace spintomo::server {

/// What surrounds every call.
struct Calls {
  explicit Calls(const Limits& limits) : resources(limits) {}

  /// Checks the caller, runs the work so that it stops when the caller leaves, turns any error into a status, and
  /// logs and counts the call.
  grpc::Status serve(grpc::ServerContext& context, std::string_view method, detail::Access needed,
                     const std::function<void()>& work);

  Resources resources;
  ProgressBoard progress;
  detail::Tokens tokens;
  std::unique_ptr<Metrics> metrics;
  std::atomic<bool> draining = false;
};

}  // namespace spintomo::server
