#include "statistics/ellipse.h"

#include "statistics/moment_fit.h"
#include "support/ensembles.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Ellipse, HasTheAxesAndVariancesThatItWasMadeOf) {
  for (const double theta : {0.2, 1.1, 2.0, 2.9}) {
    const oracle::Triad triad(theta);
    const Vector numbers = oracle::numbers_of(triad, 40, 9, 70) + 5 * tensor_of(triad.along, triad.squeezed);
    const Ellipse ellipse(numbers, std::nullopt);
    EXPECT_THAT(ellipse.least, close_to(9));
    EXPECT_THAT(ellipse.greatest, close_to(70));
    EXPECT_THAT(ellipse.square_length, close_to(1600));
    EXPECT_THAT(std::abs(ellipse.squeezed.dot(triad.squeezed)), close_to(1));
    EXPECT_THAT(northern(ellipse.squeezed).theta, close_to(std::min(theta, kPi - theta)));
  }
}

TEST(Ellipse, ItsGradientsEqualCentralDifferences) {
  const Vector numbers{{12, -20, 7, 30, 4, -6, 22, 9, 41}};
  for (const std::optional<Eigen::Vector3d>& normal : {std::optional<Eigen::Vector3d>(), {{0.6, 0, 0.8}}}) {
    const Ellipse ellipse(numbers, normal);
    for (Index k = 0; k < kSpinNumbers; ++k) {
      const Ellipse more(numbers + 1e-5 * Vector::Unit(kSpinNumbers, k), normal);
      const Ellipse less(numbers - 1e-5 * Vector::Unit(kSpinNumbers, k), normal);
      EXPECT_NEAR(ellipse.gradient(ellipse.squeezed)[k], (more.least - less.least) / 2e-5, 1e-6);
      EXPECT_NEAR(ellipse.gradient(ellipse.stretched)[k], (more.greatest - less.greatest) / 2e-5, 1e-6);
      EXPECT_NEAR(ellipse.length_gradient()[k], (more.square_length - less.square_length) / 2e-5, 1e-6);
    }
  }
}

SpinEvidence seen_along(const std::vector<Eigen::Vector3d>& directions, const Eigen::Vector3d& mean) {
  std::vector<AxisMoments> axes;
  axes.reserve(directions.size());
  for (const Eigen::Vector3d& n : directions)
    axes.push_back({Direction::of_vector(n.x(), n.y(), n.z()), 1, n.dot(mean), 25});
  return MomentFit(axes, {.particles = 100}, false).evidence();
}

TEST(SqueezingPlane, IsThatOfAScanAndHasALengthOnlyIfThatWasMeasured) {
  const auto [along, u, v] = oracle::Triad();
  for (const Eigen::Vector3d& normal : {along, u, v}) {
    const Eigen::Vector3d first = normal == u ? along : u;
    const Eigen::Vector3d second = normal == v ? along : v;
    SpinEvidence scan = seen_along({first, second, first + second}, 40 * normal);
    EXPECT_THAT(std::abs(SqueezingPlane(scan).normal.value().dot(normal)), close_to(1));
    EXPECT_FALSE(SqueezingPlane(scan).length_known);
    scan.length = {40, 1};
    EXPECT_TRUE(SqueezingPlane(scan).length_known);
    const SqueezingPlane with_mean(seen_along({first, second, first + second, normal}, 40 * normal));
    EXPECT_TRUE(with_mean.variances_known && with_mean.length_known);
  }
  SpinEvidence too_few = seen_along({along, u, v}, 40 * along);
  too_few.length = {40, 1};
  EXPECT_FALSE(SqueezingPlane(too_few).variances_known || SqueezingPlane(too_few).length_known);
}

TEST(SqueezingPlane, OfTwoScansItIsTheOneAcrossTheMeanSpin) {
  const auto [along, u, v] = oracle::Triad();
  for (const Eigen::Vector3d& mean : {along, u}) {
    const SqueezingPlane plane(seen_along({u, v, u + v, along, along + v}, 40 * mean));
    EXPECT_THAT(std::abs(plane.normal.value().dot(mean)), close_to(1));
  }
}

}  // namespace
}  // namespace spintomo::detail
