#pragma once

// Arithmetic on operators that are made of blocks.

#include "model/state_space.h"

namespace spintomo::detail {

/// a · first + b · second
Blocks mixture(double a, const Blocks& first, double b, const Blocks& second);
Blocks negative_of(Blocks blocks);
/// A state of the largest spin, with zeros for the others.
Blocks in_largest_block(const StateSpace& space, const Operator& state);
/// Tr AB
double inner(const Blocks& first, const Blocks& second);
/// In the Frobenius norm.
double distance_between(const Blocks& first, const Blocks& second);
/// Of all blocks together, descending.
Vector eigenvalues_of(const Blocks& blocks);

using Spectra = std::vector<Spectrum<Operator>>;
Spectra spectra_of(const Blocks& hermitian);

/// The eigenvectors of Hermitian blocks, with the eigenvalues of the state that is nearest to them.
struct Projection {
  explicit Projection(const Blocks& hermitian);
  Blocks state() const;

  Spectra spectra;
  /// How far that state is, in the Frobenius norm.
  double distance = 0;
  Index levels = 0;
};

/// The physical state, or the physical channel, that is nearest in the Frobenius norm.
Blocks nearest_in(const StateSpace& space, const Blocks& hermitian);

/// Whether the eigenvalues are those of a physical state, up to rounding.
inline bool is_physical(const Vector& eigenvalues) { return eigenvalues.minCoeff() >= -1e-9; }

}  // namespace spintomo::detail
