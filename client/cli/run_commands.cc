#include <iomanip>
#include <iostream>
#include <numeric>

#include "commands.h"
#include "leading_figures.h"
#include "options.h"
#include "outputs.h"
#include "plan/option_table.h"
#include "printing.h"
#include "progress.h"
#include "service.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"
#include "writers/wording.h"

namespace spintomo::cli {
namespace {

using client::run_in_words;

// The wire takes only UTF-8.
std::string name_of_run(const Arguments& arguments) { return client::to_utf8(arguments.name); }

void report_run(const Output& output, const v1::Run& run, const std::string& deed) {
  output.write([&](std::ostream& out) {
    out << (output.is("json") ? client::to_json(run) : deed + ' ' + run_in_words(run)) << '\n';
  });
}

// The run knows what it measures, so a flag may only repeat that.
void check_same_size(const Arguments& arguments, const v1::Run& run) {
  if (const int two_j = two_j_of(arguments); two_j != 0 && two_j != run.two_j())
    throw InvalidInput("--spin or --particles differs from the run's spin, " + half_integer_name(run.two_j() / 2.0));
}

std::string update_in_words(const v1::WatchRunResponse& update, const std::vector<std::string>& wanted) {
  std::string words = run_in_words(update.run());
  const std::vector<const v1::Quantity*> leading = wording::leading_quantities(update.reconstruction(), wanted);
  for (const v1::Quantity* quantity : leading) {
    if (!wanted.empty() || quantity == leading.front()) words += ' ' + quantity_in_words(*quantity) + '.';
  }
  if (leading.empty() && !wanted.empty()) words += ' ' + wanted[0] + " not determined.";
  for (const v1::Warning& warning : update.reconstruction().warnings()) {
    if (!warning.harmless()) words.append(" ").append(warning.code());
  }
  return words;
}

}  // namespace

void run_create(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  v1::CreateRunRequest request;
  request.set_name(name_of_run(arguments));
  request.set_two_j(two_j_of(arguments));
  request.set_particles(!arguments.particles.empty());
  request.set_exist_ok(arguments.exist_ok);
  if (request.two_j() == 0) throw InvalidInput("--spin or --particles is required");
  report_run(output, Service(arguments)->create_run(request), "Ready.");
}

void run_append(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  const Service service(arguments);
  Doubts doubts;
  client::ReadOptions reading = read_options(arguments, doubts);
  const v1::Run run = service->get_run(name_of_run(arguments));
  check_same_size(arguments, run);
  reading.spin = run.particles() ? std::nullopt : std::optional(Spin::from_two_j(run.two_j()));
  reading.particles = run.particles() ? std::optional<std::int64_t>(run.two_j()) : std::nullopt;
  read_as_more_of(run.value_kind(), reading);
  BatchJoiner joiner;
  client::FileSummary summary;
  const v1::AppendBatchResponse stored = with_progress("Appending", [&] {
    summary = client::read_measurements(arguments.file, reading, joiner);
    return service->append(run.name(), std::move(joiner.whole), client::to_utf8(arguments.batch));
  });
  if (output.is("json")) {
    output.write([&](std::ostream& out) { out << client::to_json(stored.run(), summary) << '\n'; });
  } else {
    const std::string lost = summary.lost_share ? "; " + client::lost_in_words(*summary.lost_share) : "";
    report_run(output, stored.run(),
               detail::text("Batch ", stored.batch_id(), stored.duplicate() ? " was already stored" : " is stored",
                            lost, '.'));
  }
  doubts.print();
}

void run_estimate(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  const Service service(arguments);
  Doubts doubts;
  const v1::ReconstructOptions options = reconstruct_options(arguments, doubts);
  v1::EstimateRunResponse response =
      with_progress("Reconstructing", [&] { return service->estimate_run(name_of_run(arguments), options); });
  check_same_size(arguments, response.run());
  doubts.put_into(*response.mutable_reconstruction());
  deliver(*service, {std::move(*response.mutable_reconstruction()), options, run_in_words(response.run())}, arguments,
          output);
}

void run_watch(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  v1::WatchRunRequest request;
  request.set_name(name_of_run(arguments));
  Doubts doubts;
  *request.mutable_options() = reconstruct_options(arguments, doubts);
  request.set_interval_seconds(arguments.interval);
  request.set_heartbeat_seconds(5);
  std::vector<std::string> wanted = arguments.options.list("quantity");
  if (!arguments.until.empty()) {
    const std::size_t colon = arguments.until.find_first_of(":=");
    const std::optional<double> error =
        colon == std::string::npos ? std::nullopt : detail::to_number(arguments.until.substr(colon + 1));
    if (!error)
      throw InvalidInput(detail::text("--until is ", detail::in_quotes(arguments.until),
                                      "; give QUANTITY:ERROR, such as fidelity:0.01"));
    request.set_until_quantity(client::to_utf8(arguments.until.substr(0, colon)));
    request.set_until_error(*error);
    if (wanted.empty()) wanted = {request.until_quantity()};
  }
  const Service service(arguments);
  service->watch_run(request, [&](v1::WatchRunResponse update) {
    check_same_size(arguments, update.run());
    if (update.heartbeat()) return true;
    doubts.put_into(*update.mutable_reconstruction());
    const Outcome outcome{update.reconstruction(), request.options(), run_in_words(update.run())};
    save(*service, outcome, arguments, output);
    std::cout << (arguments.json ? outcome.json(arguments) : update_in_words(update, wanted) + '\n') << std::flush;
    if (update.finished()) {
      print_warnings(update.reconstruction().warnings());
      std::cerr << "The error is small enough: you can stop measuring.\n";
    }
    return static_cast<bool>(std::cout);
  });
}

void run_plan(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  v1::PlanRunRequest request;
  request.set_name(name_of_run(arguments));
  Doubts doubts;
  *request.mutable_options() = reconstruct_options(arguments, doubts);
  request.set_quantity(client::to_utf8(arguments.quantity));
  set_plain_options(arguments.options, detail::plan_option_table(), request);
  if (positive_or_zero(arguments.axes, "--axes") > 0)
    request.set_axis_count(detail::to_count(arguments.axes, "--axes"));
  if (positive_or_zero(arguments.shots, "--shots") > 0) request.set_shots(detail::to_count(arguments.shots, "--shots"));
  doubts.print();
  const v1::PlanRunResponse plan =
      with_progress("Choosing axes", [&] { return Service(arguments)->plan_run(request); });
  check_same_size(arguments, plan.run());
  if (output.is("json")) {
    output.write([&](std::ostream& out) { out << client::to_json(plan) << '\n'; });
  } else {
    output.write(client::axes_table(plan.axes()));
  }
  std::string words = run_in_words(plan.run());
  if (!plan.estimate().name().empty()) words += ' ' + quantity_in_words(plan.estimate()) + '.';
  const double shots = std::reduce(plan.axes().shots().begin(), plan.axes().shots().end());
  std::cerr << wrapped(
      words + (plan.finished() ? " The error is small enough: you can stop measuring."
                               : detail::text(" After these ", wording::fixed(shots, 0), " shots, expect an error of ",
                                              detail::rounded(plan.expected_error(), 2), '.')));
}

void run_export(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  const Service service(arguments);
  v1::Batch whole;
  v1::Run run;
  service->export_run(name_of_run(arguments), [&](const v1::ExportRunResponse& page) {
    run = page.run();
    for (const v1::Batch& batch : page.batches()) client::extend_batch(whole, batch, run.two_j());
  });
  client::Table table = client::batch_table(whole, run.two_j());
  if (run.particles()) client::mark_as_particles(table, run.two_j());
  output.write(table);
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
