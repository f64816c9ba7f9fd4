#include "analysis/fit_test.h"

#include <numeric>

#include "sphere/real_harmonics.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/spin/states.h"
#include "support/distributions.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

constexpr double kAlarmBelow = 1e-3;

// Do the axes agree with each other? The squared residuals less their unbiased expectation have mean zero at any
// number of shots, and their next two cumulants give the tail.
std::optional<double> agreement_p_value(const Sample& sample, const NoiseSurvey& survey) {
  const Design& design = sample.design();
  if (design.size() * design.max_rank() <= design.determined_parameters() - 1) return std::nullopt;
  AxisMisfit sum;
  for (const AxisMisfit& axis : survey.axes) {
    sum.excess += axis.excess;
    sum.expected += axis.expected;
    sum.variance += axis.variance;
    sum.third_cumulant += axis.third_cumulant;
  }
  if (!(sum.variance > 0)) return std::nullopt;
  // No sum of squares with this mean and variance is less skewed.
  const double least_third = 2 * sum.variance * sum.variance / std::max(sum.expected, std::sqrt(sum.variance / 2));
  return skewed_tail(sum.excess, sum.variance, std::max(sum.third_cumulant, least_third));
}

// A lower bound on how far the determined part of the fit lies from that of any physical state.
double distance_from_states(const Sample& sample, Vector eigenvalues) {
  const Spin spin = sample.data.spin();
  const Design& design = sample.design();
  const Vector& fit = sample.fit.components;
  if (design.determined_parameters() == component_count(spin.two_j())) {
    if (eigenvalues.size() == 0) eigenvalues = hermitian_eigenvalues(Multipoles(spin, fit).to_operator());
    return (eigenvalues - nearest_probabilities(eigenvalues)).norm();
  }
  if (spin.dimension() > 33 || design.size() > 2000) return 0;
  Operator state = mixed_state(spin);
  double bound = 0;
  for (int iteration = 0; iteration < 25; ++iteration) {
    const Vector gap = design.determined_part(fit - Multipoles::of(state, design.max_rank()).components());
    if (gap.norm() < 1e-9) break;
    // No state has more of the observable `gap` than its largest eigenvalue.
    const Operator witness = Multipoles(spin, gap).to_operator();
    bound = std::max(bound, (gap.dot(fit) - hermitian_eigenvalues(witness)[0]) / gap.norm());
    state = nearest_state(state + witness);
  }
  return bound;
}

// Is there a physical state at all? That distance is at most the length of the noise, so this errs on the safe side.
double positivity_p_value(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues) {
  const double mean = std::max(survey.rank_variances.sum(), survey.total_variance.value_or(0));
  if (!(survey.square_trace > 0)) return 1;
  const double freedom = std::pow(survey.rank_variances.sum(), 2) / survey.square_trace;
  return chi_square_tail(freedom * std::pow(distance_from_states(sample, eigenvalues), 2) / mean, freedom);
}

// Single shots cannot disagree with themselves, but the low ranks can drift over the run. This is the score test for
// a linear trend, with the variance from the residuals.
std::optional<double> drift_p_value(const Sample& sample) {
  const Design& design = sample.design();
  const Index axes = design.size();
  const int low = std::min(2, design.max_rank());
  if (axes < 100) return std::nullopt;
  const Vector time = Vector::LinSpaced(axes, -1, 1);
  Matrix scores(component_count(low) - 1, axes);
  design.for_each_rank(low, [&](int rank, const RankInverse& inverse) {
    if (rank == 0) return;
    for_each_harmonic_rank(design.directions(), rank, rank, [&](int /*rank*/, const MatrixView& harmonics) {
      const Matrix trend = harmonics * time.asDiagonal();
      const Matrix explained =
          product(outer_product(trend * design.weights().asDiagonal(), harmonics), inverse.apply(harmonics));
      const Vector residuals =
          sample.fit.moments.row(rank).transpose() -
          harmonics.transpose().lazyProduct(sample.fit.components.segment(rank_start(rank), rank_size(rank)));
      scores.middleRows(rank_start(rank) - 1, rank_size(rank)) =
          (trend - explained) * design.weights().cwiseProduct(residuals).asDiagonal();
    });
  });
  const auto [values, vectors] = symmetric_spectrum(outer_product(scores, scores));
  const Index freedom = (values.array() > std::max(1e-9 * values[0], 1e-30)).count();
  if (freedom == 0) return std::nullopt;
  const Vector along = vectors.leftCols(freedom).transpose().lazyProduct(scores.rowwise().sum().eval());
  return chi_square_tail(along.cwiseAbs2().cwiseQuotient(values.head(freedom)).sum(), static_cast<double>(freedom));
}

