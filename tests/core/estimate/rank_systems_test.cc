#include "estimate/rank_systems.h"

#include "sphere/real_harmonics.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// The axes are too few for the high ranks, ample, and too many for one sweep.
TEST(RankSystems, EachRankIsSolvedOnceAndWithItsOwnCutoff) {
  constexpr int kFirstRank = 2;
  constexpr int kDrownedRank = 5;
  constexpr int kLastRank = 12;
  const StateSpace space = StateSpace::one_spin(Spin::from_two_j(kLastRank));
  const auto cutoffs = [](int rank) { return Cutoffs{1e-10, rank == kDrownedRank ? 100.0 : 0.0}; };
  for (const int count : {16, 200, 30'100}) {
    const Directions axes = oracle::random_axes(count, 1);
    const Vector weights = Vector::LinSpaced(count, 1, 2) / count;
    std::vector<Matrix> grams;
    for_each_harmonic_rank(axes, 0, kLastRank, [&](int /*rank*/, const Eigen::Ref<const Matrix>& harmonics) {
      grams.emplace_back((harmonics * weights.asDiagonal()).lazyProduct(harmonics.transpose()));
    });

    std::vector<int> visits(kLastRank + 1);
    RankSystems(space, axes, weights, cutoffs).invert(kFirstRank, kLastRank, [&](int rank, RankInverse&& inverse) {
      SCOPED_TRACE(testing::Message() << count << " axes, rank " << rank);
      ++visits[rank];
      EXPECT_EQ(inverse.summary().determined, rank == kDrownedRank ? 0 : std::min(count, 2 * rank + 1));
      if (rank == kDrownedRank) return;
      const Matrix& gram = grams[rank];
      EXPECT_LT(real_distance(gram.lazyProduct(inverse.apply(gram)), gram), 1e-10);
    });
    for (int rank = 0; rank <= kLastRank; ++rank) EXPECT_EQ(visits[rank], rank < kFirstRank ? 0 : 1) << rank;
  }
}

}  // namespace
}  // namespace spintomo::detail
