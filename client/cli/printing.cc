#include "printing.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <numeric>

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

std::string fixed(double value, int decimals) {
  if (std::abs(value) >= 1e6) return detail::rounded(value, 4);
  // A zero has no sign.
  return text(std::fixed, std::setprecision(decimals), std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0.0 : value);
}

std::string signed_m(double m) { return (m > 0 ? "+" : "") + half_integer_name(m); }

void print_part(const Doubles& values, Spin spin, const std::string& title, std::ostream& out) {
  const std::vector<int> indices = shown_indices(spin.dimension());
  const double largest = std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
  const int width = largest < 10 ? 9 : 13;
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

void print_reconstruction(const v1::Reconstruction& result, const std::string& source, std::ostream& out) {
  const Spin spin = Spin::from_two_j(result.two_j());
  out << source << '\n'
      << "Spin " << spin.name() << ": " << result.value_kind() << " on "
      << detail::counted(result.axis_count(), "axis", "axes");
  if (result.shot_count() > 0) out << ", " << detail::counted(result.shot_count(), "shot", "shots");
  out << ". Method: " << result.method() << ". The data fix " << result.determined_parameters() << " of "
      << spin.dimension() * spin.dimension() << " parameters.\n\n";
  print_matrix(result.rho(), "rho", out);
  if (!result.eigenvalues().empty()) {
    out << "\nEigenvalues:";
    for (const int k : shown_indices(result.eigenvalues_size()))
      out << ' ' << (k == kGap ? "..." : fixed(result.eigenvalues(k), 4));
    out << '\n';
  }
  if (!result.warnings().empty()) {
    out << "\nWarnings:";
    for (const v1::Warning& warning : result.warnings()) out << ' ' << warning.code();
    out << '\n';
  }
}

}  // namespace spintomo::cli
