#pragma once

#include <memory>
#include <string>

#include "admission/resources.h"
#include "log/log.h"

namespace spintomo::server {

/// Serves Prometheus metrics at http://ADDRESS/metrics.
class Metrics {
 public:
  Metrics(const std::string& address, const Resources& resources);
  ~Metrics();
  Metrics(const Metrics&) = delete;
  Metrics& operator=(const Metrics&) = delete;

  int port() const;
  void record(const CallRecord& call);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace spintomo::server
