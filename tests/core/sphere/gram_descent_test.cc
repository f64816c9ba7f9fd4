#include "sphere/gram_descent.h"

#include "sphere/real_harmonics.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

Matrix lower_half(const Matrix& matrix) { return matrix.triangularView<Eigen::Lower>(); }

TEST(GramDescent, GivesTheSumOverTheAxesForEveryLowerRank) {
  constexpr int kTop = 60;
  const Directions in_a_plane = {{0.3, 0}, {1.1, 0}, {2, 0}, {2.5, kPi}};
  for (const Directions& axes : {oracle::random_axes(150, 1), in_a_plane, kXyzAxes, Directions{{1, 0.3}}}) {
    const Vector weights = Vector::LinSpaced(std::ssize(axes), 1, 2) / static_cast<double>(axes.size());
    std::vector<Matrix> sums;
    for_each_harmonic_rank(axes, 0, kTop, [&](int /*rank*/, const Eigen::Ref<const Matrix>& harmonics) {
      sums.push_back(lower_half((harmonics * weights.asDiagonal()).lazyProduct(harmonics.transpose())));
    });
    GramDescent descent(sums[kTop]);
    for (int rank = kTop; rank >= 0; --rank) {
      ASSERT_EQ(descent.rank(), rank);
      EXPECT_LT(real_distance(lower_half(descent.gram()), sums[rank]), 1e-13) << rank;
      if (rank > 0) descent.descend();
    }
  }
}

}  // namespace
}  // namespace spintomo::detail
