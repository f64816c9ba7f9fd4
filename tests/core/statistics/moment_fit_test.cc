#include "statistics/moment_fit.h"

#include "statistics/distributions.h"
#include "support/ensembles.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

const Vector kEnsemble{{12, -20, 31, 30, 4, -6, 22, 9, 41}};
constexpr Index kZMean = 2;
constexpr Index kZVariance = 8;

// What so many shots show on average, if they are normal.
AxisMoments normal_shots(Direction axis, double shots, double mean, double variance) {
  const double second = variance * (shots - 1) / shots;
  return {axis, shots, mean, second, 0, 3 * second * second * (shots - 1) / (shots + 1)};
}

std::vector<AxisMoments> ensemble_along(const Directions& aimed, double shots, PulseErrors pulses = {}) {
  std::vector<AxisMoments> axes;
  for (const Direction axis : aimed) {
    const Eigen::Vector3d n(pulses.axis(axis).unit_vector().data());
    axes.push_back(normal_shots(axis, shots, n.dot(kEnsemble.head<3>()), bilinear(n, covariance_in(kEnsemble), n)));
  }
  return axes;
}

SpinEvidence::Noise noise_in(const MomentFit& fit, const Vector& sum) { return fit.evidence().noise({sum}); }

double variance_in(const MomentFit& fit, Index number) {
  return noise_in(fit, Vector::Unit(kSpinNumbers, number)).covariance(number, number);
}

// The inverse of the Fisher information of normal shots, with the area error as a tenth unknown if it is free.
Matrix normal_covariance(const Directions& aimed, double shots, Index unknowns) {
  const std::vector<AxisMoments> axes = ensemble_along(aimed, shots);
  const std::vector<AxisMoments> moved = ensemble_along(aimed, shots, {1e-7, 0});
  Matrix slopes = Matrix::Zero(10, 2 * std::ssize(aimed));
  for (Index k = 0; k < std::ssize(aimed); ++k) {
    const Eigen::Vector3d n(aimed[k].unit_vector().data());
    const double variance = bilinear(n, covariance_in(kEnsemble), n);
    slopes.col(2 * k) << mean_weights(n), (moved[k].mean - axes[k].mean) / 1e-7;
    slopes.col(2 * k) /= std::sqrt(variance / shots);
    slopes.col(2 * k + 1) << covariance_weights(n, n), variance * (moved[k].second / axes[k].second - 1) / 1e-7;
    slopes.col(2 * k + 1) /= variance * std::sqrt(2 / (shots - 1));
  }
  return inverse(outer_product(slopes.topRows(unknowns), slopes.topRows(unknowns)));
}

TEST(MomentFit, GivesTheMomentsBackWithTheCovarianceOfNormalShots) {
  const Directions aimed = oracle::random_axes(12, 1);
  const MomentFit fit(ensemble_along(aimed, 200), {.particles = 100}, true);
  EXPECT_LT(real_distance(fit.evidence().estimate, kEnsemble), 1e-9);
  EXPECT_LT(real_distance(noise_in(fit, kEnsemble).covariance, normal_covariance(aimed, 200, 9)), 1e-9);
  EXPECT_EQ(fit.determined_parameters(), 9);
}

TEST(MomentFit, CalibratesThePulsesWithTheErrorOfTheFisherInformation) {
  const Directions aimed = oracle::random_axes(12, 1);
  MomentModel model{.particles = 100, .calibrated = {&PulseErrors::area_error}};
  EXPECT_THAT(MomentFit(ensemble_along(aimed, 200), model, true).pulse_error(0).value().standard_error,
              close_to(std::sqrt(normal_covariance(aimed, 200, 10)(9, 9)), 1e-5));
  model.calibrated.push_back(&PulseErrors::detuning);
  for (const bool shots_known : {true, false}) {
    const MomentFit fit(ensemble_along(aimed, 1e9, {0.25, -0.1}), model, shots_known);
    EXPECT_TRUE(fit.converged());
    EXPECT_THAT(fit.model().pulses.area_error, close_to(0.25));
    EXPECT_THAT(fit.model().pulses.detuning, close_to(-0.1));
  }
}

