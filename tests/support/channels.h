#pragma once

// Channels as lists of Kraus operators, and experiments on them as lists of effects on the Choi matrix.

#include "support/effects.h"

namespace spintomo::oracle {

using Kraus = std::vector<Operator>;

inline Operator output_of(const Kraus& channel, const Operator& input) {
  Operator output = 0.0 * input;
  for (const Operator& each : channel) output += times(each, times(input, each.adjoint()));
  return output;
}

inline Operator kronecker(const Operator& first, const Operator& second) {
  const Index d = second.rows();
  Operator product(first.rows() * d, first.cols() * d);
  for (Index a = 0; a < first.rows(); ++a) {
    for (Index b = 0; b < first.cols(); ++b) product.block(a * d, b * d, d, d) = first(a, b) * second;
  }
  return product;
}

/// Σ |a⟩⟨b| ⊗ E(|a⟩⟨b|)
inline Operator choi_of(const Kraus& channel) {
  const Index d = channel[0].rows();
  Operator choi = Operator::Zero(d * d, d * d);
  for (Index element = 0; element < d * d; ++element) {
    Operator unit = Operator::Zero(d, d);
    unit(element) = 1;
    choi += kronecker(unit, output_of(channel, unit));
  }
  return choi;
}

inline Operator input_marginal(const Operator& choi, Index d) {
  Operator marginal = Operator::Zero(d, d);
  for (Index a = 0; a < d; ++a) {
    for (Index b = 0; b < d; ++b) {
      for (Index c = 0; c < d; ++c) marginal(a, b) += choi(a * d + c, b * d + c);
    }
  }
  return marginal;
}

/// It is complex, not its own transpose, and no rotation.
inline Operator general_gate(Spin spin) { return exponential(3.0 * kI * random_state(spin, 5, 2)); }

/// The gate, and then with that chance a fall from m = +j to the next level. It is not unital.
inline Kraus gate_with_decay(const Operator& gate, double chance) {
  Operator stay = Operator::Identity(gate.rows(), gate.rows());
  Operator fall = 0.0 * stay;
  stay(0, 0) = std::sqrt(1 - chance);
  fall(1, 0) = std::sqrt(chance);
  return {times(stay, gate), times(fall, gate)};
}

inline Operator coherent_projector(Spin spin, Direction direction) {
  return spectral(spin, Vector::Unit(spin.dimension(), 0), direction);
}

/// Over the whole sphere.
inline Directions random_preparations(int count) {
  Directions directions = random_axes(count, 7);
  for (int k = 0; k < count; ++k) directions[k].theta = std::acos(1 - (2.0 * k + 1) / count);
  return directions;
}

/// Every axis after every coherent state.
inline Settings after_each(const Directions& prepared, const Directions& axes) {
  Settings settings;
  for (const Direction direction : prepared) {
    for (const Direction axis : axes) settings.push_back(Setting(axis).after(Preparation::coherent(direction)));
  }
  return settings;
}

/// σᵀ ⊗ E for each level of each setting, whose preparations are coherent.
inline Effects effects_on_choi(Spin spin, const Settings& settings) {
  Effects effects;
  for (Index k = 0; k < settings.size(); ++k) {
    const Operator input = coherent_projector(spin, settings[k].preparation().direction());
    for (const Operator& effect :
         effects_of({settings[k].unitary(spin)}, Matrix::Identity(spin.dimension(), spin.dimension())))
      effects.push_back(kronecker(input.transpose(), effect));
  }
  return effects;
}

inline Matrix chances_after(const Kraus& channel, const Settings& settings) {
  const Spin spin = Spin::from_dimension(channel[0].rows());
  return readings(choi_of(channel), effects_on_choi(spin, settings), spin.dimension()).cwiseMax(0);
}

}  // namespace spintomo::oracle
