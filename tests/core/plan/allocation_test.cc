#include "plan/allocation.h"

#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Allocation, WholeShotsKeepTheirProportionsAndTheirSum) {
  EXPECT_THAT(apportioned(Vector{{2, 0, 5, 3}}, 100.9), ElementsAre(20, 0, 50, 30));
  EXPECT_THAT(apportioned(Vector::Ones(3), 10), ElementsAre(3, 4, 3));
}

TEST(Allocation, EnoughIsSpreadEvenlyForFiveShotsAnAxis) {
  EXPECT_THAT(even_share(1000, 20), close_to(0.1));
  EXPECT_THAT(even_share(1e6, 20), close_to(0.03));
  EXPECT_THAT(even_share(10, 20), close_to(0.99));
}

TEST(Coordinates, GiveTheAllocationBackAndTheirGradientEqualsCentralDifferences) {
  const Coordinates coordinates{2.5, 0.3};
  const Allocation allocation{{{0.4, 1}, {-2, 5}, {3, -0.3}}, Vector{{0.15, 0.6, 0.25}}};
  const Vector point = coordinates.of(allocation);
  const Allocation back = coordinates.at(point);
  EXPECT_LT(real_distance(back.shares, allocation.shares), 1e-12);
  for (int k = 0; k < 3; ++k) {
    EXPECT_THAT(back.axes[k].theta, close_to(allocation.axes[k].theta));
    EXPECT_THAT(back.axes[k].phi, close_to(allocation.axes[k].phi));
  }
  const Matrix slopes{{1, -2, 3}, {0.5, 4, -1}, {7, 2, -5}};
  const auto linear = [&](const Vector& at) {
    const Allocation each = coordinates.at(at);
    double sum = 0;
    for (int k = 0; k < 3; ++k)
      sum += slopes.col(k).dot(Vector{{each.axes[k].theta, each.axes[k].phi, each.shares[k]}});
    return sum;
  };
  for (Index k = 0; k < 9; ++k) {
    const Vector step = 1e-5 * Vector::Unit(9, k);
    EXPECT_NEAR(coordinates.gradient(point, slopes)[k], (linear(point + step) - linear(point - step)) / 2e-5, 1e-7);
  }
}

TEST(Coordinates, AnAxisAtTheEndOfItsRangeCanStillMove) {
  const Coordinates coordinates{2.5, 0.3};
  const Vector point = coordinates.of({{{kPi, 0}, {1, 1}}, Vector{{0.15, 0.85}}});
  const Vector gradient = coordinates.gradient(point, Matrix{{1, 0}, {0, 0}, {1, 0}});
  EXPECT_GT(gradient[0], 0.01);
  EXPECT_GT(gradient[2], 0.01);
}

}  // namespace
}  // namespace spintomo::detail
