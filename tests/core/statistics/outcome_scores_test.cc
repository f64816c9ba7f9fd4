#include "statistics/outcome_scores.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(OutcomeScores, AreTheInfluenceTimesTheChebyshevPolynomialsHoweverManyRanksTheAxesShare) {
  const Spin spin = spin_of(21);
  const Sampled sampled(oracle::ideal(mixed_state(spin), oracle::random_axes(50, 1), 1e6));
  for (const Index ranks : {2, 9, 22}) {
    for (const Index shared : {Index{0}, Index{1}, ranks - 2, ranks - 1, ranks}) {
      Matrix influence = Matrix::Random(ranks, 5);
      for (Index k = 1; k < 5; ++k) influence.col(k).head(shared) = influence.col(0).head(shared);
      // The last axis alone may show that a rank is not shared.
      influence.col(1) = influence.col(0);
      const Matrix plain = oracle::chebyshev_table(spin).topRows(ranks).transpose().lazyProduct(influence);
      EXPECT_LT(real_distance(OutcomeScores(sampled.fit, influence).all(), plain), 1e-12) << ranks << ' ' << shared;
    }
  }
}

}  // namespace
}  // namespace spintomo::detail
