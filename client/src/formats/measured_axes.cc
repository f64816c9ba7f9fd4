#include <numeric>

#include "formats/table_reader.h"
#include "spintomo/client/input_files.h"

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
  // Standard input can be opened only once, so it must hold measurements.
  if (path != "-") {
    const Header header = TableReader(path, options).header();
    if (!header.find(Role::kM) && !header.find(Role::kLevel) && !header.find(Role::kOutcome)) {
      v1::Axes axes = read_axes(path, options);
      axes.clear_weights();
      return axes;
    }
  }
  ShotCounter counter;
  read_measurements(path, options, counter);
  return std::move(counter.axes);
}

}  // namespace spintomo::client
