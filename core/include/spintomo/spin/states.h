#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"
#include "spintomo/warning.h"

namespace spintomo {

/// |j, m⟩
Ket dicke_ket(Spin spin, double m);
/// |n, j⟩ = exp(−iφJz) exp(−iθJy)|j⟩
Ket coherent_ket(Spin spin, Direction axis);
/// (|j⟩ + e^(i·phase)|−j⟩)/√2
Ket cat_ket(Spin spin, double phase = 0);
/// exp(−iχJz²) on the coherent state along x.
Ket twisted_ket(Spin spin, double chi);

/// |ψ⟩⟨ψ|/⟨ψ|ψ⟩
Operator pure_state(const Ket& ket);
/// 1/d
Operator mixed_state(Spin spin);
/// AA†/Tr AA† for a d × rank matrix A of complex Gaussian numbers.
Operator random_state(Spin spin, std::uint64_t seed, int rank = 1);

/// From "dicke:M", "coherent:THETA,PHI", "cat[:PHASE]", "twisted:CHI", "mixed" or "random:SEED[,RANK]".
Operator named_state(Spin spin, std::string_view name);

/// The matrix made exactly Hermitian and of unit trace. Throws InvalidInput if it is further from that than
/// rounded digits explain. Negative eigenvalues pass, since a linear estimate has them.
Operator checked_state(const Operator& matrix);

/// The density operator nearest to a Hermitian matrix in the Frobenius norm: all eigenvalues are shifted by one
/// amount and cut off at zero.
Operator nearest_state(const Operator& hermitian);

/// nearest_state, with a NOT_POSITIVE warning about `subject` if it differs from `state` by more than rounding.
Operator physical_state(const Operator& state, std::string_view subject, std::vector<Warning>& warnings);

}  // namespace spintomo
