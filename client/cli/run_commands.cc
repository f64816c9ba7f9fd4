#include <iomanip>
#include <iostream>

#include "commands.h"
#include "formats/encoding.h"
#include "formats/wording.h"
#include "inputs.h"
#include "outputs.h"
#include "progress.h"
#include "service.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::cli {
namespace {

using detail::counted;

// The wire takes only UTF-8.
std::string name_of_run(const Arguments& arguments) { return client::to_utf8(arguments.name); }

std::string run_in_words(const v1::Run& run) {
  return detail::text("Run ", run.name(), ", spin ", half_integer_name(run.two_j() / 2.0), ": ",
                      counted(run.batch_count(), "batch", "batches"), ", ", counted(run.axis_count(), "axis", "axes"),
                      run.shot_count() > 0 ? ", " + counted(run.shot_count(), "shot", "shots") : "", '.');
}

void report_run(const Output& output, const v1::Run& run, const std::string& deed) {
  output.write([&](std::ostream& out) {
    out << (output.is("json") ? client::to_json(run) : deed + ' ' + run_in_words(run)) << '\n';
  });
}

class BatchJoiner final : public client::BatchSink {
 public:
  explicit BatchJoiner(Spin spin) : spin_(spin) {}
  void begin(Spin /*spin*/) override { whole.Clear(); }
  void add(v1::Batch batch) override {
    client::extend_batch(whole, std::move(batch), spin_);
    if (whole.ByteSizeLong() > 1U << 30U)
      throw LimitExceeded("the data are above the limit of 1 GiB for one batch; split the file");
  }

  v1::Batch whole;

 private:
  Spin spin_;
};

std::string update_in_words(const v1::WatchRunResponse& update, const std::string& wanted) {
  std::string words = run_in_words(update.run());
  const auto& quantities = update.reconstruction().quantities();
  const auto shown = wanted.empty() ? quantities.begin() : std::ranges::find(quantities, wanted, &v1::Quantity::name);
  if (shown != quantities.end()) {
    const int decimals = client::decimals_for(*shown);
    words += detail::text(' ', shown->name(), ' ',
                          !shown->determined()       ? "not determined"
                          : !shown->interval_known() ? client::fixed(shown->value(), decimals) + " (no error bar)"
                                                     : client::fixed(shown->unbiased(), decimals) + " +- " +
                                                           client::fixed(shown->standard_error(), decimals));
  }
  for (const v1::Warning& warning : update.reconstruction().warnings()) words.append(" ").append(warning.code());
  return words;
}

}  // namespace

void run_create(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  report_run(output, Service(arguments)->create_run(name_of_run(arguments), two_j_of(arguments), arguments.exist_ok),
             "Ready.");
}

void run_append(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  const Service service(arguments);
  client::ReadOptions reading = read_options(arguments);
  const v1::Run run = service->get_run(name_of_run(arguments));
  const Spin spin = Spin::from_two_j(run.two_j());
  if (reading.spin.value_or(spin) != spin) throw InvalidInput("--spin differs from the run's spin, " + spin.name());
  reading.spin = spin;
  // A wide file of zeros and ones could be counts or probabilities, and the run knows which.
  if (run.value_kind() == "probabilities") reading.likely_kind = v1::VALUE_KIND_PROBABILITIES;
  if (run.value_kind() == "populations") reading.likely_kind = v1::VALUE_KIND_POPULATIONS;
  BatchJoiner joiner(spin);
  const v1::AppendBatchResponse stored = with_progress("Appending", [&] {
    client::read_measurements(arguments.file, reading, joiner);
    return service->append(run.name(), std::move(joiner.whole), client::to_utf8(arguments.batch));
  });
  report_run(output, stored.run(),
             detail::text("Batch ", stored.batch_id(), stored.duplicate() ? " was already stored." : " is stored."));
}

void run_estimate(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  const Service service(arguments);
  v1::EstimateRunResponse response = with_progress(
      "Reconstructing", [&] { return service->estimate_run(name_of_run(arguments), reconstruct_options(arguments)); });
  deliver(*service, std::move(*response.mutable_reconstruction()), run_in_words(response.run()), arguments, output);
}

void run_watch(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  v1::WatchRunRequest request;
  request.set_name(name_of_run(arguments));
  *request.mutable_options() = reconstruct_options(arguments);
  request.set_interval_seconds(arguments.interval);
  request.set_heartbeat_seconds(5);
  if (!arguments.until.empty()) {
    const std::size_t colon = arguments.until.find_first_of(":=");
    const std::optional<double> error =
        colon == std::string::npos ? std::nullopt : detail::to_number(arguments.until.substr(colon + 1));
    if (!error)
      throw InvalidInput(detail::text("--until is ", detail::in_quotes(arguments.until),
                                      "; give QUANTITY:ERROR, such as fidelity:0.01"));
    request.set_until_quantity(client::to_utf8(arguments.until.substr(0, colon)));
    request.set_until_error(*error);
  }
  const Service service(arguments);
  service->watch_run(request, [&](const v1::WatchRunResponse& update) {
    if (update.heartbeat()) return true;
    save(*service, update.reconstruction(), run_in_words(update.run()), arguments, output);
    std::cout << (arguments.json ? client::to_json(update.reconstruction())
                                 : update_in_words(update, request.until_quantity()))
              << std::endl;
    if (update.finished()) {
      print_warnings(update.reconstruction().warnings());
      std::cerr << "The error is small enough: you can stop measuring.\n";
    }
    return static_cast<bool>(std::cout);
  });
}

void run_export(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  const Service service(arguments);
  v1::Batch whole;
  int two_j = 0;
  service->export_run(name_of_run(arguments), [&](const v1::ExportRunResponse& page) {
    two_j = page.run().two_j();
    for (const v1::Batch& batch : page.batches()) client::extend_batch(whole, batch, Spin::from_two_j(two_j));
  });
  output.write(client::batch_table(whole, two_j));
}

void run_list(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  const std::vector<v1::Run> runs = Service(arguments)->list_runs();
  output.write([&](std::ostream& out) {
    if (output.is("json")) {
      out << '[';
      for (const v1::Run& run : runs) out << (&run == runs.data() ? "" : ",\n") << client::to_json(run);
      out << "]\n";
      return;
    }
    for (const v1::Run& run : runs) {
      const auto time = static_cast<std::time_t>(run.update_time());
      std::tm parts{};
      if (localtime_r(&time, &parts) != nullptr) out << std::put_time(&parts, "%Y-%m-%d %H:%M  ");
      out << run_in_words(run) << '\n';
    }
  });
  if (runs.empty()) std::cerr << "There are no runs.\n";
}

void run_delete(const Arguments& arguments) {
  const Output output(arguments, {"txt"});
  Service(arguments)->delete_run(name_of_run(arguments));
  output.write([&](std::ostream& out) { out << "Deleted the run " << name_of_run(arguments) << ".\n"; });
}

}  // namespace spintomo::cli
