#pragma once

#include <chrono>

#include "admission/intake.h"
#include "reconstruct/head_start.h"

namespace spintomo::server {

/// Reconstructs from what `intake` holds. `sums` may be null, and are caught up first. If `estimate` is not null,
/// maximum likelihood starts from it unless it is empty, and leaves its state there.
void write_reconstruction(const Intake& intake, const ReconstructOptions& options, ComputePool& pool,
                          ComputePool::Caller caller, v1::Reconstruction& out, detail::RunningSums* sums = nullptr,
                          detail::Blocks* estimate = nullptr);

/// The messages of one ReconstructStream call.
class StreamIntake {
 public:
  explicit StreamIntake(Resources& resources)
      : resources_(resources), memory_(resources.buffers), other_memory_(resources.buffers) {}

  /// Bad options are refused here, not after hours of measuring.
  void add(const v1::ReconstructStreamRequest& message);
  void finish(v1::Reconstruction& out);

 private:
  void read_settings(const v1::ReconstructStreamRequest& message);
  void work_ahead(const Measurements& rows);

  Resources& resources_;
  Budget::Lease memory_;
  Budget::Lease other_memory_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::int64_t options_bytes_ = 0;
  std::int64_t messages_ = 0;
  std::optional<Intake> intake_;
  std::string options_on_wire_;
  ReconstructOptions options_;
  // Tried once for the present options.
  std::optional<std::optional<detail::RunningSums>> sums_;
};

}  // namespace spintomo::server
