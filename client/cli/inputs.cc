#include "inputs.h"

#include <algorithm>

#include "labels.h"
#include "model/pulses.h"
#include "sources/uploads.h"
#include "spintomo/error.h"
#include "spintomo/estimate/outcomes.h"
#include "support/text.h"
#include "text/cells.h"
#include "text/encoding.h"

namespace spintomo::cli {
namespace {

// A known name wins over a file of that name, which can still be given as ./name.
bool is_file(const std::string& words, std::initializer_list<std::string_view> names) {
  const std::string lower = detail::lower_case(words);
  const bool named = std::ranges::find(names, lower.substr(0, lower.find(':'))) != names.end();
  const bool printable = std::ranges::all_of(words, [](char letter) { return letter >= ' ' && letter <= '~'; });
  if (named && printable) return false;
  const bool like_a_path = (words.find(':') == std::string::npos || words.find("::") != std::string::npos) &&
                           words.find_first_of("./") != std::string::npos;
  return words == "-" || like_a_path || !printable || client::input_exists(words);
}

bool are_pulses(const std::string& words) {
  try {
    detail::parse_pulses(Spin::from_two_j(Spin::kMaxTwoJ), words);
    return true;
  } catch (const InvalidInput&) {
    return false;
  }
}

void set_readout(const Arguments& arguments, Doubts& doubts, v1::Definitions& definitions) {
  client::ReadOptions reading = read_options(arguments, doubts);
  reading.on_doubt = [&doubts](const std::string& doubt) {
    const bool is_about_rows =
        doubt.find("Label each row") != std::string::npos && doubt.find("other order") == std::string::npos;
    if (is_about_rows) return doubts.add_for_levels(doubt);
    doubts.add(doubt);
  };
  const client::DetectorMatrix matrix = client::read_named_readout(arguments.options.word("readout"), reading);
  definitions.mutable_readout()->Add(matrix.values.begin(), matrix.values.end());
  definitions.mutable_readout_outcomes()->Add(matrix.outcomes.begin(), matrix.outcomes.end());
  if (arguments.levels == "ascending")
    arguments.console->remark(
        "Note: --levels does not apply to the readout matrix, whose first row and column are m = +j.\n");
}

v1::Response response_in(const std::string& words, const client::ReadOptions& reading) {
  const std::vector<std::string_view> parts = detail::split(words, ',');
  const bool are_numbers =
      client::cell_number(detail::trimmed(parts[0]), client::DecimalMark::kPoint, client::Magnitude::kSmall)
          .has_value();
  if (!are_numbers && is_file(words, {"m", "parity", "q", "w"})) return client::read_response(words, reading);
  v1::Response response;
  if (!are_numbers) response.set_name(words);
  for (std::size_t k = 0; are_numbers && k < parts.size(); ++k) response.add_values(number_in(parts[k], "--response"));
  return response;
}

}  // namespace

void Doubts::add(const std::string& doubt) { doubts_.push_back(doubt); }

Warnings Doubts::warnings_for(bool outcomes_are_levels) const {
  std::vector<std::string> all = outcomes_are_levels ? for_levels_ : std::vector<std::string>();
  all.insert(all.end(), doubts_.begin(), doubts_.end());
  Warnings warnings;
  for (const std::string& doubt : all) {
    v1::Warning& warning = *warnings.Add();
    warning.set_code("DOUBTFUL_INPUT");
    warning.set_message(client::to_utf8(doubt));
  }
  return warnings;
}

void Doubts::put_into(v1::Reconstruction& result) const {
  auto all = warnings_for(result.outcomes().empty());
  if (all.empty()) return;
  all.MergeFrom(result.warnings());
  *result.mutable_warnings() = std::move(all);
}

void Doubts::put_into(v1::Series& series) const {
  for (v1::SeriesPoint& point : *series.mutable_points()) {
    if (point.has_reconstruction()) put_into(*point.mutable_reconstruction());
  }
}

void Doubts::print(Console& console, bool outcomes_are_levels) const {
  console.warn(warnings_for(outcomes_are_levels));
}

void BatchJoiner::begin_system(const client::MeasuredSystem& system) {
  two_j_ = system.two_j;
  whole.Clear();
  points.clear();
}

void BatchJoiner::add(v1::Batch batch) {
  if (detail::axes_in(batch) == 0) return points.push_back(std::move(batch));
  client::extend_batch(whole, std::move(batch), two_j_);
  if (whole.ByteSizeLong() > 1U << 30U)
    throw LimitExceeded("the data are above the limit of 1 GiB for one batch; split the file");
}

double number_in(std::string_view words, std::string_view flag) {
  const std::optional<double> value =
      client::cell_number(detail::trimmed(words), client::DecimalMark::kPoint, client::Magnitude::kSmall);
  if (!value)
    throw InvalidInput(detail::text(flag, " is ", detail::in_quotes(words), "; give a number, such as 1.2 or pi/2"));
  return *value;
}

std::vector<double> numbers_in(const std::string& words, std::string_view flag, std::size_t least, std::size_t most) {
  std::vector<double> numbers;
  if (words.empty()) return numbers;
  for (const std::string_view part : detail::split(words, ',')) numbers.push_back(number_in(part, flag));
  if (numbers.size() < least || numbers.size() > most)
    throw InvalidInput(detail::text(flag, " is ", detail::in_quotes(words), "; give ", least < most ? "up to " : "",
                                    most, " numbers with commas between"));
  return numbers;
}

double number_or_zero(const std::string& words, std::string_view flag) {
  return words.empty() ? 0 : number_in(words, flag);
}

// On the wire a zero means the default, which is not what a typed zero means.
double positive_or_zero(const std::string& words, std::string_view flag) {
  const double number = number_or_zero(words, flag);
  if (!words.empty() && !(number > 0))
    throw InvalidInput(detail::text(flag, " is ", number, "; give a positive number"));
  return number;
}

int two_j_of(const Arguments& arguments) {
  const int of_spin = arguments.spin.empty() ? 0 : Spin::parse(arguments.spin).two_j();
  if (arguments.particles.empty()) return of_spin;
  const std::int64_t particles = detail::to_count(arguments.particles, "--particles");
  check_particles(static_cast<double>(particles));
  if (of_spin != 0 && of_spin != particles)
    throw InvalidInput("--particles N stands for --spin N/2, and these differ; drop --spin");
  return static_cast<int>(particles);
}

void read_as_more_of(const std::string& value_kind, client::ReadOptions& options) {
  constexpr std::int64_t kMostForTomography = 100;
  options.for_run = true;
  // A wide file of zeros and ones could be counts or probabilities, and the run knows which.
  if (value_kind == "probabilities") options.likely_kind = v1::VALUE_KIND_PROBABILITIES;
  if (value_kind == "signals" && options.kind == v1::VALUE_KIND_UNSPECIFIED) options.kind = v1::VALUE_KIND_SIGNALS;
  if (value_kind == "populations") options.likely_kind = v1::VALUE_KIND_POPULATIONS;
  if (value_kind.empty() && options.particles) options.real_outcomes = client::RealOutcomes::kIfNeeded;
  if (value_kind == "outcomes" || (value_kind.empty() && options.particles > kMostForTomography))
    options.real_outcomes = client::RealOutcomes::kIfPossible;
}

std::vector<std::string> names_in(const Arguments& arguments, std::string_view option) {
  std::vector<std::string> names;
  for (const std::string& word : arguments.options.list(option)) {
    names.emplace_back(detail::trimmed(client::to_utf8(word)));
    if (names.back().empty()) throw InvalidInput(detail::text("--", option, " is empty; give the name of a column"));
  }
  return names;
}

client::ReadOptions read_options(const Arguments& arguments, Doubts& doubts) {
  client::ReadOptions options;
  if (!arguments.particles.empty()) {
    options.particles = two_j_of(arguments);
  } else if (!arguments.spin.empty()) {
    options.spin = Spin::parse(arguments.spin);
  }
  if (number_or_zero(arguments.options.word("detection_noise"), "--detection-noise") > 0)
    options.real_outcomes = client::RealOutcomes::kIfNeeded;
  if (arguments.options.word("method") == "moments") options.real_outcomes = client::RealOutcomes::kIfPossible;
  if (arguments.values == "outcomes") options.kind = v1::VALUE_KIND_OUTCOMES;
  options.columns = arguments.columns;
  options.angle_unit = arguments.angle_unit;
  options.up = arguments.up;
  options.lost = arguments.lost;
  options.where = names_in(arguments, "where");
  options.by = names_in(arguments, "by");
  for (const std::string& name : names_in(arguments, "repeats")) options.repeats = name;
  options.ignore = names_in(arguments, "ignore");
  for (const std::string& name : arguments.labels) options.labels.push_back(client::to_utf8(name));
  options.on_doubt = [&doubts](const std::string& doubt) { doubts.add(doubt); };
  options.process = arguments.options.has("process");
  options.degrees = arguments.degrees;
  if (!arguments.levels.empty())
    options.levels = arguments.levels == "ascending" ? client::Levels::kAscending : client::Levels::kDescending;
  if (!arguments.decimal.empty())
    options.decimal = arguments.decimal == "comma" ? client::DecimalMark::kComma : client::DecimalMark::kPoint;
  if (arguments.values == "husimi") options.kind = v1::VALUE_KIND_HUSIMI;
  if (arguments.values == "wigner") options.kind = v1::VALUE_KIND_WIGNER;
  if (arguments.values == "signals") options.kind = v1::VALUE_KIND_SIGNALS;
  if (arguments.values == "counts") options.kind = v1::VALUE_KIND_COUNTS;
  if (arguments.values == "probabilities") options.kind = v1::VALUE_KIND_PROBABILITIES;
  if (arguments.values == "populations") options.kind = v1::VALUE_KIND_POPULATIONS;
  return options;
}

v1::State state_of(const std::string& words, const Arguments& arguments, Doubts& doubts) {
  if (is_file(words, {"dicke", "coherent", "cat", "twisted", "mixed", "random"}))
    return client::read_state(words, read_options(arguments, doubts));
  v1::State state;
  state.set_name(words);
  return state;
}

v1::State target_of(const std::string& words, const Arguments& arguments, Doubts& doubts) {
  // "x22.5" would pass for a path.
  if (!are_pulses(words) || client::input_exists(words)) return state_of(words, arguments, doubts);
  v1::State gate;
  gate.set_name(words);
  return gate;
}

v1::Axes axes_of(const Arguments& arguments, const client::ReadOptions& reading) {
  if (arguments.axes.empty() && !reading.settings.empty()) return {};
  if (arguments.axes.empty())
    throw InvalidInput("--axes is required; give gauss, fibonacci:N, grid:NTHETAxNPHI or a file");
  if (is_file(arguments.axes, {"gauss", "cone", "fibonacci", "grid", "optimal", "two-level", "preparations"}))
    return client::read_axes(arguments.axes, reading);
  v1::Axes axes;
  axes.set_name(arguments.axes);
  return axes;
}

v1::Definitions definitions_of(const Arguments& arguments, Doubts& doubts) {
  const TypedOptions& typed = arguments.options;
  v1::Definitions definitions;
  if (typed.has("readout")) set_readout(arguments, doubts, definitions);
  if (typed.has("response"))
    *definitions.mutable_response() = response_in(typed.word("response"), read_options(arguments, doubts));
  // Beside a gate, the flag may also give coherent states.
  if (typed.has("preparations") && !typed.has("gate")) {
    for (v1::NamedState& state : client::read_preparations(typed.word("preparations"), read_options(arguments, doubts)))
      *definitions.add_preparations() = std::move(state);
  }
  if (!typed.has("settings")) return definitions;
  for (v1::NamedUnitary& unitary : client::read_settings(typed.word("settings"), read_options(arguments, doubts)))
    *definitions.add_settings() = std::move(unitary);
  return definitions;
}

}  // namespace spintomo::cli
