#include "routes.h"

#include "commands.h"

namespace spintomo::web {

std::vector<Route> routes_of(const cli::NamedFlags& grammar) {
  using enum Route::Body;
  constexpr detail::Access kChange = detail::Access::kChange;
  const std::vector<std::string> of_result = {"txt", "csv", "npy", "html", "all"};
  const std::vector<std::string> of_table = {"csv", "npy"};
  const std::string run = "/v1/runs/{name}";
  std::vector<Route> routes = {
      {"POST", "/v1/reconstruct", "reconstruct", cli::run_reconstruct, "Result", of_result, kMeasurements},
      {"POST", "/v1/process", "process", cli::run_process, "Result", of_result, kMeasurements},
      {"POST", "/v1/read", "read", cli::run_read, "Reading", of_table, kMeasurements},
      {"POST", "/v1/simulate", "simulate", cli::run_simulate, "Table", of_table},
      {"GET", "/v1/runs", "run list", cli::run_list, "Runs"},
      {"POST", run, "run create", cli::run_create, "Run", {}, kFlags, kChange},
      {"GET", run, "run show", cli::run_show, "Run"},
      {"DELETE", run, "run delete", cli::run_delete, "Deletion", {}, kFlags, kChange},
      {"POST", run + "/batches", "run append", cli::run_append, "Run", {}, kMeasurements, kChange},
      {"POST", run + "/retract", "run retract", cli::run_retract, "Run", {}, kFlags, kChange},
      // POST is for a form with files, such as a target.
      {"GET", run + "/estimate", "run estimate", cli::run_estimate, "Result", of_result},
      {"POST", run + "/estimate", "run estimate", cli::run_estimate, "Result", of_result},
      {"GET", run + "/plan", "run plan", cli::run_plan, "Plan", of_table},
      {"POST", run + "/plan", "run plan", cli::run_plan, "Plan", of_table},
      {"GET", run + "/export", "run export", cli::run_export, "Table", of_table},
  };
  for (Route& route : routes) route.about = grammar.describe(route.command);
  return routes;
}

std::string type_of_format(const std::string& format) {
  if (format == "txt") return "text/plain; charset=utf-8";
  if (format == "csv" || format == "html") return "text/" + format + "; charset=utf-8";
  return format == "npy" ? "application/octet-stream" : "application/json";
}

}  // namespace spintomo::web
