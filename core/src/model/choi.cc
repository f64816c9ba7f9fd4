#include "model/choi.h"

#include "support/minimise.h"

namespace spintomo::detail {
namespace {

// A column for each level that goes in.
Operator by_input(const Operator& factor, Index levels) { return factor.reshaped(factor.size() / levels, levels); }

// factor · (on_input ⊗ 1)
Operator times_on_input(const Operator& factor, const Operator& on_input) {
  return operator_product(by_input(factor, on_input.rows()), on_input).reshaped(factor.rows(), factor.cols());
}

// A Hermitian matrix and its d² real coordinates: the symmetric part is real, and the antisymmetric part imaginary.
Operator hermitian_of(const Vector& coordinates, Index levels) {
  const Matrix square = coordinates.reshaped(levels, levels);
  return (square + square.transpose()).cast<Complex>() / 2 + Complex(0, 0.5) * (square - square.transpose());
}

Vector coordinates_of(const Operator& hermitian) { return (hermitian.real() + hermitian.imag()).reshaped(); }

// B with B†B = the positive part of the matrix.
Operator factor_of_positive_part(const Operator& hermitian) {
  const auto [values, vectors] = hermitian_spectrum(hermitian);
  const Index kept = std::max<Index>((values.array() > 0).count(), 1);
  return values.head(kept).cwiseMax(0).cwiseSqrt().asDiagonal() * vectors.leftCols(kept).adjoint();
}

}  // namespace

Operator reshuffled(const Operator& matrix) {
  const Index d = levels_of_choi(matrix);
  Operator other(matrix.rows(), matrix.cols());
  for (Index b = 0; b < d; ++b) {
    for (Index a = 0; a < d; ++a) {
      for (Index e = 0; e < d; ++e) other.col(b * d + a).segment(e * d, d) = matrix.col(b * d + e).segment(a * d, d);
    }
  }
  return other;
}

Operator trace_over_output(const Operator& choi) {
  const Index d = levels_of_choi(choi);
  return Operator::NullaryExpr(d, d, [&](Index a, Index b) { return choi.block(a * d, b * d, d, d).trace(); });
}

void add_on_input(const Operator& on_input, Operator& choi) {
  const Index d = on_input.rows();
  for (Index b = 0; b < d; ++b) {
    for (Index a = 0; a < d; ++a) choi.block(a * d, b * d, d, d).diagonal().array() += on_input(a, b);
  }
}

NormalisedKraus::NormalisedKraus(Operator factor) : factor_(std::move(factor)) {
  const Index levels = std::lround(std::sqrt(factor_.cols()));
  const Operator stacked = by_input(factor_, levels);
  marginal_ = hermitian_spectrum(static_cast<double>(levels) * operator_product(stacked.adjoint(), stacked));
  inverse_root_ = from_spectrum(marginal_.vectors, marginal_.values.array().rsqrt().cast<Complex>());
  normalised_ = times_on_input(factor_, inverse_root_);
  state_ = operator_product(normalised_.adjoint(), normalised_);
}

// In the eigenbasis of Z, a change of Z^(−1/2) is −dZ_ab / (√z_a √z_b (√z_a + √z_b)), by Daleckii and Krein's formula.
Operator NormalisedKraus::gradient(const Operator& slope) const {
  const Index levels = inverse_root_.rows();
  const Operator pull = 2 * operator_product(normalised_, slope);
  const Operator on_root = operator_product(by_input(factor_, levels).adjoint(), by_input(pull, levels));
  const Operator& basis = marginal_.vectors;
  const Vector roots = marginal_.values.cwiseSqrt();
  Operator on_marginal = basis.adjoint().lazyProduct(Operator((on_root + on_root.adjoint()).lazyProduct(basis)));
  for (Index b = 0; b < levels; ++b) {
    for (Index a = 0; a < levels; ++a)
      on_marginal(a, b) *= -static_cast<double>(levels) / (roots[a] * roots[b] * (roots[a] + roots[b]));
  }
  on_marginal = basis.lazyProduct(Operator(on_marginal.lazyProduct(basis.adjoint())));
  return times_on_input(pull, inverse_root_) + times_on_input(factor_, on_marginal);
}

// The answer is the positive part of ρ + Λ ⊗ 1, for the Λ that makes it keep the trace. That Λ minimises the dual
// function below (Malick, SIAM J. Matrix Anal. Appl. 26, 272). Dykstra's alternating projections are plain gradient
// descent on it, and L-BFGS takes far fewer eigenvalue decompositions.
Operator nearest_channel(const Operator& hermitian, double relative_tolerance) {
  constexpr int kMostEvaluations = 3000;
  constexpr double kTraceError = 1e-11;
  const Index levels = levels_of_choi(hermitian);
  const Operator kept_trace = Operator::Identity(levels, levels) / static_cast<double>(levels);
  const auto factor_at = [&](const Vector& multiplier) {
    Operator shifted = hermitian;
    add_on_input(hermitian_of(multiplier, levels), shifted);
    return factor_of_positive_part(shifted);
  };
  double error = INFINITY;
  const auto dual = [&](const Vector& multiplier, Vector& gradient) {
    const Operator factor = factor_at(multiplier);
    const Operator stacked = by_input(factor, levels);
    gradient = coordinates_of(operator_product(stacked.adjoint(), stacked) - kept_trace);
    error = gradient.norm();
    return factor.rowwise().squaredNorm().squaredNorm() / 2 - multiplier.dot(coordinates_of(kept_trace));
  };
  Vector multiplier = Vector::Zero(levels * levels);
  Vector gradient;
  dual(multiplier, gradient);
  const double tolerance = std::max(kTraceError, relative_tolerance * error);
  if (error > tolerance) {
    minimise_by_slopes(dual, multiplier, error / static_cast<double>(levels), 1e-13 * (1 + hermitian.squaredNorm()),
                       kMostEvaluations, [&] { return error <= tolerance; });
  }
  const Operator state = NormalisedKraus(factor_at(multiplier)).state();
  return (state + state.adjoint()) / 2;
}

}  // namespace spintomo::detail
