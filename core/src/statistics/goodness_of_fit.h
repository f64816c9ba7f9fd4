#pragma once

#include <random>

#include "spintomo/statistics/fault_test.h"
#include "spintomo/warning.h"
#include "statistics/noise_survey.h"

namespace spintomo::detail {

struct FitVerdict {
  double p_value = 1;
  std::optional<Warning> warning;
};

/// One draw of the error of a readout matrix that was measured, with the covariance of multinomial counts.
Matrix readout_error(const Detector& detector, std::mt19937_64& engine, std::normal_distribution<double>& normal);

/// The noise of a measured readout matrix makes all axes disagree alike. This is how much, from seeded draws of it.
AxisMisfit misfit_of_readout(const Sample& sample);

/// A sum of squares less its expectation has mean zero at any number of shots, and two more cumulants give its tail.
/// `parts` are added to `sum`. Nothing if they have no variance.
std::optional<double> misfit_p_value(std::span<const AxisMisfit> parts, AxisMisfit sum = {});

/// Whether the rows that were pooled disagree. Its size is their excess variance over that of shot noise. Nothing if no
/// direction repeats with several shots, or if the error bars hold that scatter.
std::optional<FaultTest> test_rows(const Sample& sample, const NoiseSurvey& survey);

/// Whether one unchanging state explains the counts, or with repeats their mean. `eigenvalues` are the linear
/// estimate's, or empty if not at hand. Single shots cannot disagree with themselves, so for them the p-value of
/// `drift` counts too. `number_of` gives the number by which the user knows an axis.
FitVerdict test_fit(const Sample& sample, const NoiseSurvey& survey, const Vector& eigenvalues,
                    std::optional<double> drift, const std::function<std::int64_t(Index axis)>& number_of);

/// Whether values that came with errors scatter about the fit by no more than those. Nothing if the axes cannot show
/// it.
std::optional<FitVerdict> test_stated_errors(const Sample& sample);

/// The same, and whether a physical state lies as near as the errors ask. The survey must hold those errors, as that of
/// a dense fit does.
std::optional<FitVerdict> test_errors_and_positivity(const Sample& sample, const NoiseSurvey& survey,
                                                     const Vector& eigenvalues);

/// Each axis's excess over shot noise in standard deviations, and 0 where it cannot be tested.
Vector misfit_scores(const Sample& sample, const NoiseSurvey& survey);

}  // namespace spintomo::detail
