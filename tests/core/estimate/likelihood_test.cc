#include "estimate/maximum_likelihood.h"
#include "estimate/multinomial_likelihood.h"
#include "model/blocks.h"
#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

// shots · (λ_max(R) − 1), from the projectors themselves.
double dense_gap(const Operator& rho, const Matrix& counts, const Directions& axes) {
  const Spin spin = Spin::from_dimension(rho.rows());
  const Matrix ratios = (counts.array() > 0).select(counts.cwiseQuotient(oracle::tomogram(rho, axes)), 0);
  Operator sum = Operator::Zero(rho.rows(), rho.rows());
  for (Index k = 0; k < counts.cols(); ++k) sum += oracle::spectral(spin, ratios.col(k), axes[k]);
  return oracle::eigenvalues(sum).maxCoeff() - counts.sum();
}

// The first stage alone reaches a tolerance of 0.1, and 1e-7 takes the second.
TEST(MaximumLikelihood, TheStatedGapIsTheDenseOneAndTheIterationsAreFew) {
  const Directions axes = oracle::random_axes(30, 1);
  const Matrix counts = oracle::drawn(oracle::tomogram(random_state(spin_of(7), 1), axes), 300, 1);
  const Sampled sampled(oracle::counted(counts, axes));
  const MultinomialLikelihood likelihood(sampled.model, sampled.data);
  const Blocks start = sampled.model.space().state_of(sampled.fit.coefficients);
  for (const auto& [tolerance, iterations] : {std::pair(0.1, 13), {1e-7, 70}}) {
    const LikeliestState found = maximise_likelihood(likelihood, start, {tolerance, 10'000});
    EXPECT_TRUE(found.convergence.converged);
    EXPECT_NEAR(found.convergence.optimality_gap, dense_gap(found.state[0], counts, axes), 1e-9);
    EXPECT_LE(found.convergence.iterations, iterations);
  }
  EXPECT_TRUE(ascend_by_factor(likelihood, start, {0.1, 10'000}).convergence.converged);
  const LikeliestState early = maximise_likelihood(likelihood, start, {0.1, 3});
  EXPECT_THAT(early.convergence.optimality_gap, close_to(dense_gap(early.state[0], counts, axes)));
}

TEST(MaximumLikelihood, ValuesWithoutShotsCountAsANotionalNumberByTheirWeights) {
  const Measurements data =
      oracle::measured(Matrix{{1.2, 0.25}, {-0.2, 0.75}}, {{{0, 0}, {1, 0}}, {1, 3}}, ValueKind::kPopulations);
  const Sampled sampled(data);
  const MultinomialLikelihood likelihood(sampled.model, sampled.data);
  EXPECT_THAT(likelihood.shots(), close_to(2 * Likelihood::kNotionalShots));
  EXPECT_LT(real_distance(likelihood.shares(), Vector{{0.25, 0.1875, 0.5625}}), 1e-12);
}

}  // namespace
}  // namespace spintomo::detail
