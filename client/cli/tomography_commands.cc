#include <iostream>
#include <random>

#include "commands.h"
#include "inputs.h"
#include "outputs.h"
#include "printing.h"
#include "progress.h"
#include "service.h"
#include "spintomo/client/pictures.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::cli {
namespace {

using detail::text;

// Sends each batch on as soon as it is read.
class StreamSink final : public client::BatchSink {
 public:
  StreamSink(const Service& service, v1::ReconstructOptions options)
      : service_(service), options_(std::move(options)) {}

  void begin(Spin spin) override {
    stream_.reset();
    stream_ = std::make_unique<client::ReconstructionStream>(service_->start_reconstruction(spin.two_j(), options_));
  }
  void add(v1::Batch batch) override { stream_->send(std::move(batch)); }
  v1::Reconstruction finish() { return stream_->finish(); }

 private:
  const Service& service_;
  v1::ReconstructOptions options_;
  std::unique_ptr<client::ReconstructionStream> stream_;
};

std::string describe(const client::FileSummary& summary, const std::string& path) {
  std::string words = text("Read ", path == "-" ? "standard input" : path, ": ",
                           detail::counted(summary.rows, "row", "rows"), ", ", summary.form);
  for (const std::string& column : summary.ignored_columns) {
    words += (&column == &summary.ignored_columns.front() ? "; ignored " : ", ") + detail::in_quotes(column);
  }
  return words + ".";
}

}  // namespace

void run_reconstruct(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  client::ReadOptions reading = read_options(arguments);
  const Service service(arguments);
  StreamSink sink(service, reconstruct_options(arguments));
  client::FileSummary summary;
  v1::Reconstruction result;
  {
    Progress progress("Reading");
    reading.progress = [&progress](std::int64_t done, std::int64_t total) { progress.set_bytes_read(done, total); };
    summary = client::read_measurements(arguments.file, reading, sink);
    progress.set("Reconstructing");
    result = sink.finish();
  }
  deliver(*service, std::move(result), describe(summary, arguments.file), arguments, output);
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
  *request.mutable_state() = state_of(arguments.state);
  if (output.is("png") && arguments.axes.empty()) {
    const int levels = std::max(request.state().matrix().dimension(), request.state().ket_re_size());
    request.mutable_axes()->set_name(client::picture_axes(std::max(request.two_j(), levels - 1)));
  } else {
    *request.mutable_axes() = axes_of(arguments);
  }
  const v1::ComputeMapResponse map = with_progress("Mapping", [&] { return Service(arguments)->compute_map(request); });
  if (output.is("png")) return output.write([&](std::ostream& out) { out << client::map_png(map, request.kind()); });
  output.write(client::map_table(map, request.kind()));
}

void run_simulate(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  v1::SimulateRequest request;
  request.set_two_j(two_j_of(arguments));
  *request.mutable_state() = state_of(arguments.state);
  *request.mutable_axes() = axes_of(arguments);
  request.set_shots(detail::to_count(arguments.shots, "--shots"));
  for (const double element : readout_of(arguments)) request.add_readout(element);
  request.set_seed(arguments.seed.empty() ? std::random_device()() : detail::to_count(arguments.seed, "--seed"));
  const v1::SimulateResponse simulation =
      with_progress("Simulating", [&] { return Service(arguments)->simulate(request); });
  client::Table table = client::batch_table(simulation.batch(), simulation.two_j());
  table.notes.push_back(text("simulated with seed ", request.seed()));
  output.write(table);
  print_warnings(simulation.warnings());
}

void run_axes(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  v1::GenerateAxesRequest request;
  request.set_two_j(two_j_of(arguments));
  *request.mutable_axes() = axes_of(arguments);
  if (!arguments.after.empty())
    *request.mutable_after() = client::read_measured_axes(arguments.after, read_options(arguments));
  if (!arguments.shots.empty()) request.set_shots(detail::to_count(arguments.shots, "--shots"));
  const v1::GenerateAxesResponse response =
      with_progress("Choosing axes", [&] { return Service(arguments)->generate_axes(request); });
  output.write(client::axes_table(response.axes()));
  std::cerr << forecast_in_words(response, request.two_j(), !arguments.after.empty());
  print_warnings(response.warnings());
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
