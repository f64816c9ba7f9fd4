#pragma once

#include "analysis/subject.h"
#include "spintomo/analysis/options.h"

namespace spintomo::detail {

/// The Choi state of the gate that the options name, or of the identity.
Operator target_channel(const ReconstructOptions& options, Spin spin);

/// How near a channel E is to a gate U. Each is linear in E.
struct ChannelFigures {
  /// `target` is the gate's Choi state.
  ChannelFigures(const Subject& subject, const Operator& target);

  /// The overlap of the two Choi states.
  Estimate process_fidelity;
  /// The mean over pure states of ⟨ψ|U† E(ψ) U|ψ⟩, which is (d · process fidelity + 1)/(d + 1).
  Estimate average_fidelity;
  /// From rank 1 up: the mean over μ of Tr[T†_λμ U† E(T_λμ) U].
  std::vector<Estimate> survivals;
};

}  // namespace spintomo::detail
