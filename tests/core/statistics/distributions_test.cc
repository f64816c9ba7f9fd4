#include "statistics/distributions.h"

#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Distributions, StudentsQuantileIsThatOfTheTables) {
  for (const auto& [freedom, point] : {std::pair(0.3, 12.70620),
                                       {1, 12.70620},
                                       {4, 2.776445},
                                       {30, 2.042272},
                                       {1000, 1.962339},
                                       {2500, 1.960913},
                                       {INFINITY, kZ}})
    EXPECT_THAT(student_95(freedom), close_to(point, 2e-6)) << freedom;
}

TEST(Distributions, TheTailsHaveTheirClosedForms) {
  EXPECT_THAT(student_tail(3, 1), close_to(0.5 - std::atan(3) / kPi, 1e-5));
  EXPECT_THAT(student_tail(-1.5, 2), close_to(0.5 + 1.5 / (2 * std::sqrt(2 + 1.5 * 1.5)), 1e-5));
  EXPECT_THAT(student_tail(kZ, INFINITY), close_to(0.025, 1e-5));
  EXPECT_EQ(student_tail(NAN, 3), 1);
  EXPECT_THAT(chi_square_tail(7, 2), close_to(std::exp(-3.5), 1e-5));
  for (const auto& [value, freedom] : {std::pair(-1.0, 2.0), {3, 0}, {3, INFINITY}, {NAN, 2}})
    EXPECT_EQ(chi_square_tail(value, freedom), 1);
}

TEST(Distributions, PearsonsFitIsExactForAScaledChiSquareAndNormalWithoutSkew) {
  // Three times a χ² of four degrees, which is 11.
  EXPECT_THAT(skewed_tail(3 * (11 - 4), 9 * 8, 27 * 32), close_to((1 + 5.5) * std::exp(-5.5), 1e-5));
  EXPECT_THAT(skewed_tail(5 * kZ, 25, -40), close_to(0.025, 5e-3));
}

TEST(Distributions, BonferronisRuleCountsOnlyTheTestsThatRan) {
  using PValues = std::vector<std::optional<double>>;
  EXPECT_EQ(bonferroni(PValues{0.5, std::nullopt, 0.125}), 0.25);
  EXPECT_EQ(bonferroni(PValues{0.75, 0.875}), 1);
  EXPECT_EQ(bonferroni(PValues{std::nullopt}), std::nullopt);
  EXPECT_EQ(p_in_words(0.0312) + ", " + p_in_words(0), "p = 0.031, p < 1e-300");
}

}  // namespace
}  // namespace spintomo::detail
