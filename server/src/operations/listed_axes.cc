#include "operations/listed_axes.h"

#include <numbers>
#include <numeric>

#include "admission/costs.h"
#include "labels.h"
#include "wire/plans.h"

namespace spintomo::server {
namespace {

// "optimal:N" chooses among this many times N directions, and no fewer than the second number.
constexpr double kCandidatesEach = 3;
constexpr double kFewestCandidates = 200;
// About how many fits a plan takes: to share shots, and to choose settings too.
constexpr double kFitsToShare = 5;
constexpr double kFitsToChoose = 100;

bool has_earlier(const v1::GenerateAxesRequest& request) {
  return !request.after().name().empty() || detail::axes_in(request.after()) > 0 || !request.after().phi().empty();
}

// Opposite axes do not say the same to such a detector, so the candidates cover the whole sphere, with both poles.
Settings candidates(double count) {
  std::vector<Direction> axes = {{0, 0}, {std::numbers::pi, 0}};
  for (const Direction axis : fibonacci_axes(std::llround(count / 2)).directions) {
    axes.push_back(axis);
    axes.push_back({std::numbers::pi - axis.theta, std::fmod(axis.phi + 2, 2 * std::numbers::pi)});
  }
  return Settings(std::move(axes));
}

void write_plan(const SettingsPlan& plan, bool with_shots, v1::GenerateAxesResponse& response) {
  v1::Axes& axes = *response.mutable_axes();
  const std::vector<double>& shots = plan.list.shots;
  for (Index k = 0; k < plan.list.settings.size(); ++k) write_setting(plan.list.settings[k], axes);
  if (with_shots) axes.mutable_shots()->Add(shots.begin(), shots.end());
  response.set_shots(std::max<std::int64_t>(
      std::llround(std::reduce(shots.begin(), shots.end()) / static_cast<double>(shots.size())), 1));
  response.set_determined_parameters(plan.forecast.determined_parameters);
  response.set_parameter_count(plan.forecast.parameter_count);
  response.set_expected_error(plan.forecast.error);
  write_bound(plan.bound, response);
  response.set_quantity_error(plan.expected_error.value_or(0));
  response.set_shots_needed(plan.shots_needed.value_or(0));
  write_warnings(plan.forecast.warnings, *response.mutable_warnings());
}

}  // namespace

bool needs_listed_plan(const v1::GenerateAxesRequest& request, const PlanOptions& options, Spin spin) {
  return lists_settings(request.axes(), request.options().settings()) || lists_settings(request.after(), {}) ||
         needs_listed_settings(options.analysis, spin);
}

void answer_listed(const v1::GenerateAxesRequest& request, PlanOptions options, Spin spin, Resources& resources,
                   v1::GenerateAxesResponse& response) {
  const NamedUnitaries& unitaries = request.options().settings();
  const auto at_earlier = [](const auto& work) { return at_place([] { return "the earlier axes"; }, work); };
  double count = limit_settings(request.axes(), unitaries, spin, 1, resources.limits);
  const bool chooses = is_optimal(request.axes());
  if (chooses) {
    options.axis_count = std::llround(count);
    count = std::max(kCandidatesEach * count, kFewestCandidates);
  }
  const double earlier =
      has_earlier(request) ? at_earlier([&] { return limit_settings(request.after(), {}, spin, 1, resources.limits); })
                           : 0;
  const ReconstructOptions& analysis = options.analysis;
  const double rows = analysis.response ? static_cast<double>(analysis.response->rows().rows()) : 1;
  const double of_outcomes =
      analysis.readout ? static_cast<double>(analysis.readout->matrix().rows() - 1) : spin.two_j();
  const bool are_unitaries = lists_settings(request.axes(), unitaries) || lists_settings(request.after(), {});
  const double moments = analysis.response ? 1 : of_outcomes;
  Cost cost = dense_cost(spin, analysis, rows * (count + earlier), moments,
                         are_unitaries && spin.dimension() <= Setting::kMostLevels);
  // The whitened effects are held twice, and a plan refuses more than 5e7 of them.
  const double d = spin.dimension();
  cost = {cost.operations * (chooses ? kFitsToChoose : kFitsToShare),
          cost.bytes +
              2 * sizeof(double) *
                  std::min(rows * (count + earlier) * moments * d * d * (analysis.particles ? 1 + d / 6 : 1), 5e7)};

  resources.pool.run(cost, ComputePool::Caller::kUnary, [&] {
    const ListedSettings list =
        chooses ? ListedSettings{candidates(count)} : read_settings(request.axes(), unitaries, spin);
    ListedSettings before;
    if (has_earlier(request)) {
      // Earlier axes give their shots as weights too.
      v1::Axes after = request.after();
      if (after.shots().empty()) after.mutable_shots()->Swap(after.mutable_weights());
      before = at_earlier([&] { return read_settings(after, {}, spin); });
    }
    const std::optional<Operator> state =
        is_given(request.state()) ? read_state(request.state(), spin) : analysis.target;
    write_plan(plan_settings(spin, state, list, options, before), state.has_value() || !list.shots.empty(), response);
  });
}

}  // namespace spintomo::server
