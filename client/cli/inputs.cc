#include "inputs.h"

#include <algorithm>
#include <filesystem>
#include <iostream>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::cli {
namespace {

// A known name wins over a file of that name, which can still be given as ./name.
bool is_file(const std::string& words, std::initializer_list<std::string_view> names) {
  const std::string lower = detail::lower_case(words);
  const bool named = std::ranges::find(names, lower.substr(0, lower.find(':'))) != names.end();
  const bool printable = std::ranges::all_of(words, [](char letter) { return letter >= ' ' && letter <= '~'; });
  if (named && printable) return false;
  std::error_code ignored;
  const bool like_a_path = words.find(':') == std::string::npos && words.find_first_of("./") != std::string::npos;
  return words == "-" || like_a_path || !printable || std::filesystem::exists(words, ignored);
}

}  // namespace

int two_j_of(const Arguments& arguments) { return arguments.spin.empty() ? 0 : Spin::parse(arguments.spin).two_j(); }

client::ReadOptions read_options(const Arguments& arguments) {
  client::ReadOptions options;
  if (!arguments.spin.empty()) options.spin = Spin::parse(arguments.spin);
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

v1::State state_of(const std::string& words) {
  if (is_file(words, {"dicke", "coherent", "cat", "twisted", "mixed", "random"})) return client::read_state(words);
  v1::State state;
  state.set_name(words);
  return state;
}

v1::Axes axes_of(const Arguments& arguments) {
  if (arguments.axes.empty())
    throw InvalidInput("--axes is required; give gauss, fibonacci:N, grid:NTHETAxNPHI or a file");
  if (is_file(arguments.axes, {"gauss", "cone", "fibonacci", "grid", "optimal"}))
    return client::read_axes(arguments.axes, read_options(arguments));
  v1::Axes axes;
  axes.set_name(arguments.axes);
  return axes;
}

std::vector<double> readout_of(const Arguments& arguments) {
  if (arguments.readout.empty()) return {};
  std::vector<double> matrix = client::read_readout(arguments.readout, read_options(arguments));
  if (arguments.levels == "ascending")
    std::cerr << "Note: --levels does not apply to the readout matrix, whose first row and column are m = +j.\n";
  return matrix;
}

v1::ReconstructOptions reconstruct_options(const Arguments& arguments) {
  v1::ReconstructOptions options;
  // On the wire a zero means the default, which is not what a typed zero means.
  const auto positive = [](const auto& given, const char* flag) {
    if (given && !(*given > 0)) throw InvalidInput(detail::text(flag, " is ", *given, "; give a positive number"));
    return given.value_or(0);
  };
  options.set_method(arguments.method == "mle"         ? v1::METHOD_MLE
                     : arguments.method == "projected" ? v1::METHOD_PROJECTED
                                                       : v1::METHOD_LINEAR);
  options.set_tolerance(positive(arguments.tolerance, "--tolerance"));
  options.set_max_iterations(positive(arguments.max_iterations, "--max-iterations"));
  options.set_max_rank(positive(arguments.max_rank, "--max-rank"));
  if (!arguments.target.empty()) *options.mutable_target() = state_of(arguments.target);
  for (const double element : readout_of(arguments)) options.add_readout(element);
  options.set_rho_only(arguments.rho_only);
  options.set_all_quantities(arguments.all_quantities);
  options.set_multipoles(arguments.multipoles);
  options.set_elements(arguments.elements);
  options.set_residuals(arguments.residuals || !arguments.report.empty());
  return options;
}

}  // namespace spintomo::cli
