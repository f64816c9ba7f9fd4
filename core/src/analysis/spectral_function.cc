#include "analysis/spectral_function.h"

#include <numbers>

namespace spintomo::detail {
namespace {

SpectralFunction::Modes modes_in(Spectra spectra) {
  SpectralFunction::Modes modes;
  for (Spectrum<Operator>& spectrum : spectra) {
    modes.values.conservativeResize(modes.values.size() + spectrum.values.size());
    modes.values.tail(spectrum.values.size()) = spectrum.values;
    modes.vectors.push_back(std::move(spectrum.vectors));
  }
  modes.scales.setOnes(modes.values.size());
  return modes;
}

}  // namespace

SpectralFunction SpectralFunction::entropy(const StateSpace& space) {
  const Spin spin = space.spin();
  const double most = space.of_particles() ? spin.two_j() * std::numbers::ln2 : std::log(spin.dimension());
  return {Kind::kEntropy, space, {}, most};
}

SpectralFunction SpectralFunction::fidelity_to(const StateSpace& space, const Operator& target) {
  constexpr double kRoundingOfWeights = 1e-14;
  const auto [values, vectors] = hermitian_spectrum(target);
  const Index rank = (values.array() > kRoundingOfWeights * static_cast<double>(values.size())).count();
  return {Kind::kFidelity, space, vectors.leftCols(rank) * values.head(rank).cwiseSqrt().asDiagonal(), 1};
}

SpectralFunction::Modes SpectralFunction::modes_of(const Blocks& state) const {
  if (kind_ == Kind::kFidelity) {
    const auto [values, vectors] =
        hermitian_spectrum(operator_product(frame_.adjoint(), operator_product(state[0], frame_)));
    const Operator framed = operator_product(frame_, vectors);
    return {values, framed.colwise().squaredNorm(), {framed}};
  }
  return modes_in(spectra_of(state));
}

SpectralFunction::Modes SpectralFunction::modes_of(const Projection& state) const {
  return kind_ == Kind::kFidelity ? modes_of(state.state()) : modes_in(state.spectra);
}

Blocks SpectralFunction::weighted_projectors(const Modes& modes, const Vector& weights) {
  Blocks blocks;
  Index first = 0;
  for (const Operator& vectors : modes.vectors) {
    blocks.push_back(from_spectrum(vectors, weights.segment(first, vectors.cols()).cast<Complex>()));
    first += vectors.cols();
  }
  return blocks;
}

double SpectralFunction::term(double eigenvalue) const {
  if (!(eigenvalue > 0)) return 0;
  return kind_ == Kind::kEntropy ? -eigenvalue * std::log(eigenvalue) : std::sqrt(eigenvalue);
}

Blocks SpectralFunction::with_linear_part(Blocks observable) const {
  for (int b = 1; b < space_.block_count(); ++b) {
    if (kind_ == Kind::kEntropy) {
      observable[b].diagonal().array() += std::log(space_.copies(b));
    } else {
      observable.push_back(Operator::Zero(space_.block_dimension(b), space_.block_dimension(b)));
    }
  }
  return observable;
}

double SpectralFunction::of_sum(double sum) const {
  return std::pow(std::max(sum, 0.0), kind_ == Kind::kEntropy ? 1 : 2);
}

// For the entropy this is Gibbs's inequality, and for the fidelity that of Cauchy and Schwarz.
Blocks SpectralFunction::tangent(const Modes& modes, double floor) const {
  const Eigen::ArrayXd raised = modes.values.cwiseMax(floor * modes.scales);
  if (kind_ == Kind::kEntropy) return with_linear_part(weighted_projectors(modes, -(raised / raised.sum()).log()));
  return with_linear_part(weighted_projectors(modes, raised.sqrt().sum() / raised.sqrt()));
}

}  // namespace spintomo::detail
