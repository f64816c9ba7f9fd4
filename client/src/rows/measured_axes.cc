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
    const int each = batch.outcomes().empty() ? dimension_ : batch.outcomes_size();
    for (int k = 0; k < detail::axes_in(batch); ++k) {
      // A setting is read once for each row of a response, and the first stands for all.
      if (!batch.response_rows().empty() && first_row_.empty()) first_row_ = batch.response_rows(k);
      if (!batch.response_rows().empty() && batch.response_rows(k) != first_row_) continue;
      if (!batch.theta().empty()) axes.add_theta(batch.theta(k));
      if (!batch.phi().empty()) axes.add_phi(batch.phi(k));
      if (!batch.pulses().empty()) axes.add_pulses(batch.pulses(k));
      if (!batch.settings().empty()) axes.add_settings(batch.settings(k));
      if (!batch.shots().empty()) {
        axes.add_weights(batch.shots(k));
      } else if (batch.kind() == v1::VALUE_KIND_OUTCOMES || !batch.levels().empty()) {
        axes.add_weights(1);
      } else if (batch.kind() == v1::VALUE_KIND_COUNTS) {
        axes.add_weights(std::reduce(batch.values().begin() + k * each, batch.values().begin() + (k + 1) * each));
      }
    }
  }

  v1::Axes axes;

 private:
  int dimension_ = 0;
  std::string first_row_;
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
