#include "operations/series.h"

#include "admission/costs.h"
#include "support/parallel.h"
#include "support/text.h"
#include "wire/channels.h"

namespace spintomo::server {
namespace {

using detail::text;

// Points take a worker together, in a wave. One has a point for each worker, and then grows up to these.
constexpr int kMostPointsInWave = 128;
constexpr double kMostOperationsInWave = 2e10;
// That of a small point, which the costs of large ones leave out.
constexpr double kLeastOperationsOfPoint = 1e6;

double bytes_of_result(const Intake& intake, const ReconstructOptions& options) {
  // As objects with their words, and once more on the wire.
  constexpr double kOfFigures = 24'000;
  const double d = options.method == Method::kMoments ? 0 : static_cast<double>(intake.system().two_j + 1);
  const double of_estimate = options.process ? 3 * d * d : options.particles ? 2 + d / 6 : 1;
  const double matrices = of_estimate + (options.elements ? 6 : 0) + (options.multipoles ? 6 : 0);
  const double lists = (options.residuals ? 4 : 0) + (options.scan ? 10 : 0);
  return kOfFigures + 16 * d * d * matrices + 8 * lists * static_cast<double>(intake.size());
}

void check_targets(const Points& points, const Analysis& analysis) {
  const std::int64_t targets = analysis.given.targets_size();
  const std::int64_t count = std::ssize(points.all());
  if (targets == 0 || targets == count || (targets > count && analysis.may_grow)) return;
  throw InvalidInput(text("`targets` has ",
                          analysis.options.process ? detail::counted(targets, "gate", "gates")
                                                   : detail::counted(targets, "state", "states"),
                          ", and the series has ", detail::counted(count, "point", "points"),
                          "; give one for each, in their order"));
}

void write_point(const Points& points, int number, const Analysis& analysis, v1::SeriesPoint& out) {
  const Points::Point& point = points.all()[number];
  for (const std::string& label : point.labels) out.add_labels(label);
  try {
    if (point.intake.axis_count() == 0) throw InvalidInput("no measurements are left for this point");
    std::optional<ReconstructOptions> own;
    if (!analysis.given.targets().empty()) {
      own.emplace(analysis.options).target = at_place(
          [] { return "its target"; },
          [&] { return read_target(analysis.given.targets(number), analysis.given, points.system().spin.value()); });
    }
    reconstruct_point(point.intake, own ? *own : analysis.options, {}, *out.mutable_reconstruction());
  } catch (const InvalidInput& error) {
    out.clear_reconstruction();
    out.set_error(error.what());
  }
}

Cost cost_of_point(const Intake& intake, const ReconstructOptions& options) {
  try {
    return reconstruction_cost(intake, options);
  } catch (const InvalidInput&) {
    return {};  // The point will say the same in place of its result.
  }
}

std::vector<Cost> costs_of(const Points& points, const ReconstructOptions& options, const Limits& limits) {
  std::vector<Cost> costs;
  double operations = 0;
  for (const Points::Point& point : points.all()) {
    costs.push_back(cost_of_point(point.intake, options) + Cost{kLeastOperationsOfPoint, 0});
    operations += costs.back().operations;
  }
  limits.require(&Limits::max_work, std::ceil(operations / 1e9), "the work, in billions of operations,");
  return costs;
}

struct Wave {
  int size = 0;
  Cost cost;
};

// Of the first of these points. Those that need much memory take turns.
Wave next_wave(std::span<const Cost> costs, const Limits& limits) {
  Wave wave;
  double largest = 0;
  for (const Cost& cost : costs) {
    largest = std::max(largest, cost.bytes);
    const double bytes = largest * static_cast<double>(std::min<std::int64_t>(wave.size + 1, limits.workers));
    const bool is_full =
        wave.size >= limits.workers && (wave.size >= kMostPointsInWave || wave.cost.operations > kMostOperationsInWave);
    if (wave.size > 0 && (is_full || 2 * bytes > static_cast<double>(limits.max_memory_bytes))) break;
    wave = {wave.size + 1, {wave.cost.operations + cost.operations, bytes}};
  }
  return wave;
}

}  // namespace

void stream_series(const Points& points, const Analysis& analysis, Resources& resources,
                   const std::function<void(v1::Series&)>& send) {
  require_axes(points);
  check_targets(points, analysis);
  const std::vector<Cost> costs = costs_of(points, analysis.options, resources.limits);
  Warnings doubts;
  write_warnings(points.doubts(), doubts);
  std::chrono::duration<double> busy(0);
  for (int first = 0; first < std::ssize(costs);) {
    const Wave wave = next_wave(std::span(costs).subspan(first), resources.limits);
    v1::Series part;
    for (const std::string& name : points.selection().by) part.add_label_names(name);
    for (int k = 0; k < wave.size; ++k) *part.add_points()->mutable_reconstruction()->mutable_warnings() = doubts;
    // Only the first wave may be turned away by a full queue.
    resources.pool.run(wave.cost, first == 0 ? analysis.caller : ComputePool::Caller::kStream, [&] {
      const auto start = std::chrono::steady_clock::now();
      detail::parallel_for(wave.size, wave.cost.operations, [&](std::ptrdiff_t k) {
        write_point(points, first + static_cast<int>(k), analysis, *part.mutable_points(static_cast<int>(k)));
      });
      busy += std::chrono::steady_clock::now() - start;
    });
    resources.limits.require(&Limits::max_seconds, std::ceil(busy.count()), "the time of this series, in seconds,");
    send(part);
    first += wave.size;
  }
}

void write_series(const Points& points, const Analysis& analysis, Resources& resources, v1::Series& out) {
  double bytes = 0;
  for (const Points::Point& point : points.all()) bytes += bytes_of_result(point.intake, analysis.options);
  const Budget::Lease results(resources.buffers, static_cast<std::int64_t>(std::min(bytes, 1e18)));
  stream_series(points, analysis, resources, [&out](v1::Series& part) {
    *out.mutable_label_names() = part.label_names();
    for (v1::SeriesPoint& point : *part.mutable_points()) *out.add_points() = std::move(point);
  });
}

}  // namespace spintomo::server
