#include "printing.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <numeric>

#include "formats/wording.h"
#include "spintomo/client/output_files.h"
#include "spintomo/spin/spin.h"
#include "support/text.h"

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

using client::fixed;
using client::signed_m;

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
  out << std::left << std::setw(19) << name << std::right << ' ' << std::setw(11) << fixed(quantity.value(), decimals);
  if (!quantity.determined()) out << "   not determined by these data";
  if (quantity.unbiased_known()) out << ' ' << std::setw(10) << fixed(quantity.unbiased(), decimals);
  if (quantity.interval_known()) {
    out << ' ' << std::setw(10) << fixed(quantity.standard_error(), decimals) << "  ["
        << fixed(quantity.low(), decimals) << ", " << fixed(quantity.high(), decimals) << ']';
  }
  out << '\n';
}

void print_analysis(const v1::Reconstruction& result, Spin spin, std::ostream& out) {
  if (!result.quantities().empty()) print_estimate_heading("Quantity", out);
  for (const v1::Quantity& quantity : result.quantities()) {
    if (!quantity.name().starts_with("second_moment")) print_estimate(quantity.name(), quantity, out);
  }
  if (std::ranges::any_of(result.quantities(), &v1::Quantity::unbiased_known)) {
    out << "\"value\" is for the rho above, which noise and positivity bias; publish \"unbiased\" and its interval.\n";
  }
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
  for (int k = 0, d = spin.dimension(); k < result.elements_re().value_size(); ++k) {
    const std::string name = text('<', signed_m(spin.m(k / d)), "|.|", signed_m(spin.m(k % d)), '>');
    if (k % d >= k / d) print_estimate("Re " + name, client::entry_of(result.elements_re(), k), out);
    if (k % d > k / d) print_estimate("Im " + name, client::entry_of(result.elements_im(), k), out);
  }
  const v1::Residuals& residuals = result.residuals();
  if (!residuals.sizes().empty())
    out << "\n     theta       phi  residual" << (residuals.scores().empty() ? "\n" : "     score\n");
  for (int k = 0; k < residuals.sizes_size(); ++k) {
    for (const double number : {residuals.theta(k), residuals.phi(k), residuals.sizes(k)})
      out << std::setw(10) << fixed(number, 4);
    out << (residuals.scores().empty() ? "" : text(std::setw(10), fixed(residuals.scores(k), 1))) << '\n';
  }
  if (const std::string fit = client::fit_in_words(result.fit()); !fit.empty()) out << '\n' << wrapped("Fit: " + fit);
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

std::string forecast_in_words(const v1::GenerateAxesResponse& forecast, int two_j, bool with_earlier) {
  if (forecast.shots() == 0) return "Pass --shots for a forecast of the error, which takes a while at this size.\n";
  const int all = (two_j + 1) * (two_j + 1);
  return wrapped(text(with_earlier ? "With the earlier ones, these" : "These", " axes are ",
                      forecast.determined_parameters() == all ? "complete" : "incomplete", ": they fix ",
                      forecast.determined_parameters(), " of ", all, " parameters. With ",
                      detail::counted(forecast.shots(), "shot", "shots"), " on each, expect an error of ",
                      detail::rounded(forecast.expected_error(), 2), " in ",
                      forecast.determined_parameters() == all ? "rho" : "those", " (Frobenius norm), which is ",
                      fixed(forecast.error_ratio(), 2), " times that of ideal axes."));
}

void print_reconstruction(const v1::Reconstruction& result, const std::string& source, std::ostream& out) {
  const Spin spin = Spin::from_two_j(result.two_j());
  out << source << '\n' << client::summary_in_words(result) << "\n\n";
  print_matrix(result.rho(), "rho", out);
  if (!result.eigenvalues().empty()) {
    out << "\nEigenvalues:";
    for (const int k : shown_indices(result.eigenvalues_size()))
      out << ' ' << (k == kGap ? "..." : fixed(result.eigenvalues(k), 4));
    out << '\n';
  }
  print_analysis(result, spin, out);
  if (!result.warnings().empty()) {
    out << "\nWarnings:";
    for (const v1::Warning& warning : result.warnings()) out << ' ' << warning.code();
    out << '\n';
  }
}

}  // namespace spintomo::cli
