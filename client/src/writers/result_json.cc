#include "writers/result_json.h"

#include <nlohmann/json.hpp>

#include "labels.h"
#include "spintomo/client/output_files.h"
#include "writers/wording.h"

namespace spintomo::client {
namespace {

using Json = nlohmann::ordered_json;
using Doubles = google::protobuf::RepeatedField<double>;

Json list_of(const Doubles& values) { return std::vector<double>(values.begin(), values.end()); }

Json rows_of(const Doubles& values, int columns) {
  Json rows = Json::array();
  for (int first = 0; columns > 0 && first + columns <= values.size(); first += columns) {
    rows.push_back(std::vector<double>(values.begin() + first, values.begin() + first + columns));
  }
  return rows;
}

Json matrix_json(const v1::ComplexMatrix& matrix) {
  return {{"re", rows_of(matrix.re(), matrix.dimension())}, {"im", rows_of(matrix.im(), matrix.dimension())}};
}

Json block_json(const v1::ComplexMatrix& block) {
  Json json = {{"two_j", block.dimension() - 1}};
  json.update(matrix_json(block));
  return json;
}

Json fold_json(const v1::WitnessFold& fold, int settings) {
  const auto by_setting = [settings](const Doubles& values) {
    return rows_of(values, values.size() / std::max(settings, 1));
  };
  Json json = {{"share", fold.share()},
               {"offset", fold.offset()},
               {"scores", by_setting(fold.scores())},
               {"level_scores", by_setting(fold.level_scores())},
               {"frequencies", by_setting(fold.frequencies())}};
  if (!fold.shots().empty()) json["shots"] = list_of(fold.shots());
  for (const v1::ComplexMatrix& block : fold.observable()) json["observable"].push_back(block_json(block));
  return json;
}

Json witness_json(const v1::Witness& witness) {
  const v1::Axes& axes = witness.axes();
  Json json = {
      {"is_upper", witness.is_upper()}, {"estimate", witness.estimate()}, {"standard_error", witness.standard_error()},
      {"bound", witness.bound()},       {"theta", list_of(axes.theta())}, {"phi", list_of(axes.phi())}};
  if (!axes.settings().empty()) json["settings"] = std::vector(axes.settings().begin(), axes.settings().end());
  for (const v1::WitnessFold& fold : witness.folds()) json["folds"].push_back(fold_json(fold, axes.theta_size()));
  return json;
}

Json quantity_json(const v1::Quantity& quantity) {
  Json json = {{"value", quantity.value()}, {"determined", quantity.determined()}};
  if (quantity.unbiased_known()) json["unbiased"] = quantity.unbiased();
  if (quantity.standard_error() > 0) json["standard_error"] = quantity.standard_error();
  if (quantity.interval_known()) json.update({{"low", quantity.low()}, {"high", quantity.high()}});
  if (quantity.scatter_ratio() > 0) json["scatter_ratio"] = quantity.scatter_ratio();
  if (quantity.low_is_extreme()) json["low_is_extreme"] = true;
  if (quantity.high_is_extreme()) json["high_is_extreme"] = true;
  if (quantity.from_positivity()) json["from_positivity"] = true;
  if (quantity.convex()) json["convex"] = true;
  if (quantity.sensitivity_known())
    json["sensitivity"] = {{"area", quantity.area_sensitivity()}, {"detuning", quantity.detuning_sensitivity()}};
  for (const v1::Witness& witness : quantity.witnesses()) json["witnesses"].push_back(witness_json(witness));
  return json;
}

// Those that are not empty.
Json lists_json(std::initializer_list<std::pair<const char*, const Doubles*>> lists) {
  Json json = Json::object();
  for (const auto& [name, list] : lists) {
    if (!list->empty()) json[name] = list_of(*list);
  }
  return json;
}

Json residuals_json(const v1::Residuals& axes) {
  Json json = lists_json({{"theta", &axes.theta()},
                          {"phi", &axes.phi()},
                          {"prep_theta", &axes.prep_theta()},
                          {"prep_phi", &axes.prep_phi()},
                          {"sizes", &axes.sizes()},
                          {"scores", &axes.scores()}});
  if (!axes.settings().empty()) json["settings"] = std::vector(axes.settings().begin(), axes.settings().end());
  if (!axes.prepared().empty()) json["prepared"] = std::vector(axes.prepared().begin(), axes.prepared().end());
  return json;
}

Json scan_json(const v1::Scan& scan) {
  Json json = residuals_json(scan.axes());
  json.update(lists_json({{"variances", &scan.variances()},
                          {"variance_errors", &scan.variance_errors()},
                          {"fitted_variances", &scan.fitted_variances()},
                          {"signals", &scan.signals()},
                          {"signal_errors", &scan.signal_errors()},
                          {"fitted_signals", &scan.fitted_signals()},
                          {"parities", &scan.parities()},
                          {"parity_errors", &scan.parity_errors()},
                          {"fitted_parities", &scan.fitted_parities()}}));
  return json;
}

Json input_json(const FileSummary& input) {
  Json columns = Json::array();
  for (const auto& [meaning, name] : input.columns) columns.push_back({{"name", name}, {"meaning", meaning}});
  Json json = {{"format", input.format},
               {"form", input.form},
               {"rows", input.rows},
               {"columns", columns},
               {"ignored_columns", input.ignored_columns},
               {"doubts", input.doubts}};
  if (input.rows_dropped) json["rows_dropped"] = *input.rows_dropped;
  if (input.lost_share) json["lost_share"] = *input.lost_share;
  return json;
}

Json fit_json(const v1::Fit& fit) {
  Json json = Json::object();
  if (fit.log_likelihood_known()) json["log_likelihood"] = fit.log_likelihood();
  if (fit.convergence_known())
    json.update(
        {{"optimality_gap", fit.optimality_gap()}, {"converged", fit.converged()}, {"iterations", fit.iterations()}});
  if (fit.p_value_known()) json["p_value"] = fit.p_value();
  for (const v1::FaultTest& test : fit.tests()) {
    Json& entry = json["tests"][test.name()] = {{"powerless", !test.p_value_known()}};
    if (test.p_value_known())
      entry.update({{"p_value", test.p_value()}, {"size", test.size()}, {"standard_error", test.standard_error()}});
  }
  return json;
}

void add_analysis(const v1::Reconstruction& result, Json& json) {
  for (const v1::Quantity& quantity : result.quantities())
    json["quantities"][quantity.name()] = quantity_json(quantity);
  if (Json fit = fit_json(result.fit()); !fit.empty()) json["fit"] = std::move(fit);
  for (int k = 0; k < result.multipoles_re().value_size(); ++k) {
    const int rank = static_cast<int>(std::sqrt(k));
    json["multipoles"].push_back({{"rank", rank},
                                  {"order", k - rank * (rank + 1)},
                                  {"re", quantity_json(entry_of(result.multipoles_re(), k))},
                                  {"im", quantity_json(entry_of(result.multipoles_im(), k))}});
  }
  for (int k = 0, d = result.two_j() + 1; k < result.elements_re().value_size(); ++k) {
    json["elements"].push_back({{"row", k / d},
                                {"column", k % d},
                                {"re", quantity_json(entry_of(result.elements_re(), k))},
                                {"im", quantity_json(entry_of(result.elements_im(), k))}});
  }
  if (!result.residuals().sizes().empty()) json["residuals"] = residuals_json(result.residuals());
  if (!result.scan().axes().theta().empty()) json["scan"] = scan_json(result.scan());
}

Json run_json(const v1::Run& run) {
  return {{"name", run.name()},
          {"two_j", run.two_j()},
          {"particles", run.particles()},
          {"process", run.process()},
          {"value_kind", run.value_kind()},
          {"batch_count", run.batch_count()},
          {"axis_count", run.axis_count()},
          {"shot_count", run.shot_count()},
          {"stored_bytes", run.stored_bytes()},
          {"create_time", run.create_time()},
          {"update_time", run.update_time()},
          {"retracted_batch_ids", std::vector(run.retracted_batch_ids().begin(), run.retracted_batch_ids().end())}};
}

Json warnings_json(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  Json json = Json::array();
  for (const v1::Warning& warning : warnings)
    json.push_back({{"code", warning.code()}, {"message", warning.message()}});
  return json;
}

Json result_json(const v1::Reconstruction& result, const FileSummary* input) {
  Json json = {{"two_j", result.two_j()},
               {"method", result.method()},
               {"value_kind", result.value_kind()},
               {"axis_count", result.axis_count()}};
  if (result.particles() > 0) json["particles"] = result.particles();
  if (result.preparation_count() > 0) json["preparation_count"] = result.preparation_count();
  if (result.shot_count() > 0) json["shot_count"] = result.shot_count();
  if (result.repeat_count() > 0) json["repeat_count"] = result.repeat_count();
  json["determined_parameters"] = result.determined_parameters();
  json["parameter_count"] = wording::parameter_count(result);
  json["max_rank"] = result.max_rank();
  if (result.amplification() > 0) json["amplification"] = result.amplification();
  json["warnings"] = warnings_json(result.warnings());
  for (const std::string& note : result.notes()) json["notes"].push_back(note);
  if (input != nullptr) json["input"] = input_json(*input);
  json["compute_seconds"] = result.compute_seconds();
  add_analysis(result, json);
  if (!result.eigenvalues().empty()) json["eigenvalues"] = list_of(result.eigenvalues());
  if (result.rho().dimension() > 0) json["rho"] = matrix_json(result.rho());
  if (result.has_choi()) json["choi"] = matrix_json(result.choi());
  if (result.has_transfer()) json["transfer"] = matrix_json(result.transfer());
  for (const v1::ComplexMatrix& block : result.blocks()) json["blocks"].push_back(block_json(block));
  return json;
}

std::string dumped(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Json label_json(std::string_view label) {
  return detail::number_in_label(label) ? Json::parse(detail::canonical_label(label)) : Json(label);
}

Json point_json(const v1::Series& series, const v1::SeriesPoint& point) {
  Json json = {{"labels", Json::object()}};
  for (int k = 0; k < series.label_names_size(); ++k)
    json["labels"][series.label_names(k)] = label_json(point.labels().at(k));
  json.update(point.has_reconstruction() ? result_json(point.reconstruction(), nullptr)
                                         : Json{{"error", point.error()}, {"warnings", Json::array()}});
  return json;
}

}  // namespace

std::string json_string(std::string_view words) { return dumped(words); }
std::string json_label(std::string_view label) { return dumped(label_json(label)); }

// A point at a time, as a long series is large. The doubts are about all of it.
void write_json(const v1::Series& series, const FileSummary* input, std::ostream& out) {
  google::protobuf::RepeatedPtrField<v1::Warning> doubts;
  const auto first = std::ranges::find_if(series.points(), &v1::SeriesPoint::has_reconstruction);
  for (int k = 0; first != series.points().end() && k < first->reconstruction().warnings_size(); ++k) {
    if (first->reconstruction().warnings(k).code() == "DOUBTFUL_INPUT")
      *doubts.Add() = first->reconstruction().warnings(k);
  }
  out << "{\"warnings\":" << dumped(warnings_json(doubts));
  if (input != nullptr) out << ",\"input\":" << dumped(input_json(*input));
  out << ",\"series\":[";
  for (int k = 0; k < series.points_size(); ++k)
    out << (k > 0 ? "," : "") << dumped(point_json(series, series.points(k)));
  out << "]}\n";
}

v1::Quantity entry_of(const v1::Estimates& estimates, int index) {
  v1::Quantity entry;
  entry.set_value(estimates.value().at(index));
  entry.set_determined(estimates.determined().at(index));
  entry.set_unbiased_known(estimates.unbiased_known().at(index));
  entry.set_unbiased(estimates.unbiased().at(index));
  entry.set_interval_known(estimates.interval_known().at(index));
  entry.set_standard_error(estimates.standard_error().at(index));
  entry.set_low(estimates.low().at(index));
  entry.set_high(estimates.high().at(index));
  entry.set_from_positivity(index < estimates.from_positivity_size() && estimates.from_positivity(index));
  return entry;
}

std::string to_json(const v1::ComplexMatrix& matrix) { return dumped(matrix_json(matrix)); }

std::string to_json(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times) {
  const int d = transitions.two_j() + 1;
  const Json rows = rows_of(transitions.probabilities(), d);
  if (times.empty()) return dumped({{"beta", transitions.betas(0)}, {"probabilities", rows}});
  Json matrices = Json::array();
  for (auto first = rows.begin(); first != rows.end(); first += d) matrices.emplace_back(first, first + d);
  return dumped({{"times", times}, {"betas", list_of(transitions.betas())}, {"probabilities", matrices}});
}

std::string to_json(const v1::Run& run) { return dumped(run_json(run)); }

std::string to_json(const v1::Run& run, const FileSummary& input) {
  Json json = run_json(run);
  json["input"] = input_json(input);
  return dumped(json);
}

std::string to_json(const FileSummary& input) { return dumped(input_json(input)); }

std::string to_json(const v1::PlanRunResponse& plan) {
  Json json = {{"finished", plan.finished()}, {"shot_count", plan.run().shot_count()}};
  if (!plan.estimate().name().empty()) json["estimate"] = quantity_json(plan.estimate());
  if (plan.expected_error() > 0) json["expected_error"] = plan.expected_error();
  if (plan.shots_needed() > 0) json["shots_needed"] = plan.shots_needed();
  if (!plan.warnings().empty()) json["warnings"] = warnings_json(plan.warnings());
  json.update({{"theta", list_of(plan.axes().theta())},
               {"phi", list_of(plan.axes().phi())},
               {"shots", std::vector<std::int64_t>(plan.axes().shots().begin(), plan.axes().shots().end())}});
  return dumped(json);
}

std::string to_json(const v1::Reconstruction& result) { return dumped(result_json(result, nullptr)); }
std::string to_json(const v1::Reconstruction& result, const FileSummary& input) {
  return dumped(result_json(result, &input));
}

}  // namespace spintomo::client
