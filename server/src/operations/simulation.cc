#include <numeric>

#include "admission/channel_costs.h"
#include "labels.h"
#include "model/option_table.h"
#include "operations/operations.h"
#include "operations/options.h"
#include "option_fields.h"
#include "spintomo/model/channel.h"
#include "spintomo/model/simulate.h"
#include "spintomo/spin/states.h"
#include "support/text.h"
#include "wire/channels.h"
#include "wire/experiments.h"

namespace spintomo::server {
namespace {

SimulateOptions read_faults(const v1::SimulateRequest& request, Spin spin) {
  SimulateOptions options;
  detail::read_plain_options(request, detail::option_table(options));
  if (!request.drift().empty() && request.drift_size() != 3)
    throw InvalidInput(detail::text("`drift` has ", request.drift_size(), " angles; give three, about x, y and z"));
  std::ranges::copy(request.drift(), options.drift.begin());
  options.flips = read_flips(request.apparatus());
  options.readout = read_readout(request.readout(), request.readout_outcomes(), spin);
  options.response = read_response(request.response(), spin);
  options.settings = read_unitaries(request.settings(), spin);
  options.seed = static_cast<std::uint64_t>(request.seed());
  return options;
}

// Shots of two values say all there is, and other signals come with their errors.
void write_signals(const Simulation& simulation, const SimulateOptions& options, const Settings& settings,
                   std::span<const std::int64_t> shots, v1::Batch& out) {
  const Response& response = options.response.value();
  const bool are_counts = response.is_two_valued() && options.signal_noise == 0;
  for (Index k = 0; k < settings.size(); ++k) {
    for (Index row = 0; shots[k] > 0 && row < simulation.signals.rows(); ++row) {
      write_setting(settings[k], out);
      out.add_values(simulation.signals(row, k));
      if (simulation.signals.rows() > 1) out.add_response_rows(response.outcomes()[row]);
      if (are_counts) {
        out.add_shots(static_cast<double>(shots[k]));
      } else {
        out.add_errors(simulation.signal_errors(row, k));
      }
    }
  }
}

void write_shots(const Simulation& simulation, const SimulateOptions& options, const Settings& settings,
                 std::span<const std::int64_t> shots, v1::Batch& out) {
  const bool is_listed = simulation.outcomes.size() > 0 && !options.summaries;
  for (Index k = 0; k < settings.size(); ++k) {
    for (std::int64_t row = 0; row < (is_listed ? shots[k] : 1); ++row) write_setting(settings[k], out);
  }
  if (options.summaries) {
    out.set_kind(v1::VALUE_KIND_SUMMARIES);
    write_values(simulation.summaries, *out.mutable_values());
    out.mutable_shots()->Add(shots.begin(), shots.end());
    return;
  }
  out.set_kind(is_listed ? v1::VALUE_KIND_OUTCOMES : v1::VALUE_KIND_COUNTS);
  write_values(is_listed ? Matrix(simulation.outcomes) : simulation.counts, *out.mutable_values());
  // A square matrix that only blurs the levels a little still gives m.
  ReconstructOptions detector;
  detector.readout = options.readout;
  if (options.readout && needs_listed_settings(detector, options.readout->spin()) && !is_listed)
    out.mutable_outcomes()->Add(options.readout->outcomes().begin(), options.readout->outcomes().end());
}

v1::Axes coherent_states_of(const v1::SimulateRequest& request) {
  v1::Axes prepared = request.prepared();
  if (prepared.name().empty() && detail::axes_in(prepared) == 0) prepared.set_name("preparations");
  return prepared;
}

// How often each axis is measured.
std::int64_t preparation_count(const v1::SimulateRequest& request, Spin spin) {
  const bool has_directions = !request.prepared().name().empty() || detail::axes_in(request.prepared()) > 0;
  if (!is_given(request.gate())) {
    if (!has_directions && request.preparations().empty()) return 1;
    throw InvalidInput("`preparations` go into a `gate`; give one, such as I for a wait");
  }
  check_channel_size(spin);
  if (is_given(request.state()))
    throw InvalidInput("a gate acts on its preparations; give `gate` or a state, not both");
  if (has_directions && !request.preparations().empty())
    throw InvalidInput("give the preparations in one way: as directions, or as named states");
  if (!request.preparations().empty()) return request.preparations_size();
  const v1::Axes prepared = coherent_states_of(request);
  const std::optional<std::int64_t> designed = count_preparations(prepared, spin);
  return designed ? *designed : at_place([] { return "the preparations"; }, [&] { return count_axes(prepared, spin); });
}

std::vector<Preparation> preparations_of(const v1::SimulateRequest& request, Spin spin) {
  if (!request.preparations().empty()) return read_preparations(request.preparations(), spin);
  const v1::Axes prepared = coherent_states_of(request);
  const std::optional<std::int64_t> designed = count_preparations(prepared, spin);
  const std::vector<Direction> directions =
      designed ? coherent_preparations(spin, *designed).directions
               : at_place([] { return "the preparations"; }, [&] { return read_axes(prepared, spin).directions; });
  std::vector<Preparation> preparations;
  std::ranges::transform(directions, std::back_inserter(preparations), Preparation::coherent);
  return preparations;
}

// What is measured, row by row.
struct Schedule {
  Settings settings;
  std::vector<std::int64_t> shots = {};
  // Those of a quadrature, or empty.
  std::vector<double> weights = {};
};

Schedule schedule_of(const v1::SimulateRequest& request, Spin spin) {
  Schedule schedule;
  if (lists_settings(request.axes(), request.settings())) {
    schedule.settings = read_settings(request.axes(), request.settings(), spin).settings;
  } else {
    Axes axes = read_axes(request.axes(), spin);
    schedule = {Settings(std::move(axes.directions)), {}, std::move(axes.weights)};
  }
  schedule.shots.assign(schedule.settings.size(), request.shots());
  if (request.shots() == 0) std::ranges::copy(request.axes().shots(), schedule.shots.begin());
  return schedule;
}

Schedule after_each(const std::vector<Preparation>& preparations, const Schedule& once) {
  Schedule all;
  for (const Preparation& preparation : preparations) {
    for (Index k = 0; k < once.settings.size(); ++k) all.settings.push_back(once.settings[k].after(preparation));
    all.shots.insert(all.shots.end(), once.shots.begin(), once.shots.end());
    all.weights.insert(all.weights.end(), once.weights.begin(), once.weights.end());
  }
  return all;
}

Cost cost_of(const v1::SimulateRequest& request, Spin spin, const Limits& limits) {
  const auto passes = static_cast<double>(preparation_count(request, spin));
  const double d = spin.dimension();
  const int rows = std::max(request.response().outcomes_size(), 1);
  const int each = std::max({spin.dimension(), request.readout_outcomes_size(), 4 * rows});
  const double count =
      limit_settings(request.axes(), request.settings(), spin,
                     request.has_response() || !request.readout_outcomes().empty() ? each : spin.dimension(), limits);
  Cost cost = Cost{30 * count * d * (rows - 1), 0};
  if (lists_settings(request.axes(), request.settings())) {
    const double levels = std::min<double>(d, Setting::kMostLevels);
    cost = cost + pass_cost(spin, false, count) + matrix_cost(spin) +
           Cost{100 * count * levels * levels * levels, 16 * count * levels * levels};
  } else {
    cost = cost + map_cost(spin, request.axes(), each);
  }
  if (is_given(request.gate())) {
    limits.require(&Limits::max_map_points, passes * count * (each + 4),
                   "the number of values and angles in the answer");
    cost = cost + preparation_design_cost(spin, std::llround(passes)) + pass_cost(spin, false, passes * count) +
           channel_pass_cost(spin, {passes, count, passes * count}, each);
  }
  if (request.apparatus().detection_noise() == 0) return cost;
  const Doubles& own = request.axes().shots();
  const double shots = passes * (request.shots() == 0 && !own.empty() ? std::reduce(own.begin(), own.end())
                                                                      : count * static_cast<double>(request.shots()));
  limits.require(&Limits::max_map_points, 3 * shots, "the number of values and angles in the answer");
  return cost + Cost{0, 8 * sizeof(double) * std::max(0.0, shots)};
}

Operator state_of(const v1::SimulateRequest& request, Spin spin, std::vector<Warning>& warnings) {
  const Operator rho = read_state(request.state(), spin);
  return request.state().matrix().re().empty() ? rho : physical_state(rho, "The state", warnings);
}

}  // namespace

void answer(const v1::SimulateRequest& request, Resources& resources, v1::SimulateResponse& response) {
  const bool is_of_gate = is_given(request.gate());
  const Spin spin = read_spin(request.two_j(), is_of_gate ? request.gate() : request.state(), resources.limits);
  resources.pool.run(cost_of(request, spin, resources.limits), ComputePool::Caller::kUnary, [&] {
    Schedule schedule = schedule_of(request, spin);
    if (is_of_gate) schedule = after_each(preparations_of(request, spin), schedule);
    const auto& [settings, shots, weights] = schedule;
    std::vector<Warning> warnings;
    const Operator subject = is_of_gate ? read_gate(request.gate(), spin) : state_of(request, spin, warnings);
    const SimulateOptions options = read_faults(request, spin);
    const Simulation simulation =
        is_of_gate ? simulate_process(subject, settings, shots, options) : simulate(subject, settings, shots, options);
    v1::Batch& batch = *response.mutable_batch();
    if (options.response) {
      batch.set_kind(value_kind_of(signal_kind_of(request.response())));
      write_signals(simulation, options, settings, shots, batch);
    } else {
      write_shots(simulation, options, settings, shots, batch);
    }
    // Those of a quadrature, where each axis is one row.
    if (batch.theta_size() == std::ssize(weights) && simulation.outcomes.size() == 0 && !options.summaries)
      batch.mutable_weights()->Add(weights.begin(), weights.end());
    response.set_two_j(spin.two_j());
    write_warnings(warnings, *response.mutable_warnings());
  });
}

}  // namespace spintomo::server
