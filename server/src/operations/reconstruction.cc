#include "operations/reconstruction.h"

#include <chrono>

#include "admission/costs.h"
#include "operations/options.h"
#include "support/text.h"
#include "wire/results.h"

namespace spintomo::server {
namespace {

using detail::text;

Reconstruction from_table(const Measurements& table, const ReconstructOptions& options, detail::HeadStart head_start,
                          v1::Reconstruction& out) {
  if (head_start.sums != nullptr) head_start.sums->catch_up(table);
  Reconstruction result = detail::reconstruct(table, options, head_start);
  write_result(result, options.method == Method::kMoments ? result.scan.axes : table.directions(), out);
  out.set_axis_count(head_start.pooled != nullptr ? head_start.pooled->row_count() : table.size());
  return result;
}

Reconstruction from_outcomes(const Outcomes& outcomes, const ReconstructOptions& options, v1::Reconstruction& out) {
  Reconstruction result = reconstruct(outcomes, options);
  std::vector<Direction> axes;
  for (const Outcomes::Stretch& stretch : outcomes.stretches()) axes.push_back(stretch.axis);
  write_result(result, options.method == Method::kMoments ? result.scan.axes : axes, out);
  out.set_axis_count(std::ssize(axes));
  out.set_two_j(static_cast<int>(std::lround(outcomes.particles())));
  if (outcomes.particles_vary()) out.set_particles(outcomes.particles());
  return result;
}

Reconstruction from_any(const Intake::Data& data, const ReconstructOptions& options, detail::HeadStart head_start,
                        v1::Reconstruction& out) {
  if (const auto* table = std::get_if<Measurements>(&data)) return from_table(*table, options, head_start, out);
  if (const auto* outcomes = std::get_if<Outcomes>(&data)) return from_outcomes(*outcomes, options, out);
  if (const auto* map = std::get_if<SampledMap>(&data)) {
    Reconstruction result = reconstruct(*map, options);
    write_result(result, map->directions(), out);
    out.set_axis_count(map->size());
    return result;
  }
  head_start.pooled = &std::get<detail::PooledCounts>(data);
  return from_table(head_start.pooled->axes(), options, head_start, out);
}

}  // namespace

void write_reconstruction(const Intake& intake, const ReconstructOptions& options, ComputePool& pool,
                          ComputePool::Caller caller, v1::Reconstruction& out, detail::RunningSums* sums,
                          detail::Blocks* estimate) {
  if (intake.axis_count() == 0)
    throw InvalidInput("there are no measurements; give at least one batch with an axis in it");
  out.set_two_j(static_cast<int>(intake.system().two_j));
  if (options.particles) out.set_particles(out.two_j());
  pool.run(reconstruction_cost(intake, options), caller, [&] {
    const auto start = std::chrono::steady_clock::now();
    Reconstruction result = from_any(intake.data(), options, {nullptr, sums, estimate}, out);
    out.set_compute_seconds(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    if (estimate != nullptr && options.method == Method::kMaximumLikelihood)
      *estimate = options.particles ? std::move(result.blocks) : detail::Blocks{std::move(result.rho)};
  });
  out.set_value_kind(kind_name(intake.kind()));
  out.set_shot_count(static_cast<std::int64_t>(intake.shot_count()));
  out.set_method(std::string(name_of(options.method)));
}

void StreamIntake::read_settings(const v1::ReconstructStreamRequest& message) {
  if (!intake_) intake_.emplace(read_system(message.two_j(), message.options(), resources_.limits), resources_.limits);
  const System& system = intake_->system();
  if (message.two_j() != 0 && message.two_j() != system.two_j)
    throw InvalidInput(text("two_j is ", message.two_j(), " but the stream began with ", system.two_j));
  if (!message.has_options()) return;
  const v1::ReconstructOptions& given = message.options();
  std::string on_wire = canonical_form(given);
  if (on_wire.empty() || on_wire == options_on_wire_) return;
  if (!options_on_wire_.empty()) throw InvalidInput("its options differ from an earlier message's; set them once");
  const std::int64_t matrices = (is_given(given.target()) ? 2 : 0) + (given.readout().empty() ? 0 : 2);
  const std::int64_t d = system.spin ? system.spin->dimension() : 0;
  options_bytes_ = 3 * std::ssize(on_wire) + 8 * matrices * d * d;
  other_memory_.grow_to(options_bytes_);
  options_ = read_options(given, system, resources_);
  options_on_wire_ = std::move(on_wire);
  sums_.reset();
}

// The fit goes on between the batches whenever a worker is free, so that little is left after the last one.
void StreamIntake::work_ahead(const Measurements& rows) {
  constexpr std::int64_t kLeastValues = 1 << 13;
  // What arrives in a burst is fitted sooner on all cores at the end.
  constexpr std::chrono::milliseconds kBurst(100);
  if ((sums_ && !*sums_) || std::chrono::steady_clock::now() - start_ < kBurst) return;
  const std::int64_t waiting = rows.size() - (sums_ ? (*sums_)->row_count() : 0);
  if (waiting * rows.spin().dimension() < kLeastValues || waiting < 64) return;
  const Cost cost = pass_cost(rows.spin(), options_.particles, static_cast<double>(waiting));
  if (!other_memory_.try_grow_to(options_bytes_ + (options_.rho_only ? 0 : intake_->bytes()))) return;
  resources_.pool.run_if_free(cost, [&] {
    if (!sums_) sums_ = detail::running_sums(options_, rows.spin());
    if (*sums_) (*sums_)->catch_up(rows);
  });
}

void StreamIntake::add(const v1::ReconstructStreamRequest& message) {
  at_place([number = ++messages_] { return text("batch ", number); }, [&] { read_settings(message); });
  intake_->add(message.batch(), memory_);
  if (std::holds_alternative<SampledMap>(intake_->data())) check_options_for_map(options_);
  if (const auto* rows = std::get_if<Measurements>(&intake_->data())) work_ahead(*rows);
}

void StreamIntake::finish(v1::Reconstruction& out) {
  if (!intake_) throw InvalidInput("the stream was empty; send two_j and at least one batch");
  write_reconstruction(*intake_, options_, resources_.pool, ComputePool::Caller::kStream, out,
                       sums_ && *sums_ ? &**sums_ : nullptr);
}

}  // namespace spintomo::server
