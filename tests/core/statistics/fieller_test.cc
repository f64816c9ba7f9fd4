#include "statistics/fieller.h"

#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Fieller, AtEachEndTheDifferenceIsSoManyStandardErrorsLong) {
  const Ratio ratio{7, 3, 0.8, 0.3, -0.2};
  const auto errors_at = [](double t) { return (7 - 3 * t) / std::sqrt(0.8 + 2 * 0.2 * t + 0.3 * t * t); };
  EXPECT_THAT(errors_at(ratio.low({5, 2})), close_to(2.5));
  EXPECT_THAT(errors_at(ratio.high({9, 3})), close_to(-3));
}

TEST(Fieller, AnEndIsOpenWhereTheTopOrTheBottomMayBeZero) {
  constexpr Ratio::Side kTwoErrors{4, 2};
  EXPECT_EQ((Ratio{7, 1.99, 0.1, 1}).high(kTwoErrors), INFINITY);
  EXPECT_LT((Ratio{7, 2.01, 0.1, 1}).high(kTwoErrors), 1000);
  EXPECT_EQ((Ratio{-7, -5, 0.1, 1}).high(kTwoErrors), INFINITY);
  EXPECT_EQ((Ratio{-7, 5, 0.1, 1}).high(kTwoErrors), INFINITY);
  EXPECT_EQ((Ratio{1.99, 5, 1, 0.1}).low(kTwoErrors), 0);
  EXPECT_GT((Ratio{2.01, 5, 1, 0.1}).low(kTwoErrors), 0);
  EXPECT_EQ((Ratio{-7, -5, 1, 0.1}).low(kTwoErrors), 0);
  EXPECT_EQ((Ratio{7, -5, 1, 0.1}).low(kTwoErrors), 0);
}

TEST(Fieller, ASideWithoutAVarianceKeepsItsLength) {
  EXPECT_THAT((Ratio{7, 2}).high({3, 0}), close_to(5));
  EXPECT_THAT((Ratio{7, 2}).low({3, 0.1}), close_to(2));
}

}  // namespace
}  // namespace spintomo::detail
