#include "statistics/scores.h"

#include "spintomo/spin/rotations.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// The scores of an observable by dense least squares, about their mean on each axis.
Matrix dense_scores(const Measurements& data, const Operator& observable, const Operator& undoing = {}) {
  return oracle::influence_of(
      [&](const Matrix& read) {
        const Matrix levels = undoing.size() == 0 ? read : Matrix(times(undoing, read.cast<Complex>()).real());
        return oracle::trace_of_product(observable, oracle::least_squares(levels, data.directions(), data.weights()));
      },
      frequency_matrix(data));
}

ScoreNoise noise_of_means(const Matrix& scores, const Matrix& frequencies, const std::vector<double>& shots) {
  ScoreNoise noise;
  for (Index axis = 0; axis < scores.cols(); ++axis) {
    const Eigen::ArrayXd g = scores.col(axis);
    const Eigen::ArrayXd p = frequencies.col(axis);
    noise.add_mean({(p * g * g).sum(), (p * g * g * g).sum(), -g.minCoeff(), g.maxCoeff()},
                   WeightedMean(1, shots[axis]));
  }
  return noise;
}

// Without their variance, only the room for unseen shots is left of the intervals.
void expect_alike(ScoreNoise found, ScoreNoise expected) {
  for (int pass = 0; pass < 2; ++pass) {
    EXPECT_THAT(found.variance(), close_to(expected.variance()));
    EXPECT_THAT(found.interval().value().low, close_to(expected.interval().value().low, 1e-5));
    EXPECT_THAT(found.interval().value().high, close_to(expected.interval().value().high, 1e-5));
    found.scale_variance(1e-20);
    expected.scale_variance(1e-20);
  }
}

Noises noises_of_observables(const Sampled& sampled, const std::vector<Operator>& observables, Index length) {
  std::vector<Vector> probes;
  probes.reserve(observables.size());
  for (const Operator& observable : observables) probes.emplace_back(sampled.probe_of(observable).head(length));
  const Scorer scorer(sampled.sample);
  return scorer.noise(scorer.estimates(probes), std::ssize(probes));
}

Measurements lopsided_counts(int two_j, const std::vector<double>& shots) {
  const Directions axes = oracle::random_axes(2 * two_j + 4, 2);
  return oracle::with_shots(oracle::tomogram(random_state(spin_of(two_j), 1), axes), axes, shots);
}

TEST(Scores, TheirNoiseIsThatOfTheDenseLeastSquaresEstimate) {
  const Spin spin = spin_of(3);
  const Sampled sampled(lopsided_counts(3, {12, 30, 7}));
  const Operator x = spin_x(spin);
  const Operator z = spin_z(spin);
  const std::vector<Operator> general = {random_state(spin, 2), random_state(spin, 3)};
  const std::vector<Operator> quadratic = {times(z, z) + 0.3 * x, 2 * spin_y(spin) - times(x, z) - times(z, x)};
  const std::vector<Operator> of_rank_one = {x, x - 3 * z};
  for (const auto& [observables, length] : {std::pair(general, 16), {quadratic, 9}, {of_rank_one, 4}}) {
    const Noises found = noises_of_observables(sampled, observables, length);
    const Matrix frequencies = frequency_matrix(sampled.data);
    const std::array scores = {dense_scores(sampled.data, observables[0]), dense_scores(sampled.data, observables[1])};
    for (int k = 0; k < 2; ++k)
      expect_alike(found.each[k], noise_of_means(scores[k], frequencies, sampled.data.shots()));
    EXPECT_THAT(found.covariance(0, 1),
                close_to(oracle::covariance_of(scores[0], scores[1], frequencies, {11, 29, 6})));
    EXPECT_THAT(found.covariance(1, 1), close_to(found.each[1].variance()));
  }
}

