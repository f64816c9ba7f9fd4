#include "spintomo/model/channel.h"

#include "model/choi.h"
#include "model/nearest_unitary.h"
#include "model/pulses.h"
#include "spintomo/basis/polarization.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

void check_channel_size(Spin spin) {
  if (spin.two_j() <= kMostChannelTwoJ) return;
  throw LimitExceeded(text("a channel has a limit of spin ", Spin::from_two_j(kMostChannelTwoJ).name(),
                           ", and this is spin ", spin.name(), "; reconstruct the states that come out of it"));
}

Operator gate_of_pulses(Spin spin, std::string_view pulses) {
  return detail::unitary_of(spin, detail::parse_pulses(spin, pulses));
}

Operator checked_gate(Spin spin, const Operator& matrix) {
  if (matrix.rows() != spin.dimension() || matrix.cols() != spin.dimension()) {
    throw InvalidInput(text("the gate is ", matrix.rows(), " by ", matrix.cols(), ", and a unitary of spin ",
                            spin.name(), " is ", spin.dimension(), " by ", spin.dimension()));
  }
  return detail::nearest_unitary(matrix, "the gate").matrix;
}

Operator choi_matrix(const Operator& unitary) {
  const Ket ket = unitary.reshaped();
  return ket.lazyProduct(ket.adjoint());
}

Operator transfer_matrix(const Operator& choi) {
  const Index levels = detail::levels_of_choi(choi);
  if (choi.rows() != levels * levels || choi.cols() != choi.rows())
    throw InvalidInput(text("the Choi matrix is ", choi.rows(), " by ", choi.cols(), "; give d² by d²"));
  const Spin spin = Spin::from_dimension(levels);
  Operator basis(choi.rows(), choi.rows());
  for (int rank = 0; rank <= spin.two_j(); ++rank) {
    for (int order = -rank; order <= rank; ++order)
      basis.col(rank * (rank + 1) + order) = polarization_operator(spin, rank, order).reshaped();
  }
  return detail::operator_product(basis.adjoint(), detail::operator_product(detail::reshuffled(choi), basis));
}

}  // namespace spintomo
