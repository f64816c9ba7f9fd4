#include "inputs.h"

#include <algorithm>
#include <filesystem>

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
  if (is_file(arguments.axes, {"gauss", "cone", "fibonacci", "grid"}))
    return client::read_axes(arguments.axes, read_options(arguments));
  v1::Axes axes;
  axes.set_name(arguments.axes);
  return axes;
}

v1::ReconstructOptions reconstruct_options(const Arguments& arguments) {
  v1::ReconstructOptions options;
  options.set_rho_only(arguments.rho_only);
  return options;
}

}  // namespace spintomo::cli
