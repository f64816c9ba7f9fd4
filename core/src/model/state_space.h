#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"
#include "support/dense.h"

namespace spintomo::detail {

/// A Hermitian operator with a block for each total spin, from the largest down. One spin has one block.
using Blocks = std::vector<Operator>;

/// What the state can be: one spin j, the blocks j = N/2, N/2 − 1, ... of N two-level particles, or the Choi state of a
/// channel on one spin.
///
/// Either way an axis n shows the moments F_k(n) = Σ_m f_k(m) P(m|n), with the Chebyshev polynomials of the largest
/// spin, and each is a sum of harmonics. Their coefficients are the coordinates in which we fit. For one spin, F_k
/// holds only harmonics of rank k, and the coefficients are the multipoles.
///
/// For particles, the f_λ of a smaller block is orthogonal to every polynomial of lower degree and has the parity of λ.
/// So it is a sum of the largest spin's f_λ, f_λ+2, ..., and F_k holds harmonics of the ranks k, k − 2, ... That makes
/// (k+1)(k+2)/2 coefficients, and least squares still splits into one system for each k. For each λ a square matrix
/// links the blocks' multipoles to the coefficients; its inverse has a norm below 14 up to N = 100.
///
/// For a channel, each multipole that comes out has a coefficient for each of the d² that go in: the real transfer
/// matrix over d, row by row. A state is the case in which only a number goes in.
///
/// Vectors of coefficients run from k = 0 up, and may end after any k. A probe is such a vector whose dot product with
/// a state's coefficients is an expectation value. No state's coefficients are longer than 1.
class StateSpace {
 public:
  static constexpr int kMostParticles = 100;

  static StateSpace one_spin(Spin spin) { return StateSpace(spin); }
  /// Of N = 2j particles. Throws LimitExceeded above kMostParticles.
  static StateSpace particles(Spin spin);
  static void check_particles(std::int64_t count);
  /// Throws LimitExceeded above kMostChannelTwoJ.
  static StateSpace channel(Spin spin);
  bool operator==(const StateSpace& other) const {
    return spin_ == other.spin_ && of_particles() == other.of_particles() && of_channel() == other.of_channel();
  }

  Spin spin() const { return spin_; }
  bool of_particles() const { return links_ != nullptr; }
  bool of_channel() const { return basis_ != nullptr; }
  /// "state" or "channel".
  const char* noun() const { return of_channel() ? "channel" : "state"; }
  /// The levels of what goes in.
  Index input_levels() const { return of_channel() ? spin_.dimension() : 1; }
  int block_count() const { return of_particles() ? spin_.two_j() / 2 + 1 : 1; }
  Index block_dimension(int block) const { return input_levels() * (spin_.dimension() - 2 * block); }
  /// How often that total spin occurs among the particles.
  double copies(int block) const;

  /// Where the coefficients of F_rank start, and how many they are.
  Index start(Index rank) const {
    return of_particles() ? rank * (rank + 1) * (rank + 2) / 6 : rank * rank * input_levels() * input_levels();
  }
  Index size(Index rank) const { return start(rank + 1) - start(rank); }
  Index parameter_count() const { return start(spin_.dimension()); }
  /// The coefficients of F_0, which keeping the trace fixes. The first is trace_coefficient(), and any others are 0.
  Index fixed_count() const { return start(1); }
  double trace_coefficient() const { return 1 / std::sqrt(block_dimension(0)); }
  int max_rank_of(const Vector& coefficients) const;
  /// Their derivative in the angle by which the state, or what comes out of the channel, is turned about x, y or z.
  Vector turning(const Vector& coefficients, int about) const;
  /// Calls visit(k, harmonics), with a row for each coefficient of F_k and a column for each direction.
  void for_each_rank(std::span<const Direction> directions, int first_rank, int last_rank,
                     const std::function<void(int, const MatrixView&)>& visit) const;

  Vector coefficients_of(const Blocks& state) const;
  Blocks state_of(const Vector& coefficients) const;
  /// Blocks that are left out at the end are zero.
  Vector probe_of(const Blocks& observable) const;
  Blocks observable_of(const Vector& probe) const;
  /// The probe of Σ_k gains[k] f_k(n·J).
  Vector probe_along(Direction axis, const Vector& gains) const;

  /// Every level of every block equally likely.
  Blocks mixed() const;

 private:
  struct Links;
  struct Basis;
  explicit StateSpace(Spin spin) : spin_(spin) {}
  Vector linked(const Blocks& blocks, bool dual) const;
  Blocks unlinked(const Vector& coefficients, bool dual) const;

  Spin spin_;
  std::shared_ptr<const Links> links_;
  std::shared_ptr<const Basis> basis_;
};

/// The dot product over the ranks that both vectors have.
inline double expectation(const Vector& probe, const Vector& coefficients) {
  const Index size = std::min(probe.size(), coefficients.size());
  return probe.head(size).dot(coefficients.head(size));
}

}  // namespace spintomo::detail
