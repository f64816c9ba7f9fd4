// Axes: listed, designed or planned, with their forecasts.

#include "operations/plans.h"

#include <numeric>

#include "admission/costs.h"
#include "operations/operations.h"
#include "operations/options.h"
#include "spintomo/estimate/axis_design.h"
#include "spintomo/plan.h"
#include "spintomo/spin/states.h"
#include "support/text.h"
#include "wire/results.h"

namespace spintomo::server {
namespace {

using detail::text;

constexpr double kDefaultShots = 1000;

// `Request` is v1::GenerateAxesRequest or v1::PlanRunRequest.
template <typename Request>
PlanOptions read_plan_options(const Request& request, ReconstructOptions analysis) {
  if (request.shots() < 0)
    throw InvalidInput(
        text("the number of shots is ", request.shots(), "; give a positive number, or 0 for the default"));
  PlanOptions options{std::move(analysis)};
  if (!request.quantity().empty()) options.quantity = request.quantity();
  if (request.shots() > 0) options.shots = request.shots();
  if (request.error() != 0) options.error = request.error();
  if (request.noise() != 0) options.noise = request.noise();
  return options;
}

void write_plan(const Plan& plan, v1::Axes& out) {
  write_axes({plan.axes, {}}, out);
  out.mutable_shots()->Add(plan.shots.begin(), plan.shots.end());
}

class AxesAnswer {
 public:
  AxesAnswer(const v1::GenerateAxesRequest& request, Resources& resources)
      : request_(request),
        spin_(read_spin(request.two_j(), is_given(request.state()) ? request.state() : request.options().target(),
                        resources.limits, true)),
        options_(read_plan_options(request, read_options(request.options(), {spin_.two_j(), spin_}, resources))),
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

}  // namespace

void answer(const v1::GenerateAxesRequest& request, Resources& resources, v1::GenerateAxesResponse& response) {
  AxesAnswer axes(request, resources);
  resources.pool.run(axes.cost, ComputePool::Caller::kUnary, [&] { axes.write(response); });
}

void plan_round(const v1::PlanRunRequest& request, const LoadedRun& loaded, const v1::ReconstructOptions& given,
                Resources& resources, v1::PlanRunResponse& response) {
  const Intake& intake = loaded.intake;
  const auto* rows = std::get_if<Measurements>(&intake.data());
  if (intake.axis_count() > 0 && rows == nullptr)
    throw InvalidInput(text("the closed loop needs counts, and the run holds ", kind_name(intake.kind())));
  const Spin spin = read_spin(intake.system().two_j, resources.limits);
  PlanOptions options = read_plan_options(request, read_options(given, intake.system(), resources));
  if (request.axis_count() != 0) options.axis_count = request.axis_count();
  const double d = spin.dimension();
  const double axes =
      request.axis_count() != 0 ? static_cast<double>(request.axis_count()) : (given.particles() ? 2 * d * d : 6 * d);
  ReconstructOptions scoring = options.analysis;
  scoring.method = Method::kMaximumLikelihood;
  scoring.error_bars = ErrorBars::kAdapted;
  const Cost cost = plan_cost(spin, given.particles(), std::abs(axes)) + reconstruction_cost(intake, scoring);
  resources.pool.run(cost, ComputePool::Caller::kUnary, [&] {
    const NextRound next =
        plan_next_round(rows != nullptr ? *rows : Measurements(spin, ValueKind::kCounts), loaded.batch_ends, options);
    write_plan(next.plan, *response.mutable_axes());
    response.set_expected_error(next.plan.expected_error);
    response.set_shots_needed(next.plan.shots_needed.value_or(0));
    if (next.estimate) write_quantity(*next.estimate, *response.mutable_estimate());
    response.set_finished(next.finished);
  });
}

}  // namespace spintomo::server
