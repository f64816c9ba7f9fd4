#pragma once

#include "statistics/folds.h"

namespace spintomo::detail {

/// A fold as an experiment of its own, with what the other folds expect of it. Its matrices have a row for each outcome
/// and a column for each axis.
///
/// A witness is far from linear in the data that choose it, so the two must be independent, and not only uncorrelated.
/// Shots and repeats are dealt as in Folds. An axis with stated errors is split by normal noise of their size. Any
/// other axis cannot be split, and goes to one fold whole.
struct OwnFold {
  /// Of the weight of all data.
  double share = 0;
  /// Of each axis.
  Vector axis_shares;
  /// Zero where it has no share.
  Matrix frequencies;
  /// The likeliest state for the other folds.
  Blocks pilot;
  /// As WitnessSearch takes them, for all the data if every fold were like this one.
  Matrix errors;
};

/// One for each of the Folds. With fewer repeats than that, some have no share and nothing else.
std::vector<OwnFold> own_folds(const Sample& sample, const Folds& folds);

/// The standard error of each outcome's frequency with these probabilities, such that scores g whose mean is zero have
/// the variance Σ (error · g)². It does not depend on how the counts fell.
Matrix outcome_errors(const Sample& sample, const Matrix& probabilities);
/// Those in the mixed state.
Matrix mixed_errors_of(const Sample& sample);

/// The same for counts. Half a count is added to each outcome, or scores would grow wild where none is expected.
Matrix errors_of_counts(const Matrix& probabilities, const Vector& shots);

}  // namespace spintomo::detail
