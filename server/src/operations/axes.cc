// Axes: listed, designed or planned, with their forecasts.

#include <numeric>

#include "admission/channel_costs.h"
#include "admission/costs.h"
#include "admission/selection.h"
#include "operations/listed_axes.h"
#include "operations/operations.h"
#include "operations/options.h"
#include "spintomo/estimate/axis_design.h"
#include "spintomo/plan.h"
#include "spintomo/spin/states.h"
#include "wire/channels.h"
#include "wire/plans.h"

namespace spintomo::server {
namespace {

constexpr double kDefaultShots = 1000;

class AxesAnswer {
 public:
  AxesAnswer(const v1::GenerateAxesRequest& request, Spin spin, PlanOptions options, Resources& resources)
      : request_(request),
        spin_(spin),
        options_(std::move(options)),
        particles_(options_.analysis.particles && options_.analysis.method != Method::kMoments),
        after_(!request.after().name().empty() || !request.after().theta().empty() || !request.after().phi().empty()) {
    const double count = limit_axes(request.axes(), spin_, 1, resources.limits);
    const double earlier =
        after_ ? at_earlier([&] { return limit_axes(request.after(), spin_, 1, resources.limits); }) : 0;
    const int quick_two_j = particles_ ? 30 : 100;
    with_forecast_ = request.shots() > 0 || !request.axes().shots().empty() ||
                     (spin_.two_j() <= quick_two_j && count + earlier <= 25'000);
    cost = design_cost(spin_, particles_, request.axes(), earlier, with_forecast_ && !for_state()) +
           (after_ ? design_cost(spin_, particles_, request.after(), 0, false) : Cost());
    if (for_state()) cost = plan_cost(spin_, particles_, count + earlier);
    if (!for_state() && options_.quantity != "rho")
      throw InvalidInput("a plan for a quantity needs the state that is expected; give `state`");
  }

  void write(v1::GenerateAxesResponse& response) {
    if (after_) earlier_ = at_earlier([&] { return read_axes(request_.after(), spin_); });
    if (!request_.after().name().empty() && !earlier_.weights.empty())
      throw InvalidInput("the weights of earlier axes are their shots, so give these axes as angles");
    if (!request_.after().shots().empty())
      earlier_.weights.assign(request_.after().shots().begin(), request_.after().shots().end());
    return for_state() ? write_for_state(response) : write_for_any_state(response);
  }

  Cost cost;

 private:
  template <typename Work>
  static std::invoke_result_t<Work> at_earlier(const Work& work) {
    return at_place([] { return "the earlier axes"; }, work);
  }

  bool for_state() const {
    const ReconstructOptions& analysis = options_.analysis;
    return is_given(request_.state()) || analysis.target || analysis.calibrate_area || analysis.calibrate_detuning;
  }

  void write_for_state(v1::GenerateAxesResponse& response) {
    // Pulses are calibrated on the state, so without one the design is for a typical pure state.
    const Operator state = is_given(request_.state()) ? read_state(request_.state(), spin_)
                                                      : options_.analysis.target.value_or(random_state(spin_, 1));
    Plan plan;
    if (is_optimal(request_.axes())) {
      options_.axis_count = count_axes(request_.axes(), spin_);
      plan = plan_axes(state, options_, earlier_);
    } else {
      Axes axes = read_axes(request_.axes(), spin_);
      axes.weights.assign(request_.axes().shots().begin(), request_.axes().shots().end());
      plan = forecast_quantity(state, axes, options_, earlier_);
    }
    write_plan(plan, *response.mutable_axes());
    write_bound(plan.bound, response);
    response.set_quantity_error(plan.expected_error);
    response.set_shots_needed(plan.shots_needed.value_or(0));
  }

  void write_for_any_state(v1::GenerateAxesResponse& response) const {
    const std::vector<double>& before = earlier_.weights;
    const double mean =
        before.empty() ? kDefaultShots : std::reduce(before.begin(), before.end()) / static_cast<double>(before.size());
    const double shots = options_.shots.value_or(std::clamp(std::round(mean), 1.0, 1e15));
    Axes axes;
    if (is_optimal(request_.axes())) {
      Axes scaled = earlier_;
      for (double& weight : scaled.weights) weight /= shots;
      axes = (particles_ ? optimal_particle_axes : optimal_axes)(spin_, count_axes(request_.axes(), spin_), scaled);
    } else {
      axes = read_axes(request_.axes(), spin_);
    }
    write_axes(axes, *response.mutable_axes());
    std::vector<double> all_shots(axes.directions.size(), shots);
    if (!options_.shots && !request_.axes().shots().empty()) {
      all_shots.assign(request_.axes().shots().begin(), request_.axes().shots().end());
      *response.mutable_axes()->mutable_shots() = request_.axes().shots();
    }
    if (!with_forecast_) return;
    const double new_shots = std::reduce(all_shots.begin(), all_shots.end());
    response.set_shots(std::max<std::int64_t>(std::llround(new_shots / static_cast<double>(all_shots.size())), 1));
    if (after_) axes.weights.clear();
    for (std::size_t k = 0; k < earlier_.directions.size(); ++k) {
      axes.directions.push_back(earlier_.directions[k]);
      all_shots.push_back(before.empty() ? shots : before[k]);
    }
    const Forecast expected = (particles_ ? particle_forecast : forecast)(spin_, axes, all_shots);
    response.set_determined_parameters(expected.determined_parameters);
    response.set_parameter_count(expected.parameter_count);
    response.set_expected_error(expected.error);
    response.set_error_ratio(expected.error_ratio);
    if (options_.error && !after_)
      response.set_shots_needed(std::ceil(new_shots * std::pow(expected.error / *options_.error, 2)));
    write_warnings(expected.warnings, *response.mutable_warnings());
  }

  const v1::GenerateAxesRequest& request_;
  Spin spin_;
  PlanOptions options_;
  bool particles_;
  bool after_;
  bool with_forecast_ = false;
  Axes earlier_;
};

void answer_preparations(const v1::GenerateAxesRequest& request, Spin spin, std::int64_t count, Resources& resources,
                         v1::GenerateAxesResponse& response) {
  const bool is_a_plan = request.after().ByteSizeLong() > 0 || is_given(request.state()) || request.shots() != 0 ||
                         request.error() != 0 || !request.quantity().empty() ||
                         !canonical_form(request.options()).empty();
  if (is_a_plan) throw InvalidInput("the preparations follow from the spin and their number; drop the other options");
  resources.pool.run(preparation_design_cost(spin, count), ComputePool::Caller::kUnary, [&] {
    const CoherentPreparations set = coherent_preparations(spin, count);
    write_axes(Axes{set.directions, {}}, *response.mutable_axes());
    response.set_error_ratio(set.error_ratio);
  });
}

}  // namespace

void answer(const v1::GenerateAxesRequest& request, Resources& resources, v1::GenerateAxesResponse& response) {
  if (!Selection(request.options()).empty())
    throw InvalidInput("a plan of axes has no labels; drop `where`, `by`, `repeats` and `ignore`");
  if (request.options().process())
    throw InvalidInput("plans are for states; for a channel, list the axes \"preparations\", and drop `process`");
  const Spin spin = read_spin(request.two_j(), is_given(request.state()) ? request.state() : request.options().target(),
                              resources.limits, true);
  if (const std::optional<std::int64_t> count = count_preparations(request.axes(), spin))
    return answer_preparations(request, spin, *count, resources, response);
  PlanOptions options = read_plan_options(request, read_options(request.options(), {spin.two_j(), spin}, resources));
  if (needs_listed_plan(request, options, spin))
    return answer_listed(request, std::move(options), spin, resources, response);
  if (options.signal_noise > 0) throw InvalidInput("without `response` there is no signal; drop `signal_noise`");
  options.analysis.check(Settings(std::vector<Direction>(1)));
  AxesAnswer axes(request, spin, std::move(options), resources);
  resources.pool.run(axes.cost, ComputePool::Caller::kUnary, [&] { axes.write(response); });
}

}  // namespace spintomo::server
