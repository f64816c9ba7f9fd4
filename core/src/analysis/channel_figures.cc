#include "analysis/channel_figures.h"

#include "analysis/state_figures.h"
#include "sphere/real_harmonics.h"
#include "spintomo/model/channel.h"

namespace spintomo::detail {

Operator target_channel(const ReconstructOptions& options, Spin spin) {
  const Index levels = spin.dimension();
  const Operator gate = options.target ? checked_gate(spin, *options.target) : Operator::Identity(levels, levels);
  return choi_matrix(gate) / static_cast<double>(levels);
}

ChannelFigures::ChannelFigures(const Subject& subject, const Operator& target) {
  const StateSpace& space = subject.space;
  const double d = space.spin().dimension();
  const Vector overlap = space.probe_of({target});
  const Vector trace = d * Vector::Unit(overlap.size(), 0);
  std::vector<Vector> probes = {(d * overlap + trace) / (d + 1)};
  // A row for each multipole that goes in. The overlap is the trace of a product of transfer matrices over d².
  const Matrix by_input = overlap.reshaped(space.fixed_count(), space.fixed_count());
  for (int rank = 1; rank <= space.spin().two_j(); ++rank) {
    Matrix of_rank = Matrix::Zero(by_input.rows(), by_input.cols());
    of_rank.middleRows(rank_start(rank), rank_size(rank)) = by_input.middleRows(rank_start(rank), rank_size(rank));
    probes.emplace_back(d * d / static_cast<double>(rank_size(rank)) * of_rank.reshaped());
  }
  const std::vector<Estimate> estimates = subject.linear(probes);
  process_fidelity = pure_fidelity(subject, target);
  average_fidelity = estimates[0];
  survivals.assign(estimates.begin() + 1, estimates.end());
}

}  // namespace spintomo::detail
