#include "printing.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <numeric>

#include "leading_figures.h"
#include "spintomo/client/output_files.h"
#include "spintomo/spin/spin.h"
#include "support/text.h"
#include "writers/wording.h"

namespace spintomo::cli {
namespace {

using detail::text;
using Doubles = google::protobuf::RepeatedField<double>;

constexpr int kGap = -1;

// All indices if they fit a line; otherwise the first and last few around a kGap.
std::vector<int> shown_indices(int count) {
  constexpr int kMost = 10;
  constexpr int kAtEachEnd = 4;
  std::vector<int> indices;
  for (int k = 0; k < count; ++k) {
    if (count <= kMost || k < kAtEachEnd || k >= count - kAtEachEnd) {
      indices.push_back(k);
    } else if (k == kAtEachEnd) {
      indices.push_back(kGap);
    }
  }
  return indices;
}

using client::signed_m;
using wording::fixed;

void print_part(const Doubles& values, Spin spin, const std::string& title, std::ostream& out) {
  const std::vector<int> indices = shown_indices(spin.dimension());
  const double largest = std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
  const int width = largest < 10 ? 9 : 16;
  out << std::left << std::setw(8) << title << std::right;
  for (const int column : indices) out << std::setw(width) << (column == kGap ? "..." : signed_m(spin.m(column)));
  out << '\n';
  for (const int row : indices) {
    out << std::setw(8) << (row == kGap ? "..." : signed_m(spin.m(row)));
    for (const int column : indices) {
      if (row != kGap)
        out << std::setw(width) << (column == kGap ? "..." : fixed(values[row * spin.dimension() + column], 4));
    }
    out << '\n';
  }
}

void print_estimate_heading(const std::string& title, std::ostream& out) {
  out << '\n'
      << std::left << std::setw(20) << title << std::right << std::setw(11) << "value" << std::setw(11) << "unbiased"
      << std::setw(11) << "std error"
      << "  95% interval\n";
}

void print_estimate(const std::string& name, const v1::Quantity& quantity, std::ostream& out) {
  const int decimals = client::decimals_for(quantity);
  out << std::left << std::setw(19) << name << std::right << ' ';
  if (quantity.from_positivity()) {
    out << "  " << wording::figure_in_words(quantity) << '\n';
    return;
  }
  if (!quantity.determined()) {
    out << "  not determined by these data\n";
    return;
  }
  out << std::setw(11) << fixed(quantity.value(), decimals);
  if (quantity.unbiased_known()) out << ' ' << std::setw(10) << fixed(quantity.unbiased(), decimals);
  if (quantity.interval_known()) {
    const v1::Quantity ends = wording::within_limits(quantity);
    out << ' ' << std::setw(10) << fixed(quantity.standard_error(), decimals) << "  [" << fixed(ends.low(), decimals)
        << ", " << fixed(ends.high(), decimals) << ']';
  }
  out << '\n';
}

void print_figure(const v1::Quantity& quantity, std::ostream& out) {
  const std::string interval = wording::interval_in_words(quantity);
  const std::string figure = wording::figure_in_words(quantity);
  const std::size_t width = figure.size() - (figure.find("±") != std::string::npos ? 1 : 0);
  out << std::left << std::setw(21) << quantity.name() << std::right << figure;
  if (!interval.empty()) out << std::string(width < 22 ? 22 - width : 1, ' ') << "95%: " << interval;
  if (quantity.scatter_ratio() > 0 && !interval.empty())
    out << std::string(interval.size() < 22 ? 22 - interval.size() : 1, ' ') << "scatter "
        << fixed(quantity.scatter_ratio(), 1);
  out << '\n';
}

void print_details(const v1::Reconstruction& result, const std::vector<const v1::Quantity*>& leading,
                   std::ostream& out) {
  for (const v1::Quantity& quantity : result.quantities()) {
    if (wording::is_known(quantity) && std::ranges::count(leading, &quantity) == 0) print_figure(quantity, out);
  }
  for (const v1::Quantity& quantity : result.quantities()) {
    if (!quantity.sensitivity_known()) continue;
    out << "\n"
        << quantity.name() << " moves by " << detail::rounded(quantity.area_sensitivity(), 2)
        << " for 1% of area error, and by " << detail::rounded(quantity.detuning_sensitivity(), 2)
        << " for 1% of detuning.";
  }
  out << '\n';
  for (const v1::FaultTest& test : result.fit().tests()) {
    if (!test.p_value_known()) continue;
    out << "Test of " << std::left << std::setw(19) << test.name() << std::right << detail::rounded(test.size(), 2)
        << " ± " << detail::rounded(test.standard_error(), 2) << ", p = " << detail::rounded(test.p_value(), 2) << '\n';
  }
}

void print_eigenvalues(const v1::Reconstruction& result, const char* title, std::ostream& out) {
  if (result.eigenvalues().empty()) return;
  out << '\n' << title << ':';
  for (const int k : shown_indices(result.eigenvalues_size()))
    out << ' ' << (k == kGap ? "..." : fixed(result.eigenvalues(k), 4));
  out << '\n';
}

void print_state(const v1::Reconstruction& result, std::ostream& out) {
  if (result.has_choi()) {
    print_eigenvalues(result, "Eigenvalues of choi/d", out);
    out << "-o FILE writes the Choi matrix.\n";
  }
  if (!result.blocks().empty()) out << "\nWeights of the total spins, from the largest down:";
  for (const int b : shown_indices(result.blocks_size())) {
    double weight = 0;
    for (int k = 0; b != kGap && k < result.blocks(b).dimension(); ++k)
      weight += result.blocks(b).re(k * (result.blocks(b).dimension() + 1));
    out << ' ' << (b == kGap ? "..." : fixed(weight, 3)) << (b + 1 == result.blocks_size() ? "\n" : "");
  }
  if (result.rho().dimension() == 0) return;
  print_matrix(result.rho(), "rho",
               out << (result.blocks().empty() ? "\n" : "\nThe largest spin alone, over its weight:\n"));
  print_eigenvalues(result, "Eigenvalues", out);
}

// At the end of a row, as it may be long.
std::string setting_of(const v1::Residuals& axes, int k) {
  std::string words;
  if (k < axes.settings_size() && !axes.settings(k).empty()) words = "  " + detail::in_quotes(axes.settings(k));
  if (k < axes.prepared_size()) words += "  after " + detail::in_quotes(axes.prepared(k));
  if (k < axes.prep_theta_size())
    words += text("  after ", fixed(axes.prep_theta(k), 4), ", ", fixed(axes.prep_phi(k), 4));
  return words;
}

void print_signals(const v1::Scan& scan, std::ostream& out) {
  out << "\n     theta       phi      signal       error      fitted\n";
  for (int k = 0; k < scan.signals_size(); ++k) {
    out << std::setw(10) << fixed(scan.axes().theta(k), 4) << std::setw(10) << fixed(scan.axes().phi(k), 4);
    for (const double number : {scan.signals(k), scan.signal_errors(k), scan.fitted_signals(k)})
      out << std::setw(12) << detail::rounded(number, 5);
    out << setting_of(scan.axes(), k) << '\n';
  }
}

void print_scan(const v1::Scan& scan, std::ostream& out) {
  if (!scan.signals().empty()) print_signals(scan, out);
  if (scan.variances().empty()) return;
  out << "\n     theta       phi    variance       error      fitted"
      << (scan.parities().empty() ? "\n" : "    parity     error\n");
  for (int k = 0; k < scan.variances_size(); ++k) {
    out << std::setw(10) << fixed(scan.axes().theta(k), 4) << std::setw(10) << fixed(scan.axes().phi(k), 4);
    for (const double number : {scan.variances(k), scan.variance_errors(k), scan.fitted_variances(k)})
      out << std::setw(12) << detail::rounded(number, 5);
    if (!scan.parities().empty())
      out << std::setw(10) << fixed(scan.parities(k), 4) << std::setw(10) << fixed(scan.parity_errors(k), 4);
    out << (scan.axes().prepared().empty() && scan.axes().prep_theta().empty() ? "" : setting_of(scan.axes(), k))
        << '\n';
  }
}

// A population lies between 0 and 1, and a coherence within ±1/2.
v1::Quantity element_of(const v1::Estimates& parts, int index, bool is_population) {
  v1::Quantity element = client::entry_of(parts, index);
  element.set_least_possible_known(true);
  element.set_most_possible_known(true);
  element.set_least_possible(is_population ? 0 : -0.5);
  element.set_most_possible(is_population ? 1 : 0.5);
  return element;
}

// The tables that a flag asked for.
void print_tables(const v1::Reconstruction& result, std::ostream& out) {
  print_scan(result.scan(), out);
  if (!result.multipoles_re().value().empty()) print_estimate_heading("Multipole", out);
  for (int k = 0; k < result.multipoles_re().value_size(); ++k) {
    const int rank = static_cast<int>(std::sqrt(k));
    const int order = k - rank * (rank + 1);
    if (order >= 0)
      print_estimate(text("Re (", rank, ", ", order, ')'), client::entry_of(result.multipoles_re(), k), out);
    if (order > 0)
      print_estimate(text("Im (", rank, ", ", order, ')'), client::entry_of(result.multipoles_im(), k), out);
  }
  if (!result.elements_re().value().empty()) print_estimate_heading("Element", out);
  for (int k = 0, d = result.two_j() + 1; k < result.elements_re().value_size(); ++k) {
    const Spin spin = Spin::from_dimension(d);
    const int row = k / d;
    const int column = k % d;
    const std::string name = text('<', signed_m(spin.m(row)), "|.|", signed_m(spin.m(column)), '>');
    if (column >= row) print_estimate("Re " + name, element_of(result.elements_re(), k, column == row), out);
    if (column > row) print_estimate("Im " + name, element_of(result.elements_im(), k, column == row), out);
  }
  const v1::Residuals& residuals = result.residuals();
  if (!residuals.sizes().empty())
    out << "\n     theta       phi  residual" << (residuals.scores().empty() ? "\n" : "     score\n");
  for (int k = 0; k < residuals.sizes_size(); ++k) {
    for (const double number : {residuals.theta(k), residuals.phi(k), residuals.sizes(k)})
      out << std::setw(10) << fixed(number, 4);
    out << (residuals.scores().empty() ? "" : text(std::setw(10), fixed(residuals.scores(k), 1)))
        << setting_of(residuals, k) << '\n';
  }
}

// The corners of a large matrix may hold nothing of interest.
void print_largest_elements(const v1::ComplexMatrix& matrix, Spin spin, std::ostream& out) {
  std::vector<int> order(matrix.re_size());
  std::iota(order.begin(), order.end(), 0);
  const auto size = [&](int k) { return -(matrix.re(k) * matrix.re(k) + matrix.im(k) * matrix.im(k)); };
  std::ranges::partial_sort(order, order.begin() + 6, {}, size);
  order.resize(6);
  out << "Largest elements (-o FILE writes all):\n";
  for (const int k : order) {
    out << "  <" << signed_m(spin.m(k / spin.dimension())) << "|.|" << signed_m(spin.m(k % spin.dimension()))
        << "> = " << fixed(matrix.re(k), 4) << (matrix.im(k) < -5e-5 ? " - " : " + ")
        << fixed(std::abs(matrix.im(k)), 4) << "i\n";
  }
}

}  // namespace

std::string wrapped(const std::string& paragraph) {
  constexpr std::size_t kWidth = 100;
  std::string out;
  std::size_t used = 0;
  for (const std::string_view word : detail::split(paragraph, ' ')) {
    if (used > 0) {
      const bool fits = used + 1 + word.size() <= kWidth;
      out += fits ? " " : "\n  ";
      used = fits ? used + 1 : 2;
    }
    out += word;
    used += word.size();
  }
  return out + '\n';
}

void print_matrix(const v1::ComplexMatrix& matrix, const std::string& name, std::ostream& out) {
  const Spin spin = Spin::from_dimension(matrix.dimension());
  print_part(matrix.re(), spin, "Re " + name, out);
  out << '\n';
  print_part(matrix.im(), spin, "Im " + name, out);
  if (std::ranges::count(shown_indices(spin.dimension()), kGap) > 0) print_largest_elements(matrix, spin, out << '\n');
}

void print_transitions(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times,
                       std::ostream& out) {
  const Spin spin = Spin::from_two_j(transitions.two_j());
  const int size = spin.dimension() * spin.dimension();
  for (int k = 0; k < transitions.betas_size(); ++k) {
    out << (k > 0 ? "\n" : "") << (times.empty() ? "" : text("Time ", times[k], ". ")) << "Tilt "
        << transitions.betas(k) << " rad.\n";
    const auto first = transitions.probabilities().begin() + k * size;
    print_part({first, first + size}, spin, "from\\to", out);
  }
}

std::string preparations_in_words(const v1::GenerateAxesRequest& request, const v1::GenerateAxesResponse& set) {
  return wrapped(text("These ", set.axes().theta_size(), " coherent states span all operators, with ",
                      fixed(set.error_ratio(), 2),
                      " times the error of ideally spread ones. Measure each along at least ", 2 * request.two_j() + 1,
                      " axes, such as optimal:", 3 * (request.two_j() + 1), '.'));
}

std::string forecast_in_words(const v1::GenerateAxesRequest& request, const v1::GenerateAxesResponse& forecast) {
  constexpr const char* kOfShotNoise = " This counts shot noise only.";
  const bool with_earlier = request.has_after();
  const std::string needed = forecast.shots_needed() > 0 ? text(" An error of ", request.error(), " needs ",
                                                                fixed(forecast.shots_needed(), 0), " shots in all.")
                                                         : "";
  const double shots = std::reduce(forecast.axes().shots().begin(), forecast.axes().shots().end());
  if (forecast.from_positivity()) {
    return wrapped(text("These axes do not fix the ", request.quantity(), ", but positivity bounds it. With ",
                        fixed(shots, 0), " shots in all", with_earlier ? " and the earlier ones" : "",
                        ", expect to prove at least ", fixed(forecast.quantity_low(), 3), " if it is ",
                        fixed(forecast.quantity_value(), 3), '.', kOfShotNoise));
  }
  if (forecast.quantity_error() > 0) {
    return wrapped(text("With ", fixed(shots, 0), " shots in all", with_earlier ? " and the earlier ones" : "",
                        ", expect an error of ", detail::rounded(forecast.quantity_error(), 2), " in ",
                        request.quantity().empty() ? "rho" : request.quantity(), ", from --error-bars adapted.",
                        shots == forecast.shots_needed() ? "" : needed, kOfShotNoise));
  }
  if (forecast.shots() == 0) return "Pass --shots for a forecast of the error, which takes a while at this size.\n";
  const std::int64_t d = request.two_j() + 1;
  const std::int64_t all = forecast.parameter_count() > 0 ? forecast.parameter_count() : d * d;
  const std::string ratio = forecast.error_ratio() > 0
                                ? text(", which is ", fixed(forecast.error_ratio(), 2), " times that of ideal axes")
                                : "";
  const bool complete = forecast.determined_parameters() == all;
  return wrapped(text(with_earlier ? "With the earlier ones, these" : "These", " axes are ",
                      complete ? "complete" : "incomplete", ": they fix ", forecast.determined_parameters(), " of ",
                      all, " parameters. With ", detail::counted(forecast.shots(), "shot", "shots"),
                      " on each, expect an error of ", detail::rounded(forecast.expected_error(), 2), " in ",
                      complete ? "rho" : "those", " (Frobenius norm)", ratio, '.', needed, kOfShotNoise));
}

std::string quantity_in_words(const v1::Quantity& quantity) {
  const std::string interval = wording::interval_in_words(quantity);
  return text(quantity.name(), ' ', wording::figure_in_words(quantity), interval.empty() ? "" : ", 95%: ", interval);
}

void print_reconstruction(const v1::Reconstruction& result, const std::string& source, const Arguments& arguments,
                          std::ostream& out) {
  const std::vector<std::string> wanted = arguments.options.list("quantity");
  const std::vector<const v1::Quantity*> leading = wording::leading_quantities(result, wanted);
  for (const v1::Quantity* quantity : leading) print_figure(*quantity, out);
  if (arguments.verbose) print_details(result, leading, out);
  if (!leading.empty()) out << '\n';
  if (const std::string open = wording::undetermined_in_words(result); !open.empty()) out << wrapped(open);
  out << source << '\n' << wrapped(wording::summary_in_words(result));
  if (result.repeat_count() > 0) out << wrapped(wording::scatter_in_words(result, wanted));
  if (wording::leads_with_a_bound(result, wanted)) out << wrapped(wording::assumptions_of_bounds(result));
  if (const std::string fit = wording::fit_in_words(result.fit()); !fit.empty()) out << wrapped("Fit: " + fit);
  for (const std::string& note : client::notes_of(result)) out << wrapped(note);
  if (arguments.options.has("witnesses"))
    out << "The witnesses are in the JSON, which --json or -o FILE.json writes.\n";
  const bool whole = result.determined_parameters() == wording::parameter_count(result);
  if (arguments.verbose || arguments.options.has("rho_only") || (whole && wanted.empty())) print_state(result, out);
  print_tables(result, out);
}

}  // namespace spintomo::cli
