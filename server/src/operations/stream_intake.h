#pragma once

#include <chrono>

#include "operations/series.h"

namespace spintomo::server {

/// The messages of one call that streams its batches.
class StreamIntake {
 public:
  explicit StreamIntake(Resources& resources)
      : resources_(resources), memory_(resources.buffers), other_memory_(resources.buffers) {}

  /// Bad options are refused here, not after hours of measuring.
  template <typename Request>
  void add(const Request& message) {
    add(message.two_j(), message.options(), message.batch());
  }
  void add(const v1::ReconstructProcessStreamRequest& message);
  template <typename Response>
  void finish_with(Response& response) {
    write_answer(points(), {given_, options_, ComputePool::Caller::kStream}, resources_, response,
                 {.sums = sums_ && *sums_ ? &**sums_ : nullptr});
  }
  void finish(const std::function<void(v1::ReconstructSeriesResponse&)>& send);

 private:
  void add(std::int64_t two_j, const v1::ReconstructOptions& given, const v1::Batch& batch);
  void read_settings(std::int64_t two_j, const v1::ReconstructOptions& given);
  void work_ahead(const Measurements& rows);
  const Points& points() const;

  Resources& resources_;
  Budget::Lease memory_;
  Budget::Lease other_memory_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::int64_t options_bytes_ = 0;
  std::int64_t messages_ = 0;
  bool has_rows_ = false;
  std::optional<Points> points_;
  std::string options_on_wire_;
  v1::ReconstructOptions given_;
  ReconstructOptions options_;
  // Tried once for the present options.
  std::optional<std::optional<detail::RunningSums>> sums_;
};

}  // namespace spintomo::server
