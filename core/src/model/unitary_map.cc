#include "model/unitary_map.h"

#include <numeric>

#include "basis/bands.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/work_scope.h"
#include "support/parallel.h"

namespace spintomo::detail {
namespace {

// A dense product is about this much quicker for each element than a loop over those that are not zero.
constexpr double kDenseSpeedUp = 8;
// A product of fewer levels is no quicker than one of these.
constexpr Index kFewLevels = 5;

}  // namespace

UnitaryMap::UnitaryMap(Spin spin, const Settings& settings)
    : SettingMap(StateSpace::one_spin(spin)), levels_(spin.dimension()), members_(settings.size()), starts_{0} {
  std::iota(members_.begin(), members_.end(), 0);
  double pairs = 0;
  for (const Index setting : members_) {
    if (setting % kSettingsInBlock == 0) WorkScope::check();
    const Operator unitary = settings[setting].unitary(spin);
    for (Index row = 0; row < levels_; ++row) {
      for (Index level = 0; level < levels_; ++level) {
        if (unitary(row, level) != 0.0) amplitudes_.push_back({level, std::conj(unitary(row, level))});
      }
      pairs += std::pow(amplitudes_.size() - starts_.back(), 2);
      starts_.push_back(amplitudes_.size());
    }
  }
  if (kDenseSpeedUp * pairs >= static_cast<double>(size()) * std::pow(std::max(levels_, kFewLevels), 3)) return;
  sparse_.emplace(levels_);
  for (Index column = 0; column < levels_ * size(); ++column) projector_of_.push_back(sparse_->add(ket(column)));
}

Block UnitaryMap::block(Index index) const {
  const Index first = index * kSettingsInBlock;
  return {index, std::span(members_).subspan(first, std::min(kSettingsInBlock, size() - first))};
}

double UnitaryMap::operations() const { return 8.0 * static_cast<double>(size()) * std::pow(levels_, sparse_ ? 2 : 3); }

Operator UnitaryMap::kets_of(const Block& block) const {
  Operator kets = Operator::Zero(levels_, levels_ * std::ssize(block.members));
  for (Index k = 0; k < kets.cols(); ++k) {
    for (const Amplitude& each : ket(levels_ * block.members[0] + k)) kets(each.level, k) = each.value;
  }
  return kets;
}

void UnitaryMap::for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const {
  const auto tables = SpinTables::of(space().spin());
  std::vector<Operator> states;
  std::vector<Vector> of_projectors;
  for (const Vector& vector : vectors) {
    states.push_back(Multipoles(space().spin(), vector).to_operator());
    if (sparse_) of_projectors.push_back(sparse_->chances_in(states.back()));
  }
  parallel_for(block_count(), operations() * static_cast<double>(states.size()), [&](Index index) {
    WorkScope::check();
    const Operator kets = sparse_ ? Operator() : kets_of(block(index));
    std::vector<Matrix> moments;
    for (std::size_t k = 0; k < states.size(); ++k) {
      const Vector chances =
          sparse_ ? Vector(of_projectors[k](projectors_of(block(index))))
                  : Vector(kets.conjugate().cwiseProduct(operator_product(states[k], kets)).real().colwise().sum());
      moments.push_back(product(tables->chebyshev, Matrix(chances.reshaped(levels_, chances.size() / levels_))));
    }
    visit(block(index), moments);
  });
}

Vector UnitaryMap::gather(int max_rank, const BlockValues& values_of) const {
  const auto tables = SpinTables::of(space().spin());
  // One part a block, so that the sum does not depend on the order in which blocks are taken.
  std::vector<Operator> parts(sparse_ ? 0 : block_count());
  Vector all(std::ssize(projector_of_));
  parallel_for(block_count(), operations(), [&](Index index) {
    WorkScope::check();
    const Matrix factors = product(tables->chebyshev_transposed, values_of(block(index)));
    if (sparse_) {
      all.segment(levels_ * kSettingsInBlock * index, factors.size()) = factors.reshaped();
    } else {
      parts[index] = from_spectrum(kets_of(block(index)), factors.reshaped().cast<Complex>());
    }
  });
  Operator sum = Operator::Zero(levels_, levels_);
  for (const Operator& part : parts) sum += part;
  if (sparse_) {
    Vector factors = Vector::Zero(sparse_->size());
    for (Index k = 0; k < all.size(); ++k) factors[projector_of_[k]] += all[k];
    sum = sparse_->weighted_sum(factors);
  }
  return Multipoles::of(sum, max_rank).components();
}

Matrix UnitaryMap::projectors(Index setting) const {
  const Operator kets = kets_of({0, std::span(members_).subspan(setting, 1)});
  Matrix probes(levels_ * levels_, levels_);
  for (Index level = 0; level < levels_; ++level)
    probes.col(level) = Multipoles::of(kets.col(level).lazyProduct(kets.col(level).adjoint())).components();
  return probes;
}

std::size_t UnitaryMap::bytes() const {
  return sizeof(Amplitude) * amplitudes_.size() +
         sizeof(Index) * (starts_.size() + members_.size() + projector_of_.size()) + (sparse_ ? sparse_->bytes() : 0);
}

}  // namespace spintomo::detail
