#include "spintomo/spin/rotations.h"

#include "spintomo/error.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {
namespace {

// ⟨m|J₊|m−1⟩ for m = j − level
double ladder(Spin spin, Index level) { return std::sqrt(static_cast<double>((level + 1) * (spin.two_j() - level))); }

// Column k is the eigenvector of Jx with eigenvalue j − k. Each grows from the edge to the middle, where its
// three-term recurrence is stable, and the rest follows by reflection.
Matrix eigenvectors_of_spin_x(Spin spin) {
  const Index d = spin.dimension();
  Matrix vectors(d, d);
  for (Index k = 0; k < d; ++k) {
    auto v = vectors.col(k);
    v[0] = 1e-150;  // It grows by up to 2^j.
    for (Index i = 0; i + 1 < (d + 1) / 2; ++i) {
      v[i + 1] = (2 * spin.m(k) * v[i] - (i > 0 ? ladder(spin, i - 1) * v[i - 1] : 0)) / ladder(spin, i);
    }
    for (Index i = 0; i < d / 2; ++i) v[d - 1 - i] = k % 2 == 0 ? v[i] : -v[i];
    v /= v.cwiseAbs().maxCoeff();
    v = (v.array().abs() < 1e-100).select(0, v / v.norm());  // Subnormal products are slow.
  }
  return vectors;
}

// exp(−i angle m)
Ket phases(Spin spin, double angle) {
  if (!std::isfinite(angle * spin.j())) throw InvalidInput(detail::text("the angle is ", angle, "; give a finite one"));
  return projections(spin).unaryExpr([angle](double m) { return std::polar(1.0, -angle * m); });
}

}  // namespace

Vector projections(Spin spin) {
  return Vector::NullaryExpr(spin.dimension(), [spin](Index level) { return spin.m(level); });
}

Operator spin_raising(Spin spin) {
  Operator raising = Operator::Zero(spin.dimension(), spin.dimension());
  for (Index level = 0; level < spin.two_j(); ++level) raising(level, level + 1) = ladder(spin, level);
  return raising;
}

Operator spin_x(Spin spin) {
  const Operator raising = spin_raising(spin);
  return (raising + raising.adjoint()) * 0.5;
}

Operator spin_y(Spin spin) {
  const Operator raising = spin_raising(spin);
  return (raising - raising.adjoint()) * Complex(0, -0.5);
}

Operator spin_z(Spin spin) { return projections(spin).cast<Complex>().asDiagonal(); }

Operator spin_along(Spin spin, Direction axis) {
  check_direction(axis);
  const auto [x, y, z] = axis.unit_vector();
  return x * spin_x(spin) + y * spin_y(spin) + z * spin_z(spin);
}

Matrix wigner_d(Spin spin, double beta) {
  // exp(−iβJy) is exp(−iβJx) with element (a, b) turned by i^(a−b). The even diagonals of the latter are
  // cos(βJx) and the odd ones −i sin(βJx), so one real product yields both.
  const Ket turn = phases(spin, beta);
  const Matrix vectors = eigenvectors_of_spin_x(spin);
  Matrix d = detail::outer_product(vectors * (turn.real() - turn.imag()).asDiagonal(), vectors);
  for (Index b = 0; b < d.cols(); ++b) {
    for (Index a = 0; a < d.rows(); ++a) {
      if (((a - b) % 4 + 4) % 4 >= 2) d(a, b) = -d(a, b);
    }
  }
  return d;
}

Operator frame(Spin spin, Direction axis) {
  check_direction(axis);
  return phases(spin, axis.phi).asDiagonal() * wigner_d(spin, axis.theta).cast<Complex>();
}

Operator rotation(Spin spin, Direction axis, double angle) {
  return detail::from_spectrum(frame(spin, axis), phases(spin, angle));
}

}  // namespace spintomo
