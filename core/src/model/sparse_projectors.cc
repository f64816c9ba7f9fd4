#include "model/sparse_projectors.h"

namespace spintomo::detail {

SparseProjectors::SparseProjectors(Index levels) : levels_(levels), size_(levels) {}

void SparseProjectors::add_term(Index row, Index column, Complex weight) {
  const auto projector = static_cast<std::int32_t>(size_);
  const auto part = static_cast<std::int32_t>(2 * (row + levels_ * column));
  if (weight.real() != 0) terms_.push_back({projector, part, weight.real()});
  if (weight.imag() != 0) terms_.push_back({projector, part + 1, weight.imag()});
}

Index SparseProjectors::add(std::span<const Amplitude> ket) {
  if (ket.size() == 1) return ket[0].level;
  for (std::size_t k = 0; k < ket.size(); ++k) {
    add_term(ket[k].level, ket[k].level, std::norm(ket[k].value));
    for (const Amplitude& later : ket.subspan(k + 1))
      add_term(ket[k].level, later.level, 2.0 * ket[k].value * std::conj(later.value));
  }
  return size_++;
}

Vector SparseProjectors::chances_in(const Operator& state) const {
  Vector chances = Vector::Zero(size_);
  chances.head(levels_) = state.diagonal().real();
  const auto* parts = reinterpret_cast<const double*>(state.data());
  for (const Term& term : terms_) chances[term.projector] += term.weight * parts[term.part];
  return chances;
}

Operator SparseProjectors::weighted_sum(const Vector& factors) const {
  Operator upper = Operator::Zero(levels_, levels_);
  upper.diagonal().real() = factors.head(levels_);
  auto* parts = reinterpret_cast<double*>(upper.data());
  for (const Term& term : terms_) parts[term.part] += term.weight * factors[term.projector];
  return 0.5 * (upper + upper.adjoint());
}

}  // namespace spintomo::detail
