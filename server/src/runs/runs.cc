#include "runs/runs.h"

#include "batch_ids.h"
#include "labels.h"
#include "operations/options.h"
#include "runs/chunks.h"
#include "runs/export.h"
#include "runs/rounds.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::in_quotes;
using detail::text;

void check_label(const std::string& label, std::string_view what) {
  const auto control = [](unsigned char letter) { return letter < ' ' || letter == 0x7F; };
  if (label.empty() || label.size() > 200 || std::ranges::any_of(label, control)) {
    throw InvalidInput(text(what, " is ", in_quotes(label), "; give from 1 to 200 bytes, without control characters"));
  }
}

bool is_map(std::int64_t kind) { return kind == v1::VALUE_KIND_HUSIMI || kind == v1::VALUE_KIND_WIGNER; }

// A run of Q or W that began without shots or errors goes on without them. Files with such columns have always been
// appended to it. Nothing if the batch can stay as it is.
std::optional<v1::Batch> as_more_of(const RunRecord& run, const v1::Batch& batch) {
  const bool drops_shots = !batch.shots().empty() && !run.has(RunRecord::kWithShots);
  const bool drops_errors = !batch.errors().empty() && !run.has(RunRecord::kWithErrors);
  if (run.batches == 0 || !is_map(run.kind) || !(drops_shots || drops_errors)) return std::nullopt;
  v1::Batch bare = batch;
  if (drops_shots) bare.clear_shots();
  if (drops_errors) bare.clear_errors();
  return bare;
}

std::int64_t traits_of(const v1::Batch& batch) {
  const auto bit = [](bool set, std::int64_t trait) { return set ? trait : 0; };
  const bool outcomes = batch.kind() == v1::VALUE_KIND_OUTCOMES;
  const bool is_noisy_map = is_map(batch.kind()) && (!batch.shots().empty() || !batch.errors().empty());
  const bool is_new =
      batch.theta().empty() || !batch.outcomes().empty() || batch.kind() > v1::VALUE_KIND_OUTCOMES || is_noisy_map;
  return bit(outcomes, RunRecord::kOfOutcomes) | bit(!outcomes && !batch.shots().empty(), RunRecord::kWithShots) |
         bit(!batch.errors().empty(), RunRecord::kWithErrors) |
         bit(!batch.particles().empty(), RunRecord::kWithParticles) |
         bit(!batch.labels().empty(), RunRecord::kWithLabels) | bit(is_new, RunRecord::kOfAnyApparatus) |
         bit(!batch.pulses().empty(), RunRecord::kWithPulses) |
         bit(!batch.settings().empty(), RunRecord::kWithSettings) |
         bit(!batch.prep_theta().empty(), RunRecord::kWithCoherentPreparations) |
         bit(!batch.prepared().empty(), RunRecord::kWithNamedPreparations) |
         bit(!batch.outcomes().empty() || !batch.response_rows().empty(), RunRecord::kWithNamedOutcomes);
}

void check_fits_run(const v1::Batch& batch, const RunRecord& run) {
  if (run.kind != kind_of(batch)) {
    throw InvalidInput(text("the batch holds ", kind_name(kind_of(batch)), " but the run holds ", kind_name(run.kind),
                            "; one run holds one kind"));
  }
  if (run.weighted == batch.weights().empty()) {
    throw InvalidInput(text("the run's axes have ", run.weighted ? "weights" : "no weights",
                            "; give a weight for every axis of a run or for none"));
  }
  for (const auto& [trait, name] : {std::pair(RunRecord::kWithShots, "shots"),
                                    {RunRecord::kWithErrors, "errors"},
                                    {RunRecord::kWithParticles, "numbers of particles"},
                                    {RunRecord::kWithNamedOutcomes, "names of outcomes"},
                                    {RunRecord::kWithPulses, "pulses"},
                                    {RunRecord::kWithSettings, "names of settings"},
                                    {RunRecord::kWithCoherentPreparations, "angles of preparations"},
                                    {RunRecord::kWithNamedPreparations, "names of preparations"}}) {
    if (run.has(trait) != ((traits_of(batch) & trait) != 0))
      throw InvalidInput(
          text("the run's values have ", run.has(trait) ? "" : "no ", name, "; give them in every batch or in none"));
  }
}

v1::ReconstructOptions completed(v1::ReconstructOptions options, const RunRecord& run) {
  if (run.has(RunRecord::kOfParticles)) options.set_particles(true);
  if (run.is_of_channel()) options.set_process(true);
  const bool needs_moments = run.has(RunRecord::kWithParticles) || run.kind == v1::VALUE_KIND_SUMMARIES;
  if (needs_moments && options.method() == v1::METHOD_UNSPECIFIED) options.set_method(v1::METHOD_MOMENTS);
  return options;
}

}  // namespace

