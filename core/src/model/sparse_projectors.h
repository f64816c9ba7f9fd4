#pragma once

#include <span>
#include <vector>

#include "spintomo/matrix.h"

namespace spintomo::detail {

/// Projectors on kets with few levels, each as the elements of ρ that it reads. The bare levels come first, and stand
/// once: pulses between two levels read all the others as they are, in setting after setting.
class SparseProjectors {
 public:
  struct Amplitude {
    Index level;
    Complex value;
  };

  explicit SparseProjectors(Index levels);

  /// Returns the number of the projector on a ket of length 1, whose levels rise.
  Index add(std::span<const Amplitude> ket);
  Index size() const { return size_; }

  Vector chances_in(const Operator& state) const;
  Operator weighted_sum(const Vector& factors) const;
  std::size_t bytes() const { return sizeof(Term) * terms_.size(); }

 private:
  // A real or an imaginary part of the upper triangle, and its weight in one chance.
  struct Term {
    std::int32_t projector;
    std::int32_t part;
    double weight;
  };

  void add_term(Index row, Index column, Complex weight);

  Index levels_;
  Index size_;
  std::vector<Term> terms_;
};

}  // namespace spintomo::detail
