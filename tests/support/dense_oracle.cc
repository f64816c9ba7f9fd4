#include <utility>

#include "support/oracle.h"

namespace spintomo::oracle {

Operator times(const Operator& a, const Operator& b) { return a * b; }

Operator identity(Spin spin) { return Operator::Identity(spin.dimension(), spin.dimension()); }

Operator exponential(const Operator& matrix) {
  const int halvings = std::max(0, std::ilogb(matrix.cwiseAbs().rowwise().sum().maxCoeff() + 1) + 1);
  const Operator small = matrix * std::ldexp(1.0, -halvings);
  Operator term = Operator::Identity(matrix.rows(), matrix.cols());
  Operator sum = term;
  for (int order = 1; order <= 19; ++order) {
    term = times(term, small) / static_cast<double>(order);
    sum += term;
  }
  for (int k = 0; k < halvings; ++k) sum = times(sum, sum);
  return sum;
}

Operator along(Spin spin, Direction axis) {
  Operator result = Operator::Zero(spin.dimension(), spin.dimension());
  for (int k = 0; k < spin.dimension(); ++k) {
    const double m = spin.m(k);
    result(k, k) = m * std::cos(axis.theta);
    if (k == 0) continue;
    result(k - 1, k) = std::sqrt(spin.casimir() - m * (m + 1)) / 2 * std::sin(axis.theta) * std::polar(1.0, -axis.phi);
    result(k, k - 1) = std::conj(result(k - 1, k));
  }
  return result;
}

Operator frame(Spin spin, Direction axis) {
  return times(exponential(-kI * axis.phi * along(spin, {0, 0})),
               exponential(-kI * axis.theta * along(spin, {kPi / 2, kPi / 2})));
}

Operator spectral(Spin spin, const Vector& values, Direction axis) {
  const Operator kets = frame(spin, axis);
  return times(kets * values.cast<Complex>().asDiagonal(), kets.adjoint());
}

Matrix chebyshev_table(Spin spin) {
  Matrix table(spin.dimension(), spin.dimension());
  for (int level = 0; level < spin.dimension(); ++level) table.col(level) = exact_chebyshev(spin, spin.m(level));
  return table;
}

Matrix tomogram(const Operator& rho, const std::vector<Direction>& axes) {
  const Spin spin = Spin::from_dimension(rho.rows());
  Matrix values(rho.rows(), std::ssize(axes));
  for (Index k = 0; k < values.cols(); ++k) {
    const Operator kets = frame(spin, axes[k]);
    values.col(k) = times(kets.adjoint(), times(rho, kets)).diagonal().real();
  }
  return values;
}

Vector eigenvalues(const Operator& matrix) {
  Operator a = matrix;
  for (int sweep = 0; sweep < 12; ++sweep) {
    for (Index p = 0; p < a.rows(); ++p) {
      for (Index q = p + 1; q < a.rows(); ++q) {
        if (std::abs(a(p, q)) < 1e-100) continue;
        const double angle = std::atan(2 * std::abs(a(p, q)) / (a(p, p) - a(q, q)).real()) / 2;
        const double cosine = std::cos(angle);
        const Complex sine = std::sin(angle) * a(p, q) / std::abs(a(p, q));
        for (Index k = 0; k < a.rows(); ++k)
          a(k, q) = cosine * a(k, q) - sine * std::exchange(a(k, p), cosine * a(k, p) + std::conj(sine) * a(k, q));
        for (Index k = 0; k < a.rows(); ++k)
          a(q, k) = cosine * a(q, k) - std::conj(sine) * std::exchange(a(p, k), cosine * a(p, k) + sine * a(q, k));
      }
    }
  }
  return a.diagonal().real();
}

double trace_of_product(const Operator& a, const Operator& b) { return a.cwiseProduct(b.transpose()).sum().real(); }

Operator least_squares(const Matrix& frequencies, const std::vector<Direction>& axes,
                       const std::vector<double>& weights) {
  const Spin spin = Spin::from_dimension(frequencies.rows());
  const Index d = spin.dimension();
  Operator design(frequencies.size(), d * d);
  Operator data(frequencies.size(), 1);
  for (Index axis = 0; axis < frequencies.cols(); ++axis) {
    const Operator kets = frame(spin, axes[axis]);
    for (Index level = 0; level < d; ++level) {
      const Operator projector = times(kets.col(level), kets.col(level).adjoint());
      design.row(axis * d + level) = std::sqrt(weights[axis]) * projector.reshaped().adjoint();
      data(axis * d + level, 0) = std::sqrt(weights[axis]) * frequencies(level, axis);
    }
  }
  // The Newton–Schulz iteration converges to the pseudo-inverse.
  Operator inverse = design.adjoint() / design.squaredNorm();
  for (double change = 1; change > 1e-9;) {
    const Operator step = inverse - times(times(inverse, design), inverse);
    inverse += step;
    change = step.norm() / inverse.norm();
  }
  return times(inverse, data).reshaped(d, d);
}

std::vector<Direction> random_axes(int count, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Direction> axes(count);
  for (Direction& axis : axes) axis = {std::acos(uniform(engine)), kPi * uniform(engine)};
  return axes;
}

Measurements measured(const Matrix& values, const Axes& axes, ValueKind kind) {
  Measurements data(Spin::from_dimension(values.rows()), kind);
  for (Index k = 0; k < values.cols(); ++k) {
    data.add(axes.directions[k], {values.col(k).data(), static_cast<std::size_t>(values.rows())},
             axes.weights.empty() ? std::nullopt : std::optional(axes.weights[k]));
  }
  return data;
}

Measurements xyz_counts(const std::vector<double>& counts) {
  return measured(Eigen::Map<const Matrix>(counts.data(), 2, 3), kXyz, ValueKind::kCounts);
}

double distance(const Operator& a, const Operator& b) {
  if (a.rows() != b.rows() || a.cols() != b.cols() || !a.allFinite() || !b.allFinite()) return INFINITY;
  return std::sqrt((a - b).cwiseAbs2().maxCoeff());
}

double real_distance(const Matrix& a, const Matrix& b) { return distance(a.cast<Complex>(), b.cast<Complex>()); }

}  // namespace spintomo::oracle
