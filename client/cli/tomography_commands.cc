#include <nlohmann/json.hpp>
#include <random>

#include "commands.h"
#include "labels.h"
#include "options.h"
#include "outputs.h"
#include "plan/option_table.h"
#include "printing.h"
#include "progress.h"
#include "series_outcome.h"
#include "service.h"
#include "spintomo/client/pictures.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"
#include "writers/wording.h"

namespace spintomo::cli {
namespace {

using detail::text;

// Sends each batch on as soon as it is read.
class StreamSink final : public client::BatchSink {
 public:
  StreamSink(const Service& service, v1::ReconstructOptions options)
      : service_(service), options_(std::move(options)) {}

  void begin(Spin spin) override { begin_system({spin.two_j()}); }
  void begin_system(const client::MeasuredSystem& system) override {
    stream_.reset();
    series_.reset();
    if (system.particles) options_.set_particles(true);
    const bool needs_moments = system.particles_vary || system.of_summaries;
    if (needs_moments && options_.method() == v1::METHOD_UNSPECIFIED) options_.set_method(v1::METHOD_MOMENTS);
    if (system.particles_vary && options_.method() != v1::METHOD_MOMENTS)
      throw InvalidInput("atom numbers need --method moments; for tomography, give the column m and --particles");
    const auto two_j = static_cast<int>(system.two_j);
    if (is_series()) {
      series_ = std::make_unique<client::SeriesStream>(service_->start_series(two_j, options_));
    } else {
      stream_ = std::make_unique<client::ReconstructionStream>(service_->start_reconstruction(two_j, options_));
    }
  }
  void add(v1::Batch batch) override {
    if (is_series()) return series_->send(std::move(batch));
    stream_->send(std::move(batch));
  }
  bool is_series() const { return !options_.by().empty(); }
  v1::Reconstruction finish() { return stream_->finish(); }
  v1::Series finish_series(Progress& progress) {
    return series_->finish(
        [&progress](std::int64_t done, std::int64_t total) { progress.set_points_done(done, total); });
  }
  const v1::ReconstructOptions& options() const { return options_; }