TEST(Scores, AScoreThatIsTheSameOnARingHasItsNoiseToo) {
  const Directions ring = cone_axes(spin_of(3)).directions;
  const Sampled sampled(oracle::ideal(random_state(spin_of(3), 1), ring, 20));
  const Operator population = pure_state(dicke_ket(spin_of(3), 0.5));
  expect_alike(
      noises_of_observables(sampled, {population}, 16).each[0],
      noise_of_means(dense_scores(sampled.data, population), frequency_matrix(sampled.data), sampled.data.shots()));
}

TEST(Scores, AMeasuredReadoutMatrixAddsTheNoiseOfItsCounts) {
  const Matrix calibration{{45, 6, 1}, {4, 60, 5}, {1, 4, 24}};
  ReconstructOptions options;
  options.readout = Readout(spin_of(2), calibration);
  const Sampled sampled(lopsided_counts(2, {40, 25}), options);
  const Matrix frequencies = frequency_matrix(sampled.data);
  const Matrix matrix = options.readout->matrix();
  const std::vector<Operator> observables = {random_state(spin_of(2), 2), spin_z(spin_of(2))};
  std::vector<Matrix> of_data;
  std::vector<Matrix> of_matrix;
  const Noises found = noises_of_observables(sampled, observables, 9);
  for (int k = 0; k < 2; ++k) {
    of_data.push_back(dense_scores(sampled.data, observables[k], inverse(matrix).cast<Complex>()));
    const auto estimate = [&](const Matrix& moved) {
      const Matrix levels = product(inverse(moved), frequencies);
      return oracle::trace_of_product(observables[k],
                                      oracle::least_squares(levels, sampled.data.directions(), sampled.data.weights()));
    };
    of_matrix.push_back(oracle::influence_of(estimate, matrix));
    ScoreNoise expected = noise_of_means(of_data[k], frequencies, sampled.data.shots());
    expected.add(noise_of_means(of_matrix[k], matrix, {50, 70, 30}));
    expect_alike(found.each[k], expected);
  }
  EXPECT_THAT(found.covariance(1, 0),
              close_to(oracle::covariance_of(of_data[0], of_data[1], frequencies, {39, 24}) +
                       oracle::covariance_of(of_matrix[0], of_matrix[1], matrix, {49, 69, 29})));
}

Measurements with_stated_errors() {
  const Directions axes = oracle::random_axes(8, 2);
  const Matrix values = oracle::tomogram(random_state(spin_of(2), 1, 3), axes);
  return oracle::with_errors(values, axes, 0.01 + 0.05 * values.array());
}

TEST(Scores, StatedErrorsArePropagated) {
  const Sampled sampled(with_stated_errors());
  const Operator observable = random_state(spin_of(2), 2);
  const Matrix errors = 0.01 + 0.05 * frequency_matrix(sampled.data).array();
  const double variance = dense_scores(sampled.data, observable).cwiseProduct(errors).squaredNorm();
  const Noises found = noises_of_observables(sampled, {observable}, 9);
  EXPECT_THAT(found.each[0].interval().value().high, close_to(kZ * std::sqrt(variance)));
  EXPECT_THAT(found.covariance(0, 0), close_to(variance));
}

Measurements scattered_values() {
  const Matrix values{{0.62, 0.55, 0.71, 0.58, 0.64}, {0.38, 0.45, 0.29, 0.42, 0.36}};
  return oracle::populations(values, oracle::repeated({{0, 0}}, 5));
}

TEST(Scores, RepeatedValuesGetStudentsInterval) {
  const Sampled sampled(scattered_values());
  const Noises found = noises_of_observables(sampled, {spin_z(spin_of(1))}, 4);
  EXPECT_THAT(found.each[0].interval().value().high, close_to(2.776445 * std::sqrt(0.015 / 4 / 5), 1e-5));
  EXPECT_THAT(found.covariance(0, 0), close_to(0.015 / 4 / 5));
}