// The axes that `badness` ranks highest, in words.
std::string worst_axes(const Sample& sample, const Vector& badness) {
  std::vector<Index> order(badness.size());
  std::iota(order.begin(), order.end(), 0);
  const auto shown = std::min<Index>(3, badness.size());
  std::ranges::partial_sort(order, order.begin() + shown, {}, [&](Index axis) { return -badness[axis]; });
  std::string words;
  for (Index k = 0; k < shown; ++k) {
    const Direction axis = sample.data.directions()[order[k]];
    words += text(k > 0 ? ", " : "", "axis ", sample.data.axis_number(order[k]), " (theta ", rounded(axis.theta, 4),
                  ", phi ", rounded(axis.phi, 4), ')');
  }
  return words;
}

Vector distances_from_nearest_state(const Sample& sample) {
  const Operator nearest = nearest_state(Multipoles(sample.data.spin(), sample.fit.components).to_operator());
  const Matrix fitted =
      sample.design().transform().by_rank(Multipoles::of(nearest, sample.design().max_rank()).components());
  return (sample.fit.moments - fitted).colwise().squaredNorm().transpose().cwiseProduct(sample.design().weights());
}

}  // namespace

Residuals residuals_of(const Sample& sample, const NoiseSurvey& survey) {
  Residuals residuals{Vector(sample.data.size()), Vector::Zero(sample.has_shots() ? sample.data.size() : 0)};
  for (Index k = 0; k < sample.data.size(); ++k) {
    const AxisMisfit& axis = survey.axes[k];
    residuals.sizes[k] = axis.residual;
    if (axis.variance > 0 && sample.slack(k).tail(sample.design().max_rank()).maxCoeff() > Sample::kLeastSlack)
      residuals.scores[k] = axis.excess / std::sqrt(axis.variance);
  }
  return residuals;
}

FitVerdict test_fit(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues) {
  const bool mostly_single =
      2 * static_cast<double>(std::ranges::count(sample.data.shots(), 1.0)) > sample.data.shot_count();
  const std::optional<double> drift = mostly_single ? drift_p_value(sample) : std::nullopt;
  const std::optional<double> agreement = agreement_p_value(sample, survey);
  const double shares = drift && agreement ? 2 : 1;
  const double main = std::min(1.0, shares * std::min(drift.value_or(1), agreement.value_or(1)));
  // The test of positivity is so cautious that beside another it needs only a small share of the false alarms.
  const double positivity = (drift || agreement ? 20 : 1) * positivity_p_value(sample, survey, eigenvalues);

  FitVerdict verdict{std::min(main, positivity), std::nullopt};
  if (verdict.p_value >= kAlarmBelow) return verdict;
  std::string finding;
  if (main >= kAlarmBelow) {
    finding = "No physical state comes this close to the data. The worst are " +
              worst_axes(sample, distances_from_nearest_state(sample));
  } else if (drift.value_or(1) < agreement.value_or(1)) {
    finding = "The early shots disagree with the late ones";
  } else {
    finding = "The axes disagree by more than shot noise. The worst are " +
              worst_axes(sample, residuals_of(sample, survey).scores);
  }
  verdict.warning = {"POOR_FIT",
                     text(finding, "; p ", verdict.p_value < 1e-300 ? "< 1e-300" : "= " + rounded(verdict.p_value, 2),
                          ". Look for drift, a wrong angle or readout errors. The error bars hold shot noise only, so "
                          "they are too small.")};
  return verdict;
}

}  // namespace spintomo::detail
