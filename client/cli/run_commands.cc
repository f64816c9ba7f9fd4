#include <iomanip>
#include <iostream>
#include <nlohmann/json.hpp>
#include <numeric>

#include "commands.h"
#include "labels.h"
#include "layout/named_columns.h"
#include "leading_figures.h"
#include "options.h"
#include "outputs.h"
#include "plan/option_table.h"
#include "printing.h"
#include "progress.h"
#include "series_outcome.h"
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
  output.write(
      [&](std::ostream& out) { out << (output.is("json") ? client::to_json(run) : deed + run_in_words(run)) << '\n'; });
}

std::string stored_as_json(const v1::AppendBatchResponse& stored, const client::FileSummary& input,
                           const Warnings& doubts) {
  using Json = nlohmann::ordered_json;
  Json json = Json::parse(client::to_json(stored.run(), input));
  json.update({{"batch_id", stored.batch_id()}, {"duplicate", stored.duplicate()}, {"warnings", Json::array()}});
  for (const v1::Warning& doubt : doubts)
    json["warnings"].push_back({{"code", doubt.code()}, {"message", doubt.message()}});
  return json.dump();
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

void set_labels(const Arguments& arguments, v1::Batch& batch) {
  for (const std::string& typed : arguments.label) {
    const std::string words = client::to_utf8(typed);
    const std::size_t equals = words.find('=');
    const std::string name(detail::trimmed(std::string_view(words).substr(0, equals)));
    if (equals == std::string::npos || name.empty())
      throw InvalidInput(
          detail::text("--label is ", detail::in_quotes(words), "; give NAME=VALUE, such as wait_us=10"));
    if (detail::find_label(batch, name) != nullptr)
      throw InvalidInput("the label " + detail::in_quotes(name) + " is given twice");
    detail::set_label(name, std::string(detail::trimmed(words.substr(equals + 1))), batch);
  }
}

// Without it, a watcher would seem to wait for no reason.
void explain_waiting(const v1::WatchRunResponse& update, bool& is_explained) {
  const auto points_to_repeats = [](const v1::Reconstruction& result) {
    return std::ranges::any_of(result.warnings(), [](const v1::Warning& warning) {
      return warning.code() == "POOR_FIT" && warning.message().find("`repeats`") != std::string::npos;
    });
  };
  const bool disagree =
      points_to_repeats(update.reconstruction()) ||
      std::ranges::any_of(update.series().points(), points_to_repeats, &v1::SeriesPoint::reconstruction);
  if (!disagree || is_explained) return;
  is_explained = true;
  std::cerr << wrapped(
      "Repeats disagree by more than shot noise, so the error bar is too small to stop at. If each batch "
      "is a repeat, watch with --repeats batch.");
}

// A person wants the next table apart from the last.
void show_series(const client::Client& client, const SeriesOutcome& outcome, const Arguments& arguments,
                 const Output& output) {
  outcome.save(client, arguments, output);
  outcome.print(arguments, std::cout);
  std::cout << (arguments.json ? "" : "\n") << std::flush;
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
  report_run(output, Service(arguments)->create_run(request), "Ready. ");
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
  reading.process = reading.process || run.process();
  const v1::Definitions definitions = definitions_of(arguments, doubts);
  read_as_defined_by(definitions, reading);
  BatchJoiner joiner;
  client::FileSummary summary;
  const v1::AppendBatchResponse stored = with_progress(*arguments.console, "Appending", [&] {
    summary = client::read_measurement_files(arguments.files, reading, joiner);
    set_labels(arguments, joiner.whole);
    if (definitions.ByteSizeLong() > 0) *joiner.whole.mutable_definitions() = definitions;
    return service->append(run.name(), std::move(joiner.whole), client::to_utf8(arguments.batch));
  });
  const Warnings doubted = doubts.warnings_for(/*outcomes_are_levels=*/false);
  if (output.is("json")) {
    output.write([&](std::ostream& out) { out << stored_as_json(stored, summary, doubted) << '\n'; });
  } else {
    std::string lost = summary.lost_share ? "; " + client::lost_in_words(*summary.lost_share) : "";
    if (summary.rows_dropped) lost += "; --where dropped " + detail::counted(*summary.rows_dropped, "row", "rows");
    if (std::ranges::count(stored.run().retracted_batch_ids(), stored.batch_id()) > 0) lost += ", and is retracted";
    report_run(output, stored.run(),
               detail::text("Batch ", stored.batch_id(), stored.duplicate() ? " was already stored" : " is stored",
                            lost, ". "));
  }
  arguments.console->warn(doubted);
}

void run_retract(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  const Service service(arguments);
  const std::string id = client::to_utf8(arguments.batch);
  const v1::Run run =
      arguments.undo ? service->restore(name_of_run(arguments), id) : service->retract(name_of_run(arguments), id);
  report_run(output, run,
             detail::text("Batch ", id, arguments.undo ? " counts again. " : " is retracted; --undo brings it back. "));
}

void run_estimate(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  const Service service(arguments);
  Doubts doubts;
  const v1::ReconstructOptions options = reconstruct_options(arguments, doubts);
  v1::EstimateRunResponse response = with_progress(*arguments.console, "Reconstructing", *service, [&] {
    return service->estimate_run(name_of_run(arguments), options);
  });
  check_same_size(arguments, response.run());
  if (response.has_series()) {
    doubts.put_into(*response.mutable_series());
    const SeriesOutcome outcome(std::move(*response.mutable_series()), options, run_in_words(response.run()));
    return outcome.deliver(*service, arguments, output);
  }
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
  bool is_explained = arguments.until.empty();
  service->watch_run(request, [&](v1::WatchRunResponse update) {
    check_same_size(arguments, update.run());
    if (update.heartbeat()) return true;
    if (update.has_series()) {
      doubts.put_into(*update.mutable_series());
      const SeriesOutcome outcome(update.series(), request.options(), run_in_words(update.run()));
      show_series(*service, outcome, arguments, output);
      if (update.finished()) arguments.console->warn(outcome.warnings());
    } else {
      doubts.put_into(*update.mutable_reconstruction());
      const Outcome outcome{update.reconstruction(), request.options(), run_in_words(update.run())};
      save(*service, outcome, arguments, output);
      std::cout << (arguments.json ? outcome.json(arguments) : update_in_words(update, wanted) + '\n') << std::flush;
      if (update.finished()) arguments.console->warn(update.reconstruction().warnings());
    }
    explain_waiting(update, is_explained);
    if (update.finished()) std::cerr << "The error is small enough: you can stop measuring.\n";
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
  const Service service(arguments);
  v1::PlanRunResponse plan =
      with_progress(*arguments.console, "Choosing axes", *service, [&] { return service->plan_run(request); });
  check_same_size(arguments, plan.run());
  plan.mutable_warnings()->MergeFrom(doubts.warnings_for(/*outcomes_are_levels=*/true));
  for (v1::Warning& warning : *plan.mutable_warnings()) warning.set_message(client::in_flags(warning.message()));
  if (output.is("json")) {
    output.write([&](std::ostream& out) { out << client::to_json(plan) << '\n'; });
  } else {
    output.write(client::axes_table(plan.axes()));
  }
  std::string words = run_in_words(plan.run());
  if (!plan.estimate().name().empty()) words += ' ' + quantity_in_words(plan.estimate()) + '.';
  const double shots = std::reduce(plan.axes().shots().begin(), plan.axes().shots().end());
  if (plan.finished()) {
    words += " The error is small enough: you can stop measuring.";
  } else if (plan.expected_error() > 0) {
    words += detail::text(" After these ", wording::fixed(shots, 0), " shots, expect an error of ",
                          detail::rounded(plan.expected_error(), 2), '.');
  } else {
    words += " The error can be foreseen once two rounds show how they scatter.";
  }
  arguments.console->remark(wrapped(words));
  arguments.console->warn(plan.warnings());
}

void run_export(const Arguments& arguments) {
  const Output output(arguments, {"csv", "json", "npy"});
  const Service service(arguments);
  v1::Batch whole;
  v1::Run run;
  Doubts doubts;
  const client::ReadOptions selection = read_options(arguments, doubts);
  const std::vector<std::string> named = client::named_columns(selection);
  v1::ExportRunRequest request;
  request.set_name(name_of_run(arguments));
  for (const std::string& condition : selection.where) request.add_where(condition);
  service->export_run(request, [&](const v1::ExportRunResponse& page) {
    run = page.run();
    for (int k = 0; k < page.batches_size(); ++k) {
      v1::Batch batch = page.batches(k);
      if (std::ranges::count(named, detail::kBatchLabel) > 0)
        detail::set_label(detail::kBatchLabel, page.batch_ids(k), batch);
      client::extend_batch(whole, std::move(batch), run.two_j());
    }
  });
  if (detail::axes_in(whole) == 0 && run.axis_count() > 0) throw InvalidInput("no row of the run meets --where");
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
  if (runs.empty()) arguments.console->remark("There are no runs.\n");
}

void run_show(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  report_run(output, Service(arguments)->get_run(name_of_run(arguments)), "");
}

void run_delete(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json"});
  const std::string name = name_of_run(arguments);
  Service(arguments)->delete_run(name);
  output.write([&](std::ostream& out) {
    out << (output.is("json") ? nlohmann::json{{"deleted", name}}.dump() : "Deleted the run " + name + '.') << '\n';
  });
}

}  // namespace spintomo::cli
