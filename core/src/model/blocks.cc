#include "model/blocks.h"

#include <algorithm>

#include "model/choi.h"

namespace spintomo::detail {
namespace {

Vector joined_and_sorted(const std::vector<Vector>& parts) {
  std::vector<double> all;
  for (const Vector& part : parts) all.insert(all.end(), part.begin(), part.end());
  std::ranges::sort(all, std::greater());
  return Eigen::Map<Vector>(all.data(), std::ssize(all));
}

}  // namespace

Blocks mixture(double a, const Blocks& first, double b, const Blocks& second) {
  Blocks sum;
  for (std::size_t k = 0; k < first.size(); ++k) sum.emplace_back(a * first[k] + b * second[k]);
  return sum;
}

Blocks negative_of(Blocks blocks) {
  for (Operator& block : blocks) block = -block;
  return blocks;
}

Blocks in_largest_block(const StateSpace& space, const Operator& state) {
  Blocks blocks = {state};
  for (int b = 1; b < space.block_count(); ++b)
    blocks.push_back(Operator::Zero(space.block_dimension(b), space.block_dimension(b)));
  return blocks;
}

double inner(const Blocks& first, const Blocks& second) {
  double sum = 0;
  for (std::size_t k = 0; k < first.size(); ++k) sum += first[k].conjugate().cwiseProduct(second[k]).sum().real();
  return sum;
}

double distance_between(const Blocks& first, const Blocks& second) {
  double sum = 0;
  for (std::size_t k = 0; k < first.size(); ++k) sum += (first[k] - second[k]).squaredNorm();
  return std::sqrt(sum);
}

Vector eigenvalues_of(const Blocks& blocks) {
  std::vector<Vector> parts;
  for (const Operator& block : blocks) parts.push_back(hermitian_eigenvalues(block));
  return joined_and_sorted(parts);
}

Spectra spectra_of(const Blocks& hermitian) {
  Spectra spectra;
  for (const Operator& block : hermitian) spectra.push_back(hermitian_spectrum(block));
  return spectra;
}

Projection::Projection(const Blocks& hermitian) : spectra(spectra_of(hermitian)) {
  std::vector<Vector> parts;
  for (const Spectrum<Operator>& spectrum : spectra) parts.push_back(spectrum.values);
  const Vector values = joined_and_sorted(parts);
  const Vector nearest = nearest_probabilities(values);
  distance = (values - nearest).norm();
  levels = values.size();
  for (Spectrum<Operator>& spectrum : spectra) {
    for (double& value : spectrum.values)
      value = nearest[std::lower_bound(values.begin(), values.end(), value, std::greater()) - values.begin()];
  }
}

Blocks Projection::state() const {
  Blocks blocks;
  for (const auto& [weights, vectors] : spectra) {
    const Index kept = std::max<Index>(1, (weights.array() > 0).count());
    const Operator block = from_spectrum(vectors.leftCols(kept), weights.head(kept).cast<Complex>());
    blocks.emplace_back((block + block.adjoint()) * 0.5);
  }
  return blocks;
}

Blocks nearest_in(const StateSpace& space, const Blocks& hermitian) {
  return space.of_channel() ? Blocks{nearest_channel(hermitian[0])} : Projection(hermitian).state();
}

}  // namespace spintomo::detail
