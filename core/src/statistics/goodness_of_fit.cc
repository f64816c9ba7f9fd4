#include "statistics/goodness_of_fit.h"

#include <numeric>
#include <random>

#include "model/blocks.h"
#include "statistics/distributions.h"
#include "statistics/fault_tests.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// On incomplete axes the nearest state takes a search, which is made only for so small a problem.
constexpr int kSearchSteps = 25;
constexpr int kMostSearchedLevels = 33;
constexpr int kMostSearchedAxes = 2000;
// The test of positivity is so cautious that beside another it needs only this share of the false alarms.
constexpr double kPositivityShare = 0.05;

// The noise of a measured readout matrix makes all axes disagree alike. It is drawn as often as this to find how much.
AxisMisfit misfit_of_readout(const Sample& sample) {
  constexpr int kDraws = 32;
  const Detector& detector = sample.model.detector();
  if (detector.calibration_shots().size() == 0) return {};
  const Matrix levels = detector.undone(frequency_matrix(sample.data));
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  Eigen::ArrayXd squares(kDraws);
  for (double& square : squares) {
    Matrix error = detector.matrix().unaryExpr([&](double chance) { return std::sqrt(chance) * normal(engine); });
    error = (error - detector.matrix() * error.colwise().sum().asDiagonal()) *
            detector.calibration_shots().cwiseMax(1).cwiseInverse().cwiseSqrt().asDiagonal();
    const Matrix left = sample.design().residuals(product(product(sample.fit.to_moments, error), levels));
    square = sample.design().dot(left, left);
  }
  // No sum of squares of normal numbers with this mean varies more than a single square does.
  const double mean = squares.mean();
  const double variance = std::min(2 * (squares - mean).square().mean(), 2 * mean * mean);
  return {0, -mean, mean, variance, 2 * variance * variance / (mean + 1e-300)};
}

// The sum of squares less its expectation has mean zero at any number of shots, and two more cumulants give its tail.
std::optional<double> p_value_of(std::span<const AxisMisfit> parts, AxisMisfit sum = {}) {
  for (const AxisMisfit& part : parts) sum.add(part);
  if (!(sum.variance > 0)) return std::nullopt;
  // No sum of squares with this mean and variance is less skewed.
  const double least_third = 2 * sum.variance * sum.variance / std::max(sum.expected, std::sqrt(sum.variance / 2));
  return skewed_tail(sum.excess, sum.variance, std::max(sum.third_cumulant, least_third));
}

// Do the axes agree with each other?
std::optional<double> agreement_p_value(const Sample& sample, const NoiseSurvey& survey) {
  const Design& design = sample.design();
  if (design.size() * design.max_rank() <= design.determined_parameters() - 1) return std::nullopt;
  return p_value_of(survey.axes, misfit_of_readout(sample));
}

// A lower bound on how far the determined part of the fit lies from that of any physical state.
double distance_from_states(const Sample& sample, Vector eigenvalues) {
  const StateSpace& space = sample.space();
  const Design& design = sample.design();
  const Vector& fit = sample.fit.coefficients;
  if (design.complete() && !space.of_particles()) {
    if (eigenvalues.size() == 0) eigenvalues = eigenvalues_of(space.state_of(fit));
    return (eigenvalues - nearest_probabilities(eigenvalues)).norm();
  }
  if (space.spin().dimension() > kMostSearchedLevels || design.size() > kMostSearchedAxes) return 0;
  Blocks state = design.complete() ? Projection(space.state_of(fit)).state() : space.mixed();
  double bound = 0;
  for (int step = 0; step < (design.complete() ? 1 : kSearchSteps); ++step) {
    const Vector gap = design.determined_part(fit - space.coefficients_of(state).head(fit.size()));
    if (gap.norm() < 1e-9) break;
    // No state has more of the observable `gap` than its largest eigenvalue.
    const Blocks witness = space.observable_of(gap);
    bound = std::max(bound, (gap.dot(fit) - eigenvalues_of(witness)[0]) / gap.norm());
    if (!design.complete()) state = Projection(mixture(1, state, 1.0 / space.block_count(), witness)).state();
  }
  return bound;
}

// Is there a physical state at all? That distance is at most the length of the noise, so this errs on the safe side.
double positivity_p_value(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues) {
  const Vector& calibration = sample.model.detector().calibration_shots();
  // Each level of a measured readout matrix adds at most about this to the square length of the noise.
  const double of_readout = calibration.size() > 0 ? sample.fit.to_moments.squaredNorm() / calibration.minCoeff() : 0;
  const double mean = of_readout + std::max(survey.rank_variances.sum(), survey.total_variance.value_or(0));
  if (!(survey.square_trace > 0)) return 1;
  const double freedom = std::pow(survey.rank_variances.sum(), 2) / survey.square_trace;
  return chi_square_tail(freedom * std::pow(distance_from_states(sample, eigenvalues), 2) / mean, freedom);
}

// The axes that `badness` ranks highest, in words.
std::string worst_axes(const Sample& sample, const Vector& badness,
                       const std::function<std::int64_t(Index)>& number_of) {
  std::vector<Index> order(badness.size());
  std::iota(order.begin(), order.end(), 0);
  const auto shown = std::min<Index>(3, badness.size());
  std::ranges::partial_sort(order, order.begin() + shown, {}, [&](Index axis) { return -badness[axis]; });
  std::string words;
  for (Index k = 0; k < shown; ++k) {
    const Direction axis = sample.data.directions()[order[k]];
    words += text(k > 0 ? ", " : "", "axis ", number_of(order[k]), " (theta ", rounded(axis.theta, 4), ", phi ",
                  rounded(axis.phi, 4), ')');
  }
  return words;
}

