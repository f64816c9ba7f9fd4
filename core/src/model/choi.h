#pragma once

// Arithmetic on Choi matrices. The core holds a channel as its **Choi state** C/d, whose trace is 1.

#include <cmath>

#include "support/dense.h"

namespace spintomo::detail {

/// The d of a matrix with d² rows.
inline Index levels_of_choi(const Operator& choi) { return std::lround(std::sqrt(choi.rows())); }

/// From a Choi matrix to the superoperator that acts on stacked columns, and back.
Operator reshuffled(const Operator& matrix);

/// The partial trace over what comes out. A Choi state keeps the trace if this is 1/d.
Operator trace_over_output(const Operator& choi);

/// choi += on_input ⊗ 1
void add_on_input(const Operator& on_input, Operator& choi);

/// The Choi state B†B of a factor B, whose rows are Kraus operators, after a change of the input that makes it keep the
/// trace: (W ⊗ 1) B†B (W ⊗ 1) with W = (d · Tr_out B†B)^(−1/2). Every B of full rank so gives a physical channel.
class NormalisedKraus {
 public:
  explicit NormalisedKraus(Operator factor);

  /// Not finite if the factor lets some input vanish.
  const Operator& state() const { return state_; }
  /// The gradient in the factor of a function whose gradient in the state is `slope`.
  Operator gradient(const Operator& slope) const;

 private:
  Operator factor_;
  Spectrum<Operator> marginal_;
  Operator inverse_root_;
  Operator normalised_;
  Operator state_;
};

/// The physical channel nearest to a Hermitian Choi state, in the Frobenius norm. With a `relative_tolerance`, the
/// search ends once that share of its first error is left, and the channel is physical but only near the nearest.
Operator nearest_channel(const Operator& hermitian, double relative_tolerance = 0);

}  // namespace spintomo::detail
