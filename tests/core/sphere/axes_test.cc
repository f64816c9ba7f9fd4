#include "spintomo/sphere/axes.h"

#include "support/sampling.h"

namespace spintomo {
namespace {

// A lab measures along these by name, so a name must keep its directions.

TEST(NamedAxes, TheSpiralTakesEqualAreasAndGoldenAngles) {
  constexpr double kGoldenAngle = 137.50776405 * kPi / 180;
  const Axes axes = named_axes(spin_of(3), "fibonacci:4");
  ASSERT_EQ(axes.directions.size(), 4);
  EXPECT_THAT(std::cos(axes.directions[0].theta), close_to(7.0 / 8));
  EXPECT_THAT(std::cos(axes.directions[3].theta), close_to(1.0 / 8));
  EXPECT_THAT(axes.directions[1].phi, close_to(kGoldenAngle));
  EXPECT_THAT(axes.directions[3].phi, close_to(3 * kGoldenAngle - 2 * kPi));
}

TEST(NamedAxes, TheConeOfSpinOneHasFiveAxesAt68Degrees) {
  const Axes axes = named_axes(spin_of(2), "cone");
  ASSERT_EQ(axes.directions.size(), 5);
  EXPECT_THAT(axes.directions[2].theta * 180 / kPi, close_to(67.61194));
  EXPECT_THAT(axes.directions[2].phi * 180 / kPi, close_to(144));
}

TEST(NamedAxes, TheRingsOfSpinOneAreGaussRuleOfThreePoints) {
  const Axes axes = named_axes(spin_of(2), "gauss");
  ASSERT_EQ(axes.directions.size(), 15);
  EXPECT_THAT(std::cos(axes.directions[0].theta), close_to(std::sqrt(0.6), 1e-14));
  EXPECT_THAT(axes.weights[0], close_to(5.0 / 18 / 5, 1e-14));
  EXPECT_THAT(axes.weights[7], close_to(8.0 / 18 / 5, 1e-14));
}

TEST(NamedAxes, AGridIsRefusedByItsNumberOfPoints) {
  EXPECT_EQ((Grid{40'000, 25'000}.thetas().size()), 40'000);
  EXPECT_THROW((Grid{40'000, 25'001}.thetas()), LimitExceeded);
}

}  // namespace
}  // namespace spintomo
