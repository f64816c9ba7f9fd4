#include "formats/wording.h"

#include <cmath>
#include <iomanip>

#include "spintomo/spin/spin.h"
#include "support/text.h"

namespace spintomo::client {

using detail::counted;
using detail::text;

std::string fixed(double value, int decimals) {
  if (std::abs(value) >= 1e6) return detail::rounded(value, 7);
  // A zero has no sign.
  return text(std::fixed, std::setprecision(decimals), std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0.0 : value);
}

std::string signed_m(double m) { return text(m > 0 ? "+" : "", half_integer_name(m)); }

int decimals_for(const v1::Quantity& quantity) {
  if (!(quantity.standard_error() > 1e-8)) return 4;
  return std::max(4, 1 - static_cast<int>(std::floor(std::log10(quantity.standard_error()))));
}

std::string summary_in_words(const v1::Reconstruction& result) {
  const Spin spin = Spin::from_two_j(result.two_j());
  return text("Spin ", spin.name(), ": ", result.value_kind(), " on ", counted(result.axis_count(), "axis", "axes"),
              result.shot_count() > 0 ? ", " + counted(result.shot_count(), "shot", "shots") : "",
              ". Method: ", result.method(), ". The data fix ", result.determined_parameters(), " of ",
              spin.dimension() * spin.dimension(), " parameters.");
}

std::string fit_in_words(const v1::Fit& fit) {
  std::string words;
  const auto add = [&words](const std::string& part) { words += (words.empty() ? "" : "; ") + part; };
  if (fit.p_value_known()) add(fit.p_value() < 1e-300 ? "p < 1e-300" : "p = " + detail::rounded(fit.p_value(), 2));
  if (fit.log_likelihood_known()) add("log-likelihood " + fixed(fit.log_likelihood(), 2));
  if (fit.convergence_known())
    add(text("within ", detail::rounded(fit.optimality_gap(), 2), " of the maximum after ",
             counted(fit.iterations(), "iteration", "iterations")));
  return words.empty() ? words : words + '.';
}

}  // namespace spintomo::client
