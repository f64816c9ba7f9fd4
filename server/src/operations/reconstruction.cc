#include "operations/reconstruction.h"

#include <chrono>

#include "admission/costs.h"
#include "support/text.h"
#include "wire/results.h"

namespace spintomo::server {
namespace {

using detail::text;

// The method of moments pools the rows of each direction.
Settings axes_of_residuals(const Reconstruction& result, const ReconstructOptions& options, const Settings& measured) {
  if (result.residuals.sizes.size() == 0) return {};
  return options.method == Method::kMoments ? Settings(result.scan.axes) : measured;
}

Reconstruction from_table(const Measurements& table, const ReconstructOptions& options, detail::HeadStart head_start,
                          v1::Reconstruction& out) {
  if (head_start.sums != nullptr) head_start.sums->catch_up(table);
  Reconstruction result = detail::reconstruct(table, options, head_start);
  write_result(result, axes_of_residuals(result, options, table.settings()), out);
  out.mutable_outcomes()->Add(table.outcomes().begin(), table.outcomes().end());
  out.set_axis_count(head_start.pooled != nullptr ? head_start.pooled->row_count() : table.size());
  return result;
}

Reconstruction from_outcomes(const Outcomes& outcomes, const ReconstructOptions& options, v1::Reconstruction& out) {
  Reconstruction result = reconstruct(outcomes, options);
  Settings axes;
  for (const Outcomes::Stretch& stretch : outcomes.stretches())
    axes.push_back(Setting(stretch.axis).after(stretch.preparation));
  write_result(result, axes_of_residuals(result, options, axes), out);
  out.set_axis_count(axes.size());
  out.set_two_j(static_cast<int>(std::lround(outcomes.particles())));
  if (outcomes.particles_vary()) out.set_particles(outcomes.particles());
  return result;
}

Reconstruction from_any(const Intake::Data& data, const ReconstructOptions& options, detail::HeadStart head_start,
                        v1::Reconstruction& out) {
  if (const auto* table = std::get_if<Measurements>(&data)) return from_table(*table, options, head_start, out);
  if (const auto* outcomes = std::get_if<Outcomes>(&data)) return from_outcomes(*outcomes, options, out);
  const auto from_rows = [&](const auto& rows) {
    Reconstruction result = reconstruct(rows, options);
    write_result(result, axes_of_residuals(result, options, rows.settings()), out);
    out.set_axis_count(rows.size());
    return result;
  };
  if (const auto* signals = std::get_if<Signals>(&data)) return from_rows(*signals);
  if (const auto* summaries = std::get_if<Summaries>(&data)) return from_rows(*summaries);
  head_start.pooled = &std::get<detail::PooledCounts>(data);
  return from_table(head_start.pooled->axes(), options, head_start, out);
}

detail::Blocks estimate_in(Reconstruction result, const ReconstructOptions& options) {
  if (options.process) return {result.choi / result.choi.trace()};
  return options.particles ? std::move(result.blocks) : detail::Blocks{std::move(result.rho)};
}

}  // namespace

void reconstruct_point(const Intake& intake, const ReconstructOptions& options, HeadStarts head_starts,
                       v1::Reconstruction& out) {
  out.set_two_j(static_cast<int>(intake.system().two_j));
  if (options.particles) out.set_particles(out.two_j());
  const auto start = std::chrono::steady_clock::now();
  const std::optional<ReconstructOptions> completed = intake.completed(options);
  detail::RunningSums* sums = intake.reads_levels_along_axes() ? head_starts.sums : nullptr;
  Reconstruction result =
      from_any(intake.data(), completed ? *completed : options, {nullptr, sums, head_starts.estimate}, out);
  out.set_compute_seconds(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  if (head_starts.estimate != nullptr && options.method == Method::kMaximumLikelihood)
    *head_starts.estimate = estimate_in(std::move(result), options);
  out.set_has_unitaries(intake.has_unitaries());
  out.set_value_kind(kind_name(intake.kind()));
  out.set_shot_count(static_cast<std::int64_t>(intake.shot_count()));
  out.set_method(std::string(name_of(options.method)));
}

void require_axes(const Points& points) {
  if (points.axis_count() == 0)
    throw InvalidInput("there are no measurements; give at least one batch with an axis in it");
  points.check_names();
  if (!points.all_dropped()) return;
  std::string conditions;
  for (const detail::Condition& condition : points.selection().where)
    conditions += text(conditions.empty() ? "" : " and ", detail::in_quotes(condition.words()));
  throw InvalidInput(text("no axis meets ", conditions, " of `where`"));
}

void write_reconstruction(const Points& points, const ReconstructOptions& options, ComputePool& pool,
                          ComputePool::Caller caller, v1::Reconstruction& out, HeadStarts head_starts) {
  require_axes(points);
  const Intake& intake = points.all()[0].intake;
  write_warnings(points.doubts(), *out.mutable_warnings());
  pool.run(reconstruction_cost(intake, options), caller, [&] { reconstruct_point(intake, options, head_starts, out); });
}

}  // namespace spintomo::server