TEST(Scores, SingleShotsBesideRepeatedOnesShowTheirResiduals) {
  // Three ups and a down, and then a row of six shots, so that a single shot has the leverage 1/10.
  const Sampled sampled(oracle::counted(Matrix{{1, 1, 1, 0, 4}, {0, 0, 0, 1, 2}}, oracle::repeated({{0, 0}}, 5)));
  ScoreNoise expected;
  for (const double residual : {0.3, 0.3, 0.3, -0.7}) {
    const double error = residual / 10 / std::sqrt(0.9);
    expected.add_residual({error, 1, 0.9, 0, std::pow(error, 3)});
  }
  expected.add_mean({2.0 / 9, -2.0 / 27, 2.0 / 3, 1.0 / 3}, WeightedMean(0.6, 6));
  expected.add_jumps(0.1, 0.1);
  const Noises found = noises_of_observables(sampled, {spin_z(spin_of(1))}, 4);
  expect_alike(found.each[0], expected);
  EXPECT_THAT(found.covariance(0, 0), close_to(expected.variance()));
}

Score with_fold_factors(const Sampled& sampled, const Score& whole, const std::vector<double>& factors) {
  Score folded{0.5 * whole.coefficients, {}};
  const Matrix influence = sampled.fit.design->map().forward(whole.coefficients);
  for (const double factor : factors) folded.extras.emplace_back((factor - 0.5) * influence);
  return folded;
}

TEST(Scores, AScoreThatIsTheSameInAllFoldsHasTheNoiseOfTheWhole) {
  ReconstructOptions measured_readout;
  measured_readout.readout = Readout(spin_of(2), Matrix{{45, 6, 1}, {4, 60, 5}, {1, 4, 24}});
  const Directions axes = oracle::random_axes(8, 2);
  const Matrix counts = oracle::drawn(oracle::tomogram(random_state(spin_of(2), 1), axes), 40, 1);
  for (const auto& [data, options] : {std::pair(oracle::counted(counts, axes), measured_readout),
                                      {with_stated_errors(), {}},
                                      {scattered_values(), {}}}) {
    const Sampled sampled(data, options);
    const Folds folds(sampled.sample);
    const Score whole = Scorer(sampled.sample).estimate(sampled.probe_of(spin_z(data.spin()))).score;
    const Score folded = with_fold_factors(sampled, whole, {1, 1, 1, 1});
    const Score with_one_extra = with_fold_factors(sampled, whole, {1});
    const Noises found = noise_of(sampled.sample, std::array{&whole, &folded, &with_one_extra}, 3, &folds);
    expect_alike(found.each[1], found.each[0]);
    expect_alike(found.each[2], found.each[0]);
    EXPECT_LT((found.covariance.array() / found.each[0].variance() - 1).abs().maxCoeff(), 1e-9);
  }
}

TEST(Scores, EachFoldsScoreActsOnItsOwnShots) {
  const Sampled sampled(oracle::counted(Matrix{{25}, {15}}, {{0, 0}}));
  const Folds folds(sampled.sample);
  const Score whole = Scorer(sampled.sample).estimate(sampled.probe_of(spin_z(spin_of(1)))).score;
  const Score folded = with_fold_factors(sampled, whole, {0, 1, 2, 3});
  double variance = 0;
  for (int f = 0; f < Folds::kCount; ++f)
    variance += f * f * (folds.frequencies(f)(0) * 0.375 * 0.375 + folds.frequencies(f)(1) * 0.625 * 0.625) / 39;
  EXPECT_THAT(noise_of(sampled.sample, std::array{&folded}, 0, &folds).each[0].variance(), close_to(variance));

  Score sum = with_fold_factors(sampled, whole, {3});
  sum.add(-2, folded);
  EXPECT_THAT(sum.response(*sampled.fit.design, sampled.fit.moments.all()), close_to((3 - 2 * 1.5) * 0.125));
  sum.add(5, with_fold_factors(sampled, whole, {2}));
  EXPECT_THAT(sum.response(*sampled.fit.design, sampled.fit.moments.all()), close_to(10 * 0.125));
}

}  // namespace
}  // namespace spintomo::detail
