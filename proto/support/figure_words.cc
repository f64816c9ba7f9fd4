#include "figure_words.h"

#include <algorithm>
#include <cmath>
#include <iomanip>

#include "spintomo/spin/spin.h"
#include "support/text.h"

namespace spintomo::wording {

using detail::counted;
using detail::text;

std::string fixed(double value, int decimals) {
  if (std::abs(value) >= 1e6) return detail::rounded(value, 7);
  // A zero has no sign.
  return text(std::fixed, std::setprecision(decimals), std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0.0 : value);
}

namespace {

bool is_beyond_limits(const v1::Quantity& quantity) {
  // An interval without width may miss a limit by rounding.
  constexpr double kRounding = 1e-9;
  return quantity.interval_known() &&
         ((quantity.least_possible_known() && quantity.high() < quantity.least_possible() - kRounding) ||
          (quantity.most_possible_known() && quantity.low() > quantity.most_possible() + kRounding));
}

}  // namespace

v1::Quantity within_limits(v1::Quantity quantity) {
  if (is_beyond_limits(quantity)) return quantity;
  if (quantity.least_possible_known()) quantity.set_low(std::max(quantity.low(), quantity.least_possible()));
  if (quantity.most_possible_known()) quantity.set_high(std::min(quantity.high(), quantity.most_possible()));
  return quantity;
}

namespace {

// So many that rounding the ends outwards adds little to the width.
int decimals_of_bounds(const v1::Quantity& quantity) {
  const double size = std::max({std::abs(quantity.low()), std::abs(quantity.high()), 1e-3});
  double step = std::min((quantity.high() - quantity.low()) / 4, size / 20);
  // "At most 1.00" would say nothing of a fidelity.
  if (quantity.most_possible_known() && !quantity.high_is_extreme())
    step = std::min(step, std::max(quantity.most_possible() - quantity.high(), size / 500));
  return std::clamp(-static_cast<int>(std::floor(std::log10(std::max(step, 1e-6)))), 0, 6);
}

// One digit of the error, or two if it begins with 1 or 2.
int matching_decimals(const v1::Quantity& quantity) {
  if (quantity.name() == "entanglement_depth") return 0;
  if (quantity.from_positivity()) return decimals_of_bounds(quantity);
  double error =
      quantity.standard_error() > 0 ? quantity.standard_error() : std::max(std::abs(quantity.low()), 0.1) / 30;
  // A bound alone needs no more than three digits.
  if (quantity.low_is_extreme() != quantity.high_is_extreme())
    error = std::max(error, std::abs(quantity.high_is_extreme() ? quantity.low() : quantity.high()) / 300);
  return quantity.interval_known() ? std::clamp(-static_cast<int>(std::floor(std::log10(error / 2.95))), 0, 12) : 4;
}

// Away from the estimate, so that rounding claims nothing.
std::string outwards(double end, int decimals, int sign) {
  const double scale = std::pow(10, decimals);
  return fixed(sign * std::ceil(sign * end * scale - 1e-6) / scale, decimals);
}

std::string remark_on_limits(const v1::Quantity& quantity) {
  if (!is_beyond_limits(quantity)) return "";
  const std::string& name = quantity.name();
  const bool is_of_channel = name == "process_fidelity" || name == "average_fidelity" || name.starts_with("survival_");
  return text(", which no ", is_of_channel ? "channel" : "state", " can give");
}

bool is_bare(const v1::Quantity& quantity) { return quantity.low_is_extreme() && quantity.high_is_extreme(); }

std::string bound_in_words(const v1::Quantity& quantity) {
  const int decimals = matching_decimals(quantity);
  const std::string low = outwards(quantity.low(), decimals, -1);
  const std::string high = outwards(quantity.high(), decimals, 1);
  std::string ends = text("between ", low, " and ", high);
  if (quantity.high_is_extreme()) ends = "at least " + low;
  if (quantity.low_is_extreme()) ends = "at most " + high;
  return ends + remark_on_limits(quantity);
}

}  // namespace

bool shows_bound_from_positivity(const v1::Quantity& quantity) {
  return quantity.from_positivity() && !is_bare(quantity);
}

std::string figure_in_words(const v1::Quantity& quantity) {
  if (!shows_bound_from_positivity(quantity)) return figure_in_a_column(quantity);
  return text(bound_in_words(quantity), " (from positivity; ",
              quantity.determined() ? "these data fix it only poorly)" : "these axes do not fix it)");
}

std::string figure_in_a_column(const v1::Quantity& quantity) {
  const int decimals = matching_decimals(quantity);
  const v1::Quantity ends = within_limits(quantity);
  if (!quantity.interval_known()) {
    if (!quantity.determined()) return "not determined";
    return fixed(quantity.unbiased_known() ? quantity.unbiased() : quantity.value(), decimals) +
           (quantity.convex() ? " (no error bar; noise inflates it)" : " (no error bar)");
  }
  if (is_bare(quantity) && quantity.name() != "entanglement_depth")
    return quantity.determined() ? "no bound" : "not determined";
  if (quantity.from_positivity()) return bound_in_words(quantity);
  if (quantity.convex() || quantity.high_is_extreme()) return "at least " + outwards(ends.low(), decimals, -1);
  if (quantity.low_is_extreme()) return "at most " + outwards(ends.high(), decimals, 1);
  if (!quantity.unbiased_known())
    return text("from ", outwards(ends.low(), decimals, -1), " to ", outwards(ends.high(), decimals, 1));
  return text(fixed(quantity.unbiased(), decimals), " ± ", fixed(quantity.standard_error(), decimals));
}

std::string interval_in_words(const v1::Quantity& quantity) {
  if (quantity.from_positivity()) return "";
  if (!quantity.interval_known() || quantity.high_is_extreme() || (!quantity.unbiased_known() && !quantity.convex()) ||
      (quantity.low_is_extreme() && !quantity.convex()))
    return "";
  const int decimals = matching_decimals(quantity);
  const v1::Quantity ends = within_limits(quantity);
  return text('[', outwards(ends.low(), decimals, -1), ", ", outwards(ends.high(), decimals, 1), ']',
              remark_on_limits(quantity));
}

bool is_known(const v1::Quantity& quantity) {
  return quantity.determined() || (quantity.interval_known() && !is_bare(quantity));
}

std::string undetermined_in_words(const v1::Reconstruction& result) {
  std::string names;
  for (const v1::Quantity& quantity : result.quantities()) {
    if (!is_known(quantity) && !quantity.name().starts_with("second_moment") && !quantity.name().ends_with("_theta") &&
        !quantity.name().ends_with("_phi"))
      names += (names.empty() ? "" : ", ") + quantity.name();
  }
  return names.empty() ? names : "Not determined by these data: " + names + '.';
}

std::string assumptions_of_bounds(const v1::Reconstruction& result) {
  const bool may_be_particles = result.particles() == 0 && result.two_j() > 1;
  return text("A bound from positivity assumes that the pulses and the detector are as stated",
              may_be_particles ? ", and that this is one spin and not several particles" : "",
              ". Data that leave the state open can hardly test that.");
}

std::int64_t parameter_count(const v1::Reconstruction& result) {
  const std::int64_t d = result.two_j() + 1;
  return result.parameter_count() > 0 ? result.parameter_count() : d * d;  // Release 1.0 does not send it.
}

std::string system_in_words(int two_j, double particles) {
  if (particles == 0) return "Spin " + half_integer_name(two_j / 2.0);
  return particles == two_j ? counted(two_j, "particle", "particles") : text(two_j, " particles on average");
}

std::string settings_in_words(const v1::Reconstruction& result) {
  if (result.value_kind() == "signals") return counted(result.axis_count(), "reading", "readings");
  return result.has_unitaries() ? counted(result.axis_count(), "setting", "settings")
                                : counted(result.axis_count(), "axis", "axes");
}

std::string summary_in_words(const v1::Reconstruction& result) {
  return text(
      system_in_words(result.two_j(), result.particles()), ": ", result.value_kind(),
      result.value_kind() == "signals" || result.has_unitaries() ? " from " : " on ", settings_in_words(result),
      result.has_choi() ? " in all, after " + counted(result.preparation_count(), "preparation", "preparations") : "",
      result.shot_count() > 0 ? ", " + counted(result.shot_count(), "shot", "shots") : "",
      ". Method: ", result.method(), ". The data fix ", result.determined_parameters(), " of ", parameter_count(result),
      " parameters.");
}

std::string fit_in_words(const v1::Fit& fit) {
  std::string words;
  const auto add = [&words](const std::string& part) { words += (words.empty() ? "" : "; ") + part; };
  if (fit.p_value_known()) add(fit.p_value() < 1e-300 ? "p < 1e-300" : "p = " + detail::rounded(fit.p_value(), 2));
  std::string blind;
  for (const v1::FaultTest& test : fit.tests()) {
    if (!test.p_value_known()) blind += (blind.empty() ? "" : ", ") + test.name();
  }
  if (!blind.empty()) add("these data cannot show " + blind);
  if (fit.log_likelihood_known()) add("log-likelihood " + fixed(fit.log_likelihood(), 2));
  if (fit.convergence_known())
    add(text("within ", detail::rounded(fit.optimality_gap(), 2), " of the maximum after ",
             counted(fit.iterations(), "iteration", "iterations")));
  return words.empty() ? words : words + '.';
}

}  // namespace spintomo::wording
