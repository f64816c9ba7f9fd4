#include "statistics/goodness_of_fit.h"

#include <numeric>
#include <random>

#include "statistics/distributions.h"
#include "statistics/positivity.h"
#include "statistics/repeats.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The test of positivity is so cautious that beside another it needs only this share of the false alarms.
constexpr double kPositivityShare = 0.05;

// A misfit counts only if the scatter between repeats cannot explain it either.
double beyond_scatter(const Sample& sample, double p_value) {
  return sample.repeats != nullptr ? std::max(p_value, sample.repeats->agreement_p_value()) : p_value;
}

// Do the axes agree with each other?
std::optional<double> agreement_p_value(const Sample& sample, const NoiseSurvey& survey) {
  if (sample.design().freedom() <= 0) return std::nullopt;
  const std::optional<double> p_value = misfit_p_value(survey.axes, misfit_of_readout(sample));
  return p_value ? std::optional(beyond_scatter(sample, *p_value)) : std::nullopt;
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
    const Setting setting = sample.data.settings()[order[k]];
    const std::string angles =
        text("theta ", rounded(setting.axis().theta, 4), ", phi ", rounded(setting.axis().phi, 4));
    words += text(k > 0 ? ", " : "", "axis ", number_of(order[k]), " (",
                  setting.name().empty() ? angles : in_quotes(setting.name()),
                  setting.preparation().is_given() ? ", after " + setting.preparation().in_words() : "", ')');
  }
  return words;
}

bool has_mostly_single_shots(const Sample& sample) {
  double singles = 0;
  for (Index k = 0; k < sample.data.size(); ++k) {
    const double rows = sample.pooled_rows.empty() ? 1 : sample.pooled_rows[k].rows;
    if (sample.shots(k) == rows) singles += rows;
  }
  return 2 * singles > sample.data.shot_count();
}

}  // namespace

Matrix readout_error(const Detector& detector, std::mt19937_64& engine, std::normal_distribution<double>& normal) {
  Matrix error = detector.matrix();
  for (double& element : error.reshaped()) element = std::sqrt(element) * normal(engine);
  for (Index level = 0; level < error.cols(); ++level) {
    // The chances of a column keep their sum.
    const double excess = error.col(level).sum();
    error.col(level) -= excess * detector.matrix().col(level);
    error.col(level) /= std::sqrt(std::max(detector.calibration_shots()[level], 1.0));
  }
  return error;
}

AxisMisfit misfit_of_readout(const Sample& sample) {
  // Their mean has a standard error of at most a quarter of itself.
  constexpr int kDraws = 32;
  const Detector& detector = sample.model.detector();
  if (detector.calibration_shots().size() == 0) return {};
  const Matrix levels =
      sample.fit.levels.size() > 0 ? sample.fit.levels : detector.undone(frequency_matrix(sample.data));
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  Eigen::ArrayXd squares(kDraws);
  for (double& square : squares) {
    const Matrix error = readout_error(detector, engine, normal);
    const Matrix left = sample.design().residuals(product(product(sample.fit.to_moments, error), levels));
    square = sample.design().dot(left, left);
  }
  // No sum of squares of normal numbers with this mean varies more than a single square does.
  const double mean = squares.mean();
  const double variance = std::min(2 * (squares - mean).square().mean(), 2 * mean * mean);
  return {.excess = -mean,
          .expected = mean,
          .variance = variance,
          .third_cumulant = 2 * variance * variance / (mean + 1e-300)};
}

std::optional<double> misfit_p_value(std::span<const AxisMisfit> parts, AxisMisfit sum) {
  for (const AxisMisfit& part : parts) sum.add(part);
  if (!(sum.variance > 0)) return std::nullopt;
  // No sum of squares with this mean and variance is less skewed.
  const double least_third = 2 * sum.variance * sum.variance / std::max(sum.expected, std::sqrt(sum.variance / 2));
  return skewed_tail(sum.excess, sum.variance, std::max(sum.third_cumulant, least_third));
}

// The weighted sum of squares over its expectation is taken as χ² over its freedom, by Satterthwaite's rule. An axis
// counts as one degree at most, since its moments share their errors, and that makes the test cautious.
std::optional<FitVerdict> test_stated_errors(const Sample& sample) {
  const Design& design = sample.design();
  const Matrix residuals = sample.fit.residuals();
  Vector expected(design.size());
  double whole = 0;
  for (Index k = 0; k < design.size(); ++k) {
    Eigen::ArrayXd variances = Eigen::ArrayXd::Zero(residuals.rows());
    for (Index level = 0; level < sample.errors(k).size(); ++level) {
      const Vector shift =
          sample.errors(k)[level] * (sample.fit.to_moments.col(level) - sample.fit.moments.all().col(k));
      variances += sample.in_frame(k, shift).array().square();
    }
    expected[k] = design.weights()[k] * (variances * sample.residual_share(k)).sum();
    whole += design.weights()[k] * variances.sum();
  }
  if (!(expected.sum() > Sample::kLeastResidualShare * whole)) return std::nullopt;
  const double ratio = design.dot(residuals, residuals) / expected.sum();
  const double freedom = std::max(1.0, std::pow(expected.sum(), 3) / (expected.squaredNorm() * whole));
  FitVerdict verdict{beyond_scatter(sample, chi_square_tail(ratio * freedom, freedom)), std::nullopt};
  if (verdict.p_value < kAlarmBelow) {
    verdict.warning = {"POOR_FIT", text("The values scatter about the fit ", rounded(std::sqrt(ratio), 2),
                                        " times as much as their errors allow, so the error bars are too small. Check "
                                        "the errors, or leave them out to have the scatter used.")};
  }
  return verdict;
}

