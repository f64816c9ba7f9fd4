#pragma once

#include "runs/runs.h"

namespace spintomo::server {

/// Sends a fresh estimate whenever the run has changed, and heartbeats between them, until `send` throws or the
/// error is small enough. It polls the store, so it sees what other servers append, and it holds no lock and no worker
/// while it sends.
void watch_run(Runs& runs, const v1::WatchRunRequest& request, const std::function<void(v1::WatchRunResponse&)>& send);

}  // namespace spintomo::server