void write_run(const RunRecord& run, v1::Run& out) {
  out.set_name(run.name);
  out.set_two_j(static_cast<int>(run.two_j));
  out.set_particles(run.has(RunRecord::kOfParticles));
  out.set_process(run.is_of_channel());
  out.set_value_kind(kind_name(run.kind));
  out.set_batch_count(run.batches - std::ssize(run.retracted.batch_ids));
  out.set_axis_count(run.axes - run.retracted.axes);
  out.set_shot_count(run.shots - run.retracted.shots);
  for (const std::string& id : run.retracted.batch_ids) out.add_retracted_batch_ids(id);
  out.set_revision(run.revision());
  out.set_stored_bytes(run.bytes);
  out.set_create_time(static_cast<double>(run.created) / 1000);
  out.set_update_time(static_cast<double>(run.updated) / 1000);
}

RunRecord Runs::find(const std::string& name) {
  check_label(name, "the run's name");
  return store_.find(name);
}

void Runs::answer(const v1::CreateRunRequest& request, v1::CreateRunResponse& response) {
  check_label(request.name(), "the run's name");
  if (request.particles()) {
    check_particles(request.two_j());
  } else {
    read_spin(request.two_j(), resources_.limits);
  }
  const auto admit = [this](std::int64_t runs) {
    resources_.limits.require(&Limits::max_runs, static_cast<double>(runs), "the number of runs");
  };
  const RunRecord run = store_.create(request.name(), request.two_j(), admit,
                                      request.particles() ? std::int64_t{RunRecord::kOfParticles} : 0);
  if (run.two_j != request.two_j() || run.has(RunRecord::kOfParticles) != request.particles()) {
    throw AlreadyExists(text("the run ", in_quotes(run.name), " already exists with ",
                             run.has(RunRecord::kOfParticles)
                                 ? text(run.two_j, " particles")
                                 : "spin " + half_integer_name(static_cast<double>(run.two_j) / 2),
                             "; choose another name"));
  }
  // An empty run may be this very call's, sent twice. One with data would silently mix two experiments.
  if (run.batches > 0 && !request.exist_ok()) {
    throw AlreadyExists(
        text("the run ", in_quotes(run.name),
             " already exists and holds data; choose another name, or go on with it by --exist-ok (exist_ok)"));
  }
  write_run(run, *response.mutable_run());
}

void Runs::answer(const v1::GetRunRequest& request, v1::GetRunResponse& response) {
  write_run(find(request.name()), *response.mutable_run());
}

void Runs::answer(const v1::AppendBatchRequest& request, v1::AppendBatchResponse& response) {
  const std::string id = request.batch_id().empty() ? detail::fresh_batch_id() : request.batch_id();
  check_label(id, "the batch's id");
  RunRecord run = find(request.name());
  const std::optional<v1::Batch> bare = as_more_of(run, request.batch());
  const v1::Batch& batch = bare ? *bare : request.batch();
  const System system = system_of(run, resources_.limits);
  double shots = 0;
  {
    Intake intake(system, resources_.limits);
    Budget::Lease memory(resources_.buffers);
    intake.add(batch, memory, "batch " + in_quotes(id));
    if (detail::axes_in(batch) == 0) throw InvalidInput("the batch has no axes");
    shots = intake.shot_count();
  }
  if (detail::find_label(batch, detail::kBatchLabel) != nullptr)
    throw InvalidInput("the label 'batch' stands for the id of each batch; give this one another name");
  if (batch.labels_size() == detail::kMostLabelColumns)
    throw InvalidInput(
        text("a stored batch may have ", detail::kMostLabelColumns - 1, " columns of labels besides its id"));
  const auto admit = [&](RunRecord& grown, std::int64_t stored_bytes) {
    if (grown.batches > 0) check_fits_run(batch, grown);
    if (static_cast<double>(grown.shots) + shots > 8e18)
      throw InvalidInput("the counts add up to more than 8e18 shots");
    grown.kind = kind_of(batch);
    grown.weighted = !batch.weights().empty();
    grown.traits |= traits_of(batch);
    grown.axes += detail::axes_in(batch);
    grown.shots += static_cast<std::int64_t>(shots);
    // What is stored must stay small enough to estimate from.
    checked_size(system, batch, grown.axes, resources_.limits);
    resources_.limits.require(&Limits::max_stored_bytes, static_cast<double>(stored_bytes),
                              "the size of all runs, in bytes,");
  };
  try {
    response.set_duplicate(!store_.append(run, id, chunks_of(batch), admit));
  } catch (const Unavailable& error) {
    throw Unavailable(detail::with_batch_advice(error.what(), id));
  }
  write_run(run, *response.mutable_run());
  response.set_batch_id(id);
}