std::optional<FitVerdict> test_errors_and_positivity(const Sample& sample, const NoiseSurvey& survey,
                                                     const Vector& eigenvalues) {
  std::optional<FitVerdict> of_residuals = test_stated_errors(sample);
  const double positivity = positivity_p_value(sample, survey, eigenvalues) / (of_residuals ? kPositivityShare : 1);
  if (of_residuals && (of_residuals->warning || of_residuals->p_value <= positivity)) return of_residuals;
  FitVerdict verdict{positivity, std::nullopt};
  if (positivity >= kAlarmBelow) return verdict;
  verdict.warning = {
      "POOR_FIT", text("No physical ", sample.space().noun(), " comes as close to the values as their errors ask; ",
                       p_in_words(positivity), ". Check their scale and offset against the response, and the errors.")};
  return verdict;
}

Vector misfit_scores(const Sample& sample, const NoiseSurvey& survey) {
  return Vector::NullaryExpr(sample.data.size(), [&](Index k) {
    const AxisMisfit& axis = survey.axes[k];
    const double share = sample.residual_share(k).tail(sample.design().moments_each()).maxCoeff();
    return axis.variance > 0 && share > Sample::kLeastResidualShare ? axis.excess / std::sqrt(axis.variance) : 0;
  });
}

std::optional<FaultTest> test_rows(const Sample& sample, const NoiseSurvey& survey) {
  const std::optional<double> p_value = misfit_p_value(survey.between_rows);
  if (!p_value || sample.repeats != nullptr) return std::nullopt;
  AxisMisfit sum;
  for (const AxisMisfit& axis : survey.between_rows) sum.add(axis);
  const double unit = std::max(sum.expected, std::sqrt(sum.variance / 2));
  return FaultTest{kRepeatsTest, p_value, sum.excess / unit, std::sqrt(sum.variance) / unit};
}

FitVerdict test_fit(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues,
                    std::optional<double> drift, const std::function<std::int64_t(Index)>& number_of) {
  if (!has_mostly_single_shots(sample)) drift.reset();
  const std::optional<double> agreement = agreement_p_value(sample, survey);
  const std::optional<FaultTest> of_rows = test_rows(sample, survey);
  const std::optional<double> repetition = of_rows ? of_rows->p_value : std::nullopt;
  std::optional<double> of_residuals = bonferroni(std::array{drift, agreement, repetition});
  const double least = std::min({drift.value_or(1), agreement.value_or(1), repetition.value_or(1)});
  const double main = of_residuals.value_or(1);
  const double positivity = positivity_p_value(sample, survey, eigenvalues) / (of_residuals ? kPositivityShare : 1);

  FitVerdict verdict{std::min(main, positivity), std::nullopt};
  if (verdict.p_value >= kAlarmBelow) return verdict;
  std::string finding;
  if (main >= kAlarmBelow) {
    finding = text("No physical ", sample.space().noun(), " comes this close to the data. The worst are ",
                   worst_axes(sample, distances_from_nearest_state(sample), number_of));
  } else if (agreement == least) {
    finding = text(sample.space().of_channel() ? "No one channel explains all preparations, as the axes" : "The axes",
                   " disagree by more than ", sample.repeats != nullptr ? "the repeats scatter" : "shot noise",
                   ". The worst are ", worst_axes(sample, misfit_scores(sample, survey), number_of));
  } else if (repetition == least) {
    const Vector scores = Vector::NullaryExpr(sample.data.size(), [&](Index k) {
      return survey.between_rows[k].excess / std::sqrt(survey.between_rows[k].variance + 1e-300);
    });
    finding = "Repeats of the same direction disagree by more than shot noise. The worst are those of " +
              worst_axes(sample, scores, number_of);
  } else {
    finding = "The early shots disagree with the late ones";
  }
  const char* advice = "The error bars hold shot noise only, so they are too small.";
  if (repetition.value_or(1) < kAlarmBelow) advice = kRepeatsAdvice;
  if (sample.repeats != nullptr) advice = kCommonFaultAdvice;
  verdict.warning = {"POOR_FIT", text(finding, "; ", p_in_words(verdict.p_value), ". Look for drift, a wrong ",
                                      sample.space().of_channel() ? "preparation or angle," : "angle",
                                      " or readout errors. ", advice)};
  return verdict;
}

}  // namespace spintomo::detail