Vector distances_from_nearest_state(const Sample& sample) {
  const StateSpace& space = sample.space();
  const Vector nearest = space.coefficients_of(Projection(space.state_of(sample.fit.coefficients)).state());
  const Matrix fitted = sample.design().transform().by_rank(nearest.head(sample.fit.coefficients.size()));
  return (sample.fit.moments - fitted).colwise().squaredNorm().transpose().cwiseProduct(sample.design().weights());
}

}  // namespace

// The weighted sum of squares over its expectation is taken as χ² over its freedom, by Satterthwaite's rule. An axis
// counts as one degree at most, since its moments share their errors, and that makes the test cautious.
std::optional<FitVerdict> test_stated_errors(const Sample& sample) {
  const Design& design = sample.design();
  const Matrix residuals = sample.fit.residuals();
  Vector expected(design.size());
  double whole = 0;
  for (Index k = 0; k < design.size(); ++k) {
    const Vector variances =
        (sample.fit.to_moments.colwise() - sample.fit.moments.col(k)).cwiseAbs2() * sample.errors(k).cwiseAbs2();
    expected[k] = design.weights()[k] * (variances.array() * sample.residual_share(k)).sum();
    whole += design.weights()[k] * variances.sum();
  }
  if (!(expected.sum() > Sample::kLeastResidualShare * whole)) return std::nullopt;
  const double ratio = design.dot(residuals, residuals) / expected.sum();
  const double freedom = std::max(1.0, std::pow(expected.sum(), 3) / (expected.squaredNorm() * whole));
  FitVerdict verdict{chi_square_tail(ratio * freedom, freedom), std::nullopt};
  if (verdict.p_value < kAlarmBelow) {
    verdict.warning = {"POOR_FIT", text("The values scatter about the fit ", rounded(std::sqrt(ratio), 2),
                                        " times as much as their errors allow, so the error bars are too small. Check "
                                        "the errors, or leave them out to have the scatter used.")};
  }
  return verdict;
}

bool is_within_noise_of_a_state(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues) {
  if (!sample.design().complete()) return false;
  // Otherwise the noise is judged by the scatter about the fit, which a fault of the apparatus also makes.
  if (!sample.has_shots() && !sample.has_errors()) return false;
  const StateSpace& space = sample.space();
  const Vector& fit = sample.fit.coefficients;
  const double distance = space.of_particles()
                              ? (fit - space.coefficients_of(Projection(space.state_of(fit)).state())).norm()
                              : distance_from_states(sample, eigenvalues);
  // The distance is at most the length of the noise. Noise of three equal parts exceeds this in one of them 1% of the
  // time.
  constexpr double kMargin = 1.5;
  return distance <= kMargin * std::sqrt(survey.rank_variances.sum());
}

Vector misfit_scores(const Sample& sample, const NoiseSurvey& survey) {
  return Vector::NullaryExpr(sample.data.size(), [&](Index k) {
    const AxisMisfit& axis = survey.axes[k];
    const double share = sample.residual_share(k).tail(sample.design().max_rank()).maxCoeff();
    return axis.variance > 0 && share > Sample::kLeastResidualShare ? axis.excess / std::sqrt(axis.variance) : 0;
  });
}

FitVerdict test_fit(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues,
                    std::optional<double> drift, const std::function<std::int64_t(Index)>& number_of) {
  double singles = 0;
  for (Index k = 0; k < sample.data.size(); ++k)
    singles += sample.shots(k) == (sample.repeats.empty() ? 1 : sample.repeats[k].rows) ? sample.shots(k) : 0;
  if (2 * singles <= sample.data.shot_count()) drift.reset();
  const std::optional<double> agreement = agreement_p_value(sample, survey);
  const std::optional<double> repetition = p_value_of(survey.repeats);
  // Bonferroni's rule, over the tests that can be run.
  const auto tests = static_cast<double>(
      std::ranges::count(std::array{drift.has_value(), agreement.has_value(), repetition.has_value()}, true));
  const double least = std::min({drift.value_or(1), agreement.value_or(1), repetition.value_or(1)});
  const double main = tests > 0 ? std::min(1.0, tests * least) : 1;
  const double positivity = positivity_p_value(sample, survey, eigenvalues) / (tests > 0 ? kPositivityShare : 1);

  FitVerdict verdict{std::min(main, positivity), std::nullopt};
  if (verdict.p_value >= kAlarmBelow) return verdict;
  std::string finding;
  if (main >= kAlarmBelow) {
    finding = "No physical state comes this close to the data. The worst are " +
              worst_axes(sample, distances_from_nearest_state(sample), number_of);
  } else if (agreement == least) {
    finding = "The axes disagree by more than shot noise. The worst are " +
              worst_axes(sample, misfit_scores(sample, survey), number_of);
  } else if (repetition == least) {
    const Vector scores = Vector::NullaryExpr(sample.data.size(), [&](Index k) {
      return survey.repeats[k].excess / std::sqrt(survey.repeats[k].variance + 1e-300);
    });
    finding = "Repeats of the same direction disagree by more than shot noise. The worst are those of " +
              worst_axes(sample, scores, number_of);
  } else {
    finding = "The early shots disagree with the late ones";
  }
  verdict.warning = {"POOR_FIT",
                     text(finding, "; ", p_in_words(verdict.p_value),
                          ". Look for drift, a wrong angle or readout errors. The error bars hold shot noise "
                          "only, so they are too small.")};
  return verdict;
}

}  // namespace spintomo::detail
