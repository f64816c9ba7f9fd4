#include <numeric>

#include "layout/measurement_layout.h"
#include "rows/table_contents.h"

namespace spintomo::client {
namespace {

class ShotCounter final : public BatchSink {
 public:
  void begin(Spin spin) override {
    dimension_ = spin.dimension();
    axes.Clear();
  }

  void add(v1::Batch batch) override {
    axes.mutable_theta()->MergeFrom(batch.theta());
    axes.mutable_phi()->MergeFrom(batch.phi());
    if (batch.kind() != v1::VALUE_KIND_OUTCOMES) axes.mutable_weights()->MergeFrom(batch.shots());
    for (int k = 0; batch.kind() == v1::VALUE_KIND_OUTCOMES && k < batch.theta_size(); ++k)
      axes.add_weights(batch.shots().empty() ? 1 : batch.shots(k));
    for (int k = 0; batch.kind() == v1::VALUE_KIND_COUNTS && k < batch.theta_size(); ++k) {
      const auto values = [&](int axis) { return batch.values().begin() + axis * dimension_; };
      axes.add_weights(batch.levels().empty() ? std::reduce(values(k), values(k + 1)) : 1);
    }
  }

  v1::Axes axes;

 private:
  int dimension_ = 0;
};

}  // namespace

v1::Axes read_measured_axes(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kTable);
  TableReader table(source, options);
  if (!has_outcomes(table.header())) {
    v1::Axes axes = read_axes(table, options);
    *axes.mutable_weights() = std::move(*axes.mutable_shots());
    axes.clear_shots();
    return axes;
  }
  ShotCounter counter;
  read_measurements(source, table, options, path, counter);
  return std::move(counter.axes);
}

}  // namespace spintomo::client
