#include "spintomo/model/readout.h"

#include <set>

#include "spintomo/error.h"
#include "support/dense.h"
#include "support/rounding.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

void check_outcome_names(const std::vector<std::string>& names) {
  if (std::ssize(names) > kMostNamedOutcomes) {
    throw InvalidInput(text("there are more than ", kMostNamedOutcomes,
                            " names of outcomes; put the readings into fewer bins, or give them as a signal"));
  }
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (name.empty()) throw InvalidInput("an outcome has an empty name");
    if (!seen.insert(name).second) throw InvalidInput(text("the outcome ", detail::in_quotes(name), " occurs twice"));
  }
}

Readout::Readout(Spin spin, const Matrix& given, std::vector<std::string> outcomes) : outcomes_(std::move(outcomes)) {
  check_outcome_names(outcomes_);
  Matrix matrix = given;
  const Index d = spin.dimension();
  const Index height = outcomes_.empty() ? d : std::ssize(outcomes_);
  if (matrix.rows() != height || matrix.cols() != d) {
    throw InvalidInput(text("the readout matrix has the wrong size: it is ", matrix.rows(), " by ", matrix.cols(),
                            ", and spin ", spin.name(), " needs ", height, " by ", d));
  }
  const auto cells = given.array();
  if ((cells >= 0 && cells < 1e15 && cells == cells.rint()).all() && given.maxCoeff() > 1) {
    calibration_shots_ = given.colwise().sum();
    // Equal sums of the rows, but not of the columns, are the shots of each prepared level. So they stay, to be
    // refused.
    const Vector rows = given.rowwise().sum();
    const bool transposed =
        height == d && rows.minCoeff() == rows.maxCoeff() && calibration_shots_.minCoeff() < rows[0];
    matrix = transposed ? Matrix(given / rows[0]) : given * calibration_shots_.cwiseMax(1).cwiseInverse().asDiagonal();
  }
  for (Index k = 0; k < matrix.size(); ++k) {
    if (matrix(k) >= 0 && matrix(k) <= 1 + 1e-6) continue;
    throw InvalidInput(text("row ", k % height + 1, ", column ", k / height + 1, " of the readout matrix is ",
                            matrix(k),
                            "; give probabilities from 0 to 1, each column divided by its sum, or whole counts"));
  }
  const Vector sums = matrix.colwise().sum();
  const double column_error = (sums.array() - 1).abs().maxCoeff();
  const double row_error = (matrix.rowwise().sum().array() - 1).abs().maxCoeff();
  if (height == d && column_error > 1e-6 && row_error < std::min(0.02, column_error / 3)) {
    throw InvalidInput(
        "the readout matrix is transposed: its rows sum to 1 and its columns do not; each column must hold P(read row "
        "| true column)");
  }
  for (Index column = 0; column < d; ++column) {
    const double allowance = detail::rounding_allowance({&matrix(0, column), static_cast<std::size_t>(height)});
    if (std::abs(sums[column] - 1) <= allowance) continue;
    throw InvalidInput(text("column ", column + 1, " of the readout matrix sums to ", detail::rounded(sums[column], 6),
                            ", not 1; each column must hold P(read row | true column)"));
  }
  matrix_ = matrix * sums.cwiseInverse().asDiagonal();
  if (height == d) inverse_ = detail::inverse(matrix_);
  if ((matrix_.colwise() - matrix_.col(0)).cwiseAbs().maxCoeff() < 1e-6)
    throw InvalidInput("the readout matrix is singular: all its columns are equal, so it tells no outcomes apart");
}

}  // namespace spintomo
