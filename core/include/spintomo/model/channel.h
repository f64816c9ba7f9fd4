#pragma once

// A channel E on one spin, as its Choi matrix C = Σ_ab |a⟩⟨b| ⊗ E(|a⟩⟨b|). Its row a·d + c is of the level a going in
// and the level c coming out, as in Qiskit and QuTiP, and its trace is d.

#include <string_view>

#include "spintomo/matrix.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// The largest 2j of a channel, and of one that is found by maximum likelihood.
inline constexpr int kMostChannelTwoJ = 20;
inline constexpr int kMostLikeliestChannelTwoJ = 9;

/// Throws LimitExceeded above kMostChannelTwoJ.
void check_channel_size(Spin spin);

/// The unitary of pulses as in Setting::of_pulses, with its phases.
Operator gate_of_pulses(Spin spin, std::string_view pulses);

/// The nearest unitary. Throws InvalidInput unless the matrix is one of that spin, up to rounded digits.
Operator checked_gate(Spin spin, const Operator& matrix);

/// Of ρ → UρU†.
Operator choi_matrix(const Operator& unitary);

/// Tr[T†_λμ E(T_λ′μ′)], with the row λ(λ+1) + μ and the column λ′(λ′+1) + μ′. It turns the multipoles that go in into
/// those that come out.
Operator transfer_matrix(const Operator& choi);

}  // namespace spintomo
