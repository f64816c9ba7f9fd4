#include "service/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

class LoadGauges final : public prometheus::Collectable {
 public:
  explicit LoadGauges(const Resources& resources) : resources_(resources) {}

  std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> families;
    const auto add = [&families](const char* name, const char* help, std::int64_t value) {
      families.push_back({name, help, prometheus::MetricType::Gauge, {}});
      families.back().metric.emplace_back().gauge.value = static_cast<double>(value);
    };
    const ComputePool::Load load = resources_.pool.load();
    add("spintomo_running_computations", "Computations that are running", load.running);
    add("spintomo_queued_computations", "Computations that wait for a worker", load.queued);
    add("spintomo_reserved_bytes", "Memory set aside for running computations", load.bytes);
    add("spintomo_buffered_bytes", "Measurements held in memory", resources_.buffers.used());
    add("spintomo_open_streams", "Open reconstruction and watch streams", resources_.streams.used());
    return families;
  }

 private:
  const Resources& resources_;
};

}  // namespace

struct Metrics::Parts {
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls =
      prometheus::BuildCounter().Name("spintomo_calls_total").Help("Finished calls").Register(*registry);
  prometheus::Family<prometheus::Histogram>& seconds =
      prometheus::BuildHistogram().Name("spintomo_call_seconds").Help("How long calls took").Register(*registry);
  std::shared_ptr<LoadGauges> gauges;
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics(const std::string& address, const Resources& resources) : parts_(std::make_unique<Parts>()) {
  parts_->gauges = std::make_shared<LoadGauges>(resources);
  try {
    parts_->exposer = std::make_unique<prometheus::Exposer>(address);
  } catch (const std::exception&) {
    throw Error(detail::text("cannot serve metrics on ", detail::in_quotes(address),
                             ": the port is in use, or the host is not this machine; choose another with --metrics"));
  }
  parts_->exposer->RegisterCollectable(parts_->registry);
  parts_->exposer->RegisterCollectable(parts_->gauges);
}

Metrics::~Metrics() = default;

int Metrics::port() const { return parts_->exposer->GetListeningPorts().at(0); }

void Metrics::record(const CallRecord& call) {
  const std::string method(call.method);
  parts_->calls.Add({{"method", method}, {"status", std::string(call.status)}}).Increment();
  parts_->seconds.Add({{"method", method}}, prometheus::Histogram::BucketBoundaries{0.001, 0.01, 0.1, 1, 10, 100, 1000})
      .Observe(call.seconds);
}

}  // namespace spintomo::server