TEST(MomentFit, ItsShiftsAreThoseThatPulseErrorsMakeAndWidenWhatCannotBeCalibrated) {
  const Directions aimed = oracle::random_axes(12, 1);
  const Matrix shifts = MomentFit(ensemble_along(aimed, 200), {.particles = 100}, true).pulse_shifts();
  for (const auto& [column, pulses] : {std::pair(0, PulseErrors{1e-6, 0}), {1, {0, 1e-6}}}) {
    const Vector moved = MomentFit(ensemble_along(aimed, 200, pulses), {.particles = 100}, true).evidence().estimate;
    EXPECT_LT(real_distance(shifts.col(column), (moved - kEnsemble) / 1e-6), 2e-3);
  }
  const MomentFit plain(ensemble_along(kXyzAxes, 200), {.particles = 100}, true);
  const MomentFit open(ensemble_along(kXyzAxes, 200), {.particles = 100, .calibrated = {&PulseErrors::area_error}},
                       true);
  EXPECT_FALSE(open.pulse_error(0));
  // A longer pulse tilts the axis x towards −z.
  const Vector jx = Vector::Unit(kSpinNumbers, 0);
  EXPECT_THAT(noise_in(open, jx).errors[0].value().high - noise_in(plain, jx).errors[0].value().high,
              close_to(Calibration::kPlausibleError * 31 * kPi / 2, 1e-5));
}

TEST(MomentFit, TheMeanAndTheVarianceOfSkewedShotsShareTheirNoise) {
  AxisMoments axis = normal_shots({0, 0}, 50, 3, 16);
  axis.third = 40;
  const MomentFit fit({axis}, {.particles = 20}, true);
  const double of_mean = 16.0 / 50;
  const double of_variance = 2 * 256.0 / 49;
  const Vector sum = 2 * Vector::Unit(kSpinNumbers, kZMean) + 0.5 * Vector::Unit(kSpinNumbers, kZVariance);
  EXPECT_THAT(noise_in(fit, sum).covariance(kZMean, kZVariance), close_to(40.0 / 50));
  // The variance of 50 normal shots is 16/49 times a χ² of 49 degrees.
  ScoreNoise expected;
  expected.add_term(4 * of_mean + 2 * 40.0 / 50 + of_variance / 4, 8 * 40.0 / 2500 + std::pow(8.0 / 49, 3) * 8 * 49,
                    4 * 49);
  const Interval ends = expected.interval().value();
  EXPECT_THAT(noise_in(fit, sum).errors[0], is_interval(ends.standard_error, ends.low, ends.high));
  axis.third = 0;
  EXPECT_THAT(
      noise_in(MomentFit({axis}, {.particles = 20}, true), Vector::Unit(kSpinNumbers, kZMean)).errors[0].value().high,
      close_to(2.009575 * std::sqrt(of_mean), 1e-5));
}

TEST(MomentFit, TheDetectorsVarianceIsTakenOffAndStillMakesNoise) {
  const MomentFit fit({normal_shots({0, 0}, 50, 3, 16)}, {.particles = 20, .detection_noise = 3}, true);
  EXPECT_THAT(fit.evidence().estimate[kZVariance], close_to(7));
  EXPECT_THAT(variance_in(fit, kZMean), close_to(16.0 / 50));
  EXPECT_THAT(fit.row(0).variance_error, close_to(16 * std::sqrt(2.0 / 49)));
}

TEST(MomentFit, ShotsThatAllAgreeMayHaveMissedAStrayOne) {
  const AxisMoments still{{0, 0}, 1000, 10};
  const MomentFit fit({still}, {.particles = 20}, true);
  EXPECT_THAT(variance_in(fit, kZMean), close_to(1.5 / 1000 / 1000));
  EXPECT_THAT(variance_in(fit, kZVariance), close_to(std::pow(1.5 / 1000, 2)));
  // That is no more than a hundredth of the other axes' variance.
  const MomentFit few({{{0, 0}, 2, 10}, normal_shots({kPi / 2, 0}, 98, 0, 50)}, {.particles = 20}, true);
  EXPECT_THAT(few.row(0).variance_error, testing::Gt(0.01 * 48.5));
}

