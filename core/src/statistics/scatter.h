#pragma once

// Error bars from the scatter between repeats, whatever the model. The truth is the mean state over repeats.

#include <optional>

#include "statistics/score_noise.h"
#include "support/dense.h"

namespace spintomo::detail {

/// How each repeat enters one estimate of a weighted least-squares fit. With q the estimate's influence on the data,
/// each over its expected noise, q_r the part of that on one repeat, and H the hat matrix:
struct RepeatSums {
  /// q_r · residuals
  Vector residuals;
  /// |q_r|²
  Vector shares;
  /// |H q_r|², which the fit takes out of the residuals.
  Vector absorbed;
};

/// The cluster-robust variance. Each repeat's sum is corrected for its leverage, and the degrees of freedom follow from
/// the leverages too (Bell and McCaffrey, Survey Methodology 28, 169). For R like repeats that is the variance of the
/// mean of their own estimates, with R − 1 degrees of freedom.
struct ClusterErrors {
  explicit ClusterErrors(const RepeatSums& sums);

  /// One for each repeat. Their products with those of another estimate sum to the covariance.
  Vector errors;
  Scatter scatter;
  /// Σ share², over the square of their sum: the variance of the mean of like repeats over that of one.
  double concentration = 0;
};

/// The covariance that has the larger variance of the two, along each axis that they have in common.
Matrix larger_covariance(const Matrix& first, const Matrix& second);

/// The information on the angles of a turn about x, y and z, with a ridge added. A turn that leaves the state as it is
/// still turns its noise, whose information is `of_noise`, and the ridge keeps such an angle small. It is lower for z,
/// so that a wandering phase is preferred where other turns would look the same.
Matrix with_ridge_on_turns(Matrix information, double of_noise);

/// A few repeats may agree by chance, and whoever looks after each one would then stop. So their error counts as this
/// much larger where it decides on stopping: Student's factor once more.
double caution_in_stopping(double freedom);

/// The name of the test whether the rows of one direction disagree, and what to do if they do.
inline constexpr const char* kRepeatsTest = "repeat_scatter";
inline constexpr const char* kRepeatsAdvice =
    "The error bars hold shot noise only, so they are too small. For error bars that hold this scatter, give `repeats` "
    "with the column that tells the repeats apart.";

/// The end of a warning about the fit of data with repeats.
inline constexpr const char* kCommonFaultAdvice =
    "The error bars hold the scatter between repeats, but no fault that all repeats share.";

/// The test of the fit takes the repeats in no more groups than this, which bounds its memory.
inline constexpr Index kMostTestedGroups = 16;

/// The chance that the groups' residuals have so much in common, if they are independent. `gram` has their products,
/// and `shares` their weights, with sum 1. It is an F test whose freedom follows from how many directions the scatter
/// fills (Box, Annals of Mathematical Statistics 25, 290). Few groups show too few, which errs on the safe side.
double common_misfit_p_value(const Matrix& gram, const Vector& shares);

}  // namespace spintomo::detail
