#include "support/minimise.h"

#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Minimise, FindsRosenbrocksValleyFloorInTheUsualNumberOfEvaluations) {
  int evaluations = 0;
  const Objective valley = [&](const Vector& at, Vector& gradient) {
    ++evaluations;
    const double across = at[1] - at[0] * at[0];
    gradient = Vector{{2 * (at[0] - 1) - 400 * at[0] * across, 200 * across}};
    return std::pow(at[0] - 1, 2) + 100 * across * across;
  };
  Vector point{{-1.2, 1}};
  EXPECT_LT(minimise(valley, point, 0.5, 1e-14, 1000), 1e-14);
  EXPECT_LT(evaluations, 70);
}

TEST(Minimise, TakesItsFirstStepAsToldAndSoonSolvesAQuadraticOfAnyScale) {
  const Vector curvatures = 1e4 * Vector::LinSpaced(40, 1, 30);
  std::vector<Vector> points;
  const Objective bowl = [&](const Vector& at, Vector& gradient) {
    points.push_back(at);
    gradient = curvatures.cwiseProduct(at);
    return at.dot(gradient) / 2;
  };
  Vector point = Vector::Ones(40);
  minimise(bowl, point, 0.25, 0, 36);
  EXPECT_THAT((points[1] - points[0]).norm(), close_to(0.25));
  EXPECT_EQ(points.size(), 36);
  // Conjugate gradients gain at least (√30 − 1)/(√30 + 1) a step.
  EXPECT_LT(point.norm(), 2 * std::sqrt(40 * 30) * std::pow(0.7, 33));
}

}  // namespace
}  // namespace spintomo::detail
