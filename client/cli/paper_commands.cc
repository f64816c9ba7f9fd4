#include <cmath>
#include <map>
#include <numbers>

#include "commands.h"
#include "inputs.h"
#include "outputs.h"
#include "printing.h"
#include "progress.h"
#include "service.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::cli {
namespace {

using detail::text;

double angle_in(std::string_view words, std::string_view flag, const Arguments& arguments) {
  return number_in(words, flag) * (arguments.degrees ? std::numbers::pi / 180 : 1);
}

struct OperatorForm {
  v1::OperatorKind kind;
  std::string_view needs;
  std::string_view takes;
};

OperatorForm form_of(const Arguments& arguments) {
  static const std::map<std::string, OperatorForm> kForms = {
      {"chebyshev", {v1::OPERATOR_KIND_CHEBYSHEV, "--rank", "--axis"}},
      {"polarization", {v1::OPERATOR_KIND_POLARIZATION, "--rank", "--order"}},
      {"dequantizer", {v1::OPERATOR_KIND_DEQUANTIZER, "", "--axis --m"}},
      {"quantizer", {v1::OPERATOR_KIND_QUANTIZER, "", "--axis --m"}},
      {"stratonovich-weyl", {v1::OPERATOR_KIND_STRATONOVICH_WEYL, "", "--axis"}},
      {"rotation", {v1::OPERATOR_KIND_ROTATION, "--angle", "--axis"}},
      {"legendre", {v1::OPERATOR_KIND_SCHWINGER_LEGENDRE, "--rank", "--axis"}},
      {"zemach", {v1::OPERATOR_KIND_ZEMACH_LEGENDRE, "--rank", "--axis"}},
  };
  const OperatorForm& form = kForms.at(arguments.kind);
  for (const auto& [flag, given] : {std::pair("--axis", !arguments.axis.empty()),
                                    {"--rank", arguments.rank.has_value()},
                                    {"--order", arguments.order.has_value()},
                                    {"--m", !arguments.m.empty()},
                                    {"--angle", !arguments.angle.empty()}}) {
    if (!given && form.needs == flag) throw InvalidInput(text("the ", arguments.kind, " operator needs ", flag));
    if (given && form.needs != flag && form.takes.find(flag) == std::string_view::npos)
      throw InvalidInput(text("the ", arguments.kind, " operator takes no ", flag));
  }
  return form;
}

// "T,T,..." or "START:STOP:COUNT"
std::vector<double> times_in(const std::string& words) {
  std::vector<double> times;
  const std::vector<std::string_view> range = detail::split(words, ':');
  if (range.size() == 3) {
    const std::int64_t count = detail::to_count(range[2], "the number of times");
    if (count < 2 || count > 1'000'000)
      throw InvalidInput(text("the number of times is ", count, "; give from 2 to 1000000"));
    const double first = number_in(range[0], "--times");
    const double last = number_in(range[1], "--times");
    for (std::int64_t k = 0; k < count; ++k)
      times.push_back(std::lerp(first, last, static_cast<double>(k) / static_cast<double>(count - 1)));
    return times;
  }
  for (const std::string_view part : detail::split(words, ',')) times.push_back(number_in(part, "--times"));
  return times;
}

}  // namespace

void run_operator(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  v1::ComputeOperatorRequest request;
  request.set_two_j(two_j_of(arguments));
  request.set_kind(form_of(arguments).kind);
  if (!arguments.axis.empty()) {
    const std::vector<std::string_view> parts = detail::split(arguments.axis, ',');
    if (parts.size() != 2)
      throw InvalidInput(text("--axis is ", detail::in_quotes(arguments.axis), "; give THETA,PHI"));
    request.set_theta(angle_in(parts[0], "theta", arguments));
    request.set_phi(angle_in(parts[1], "phi", arguments));
  }
  request.set_rank(arguments.rank.value_or(0));
  request.set_order(arguments.order.value_or(0));
  request.set_m(arguments.m.empty() ? request.two_j() / 2.0 : parse_half_integer(arguments.m, "m"));
  if (!arguments.angle.empty()) request.set_angle(angle_in(arguments.angle, "--angle", arguments));
  const v1::ComplexMatrix matrix =
      with_progress(*arguments.console, "Computing", [&] { return Service(arguments)->compute_operator(request); });
  if (!output.is("txt")) return output.write(matrix);
  output.write([&](std::ostream& out) { print_matrix(matrix, "", out); });
}

void run_transition(const Arguments& arguments) {
  const Output output(arguments, {"txt", "json", "npy", "csv"});
  if (static_cast<int>(!arguments.beta.empty()) + static_cast<int>(!arguments.time.empty()) +
          static_cast<int>(!arguments.times.empty()) + static_cast<int>(!arguments.sweep_rate.empty()) !=
      1) {
    throw InvalidInput("give --beta; or --strength with one of --time, --times and --sweep-rate");
  }
  if (arguments.beta.empty() && arguments.strength.empty()) throw InvalidInput("a drive or a sweep needs --strength");
  v1::ComputeTransitionsRequest request;
  request.set_two_j(two_j_of(arguments));
  if (!arguments.beta.empty()) request.add_betas(angle_in(arguments.beta, "--beta", arguments));
  if (!arguments.strength.empty()) request.set_strength(number_in(arguments.strength, "--strength"));
  if (!arguments.detuning.empty()) request.set_detuning(number_in(arguments.detuning, "--detuning"));
  if (!arguments.sweep_rate.empty()) request.set_sweep_rate(number_in(arguments.sweep_rate, "--sweep-rate"));
  if (!arguments.time.empty()) request.add_times(number_in(arguments.time, "--time"));
  const std::vector<double> times = arguments.times.empty() ? std::vector<double>() : times_in(arguments.times);
  request.mutable_times()->Add(times.begin(), times.end());

  const v1::ComputeTransitionsResponse result =
      with_progress(*arguments.console, "Computing", [&] { return Service(arguments)->compute_transitions(request); });
  if (output.is("csv")) return output.write(client::transition_table(result, times));
  output.write([&](std::ostream& out) {
    if (output.is("txt")) return print_transitions(result, times, out);
    if (output.is("npy")) return client::write_npy(result, times, out);
    out << client::to_json(result, times) << '\n';
  });
}

}  // namespace spintomo::cli