TEST(MomentFit, SingleShotsGiveBesselsVariance) {
  std::vector<AxisMoments> shots;
  for (const double m : {1, 3, 4, 8, 9, 2, 7, 6, 5, 5}) shots.push_back({{0, 0}, 1, m});
  const MomentFit fit(shots, {.particles = 20, .detection_noise = 1}, true);
  // The iteration stops within a small part of a standard error.
  const double variance = 60.0 / 9;
  EXPECT_THAT(fit.evidence().estimate[kZVariance], close_to(variance - 1, 0.01));
  EXPECT_THAT(variance_in(fit, kZVariance), close_to(2 * variance * variance / 10, 0.03));
  // The weights of the means are unsure by the relative variance of the fitted one, which counts twice.
  EXPECT_THAT(variance_in(fit, kZMean), close_to(variance / 10 * (1 + 2 * 0.2), 0.03));
  EXPECT_THAT(fit.row(0).variance, close_to(16 / 0.9 - 1, 0.01));
}

TEST(MomentFit, ALoneShotAlongTheMeanSpinFixesNoVarianceThere) {
  std::vector<AxisMoments> shots = {{{kPi / 2, 0}, 1, 9}};
  for (int k = 0; k < 40; ++k) shots.push_back({{k * kPi / 40, kPi / 2}, 1, 3 * std::sin(k * k)});
  const SpinEvidence evidence = MomentFit(shots, {.particles = 20}, true).evidence();
  EXPECT_FALSE(evidence.determines(Vector::Unit(kSpinNumbers, covariance_index(0, 0))));
  EXPECT_TRUE(evidence.determines(Vector::Unit(kSpinNumbers, kZVariance)));
  EXPECT_THAT(evidence.estimate[0], close_to(9));
  EXPECT_LT(evidence.estimate.norm(), 20);
}

TEST(MomentFit, AnOutlierAmongFewShotsWidensTheErrorAndSkewsIt) {
  std::vector<AxisMoments> shots(50, {{0, 0}, 1, 0});
  shots[0].mean = 50;
  const MomentFit fit(shots, {.particles = 200}, true);
  // The variance is 50, and the outlier's own square lies 2400 above that.
  EXPECT_THAT(variance_in(fit, kZVariance), close_to((50 * 5000 + 2400 * 2400 - 16 * 5000) / 2500.0, 1e-4));
  const Interval of_mean = noise_in(fit, Vector::Unit(kSpinNumbers, kZMean)).errors[0].value();
  EXPECT_GT(of_mean.high, -1.5 * of_mean.low);
}

TEST(MomentFit, RowsOfOneAxisAreTestedByChiSquares) {
  const auto fit_of = [](double shots, double offset, double ratio) {
    return MomentFit({normal_shots({0, 0}, shots, offset, 16 * ratio), normal_shots({0, 0}, shots, 0, 16),
                      normal_shots({0, 0}, shots, -offset, 16 * (2 - ratio))},
                     {.particles = 20}, true);
  };
  // Each outer mean is three standard errors out. With the variance from 297 degrees, F has this tail.
  EXPECT_THAT(std::log(fit_of(100, 1.2, 1).means_p_value().value()), close_to(-9 / (1 + 18.0 / 100)));
  const double error = std::sqrt(2.0 / 9999);
  const MomentFit uneven = fit_of(1e4, 0, 1 + 3 * error);
  EXPECT_THAT(std::log(uneven.variances_p_value().value()), close_to(-9, 2e-3));
  EXPECT_THAT(uneven.row(0).misfit, close_to(3, 0.02));
  EXPECT_FALSE(fit_of(19, 1, 1).means_p_value());
  EXPECT_TRUE(fit_of(5, 1, 1).variances_p_value());
  EXPECT_FALSE(fit_of(4, 1, 1).variances_p_value());
  const MomentFit alone({normal_shots({0, 0}, 100, 0, 16)}, {.particles = 20}, true);
  EXPECT_FALSE(alone.means_p_value() || alone.variances_p_value());
}

TEST(MomentFit, AnEquatorWithRoundedAnglesFixesNothingBeyondItsPlane) {
  for (const auto& [tilt, parameters] : {std::pair(4e-4, 5), {0.02, 7}}) {
    Directions scan;
    for (int k = 0; k < 4; ++k) scan.push_back({kPi / 2 + (k % 2 == 0 ? tilt : 0), k * kPi / 4});
    EXPECT_EQ(MomentFit(ensemble_along(scan, 100), {.particles = 100}, true).determined_parameters(), parameters);
  }
}

}  // namespace
}  // namespace spintomo::detail
