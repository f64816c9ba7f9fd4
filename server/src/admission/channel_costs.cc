// n is d², the number of multipoles that go in or come out.

#include "admission/channel_costs.h"

#include <unordered_set>

#include "estimate/dense_design.h"
#include "spintomo/estimate/preparation_design.h"

namespace spintomo::server {
namespace {

constexpr double kNumberBytes = sizeof(double);

class Census {
 public:
  void add(const Setting& setting) {
    preparations_.insert(setting.preparation().fingerprint());
    readings_.emplace(setting.after({}), 1);
    settings_.emplace(setting, 1);
  }
  ChannelSize size() const {
    return {static_cast<double>(preparations_.size()), static_cast<double>(readings_.size()),
            static_cast<double>(settings_.size())};
  }

 private:
  using Keys = std::unordered_set<detail::DirectionKey, detail::DirectionKey::Hash>;
  std::unordered_set<std::uint64_t> preparations_;
  Keys readings_;
  Keys settings_;
};

ChannelSize size_of(const Intake::Data& data) {
  Census census;
  const auto add_all = [&census](const Settings& settings) {
    for (std::int64_t k = 0; k < settings.size(); ++k) census.add(settings[k]);
  };
  if (const auto* table = std::get_if<Measurements>(&data)) add_all(table->settings());
  if (const auto* pooled = std::get_if<detail::PooledCounts>(&data)) add_all(pooled->axes().settings());
  if (const auto* signals = std::get_if<Signals>(&data)) add_all(signals->settings());
  if (const auto* outcomes = std::get_if<Outcomes>(&data)) {
    for (const Outcomes::Stretch& each : outcomes->stretches()) census.add(Setting(each.axis).after(each.preparation));
  }
  return census.size();
}

double outcomes_of(const Intake& intake, const ReconstructOptions& options) {
  if (std::holds_alternative<Signals>(intake.data())) return 2;
  if (options.readout) return static_cast<double>(options.readout->matrix().rows());
  return intake.system().spin->dimension() + 14 * std::min<double>(options.detection_noise, Spin::kMaxTwoJ);
}

}  // namespace

Cost preparation_design_cost(Spin spin, std::int64_t count) {
  constexpr double kEvaluations = 80;
  const double n = std::pow(spin.dimension(), 2);
  // The core refuses a larger number before any work.
  const double columns = std::min<double>(static_cast<double>(count), kMostCoherentPreparations);
  return {kEvaluations * n * n * (6 * columns + 2 * n), 8 * kNumberBytes * n * (columns + n)};
}

Cost channel_pass_cost(Spin spin, ChannelSize size, double outcomes) {
  const double n = std::pow(spin.dimension(), 2);
  const double cells = std::min(size.preparations * size.readings, 4 * size.settings);
  return {2 * n * (n * size.preparations + cells * outcomes),
          kNumberBytes * (n * (3 * size.readings * outcomes + 4 * size.preparations + 20 * n) + 4 * cells * outcomes)};
}

Cost channel_cost(const Intake& intake, const ReconstructOptions& options) {
  // Conjugate gradients for each figure; and the steps of the projection and of maximum likelihood.
  constexpr double kPassesOfFigure = 30;
  constexpr double kProjectionSteps = 300;
  constexpr double kLikelihoodSteps = 2000;
  const Spin spin = intake.system().spin.value();
  const double n = std::pow(spin.dimension(), 2);
  const double outcomes = outcomes_of(intake, options);
  const double moments = std::min<double>(outcomes, spin.dimension());
  ChannelSize size = size_of(intake.data());
  const bool is_product = size.settings == size.preparations * size.readings;
  const auto* table = std::get_if<Measurements>(&intake.data());
  const bool is_pooled = intake.repeat_count() == 0 && (table == nullptr || !table->shots().empty()) &&
                         !std::holds_alternative<Signals>(intake.data());
  if (!is_pooled || options.residuals) size.settings = std::max(size.settings, static_cast<double>(intake.size()));

  const Cost pass = channel_pass_cost(spin, size, outcomes);
  const bool is_adapted = options.error_bars == ErrorBars::kAdapted;
  const double figures = (spin.dimension() + 3.0) * (is_adapted ? 20 : 1);
  const double fits = options.calibrate_area || options.calibrate_detuning ? 10 : 1;
  Cost cost{
      fits * (figures * kPassesOfFigure * pass.operations + 10 * size.settings * moments * n * n),
      pass.bytes + kNumberBytes * (size.settings * outcomes * (4 * moments + (is_adapted ? 200 : 40)) + 100 * n * n)};
  if (options.method != Method::kLinear || is_adapted) cost.operations += kProjectionSteps * 40 * n * n * n;
  if (options.method == Method::kMaximumLikelihood)
    cost.operations += kLikelihoodSteps * (2 * pass.operations + 40 * n * n * n);
  // Where some preparation lacks settings, the fit may be dense.
  if (!is_product && detail::DenseDesign::can_solve(n * n, size.settings * (moments - 1)))
    cost = cost + dense_cost(spin, options, size.settings, moments - 1, /*are_unitaries=*/false);
  return cost;
}

}  // namespace spintomo::server
