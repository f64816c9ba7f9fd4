#include "sphere/harmonic_transform.h"

#include "support/sampling.h"

namespace spintomo::detail {
namespace {

Directions with_ring(Directions axes, double theta, int count) {
  for (int k = 0; k < count; ++k) axes.push_back({theta, 2 * kPi * k / count});
  return axes;
}

// A row for each rank, by the plain recurrence.
Matrix plain_values(const Vector& components, const Directions& axes) {
  Matrix values(max_rank_of(components) + 1, axes.size());
  for (Index k = 0; k < values.cols(); ++k) {
    const Vector terms = components.cwiseProduct(real_harmonics(axes[k], max_rank_of(components)));
    for (Index rank = 0; rank < values.rows(); ++rank)
      values(rank, k) = terms.segment(rank_start(rank), rank_size(rank)).sum();
  }
  return values;
}

Vector plain_adjoint(const Matrix& values, const Directions& axes) {
  const int max_rank = static_cast<int>(values.rows()) - 1;
  Vector sum = Vector::Zero(component_count(max_rank));
  for (Index k = 0; k < values.cols(); ++k) {
    const Vector harmonics = real_harmonics(axes[k], max_rank);
    for (Index c = 0; c < sum.size(); ++c) sum[c] += harmonics[c] * values(static_cast<Index>(std::sqrt(c)), k);
  }
  return sum;
}

TEST(HarmonicTransform, SmallRingsCountOnlyIfNoDirectionIsLoose) {
  const Directions on_rings = with_ring(with_ring({{0, 0}}, 1, 3), 2, 64);
  EXPECT_EQ(HarmonicTransform(on_rings).rings().size(), 3);
  const HarmonicTransform mixed(with_ring(on_rings, 0.5, 2));
  ASSERT_EQ(mixed.rings().size(), 1);
  EXPECT_EQ(mixed.rings()[0].theta, 2);
}

TEST(HarmonicTransform, SeveralRoundTripsInOnePassEqualThePlainSums) {
  const Directions on_rings = with_ring(with_ring(with_ring({{0, 0}}, 1, 7), kPi - 1, 7), 2, 70);
  for (const Directions& axes : {on_rings, with_ring(oracle::random_axes(90, 1), 2, 70)}) {
    // The second has only the order 0 below its last rank, as a cat's fidelity has.
    std::vector<Vector> vectors = {Vector::Random(component_count(5)), Vector::Zero(component_count(30))};
    for (Index rank = 0; rank < 30; ++rank) vectors[1][rank_start(rank)] = std::sin(rank);
    vectors[1].tail(2).setOnes();
    const auto respond = [](const Block& /*block*/, std::span<Matrix> values) {
      return std::vector<Matrix>{values[0].topRows(4), values[1].bottomRows(4)};
    };
    const std::vector<Vector> sums = HarmonicTransform(axes).round_trips(vectors, 2, 3, respond);
    EXPECT_LT(real_distance(sums[0], plain_adjoint(plain_values(vectors[0], axes).topRows(4), axes)), 1e-11);
    EXPECT_LT(real_distance(sums[1], plain_adjoint(plain_values(vectors[1], axes).bottomRows(4), axes)), 1e-11);
  }
}

}  // namespace
}  // namespace spintomo::detail
