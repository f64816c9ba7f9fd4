#include "statistics/held_out.h"

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

double length_of(const Vector& x, Vector& gradient) {
  gradient = x.normalized();
  return x.norm();
}

TEST(Fission, ItsErrorsHaveTheCovarianceEvenIfThatIsSingular) {
  const Vector estimate = Vector::Zero(4);
  for (const Matrix& factor :
       {Matrix{{2, 0, 1, 1}, {1, 3, 0, 2}, {-1, 1, 2, 0}, {0, 1, 1, 4}}, Matrix{{2, 1}, {4, 2}, {1, -3}, {3, 3}}}) {
    const Matrix covariance = outer_product(factor, factor);
    const Matrix errors = Fission(estimate, covariance).errors();
    EXPECT_LT(real_distance(outer_product(errors, errors) / errors.cols(), covariance), 1e-9);
    EXPECT_LT(errors.rowwise().sum().norm(), 1e-9);
  }
}

TEST(Fission, ASquareLengthLosesFourThirdsOfWhatNoiseAddsToIt) {
  const Vector estimate{{30, -40}};
  const Matrix covariance{{2, 1}, {1, 3}};
  const Fission::HeldOut held = Fission(estimate, covariance).of([](const Vector& x, Vector& gradient) {
    gradient = 2 * x;
    return x.squaredNorm();
  });
  EXPECT_THAT(held.estimate, close_to(2500 - 5 - 4.0 / 3 * 5));
  EXPECT_THAT(bias_corrected(2500, held.estimate), close_to(2500 - 5));
  // 4 xᵀCx, and the tangents scatter by 4/3 Tr C², which counts nine times.
  EXPECT_THAT(held.tail_variance, close_to(4 * 4200 + 9 * 4.0 / 3 * 15));
}

// The length of a unit normal vector in the plane has Rayleigh's distribution.
TEST(Fission, ALengthOfZeroIsRuledOutOnlyBeyondItsNinetySevenAndAHalfPerCentPoint) {
  const Matrix covariance = Matrix::Identity(2, 2);
  const auto mean_low_at = [&](double radius) {
    double sum = 0;
    for (int step = 0; step < 16; ++step) {
      const Vector estimate = radius * Vector{{std::cos(step * kPi / 16), std::sin(step * kPi / 16)}};
      const Fission::HeldOut held = Fission(estimate, covariance).of(length_of);
      sum += held.estimate - kZ * std::sqrt(held.tail_variance);
    }
    return sum / 16;
  };
  const double point = std::sqrt(-2 * std::log(0.025));
  EXPECT_LT(mean_low_at(point - 0.03), 0);
  EXPECT_GT(mean_low_at(point + 0.08), 0);
  const Vector near_zero{{0.1, 0}};
  EXPECT_LT(Fission(near_zero, covariance).of(length_of).tail_variance, 1.4);
}

TEST(HeldOutBound, TheShareOfNoiseIsFourTimesThatOfTheScatter) {
  const std::vector<Vector> probes = {Vector{{9, 4, 1}}, Vector{{0, 4, -1}}, Vector{{1, 5, 0}}, Vector{{2, 3, 0}}};
  EXPECT_THAT(noise_share_of(probes), close_to(4 * 1.0 / 17));
  EXPECT_EQ(noise_share_of(std::vector<Vector>(4, Vector{{1, 0}})), 0);
}

TEST(HeldOutBound, AFixedTangentGivesTheLinearEstimateAndANoisyOneTwiceTheVariance) {
  const Directions axes = oracle::random_axes(300, 1);
  const Sampled sampled(oracle::counted(oracle::drawn(Matrix::Ones(3, 300), 48, 1), axes));
  const Scorer scorer(sampled.sample);
  const Vector probe = sampled.probe_of(random_state(spin_of(2), 1));
  const LinearEstimate plain = scorer.estimate(probe);
  const Interval interval = scorer.interval(plain, scorer.noise_of(plain)).value();
  const LowerBound fixed = held_out_bound(scorer, [&](const Projection& /*pilot*/) { return Vector(probe); }).value();
  EXPECT_THAT(fixed.estimate, close_to(plain.value));
  EXPECT_THAT(fixed.low, close_to(interval.low));

  const auto with_a_random_sign = [&](const Projection& nearest) {
    const auto is_of = [&](int fold) {
      return nearest.state()[0] == Projection(sampled.model.space().state_of(scorer.folds().pilot(fold))).state()[0];
    };
    return Vector(is_of(0) || is_of(1) ? probe : -probe);
  };
  EXPECT_THAT(held_out_bound(scorer, with_a_random_sign).value().standard_error,
              close_to(std::sqrt(2) * interval.standard_error));
}

}  // namespace
}  // namespace spintomo::detail