 private:
  const Service& service_;
  v1::ReconstructOptions options_;
  std::unique_ptr<client::ReconstructionStream> stream_;
  std::unique_ptr<client::SeriesStream> series_;
};

std::string describe(const client::FileSummary& summary, const std::vector<std::string>& paths) {
  const std::string first = paths[0] == "-" ? "standard input" : paths[0];
  std::string words = text("Read ", paths.size() > 1 ? text(paths.size(), " files") : first, ": ",
                           detail::counted(summary.rows, "row", "rows"), ", ", summary.form);
  if (summary.rows_dropped) words += text("; --where dropped ", *summary.rows_dropped);
  if (summary.lost_share) words += "; " + client::lost_in_words(*summary.lost_share);
  for (const std::string& column : summary.ignored_columns) {
    words += (&column == &summary.ignored_columns.front() ? "; ignored " : ", ") + detail::in_quotes(column);
  }
  return words + ".";
}

client::Table table_of(const v1::Batch& batch, int two_j, bool particles) {
  client::Table table = client::batch_table(batch, two_j);
  if (particles && two_j > 0) client::mark_as_particles(table, two_j);
  return table;
}

std::string understanding_of(const client::FileSummary& summary, client::Table table) {
  using Json = nlohmann::ordered_json;
  constexpr std::int64_t kFirstRows = 8;
  table.rows = std::min(table.rows, kFirstRows);
  std::ostringstream rows;
  client::write_json(table, rows);
  Json json = {{"input", Json::parse(client::to_json(summary))}, {"first_rows", Json::parse(rows.str())}};
  if (summary.two_j > 0) json["spin"] = half_integer_name(summary.two_j / 2.0);
  if (summary.two_j > 0 && summary.system.particles) json["particles"] = summary.two_j;
  return json.dump();
}

}  // namespace

void run_read(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  Doubts doubts;
  client::ReadOptions reading = read_options(arguments, doubts);
  if (arguments.run_kind) read_as_more_of(*arguments.run_kind == "none" ? "" : *arguments.run_kind, reading);
  read_as_defined_by(definitions_of(arguments, doubts), reading);
  std::ranges::transform(arguments.outcome_names, std::back_inserter(reading.outcomes), detail::canonical_label);
  std::ranges::transform(arguments.setting_names, std::back_inserter(reading.settings), detail::canonical_label);
  std::ranges::transform(arguments.preparation_names, std::back_inserter(reading.preparations),
                         detail::canonical_label);
  if (arguments.likely_two_j) reading.likely_two_j = arguments.likely_two_j;
  BatchJoiner joiner;
  client::FileSummary summary;
  {
    Progress progress(*arguments.console, "Reading");
    reading.progress = [&progress](std::int64_t done, std::int64_t total) { progress.set_bytes_read(done, total); };
    summary = client::read_measurement_files(arguments.files, reading, joiner);
  }
  if (!arguments.wire) {
    const client::Table table = table_of(joiner.whole, summary.two_j, summary.system.particles);
    if (output.to_file() || !arguments.json) output.write(table);
    if (arguments.json)
      arguments.console->write_file("-", [&](std::ostream& out) { out << understanding_of(summary, table) << '\n'; });
    arguments.console->remark(describe(summary, arguments.files) + '\n');
    return doubts.print(*arguments.console, joiner.whole.outcomes().empty());
  }
  // A line of JSON, and then a ReconstructRequest.
  v1::ReconstructRequest request;
  request.set_two_j(summary.two_j);
  request.mutable_options()->set_particles(summary.system.particles);
  for (v1::Batch& points : joiner.points) *request.add_batches() = std::move(points);
  *request.add_batches() = std::move(joiner.whole);
  output.write([&](std::ostream& out) { request.SerializeToOstream(&(out << client::to_json(summary) << '\n')); });
}

void run_reconstruct(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  Doubts doubts;
  client::ReadOptions reading = read_options(arguments, doubts);
  const Service service(arguments);
  StreamSink sink(service, options_for_files(arguments, doubts));
  read_as_defined_by(sink.options(), reading);
  client::FileSummary summary;
  v1::Reconstruction result;
  v1::Series series;
  {
    Progress progress(*arguments.console, "Reading");
    reading.progress = [&progress](std::int64_t done, std::int64_t total) { progress.set_bytes_read(done, total); };
    summary = client::read_measurement_files(arguments.files, reading, sink);
    progress.set("Reconstructing");
    if (sink.is_series()) {
      series = sink.finish_series(progress);
    } else {
      progress.follow(*service);
      result = sink.finish();
    }
  }
  const std::string source = describe(summary, arguments.files);
  if (sink.is_series()) {
    doubts.put_into(series);
    return SeriesOutcome(std::move(series), sink.options(), source, &summary).deliver(*service, arguments, output);
  }
  doubts.put_into(result);
  deliver(*service, {std::move(result), sink.options(), source, &summary}, arguments, output);
}

void run_process(const Arguments& arguments) {
  Arguments of_channel = arguments;
  of_channel.options.set("process", {"1"});
  run_reconstruct(of_channel);
}

void run_map(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy", "png"});
  if (output.is("png") && arguments.kind == "tomogram")
    throw InvalidInput("a picture shows husimi or wigner; write a tomogram as .csv, .json or .npy");
  v1::ComputeMapRequest request;
  request.set_two_j(two_j_of(arguments));
  request.set_kind(arguments.kind == "husimi"   ? v1::MAP_KIND_HUSIMI
                   : arguments.kind == "wigner" ? v1::MAP_KIND_WIGNER
                                                : v1::MAP_KIND_TOMOGRAM);
  Doubts doubts;
  *request.mutable_state() = state_of(arguments.state, arguments, doubts);
  if (output.is("png") && arguments.axes.empty()) {
    const int levels = std::max(request.state().matrix().dimension(), request.state().ket_re_size());
    request.mutable_axes()->set_name(client::picture_axes(std::max(request.two_j(), levels - 1)));
  } else {
    *request.mutable_axes() = axes_of(arguments, read_options(arguments, doubts));
    request.mutable_axes()->clear_shots();
  }
  doubts.print(*arguments.console);
  const v1::ComputeMapResponse map =
      with_progress(*arguments.console, "Mapping", [&] { return Service(arguments)->compute_map(request); });
  if (output.is("png")) return output.write([&](std::ostream& out) { out << client::map_png(map, request.kind()); });
  output.write(client::map_table(map, request.kind()));
}

void run_simulate(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  v1::SimulateRequest request;
  request.set_two_j(two_j_of(arguments));
  Doubts doubts;
  set_subject(arguments, doubts, request);
  set_faults(arguments, doubts, request);
  client::ReadOptions reading = read_options(arguments, doubts);
  read_as_defined_by(request, reading);
  reading.process = false;
  *request.mutable_axes() = axes_of(arguments, reading);
  if (arguments.shots.empty() && request.axes().shots().empty())
    throw InvalidInput("--shots is required, unless the axes have a column of shots");
  if (!arguments.shots.empty()) {
    request.set_shots(detail::to_count(arguments.shots, "--shots"));
    request.mutable_axes()->clear_shots();
  }
  request.set_seed(arguments.seed.empty() ? std::random_device()() : detail::to_count(arguments.seed, "--seed"));
  const v1::SimulateResponse simulation =
      with_progress(*arguments.console, "Simulating", [&] { return Service(arguments)->simulate(request); });
  client::Table table = table_of(simulation.batch(), simulation.two_j(), !arguments.particles.empty());
  table.notes.push_back(text("simulated with seed ", request.seed()));
  output.write(table);
  doubts.print(*arguments.console, simulation.batch().outcomes().empty());
  arguments.console->warn(simulation.warnings());
}

void run_axes(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  v1::GenerateAxesRequest request;
  request.set_two_j(two_j_of(arguments));
  if (request.two_j() == 0 && arguments.state.empty()) throw InvalidInput("--spin or --particles is required");
  Doubts doubts;
  *request.mutable_options() = options_for_files(arguments, doubts);
  client::ReadOptions reading = read_options(arguments, doubts);
  read_as_defined_by(request.options(), reading);
  if (arguments.axes.empty() && reading.settings.empty())
    throw InvalidInput("AXES is required; give one such as gauss, optimal:N, two-level, or a file");
  *request.mutable_axes() = axes_of(arguments, reading);
  if (!arguments.after.empty()) *request.mutable_after() = client::read_measured_axes(arguments.after, reading);
  if (!arguments.shots.empty()) {
    request.set_shots(detail::to_count(arguments.shots, "--shots"));
    request.mutable_axes()->clear_shots();
  }
  if (arguments.after.empty() && (arguments.options.has("where") || arguments.options.has("ignore")))
    throw InvalidInput("--where and --ignore choose the rows of --after; give that, or drop them");
  if (!arguments.state.empty()) *request.mutable_state() = state_of(arguments.state, arguments, doubts);
  request.set_quantity(client::to_utf8(arguments.quantity));
  set_plain_options(arguments.options, detail::plan_option_table(), request);
  doubts.print(*arguments.console, request.options().readout_outcomes().empty());
  const Service service(arguments);
  const v1::GenerateAxesResponse response =
      with_progress(*arguments.console, "Choosing axes", *service, [&] { return service->generate_axes(request); });
  client::Table table = client::axes_table(response.axes());
  const bool are_preparations = detail::lower_case(request.axes().name()).starts_with("preparations");
  if (are_preparations) table.columns = {"prep_theta", "prep_phi"};
  output.write(table);
  arguments.console->remark(are_preparations ? preparations_in_words(request, response)
                                             : forecast_in_words(request, response));
  arguments.console->warn(response.warnings());
}

void run_health(const Arguments& arguments) {
  const Output output(arguments, {"txt"});
  client::ClientOptions options = arguments.connection;
  if (options.address.empty()) options.address = "127.0.0.1:50051";
  if (options.timeout_seconds == 0) options.timeout_seconds = 5;
  if (!client::Client(options).is_serving()) throw Error("the server is shutting down");
  output.write([](std::ostream& out) { out << "serving\n"; });
}

void run_info(const Arguments& arguments) {
  const Output output(arguments, {"txt"});
  const v1::GetServerInfoResponse info = Service(arguments)->server_info();
  output.write([&](std::ostream& out) {
    out << "spintomo-server " << info.version() << '\n';
    for (const v1::Limit& limit : info.limits())
      out << "  --" << limit.name() << ' ' << limit.value() << ": " << limit.description() << '\n';
  });
}

}  // namespace spintomo::cli