void Runs::answer(const v1::RetractBatchRequest& request, v1::RetractBatchResponse& response) {
  check_label(request.batch_id(), "the batch's id");
  RunRecord run = find(request.name());
  Retraction retraction{.batch_id = request.batch_id(), .undo = request.undo()};
  RunRecord up_to_its_end = run;
  std::int64_t next = 0;
  std::tie(next, up_to_its_end.chunks) = store_.chunks_of(run, request.batch_id());
  while (next < up_to_its_end.chunks) {
    for (const Chunk& chunk : store_.read(up_to_its_end, next)) {
      v1::Batch batch;
      parse_chunk(chunk, batch);
      Intake intake(system_of(run, resources_.limits), resources_.limits);
      Budget::Lease memory(resources_.buffers);
      intake.add(batch, memory);
      retraction.axes += intake.axis_count();
      retraction.shots += static_cast<std::int64_t>(intake.shot_count());
      ++next;
    }
  }
  store_.retract(run, retraction);
  write_run(run, *response.mutable_run());
}

ReconstructOptions Runs::options_for(const RunRecord& run, const v1::ReconstructOptions& options) {
  return read_options(completed(options, run), system_of(run, resources_.limits), resources_);
}

template <typename Response>
void Runs::estimate(const RunRecord& run, const Points& points, const Analysis& analysis, Response& response) {
  const bool keeps_state = analysis.options.method == Method::kMaximumLikelihood && !points.is_series();
  detail::Blocks estimate = keeps_state ? cache_.estimate(run) : detail::Blocks();
  write_answer(points, analysis, resources_, response, {.estimate = &estimate});
  if (keeps_state) cache_.set_estimate(run, std::move(estimate));
}

bool Runs::estimate(const RunRecord& run, const v1::ReconstructOptions& given, const ReconstructOptions& options,
                    v1::WatchRunResponse& update) {
  Budget::Lease memory(resources_.buffers);
  const auto loaded = cache_.load(run, Selection(given), !detail::needs_rows(options), memory);
  loaded->points.check_names();
  const auto is_ready = [&given](const Points::Point& point) {
    return point.intake.size() > 0 && (given.repeats().empty() || point.intake.repeat_count() > 1);
  };
  if (std::ranges::none_of(loaded->points.all(), is_ready)) return false;
  estimate(run, loaded->points, {given, options, ComputePool::Caller::kStream, /*may_grow=*/true}, update);
  return true;
}

void Runs::answer(const v1::PlanRunRequest& request, v1::PlanRunResponse& response) {
  const RunRecord run = find(request.name());
  Budget::Lease memory(resources_.buffers);
  const auto loaded = cache_.load(run, Selection(request.options()), false, memory);
  plan_round(request, *loaded, completed(request.options(), run), resources_, response);
  write_run(run, *response.mutable_run());
}

void Runs::answer(const v1::EstimateRunRequest& request, v1::EstimateRunResponse& response) {
  const RunRecord run = find(request.name());
  const ReconstructOptions options = options_for(run, request.options());
  Budget::Lease memory(resources_.buffers);
  const auto loaded = cache_.load(run, Selection(request.options()), !detail::needs_rows(options), memory);
  const auto is_empty = [](const Points::Point& point) { return point.intake.size() == 0; };
  if (std::ranges::all_of(loaded->points.all(), is_empty) && !loaded->points.all_dropped()) {
    throw InvalidInput(text("the run ", in_quotes(run.name), " holds no measurements",
                            run.retracted.batch_ids.empty() ? " yet" : " that are not retracted", "; append some"));
  }
  estimate(run, loaded->points, {request.options(), options}, response);
  write_run(run, *response.mutable_run());
}

void Runs::answer(const v1::ListRunsRequest& request, v1::ListRunsResponse& response) {
  if (request.page_size() < 0)
    throw InvalidInput(
        text("the page size is ", request.page_size(), "; give a positive number, or 0 for the default"));
  if (!request.page_token().empty()) check_label(request.page_token(), "the page token");
  const int size = request.page_size() == 0 ? 100 : std::min(request.page_size(), 1000);
  const std::vector<RunRecord> runs = store_.list(request.page_token(), size + 1);
  for (int k = 0; k < size && k < std::ssize(runs); ++k) write_run(runs[k], *response.add_runs());
  if (std::ssize(runs) > size) response.set_next_page_token(runs[size - 1].name);
}

void Runs::answer(const v1::ExportRunRequest& request, v1::ExportRunResponse& response) {
  const RunRecord run = find(request.name());
  write_run(run, *response.mutable_run());
  export_page(store_, run, request, response);
}

void Runs::answer(const v1::DeleteRunRequest& request, v1::DeleteRunResponse& response) {
  const RunRecord run = find(request.name());
  write_run(run, *response.mutable_run());
  store_.remove(request.name());
  cache_.forget(run);
}

}  // namespace spintomo::server
