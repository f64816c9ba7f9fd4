#include "statistics/positivity.h"

#include "model/blocks.h"
#include "statistics/distributions.h"
#include "statistics/repeats.h"

namespace spintomo::detail {
namespace {

// On incomplete axes the nearest state takes a search, which is made only for so small a problem.
constexpr int kSearchSteps = 25;
constexpr int kMostSearchedLevels = 33;
constexpr int kMostSearchedAxes = 2000;

Vector nearest_physical(const Sample& sample) {
  const StateSpace& space = sample.space();
  return space.coefficients_of(Projection(space.state_of(sample.fit.estimate())).state());
}

}  // namespace

double distance_from_states(const Sample& sample, const Vector& eigenvalues) {
  constexpr double kRounding = 1e-9;
  const StateSpace& space = sample.space();
  const Design& design = sample.design();
  const Vector& fit = sample.fit.coefficients;
  // Ranks that are fitted only to be left out may be all noise.
  if (sample.fit.max_rank < design.max_rank()) return 0;
  if (design.complete() && !space.of_particles()) {
    const Vector values = eigenvalues.size() > 0 ? eigenvalues : eigenvalues_of(space.state_of(fit));
    return (values - nearest_probabilities(values)).norm();
  }
  if (space.block_dimension(0) > kMostSearchedLevels || design.size() > kMostSearchedAxes) return 0;
  // Projected gradient descent. Each step's gap is a witness: no state has more of it than its largest eigenvalue.
  Blocks state = design.complete() ? Projection(space.state_of(fit)).state() : space.mixed();
  double bound = 0;
  for (int step = 0; step < kSearchSteps; ++step) {
    const Vector gap = design.determined_part(fit - space.coefficients_of(state).head(fit.size()));
    if (gap.norm() < kRounding) break;
    const Blocks witness = space.observable_of(gap);
    bound = std::max(bound, (gap.dot(fit) - eigenvalues_of(witness)[0]) / gap.norm());
    if (design.complete()) break;
    state = Projection(mixture(1, state, 1.0 / space.block_count(), witness)).state();
  }
  return bound;
}

// The square length of the noise is taken as χ², with Satterthwaite's degrees of freedom.
double positivity_p_value(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues) {
  if (!(survey.square_trace > 0)) return 1;
  const Vector& calibration = sample.model.detector().calibration_shots();
  const double gain = sample.design().by_rank() != nullptr ? 1 : sample.design().inverse_norm();
  // Each level of a measured readout matrix adds at most about this to the square length of the noise.
  const double of_readout =
      calibration.size() > 0 ? gain * sample.fit.to_moments.squaredNorm() / calibration.minCoeff() : 0;
  const double trace = survey.rank_variances.sum();
  const double mean = of_readout + std::max(trace, survey.total_variance.value_or(0));
  const double freedom = trace * trace / survey.square_trace;
  const double distance = distance_from_states(sample, eigenvalues);
  const double p_value = chi_square_tail(freedom * distance * distance / mean, freedom);
  if (sample.repeats == nullptr) return p_value;
  // The scatter may all lie along one direction.
  const double of_repeats = of_readout + sample.repeats->total_variance() + 1e-300;
  return std::max(p_value, fisher_tail(distance * distance / of_repeats, 1, sample.repeats->freedom()));
}

bool is_within_noise_of_a_state(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues) {
  if (!sample.fit.complete()) return false;
  // Otherwise the noise is judged by the scatter about the fit, which a fault of the apparatus also makes.
  if (!sample.has_shots() && !sample.has_errors()) return false;
  const double distance = sample.space().of_particles() ? (sample.fit.coefficients - nearest_physical(sample)).norm()
                                                        : distance_from_states(sample, eigenvalues);
  // The distance is at most the length of the noise. Noise of three equal parts exceeds this in one of them 1% of the
  // time.
  constexpr double kMargin = 1.5;
  const double of_repeats = sample.repeats != nullptr ? sample.repeats->total_variance() : 0;
  return distance <= kMargin * std::sqrt(std::max(survey.rank_variances.sum(), of_repeats));
}

Vector distances_from_nearest_state(const Sample& sample) {
  const Matrix fitted = sample.design().map().forward(nearest_physical(sample).head(sample.fit.coefficients.size()));
  return Vector::NullaryExpr(fitted.cols(), [&](Index axis) {
    return sample.design().weights()[axis] * (sample.fit.moments.all().col(axis) - fitted.col(axis)).squaredNorm();
  });
}

}  // namespace spintomo::detail
