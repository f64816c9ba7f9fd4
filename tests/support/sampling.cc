#include "support/sampling.h"

#include "reconstruct/results.h"
#include "spintomo/maps/maps.h"

namespace spintomo::oracle {
namespace {

std::span<const double> column_of(const Matrix& matrix, Index column) {
  return {matrix.col(column).data(), static_cast<std::size_t>(matrix.rows())};
}

// Shares the shots that are `left` among the cell and those after it.
void enumerate(const Matrix& probabilities, int shots, Matrix& counts, Index cell, int left, double chance,
               const std::function<void(const Matrix&, double)>& visit) {
  if (cell == counts.size()) {
    visit(counts, chance * std::pow(std::tgamma(shots + 1), counts.cols()));
    return;
  }
  const bool ends_an_axis = (cell + 1) % counts.rows() == 0;
  for (int count = ends_an_axis ? left : 0; count <= left; ++count) {
    counts(cell) = count;
    const double factor = std::pow(probabilities(cell), count) / std::tgamma(count + 1);
    enumerate(probabilities, shots, counts, cell + 1, ends_an_axis ? shots : left - count, chance * factor, visit);
  }
}

// It spans the Hermitian matrices of trace 0.
std::vector<Operator> traceless_basis(Index d) {
  std::vector<Operator> basis;
  for (Index row = 0; row < d; ++row) {
    for (Index column = 0; column < d; ++column) {
      if (row == 0 && column == 0) continue;
      Operator half = Operator::Zero(d, d);
      half(row, column) = row <= column ? 1 : kI;
      if (row == column) half(0, 0) = -1;
      basis.emplace_back(half + half.adjoint());
    }
  }
  return basis;
}

}  // namespace

Measurements counted(const Matrix& counts, const Directions& axes) {
  return measured(counts, {axes, {}}, ValueKind::kCounts);
}

Measurements populations(const Matrix& values, const Directions& axes) {
  return measured(values, {axes, {}}, ValueKind::kPopulations);
}

Measurements with_shots(const Matrix& probabilities, const Directions& axes, const std::vector<double>& shots) {
  Measurements data(Spin::from_dimension(probabilities.rows()), ValueKind::kProbabilities);
  const Matrix clipped = probabilities.cwiseMax(0);
  for (Index k = 0; k < clipped.cols(); ++k)
    data.add(axes[k], column_of(clipped, k), std::nullopt, {shots[k % shots.size()]});
  return data;
}

Measurements with_errors(const Matrix& values, const Directions& axes, const Matrix& errors) {
  Measurements data(Spin::from_dimension(values.rows()), ValueKind::kPopulations);
  for (Index k = 0; k < values.cols(); ++k)
    data.add(axes[k], column_of(values, k), std::nullopt, {std::nullopt, column_of(errors, k)});
  return data;
}

Measurements ideal(const Operator& rho, const Directions& axes, double shots) {
  return with_shots(tomogram(rho, axes), axes, {shots});
}

Matrix drawn(const Matrix& probabilities, int shots, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  Matrix counts = Matrix::Zero(probabilities.rows(), probabilities.cols());
  for (Index k = 0; k < counts.cols(); ++k) {
    const Vector chances = probabilities.col(k).cwiseMax(0);
    std::discrete_distribution<Index> level(chances.begin(), chances.end());
    for (int shot = 0; shot < shots; ++shot) ++counts(level(engine), k);
  }
  return counts;
}

Directions repeated(const Directions& axes, int times) {
  Directions all;
  for (int pass = 0; pass < times; ++pass) all.insert(all.end(), axes.begin(), axes.end());
  return all;
}

Operator noisy(const Operator& rho, double share) {
  return (1 - share) * rho + share / static_cast<double>(rho.rows()) * Operator::Identity(rho.rows(), rho.rows());
}

Operator qubit(double x, double y, double z) {
  return Operator{{(1 + z) / 2, Complex(x, -y) / 2.0}, {Complex(x, y) / 2.0, (1 - z) / 2}};
}

void for_each_outcome(const Matrix& probabilities, int shots, const std::function<void(const Matrix&, double)>& visit) {
  Matrix counts = probabilities;
  enumerate(probabilities, shots, counts, 0, shots, 1, visit);
}

Matrix influence_of(const OfFrequencies& figure, const Matrix& frequencies) {
  constexpr double kStep = 1e-4;
  Matrix influence(frequencies.rows(), frequencies.cols());
  for (Index axis = 0; axis < frequencies.cols(); ++axis) {
    for (Index level = 0; level < frequencies.rows(); ++level) {
      Matrix step = Matrix::Zero(frequencies.rows(), frequencies.cols());
      step.col(axis) = kStep * (Vector::Unit(step.rows(), level) - frequencies.col(axis));
      influence(level, axis) = (figure(frequencies + step) - figure(frequencies - step)) / (2 * kStep);
    }
  }
  return influence;
}

double covariance_of(const Matrix& first, const Matrix& second, const Matrix& frequencies,
                     const std::vector<double>& shots) {
  double sum = 0;
  for (Index cell = 0; cell < first.size(); ++cell)
    sum += frequencies(cell) * first(cell) * second(cell) / shots[cell / first.rows() % shots.size()];
  return sum;
}

// The library's tomogram serves here, as large cases need its speed. maps_test.cc holds it to the definition.
double cramer_rao(const Operator& rho, const Directions& axes, const std::vector<double>& shots,
                  const Operator& observable, const std::vector<Matrix>& nuisances) {
  const Matrix probabilities = spintomo::tomogram(rho, axes);
  const std::vector<Operator> basis = traceless_basis(rho.rows());
  Matrix slopes(nuisances.size() + basis.size(), probabilities.size());
  Vector wanted = Vector::Unit(slopes.rows(), 0) * (observable.size() == 0 ? 1 : 0);
  Index row = 0;
  for (const Matrix& nuisance : nuisances) slopes.row(row++) = nuisance.reshaped();
  for (const Operator& change : basis) {
    if (observable.size() > 0) wanted[row] = trace_of_product(observable, change);
    slopes.row(row++) = (spintomo::tomogram(rho + change, axes) - probabilities).reshaped();
  }
  for (Index cell = 0; cell < slopes.cols(); ++cell)
    slopes.col(cell) *= std::sqrt(shots[cell / rho.rows() % shots.size()] / probabilities(cell));
  const Matrix root = detail::inverse_cholesky_factor(detail::outer_product(slopes, slopes)).value();
  return detail::product(root, wanted).squaredNorm();
}

Directions really_measured(Directions aimed, PulseErrors pulses) {
  for (Direction& axis : aimed) axis = pulses.axis(axis);
  return aimed;
}

Matrix pulse_derivative(const Operator& rho, const Directions& axes, double PulseErrors::*parameter) {
  constexpr double kStep = 1e-5;
  PulseErrors more;
  PulseErrors less;
  more.*parameter = kStep;
  less.*parameter = -kStep;
  return (tomogram(rho, really_measured(axes, more)) - tomogram(rho, really_measured(axes, less))) / (2 * kStep);
}

Sampled::Sampled(Measurements given, const ReconstructOptions& options)
    : data(std::move(given)),
      detector(detail::detector_for(options, data.spin(), 0)),
      model(detail::space_for(options, data.spin()), data.directions(), detector, options.pulses),
      fit(detail::fit_linear(model, data, detail::wanted_rank(options, data.spin()))),
      sample{model, data, fit, fit.design->leverage()} {}

}  // namespace spintomo::oracle
