#pragma once

#include "intake.h"
#include "spintomo/reconstruct.h"

namespace spintomo::server {

ReconstructOptions read_options(const v1::ReconstructOptions& options, Spin spin, Resources& resources);

/// Reconstructs from what `intake` holds.
void write_reconstruction(const Intake& intake, const ReconstructOptions& options, ComputePool& pool,
                          ComputePool::Caller caller, v1::Reconstruction& out);

/// The messages of one ReconstructStream call.
class StreamIntake {
 public:
  explicit StreamIntake(Resources& resources) : resources_(resources), options_memory_(resources.buffers) {}

  /// Bad options are refused here, not after hours of measuring.
  void add(const v1::ReconstructStreamRequest& message);

  const Intake& intake() const;
  const ReconstructOptions& options() const { return options_; }

 private:
  Resources& resources_;
  Budget::Lease options_memory_;
  std::int64_t messages_ = 0;
  std::optional<Intake> intake_;
  std::string options_on_wire_;
  ReconstructOptions options_;
};

}  // namespace spintomo::server
