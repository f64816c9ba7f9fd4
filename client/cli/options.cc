#include "options.h"

#include <algorithm>

#include "analysis/option_table.h"
#include "model/option_table.h"
#include "option_fields.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::cli {
namespace {

// `Message` is v1::ReconstructOptions or v1::SimulateRequest.
template <typename Message>
void set_detector(const Arguments& arguments, Doubts& doubts, Message& message) {
  v1::Definitions definitions = definitions_of(arguments, doubts);
  message.mutable_readout()->Swap(definitions.mutable_readout());
  message.mutable_readout_outcomes()->Swap(definitions.mutable_readout_outcomes());
  message.mutable_settings()->Swap(definitions.mutable_settings());
  message.mutable_preparations()->MergeFrom(definitions.preparations());
  if (definitions.has_response()) *message.mutable_response() = definitions.response();
  const std::vector<double> flips = numbers_in(arguments.options.word("flips"), "--flips", 1, 2);
  if (flips.empty() || (flips.front() == 0 && flips.back() == 0)) return;
  message.mutable_apparatus()->set_flip_up(flips.front());
  message.mutable_apparatus()->set_flip_down(flips.back());
}

void set_calibration(const std::string& words, v1::ReconstructOptions& options) {
  const std::string lower = detail::lower_case(words);
  const std::vector<std::string_view> names = detail::split(lower, ',');
  const auto areas = std::ranges::count(names, "area");
  const auto detunings = std::ranges::count(names, "detuning");
  if (areas + detunings < std::ssize(names)) {
    throw InvalidInput(
        detail::text("--calibrate is ", detail::in_quotes(words), "; give area, detuning or area,detuning"));
  }
  options.set_calibrate_area(areas > 0);
  options.set_calibrate_detuning(detunings > 0);
}

void set_contrast(const std::string& words, v1::ReconstructOptions& options) {
  const std::vector<double> parts = numbers_in(words, "--contrast", 1, 2);
  if (!(parts[0] > 0)) throw InvalidInput(detail::text("--contrast is ", parts[0], "; give a positive number"));
  options.set_contrast(parts[0]);
  options.set_contrast_error(parts.size() > 1 ? parts[1] : 0);
}

v1::ComplexMatrix observable_in(const std::string& path, const client::ReadOptions& reading) {
  v1::State read = client::read_state(path, reading);
  if (!read.has_matrix())
    throw InvalidInput(client::to_utf8(path) + ": an observable is a square matrix, and this is a vector");
  return std::move(*read.mutable_matrix());
}

}  // namespace

void set_plain_options(const TypedOptions& typed, const detail::OptionTable& table,
                       google::protobuf::Message& message) {
  for (const detail::Option& option : table) {
    if (!option.is_plain() || !typed.has(option.name)) continue;
    const double value = number_in(typed.word(option.name), option.flag());
    // The server would take a zero for the default.
    if (!option.is_switch()) option.check(value);
    detail::write_plain_option(option, value, message);
  }
}

void set_choices(const TypedOptions& typed, v1::ReconstructOptions& options) {
  for (const auto& [name, value] : {std::pair("linear", v1::METHOD_LINEAR),
                                    {"projected", v1::METHOD_PROJECTED},
                                    {"mle", v1::METHOD_MLE},
                                    {"moments", v1::METHOD_MOMENTS}}) {
    if (typed.word("method") == name) options.set_method(value);
  }
  if (typed.has("error_bars"))
    options.set_error_bars(typed.word("error_bars") == "adapted" ? v1::ERROR_BARS_ADAPTED : v1::ERROR_BARS_UNSPECIFIED);
  if (typed.has("calibrate")) set_calibration(typed.word("calibrate"), options);
}

v1::ReconstructOptions options_for_files(const Arguments& arguments, Doubts& doubts) {
  const TypedOptions& typed = arguments.options;
  v1::ReconstructOptions options;
  set_plain_options(typed, detail::reconstruct_option_table(), options);
  set_choices(typed, options);
  options.set_particles(!arguments.particles.empty());
  if (typed.has("contrast")) set_contrast(typed.word("contrast"), options);
  for (const std::string& path : typed.list("observable"))
    *options.add_observables() = observable_in(path, read_options(arguments, doubts));
  for (const std::string& name : typed.list("quantity")) options.add_quantities(client::to_utf8(name));
  if (typed.has("target")) *options.mutable_target() = target_of(typed.word("target"), arguments, doubts);
  for (const std::string& name : names_in(arguments, "by")) options.add_by(name);
  for (const std::string& name : names_in(arguments, "repeats")) options.set_repeats(name);
  for (const std::string& path : typed.list("targets")) {
    for (v1::State& state : client::read_states(path, read_options(arguments, doubts)))
      *options.add_targets() = std::move(state);
  }
  set_detector(arguments, doubts, options);
  // A report draws the scan.
  if (!arguments.report.empty() && !options.rho_only() && options.by().empty()) options.set_scan(true);
  return options;
}

v1::ReconstructOptions reconstruct_options(const Arguments& arguments, Doubts& doubts) {
  v1::ReconstructOptions options = options_for_files(arguments, doubts);
  for (const std::string& condition : names_in(arguments, "where")) options.add_where(condition);
  for (const std::string& name : names_in(arguments, "ignore")) options.add_ignore(name);
  return options;
}

void set_subject(const Arguments& arguments, Doubts& doubts, v1::SimulateRequest& request) {
  const TypedOptions& typed = arguments.options;
  if (arguments.state.empty() != typed.has("gate")) throw InvalidInput("give one of --state and --gate");
  if (!typed.has("gate")) {
    if (typed.has("preparations")) throw InvalidInput("--preparations go into a --gate; drop them, or give that");
    *request.mutable_state() = state_of(arguments.state, arguments, doubts);
    return;
  }
  if (!arguments.particles.empty()) throw InvalidInput("a gate acts on one spin; give --spin in place of --particles");
  *request.mutable_gate() = target_of(typed.word("gate"), arguments, doubts);
  const std::string words = typed.word("preparations");
  if (words.find_first_not_of("0123456789") == std::string::npos) {
    if (!words.empty()) request.mutable_prepared()->set_name("preparations:" + words);
    return;
  }
  const client::ReadOptions reading = read_options(arguments, doubts);
  if (std::optional<v1::Axes> directions = client::read_coherent_preparations(words, reading)) {
    *request.mutable_prepared() = std::move(*directions);
    return;
  }
  for (v1::NamedState& state : client::read_preparations(words, reading))
    *request.add_preparations() = std::move(state);
}

void set_faults(const Arguments& arguments, Doubts& doubts, v1::SimulateRequest& request) {
  set_plain_options(arguments.options, detail::simulate_option_table(), request);
  set_detector(arguments, doubts, request);
  std::vector<double> drift = numbers_in(arguments.options.word("drift"), "--drift", 1, 3);
  if (drift.size() == 1) drift.insert(drift.begin(), 2, 0);
  request.mutable_drift()->Add(drift.begin(), drift.end());
}

}  // namespace spintomo::cli
