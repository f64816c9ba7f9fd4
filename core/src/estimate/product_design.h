#pragma once

#include "estimate/design.h"
#include "model/channel_map.h"
#include "sphere/rank_inverse.h"

namespace spintomo::detail {

/// The fast case for a channel. If all preparations share their settings and weights, G is the Kronecker product of the
/// normal matrix of the readings with that of the inputs, and two eigenvalue decompositions of size d² solve it.
///
/// Otherwise that product says what is determined, and is the preconditioner of conjugate gradients. For this the
/// preparations that are **whole**, whose own settings fix as much as all together, must span as much as all do.
class ProductDesign final : public Design {
 public:
  /// As DenseDesign. Use it only if short_input() gives nothing.
  ProductDesign(std::shared_ptr<const ChannelMap> map, std::span<const double> weights, double noise);

  /// An input that is not whole, if the others cannot do without such.
  std::optional<Index> short_input() const { return short_input_; }

  const ChannelMap& map() const override { return *map_; }
  std::unique_ptr<const SettingMap> map_of(std::span<const Index> settings) const override {
    return map_->subset(settings);
  }
  void solve(std::span<Vector> coefficients) const override;
  Index determined_parameters() const override { return space().fixed_count() + (inverses_.array() > 0).count(); }
  /// These three are those of the product.
  Vector variances(int last_rank) const override;
  double inverse_trace() const override { return 1 + inverses_.sum(); }
  double inverse_norm() const override { return inverses_.maxCoeff(); }
  Leverage make_leverage(double most_operations) const override;
  std::vector<Warning> warnings() const override;
  std::size_t bytes() const override;

 private:
  // One factor of the product, without the eigenvalues that rounding could have made of a zero.
  struct Factor {
    Factor(const Matrix& gram, double blind);
    Index rank() const { return values.size(); }
    Vector values;
    Matrix vectors;
  };

  Matrix gram_of_inputs() const;
  Matrix gram_of_readings() const;
  bool has_common_weights(Index input) const;
  // An input's own normal matrix, in units of that of all.
  RankInverse own_inverse(Index input) const;
  std::optional<Index> find_short_input() const;
  Vector preconditioned(const Vector& coefficients) const;
  Vector solution(Vector residual) const;

  std::shared_ptr<const ChannelMap> map_;
  Vector input_weights_;
  Vector reading_weights_;
  Factor inputs_;
  Factor readings_;
  // The probes of each reading along the eigenvectors, over the roots of the eigenvalues.
  Matrix whitened_;
  // The eigenvalues of G⁺, with a row for each of the inputs' and a column for each of the readings'.
  Matrix inverses_;
  std::optional<Index> short_input_;
};

}  // namespace spintomo::detail
