#include "runs.h"

#include "batch_ids.h"
#include "conversions.h"
#include "reconstruction.h"
#include "spintomo/work_scope.h"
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

// The same data give the same chunks, whatever else the message held. Stored digests depend on how they are cut.
std::vector<std::string> chunks_of(const v1::Batch& batch) {
  const int each = batch.values_size() / batch.theta_size();
  const int axes_in_chunk = (1 << 17) / (each + 4);
  std::vector<std::string> chunks;
  for (int first = 0; first < batch.theta_size(); first += axes_in_chunk) {
    const int end = std::min(first + axes_in_chunk, batch.theta_size());
    const auto copy = [&](const auto& from, auto* to, int width) {
      if (!from.empty()) to->Add(from.begin() + first * width, from.begin() + end * width);
    };
    v1::Batch part;
    part.set_kind(kind_of(batch));
    copy(batch.theta(), part.mutable_theta(), 1);
    copy(batch.phi(), part.mutable_phi(), 1);
    copy(batch.values(), part.mutable_values(), each);
    copy(batch.weights(), part.mutable_weights(), 1);
    copy(batch.levels(), part.mutable_levels(), 1);
    chunks.push_back(part.SerializeAsString());
  }
  return chunks;
}

void parse_chunk(const Chunk& chunk, v1::Batch& batch) {
  if (!batch.ParseFromString(chunk.data))
    throw StoreDamaged(text("the store is damaged: the batch ", in_quotes(chunk.batch_id), " cannot be read"));
}

std::string kind_name(std::int64_t kind) {
  constexpr std::array kNames = {"", "counts", "probabilities", "populations", "Q", "W"};
  return kind < std::ssize(kNames) ? kNames[kind] : "unknown";
}

}  // namespace

void write_run(const RunRecord& run, v1::Run& out) {
  out.set_name(run.name);
  out.set_two_j(static_cast<int>(run.two_j));
  out.set_value_kind(kind_name(run.kind));
  out.set_batch_count(run.batches);
  out.set_axis_count(run.axes);
  out.set_shot_count(run.shots);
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
  const Spin spin = read_spin(request.two_j(), resources_.limits);
  const RunRecord run = store_.create(request.name(), spin.two_j(), [this](std::int64_t runs) {
    resources_.limits.require(&Limits::max_runs, static_cast<double>(runs), "the number of runs");
  });
  if (run.two_j != spin.two_j()) {
    throw AlreadyExists(text("the run ", in_quotes(run.name), " already exists with spin ",
                             half_integer_name(static_cast<double>(run.two_j) / 2), "; choose another name"));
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
  const v1::Batch& batch = request.batch();
  const std::string id = request.batch_id().empty() ? detail::fresh_batch_id() : request.batch_id();
  check_label(id, "the batch's id");
  RunRecord run = find(request.name());
  const Spin spin = read_spin(run.two_j, resources_.limits);
  double shots = 0;
  {
    Intake intake(spin, resources_);
    intake.add(batch, "batch " + in_quotes(id));
    if (batch.theta().empty()) throw InvalidInput("the batch has no axes");
    if (intake.map() == nullptr) shots = intake.measurements().shot_count();
  }
  const auto admit = [&](RunRecord& grown, std::int64_t stored_bytes) {
    if (grown.batches > 0 && grown.kind != kind_of(batch)) {
      throw InvalidInput(text("the batch holds ", kind_name(kind_of(batch)), " but the run holds ",
                              kind_name(grown.kind), "; one run holds one kind"));
    }
    if (grown.batches > 0 && grown.weighted == batch.weights().empty()) {
      throw InvalidInput(text("the run's axes have ", grown.weighted ? "weights" : "no weights",
                              "; give a weight for every axis of a run or for none"));
    }
    if (static_cast<double>(grown.shots) + shots > 8e18)
      throw InvalidInput("the counts add up to more than 8e18 shots");
    grown.kind = kind_of(batch);
    grown.weighted = !batch.weights().empty();
    grown.axes += batch.theta_size();
    grown.shots += static_cast<std::int64_t>(shots);
    // What is stored must stay small enough to estimate from.
    checked_size(spin, kind_of(batch), grown.axes, resources_.limits);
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

bool Runs::estimate(const RunRecord& run, const v1::ReconstructOptions& options, ComputePool::Caller caller,
                    v1::Reconstruction& out) {
  Intake intake(read_spin(run.two_j, resources_.limits), resources_);
  const ReconstructOptions read = read_options(options, intake.spin(), resources_);
  v1::Batch batch;
  std::int64_t axes = 0;
  for (std::int64_t next = 0; next < run.chunks;) {
    WorkScope::check();
    for (const Chunk& chunk : store_.read(run, next)) {
      parse_chunk(chunk, batch);
      intake.add(batch);
      axes += batch.theta_size();
      ++next;
    }
  }
  if (axes != run.axes)
    throw StoreDamaged(
        text("the store is damaged: the run ", in_quotes(run.name), " has ", axes, " of its ", run.axes, " axes"));
  if (axes == 0 || (intake.map() != nullptr ? intake.map()->size() : intake.measurements().size()) == 0) return false;
  write_reconstruction(intake, read, resources_.pool, caller, out);
  return true;
}

void Runs::answer(const v1::EstimateRunRequest& request, v1::EstimateRunResponse& response) {
  const RunRecord run = find(request.name());
  if (!estimate(run, request.options(), ComputePool::Caller::kUnary, *response.mutable_reconstruction())) {
    throw InvalidInput(text("the run ", in_quotes(run.name), " holds no measurements yet; append some"));
  }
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
  RunRecord run = find(request.name());
  write_run(run, *response.mutable_run());
  // The token holds the next chunk and the last one, so an export ends even while the run grows.
  std::int64_t next = 0;
  if (!request.page_token().empty()) {
    const std::vector<std::string_view> parts = detail::split(request.page_token(), '.');
    const bool ours = parts.size() == 3 && parts[0] == std::to_string(run.id);
    const std::int64_t end = ours ? detail::to_count(parts[2], "the page token") : 0;
    next = ours ? detail::to_count(parts[1], "the page token") : 0;
    if (next >= end || end > run.chunks)
      throw InvalidInput("the page token is not one of this run; start the export again");
    run.chunks = end;
  }
  if (next == run.chunks) return;
  for (const Chunk& chunk : store_.read(run, next)) {
    parse_chunk(chunk, *response.add_batches());
    response.add_batch_ids(chunk.batch_id);
    ++next;
  }
  if (next < run.chunks) response.set_next_page_token(text(run.id, '.', next, '.', run.chunks));
}

void Runs::answer(const v1::DeleteRunRequest& request, v1::DeleteRunResponse& response) {
  write_run(find(request.name()), *response.mutable_run());
  store_.remove(request.name());
}

}  // namespace spintomo::server
