#include "inputs.h"

#include <algorithm>
#include <filesystem>
#include <iostream>

#include "outputs.h"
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
  std::error_code ignored;
  const bool like_a_path = (words.find(':') == std::string::npos || words.find("::") != std::string::npos) &&
                           words.find_first_of("./") != std::string::npos;
  return words == "-" || like_a_path || !printable || std::filesystem::exists(words, ignored);
}

}  // namespace

void Doubts::add(const std::string& doubt) {
  v1::Warning& warning = *warnings_.Add();
  warning.set_code("DOUBTFUL_INPUT");
  warning.set_message(client::to_utf8(doubt));
}

void Doubts::put_into(v1::Reconstruction& result) const {
  auto all = warnings_;
  all.MergeFrom(result.warnings());
  *result.mutable_warnings() = std::move(all);
}

void Doubts::put_into(v1::Series& series) const {
  for (v1::SeriesPoint& point : *series.mutable_points()) {
    if (point.has_reconstruction() && !warnings_.empty()) put_into(*point.mutable_reconstruction());
  }
}

void Doubts::print() const { print_warnings(warnings_); }

void BatchJoiner::begin_system(const client::MeasuredSystem& system) {
  two_j_ = system.two_j;
  whole.Clear();
  points.clear();
}

void BatchJoiner::add(v1::Batch batch) {
  if (batch.theta().empty()) return points.push_back(std::move(batch));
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
  options.degrees = arguments.degrees;
  if (!arguments.levels.empty())
    options.levels = arguments.levels == "ascending" ? client::Levels::kAscending : client::Levels::kDescending;
  if (!arguments.decimal.empty())
    options.decimal = arguments.decimal == "comma" ? client::DecimalMark::kComma : client::DecimalMark::kPoint;
  if (arguments.values == "husimi") options.kind = v1::VALUE_KIND_HUSIMI;
  if (arguments.values == "wigner") options.kind = v1::VALUE_KIND_WIGNER;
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

v1::Axes axes_of(const Arguments& arguments, Doubts& doubts) {
  if (arguments.axes.empty())
    throw InvalidInput("--axes is required; give gauss, fibonacci:N, grid:NTHETAxNPHI or a file");
  if (is_file(arguments.axes, {"gauss", "cone", "fibonacci", "grid", "optimal"}))
    return client::read_axes(arguments.axes, read_options(arguments, doubts));
  v1::Axes axes;
  axes.set_name(arguments.axes);
  return axes;
}

std::vector<double> readout_of(const Arguments& arguments, Doubts& doubts) {
  if (!arguments.options.has("readout")) return {};
  std::vector<double> matrix = client::read_readout(arguments.options.word("readout"), read_options(arguments, doubts));
  if (arguments.levels == "ascending")
    std::cerr << "Note: --levels does not apply to the readout matrix, whose first row and column are m = +j.\n";
  return matrix;
}

}  // namespace spintomo::cli
