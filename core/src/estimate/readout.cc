#include "spintomo/estimate/readout.h"

#include "spintomo/error.h"
#include "spintomo/estimate/measurements.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

Readout::Readout(Spin spin, const Matrix& matrix) {
  const Index d = spin.dimension();
  if (matrix.rows() != d || matrix.cols() != d) {
    throw InvalidInput(text("the readout matrix has the wrong size: it is ", matrix.rows(), " by ", matrix.cols(),
                            ", and spin ", spin.name(), " needs ", d, " by ", d));
  }
  for (Index k = 0; k < matrix.size(); ++k) {
    if (matrix(k) >= 0 && matrix(k) <= 1 + 1e-6) continue;
    throw InvalidInput(text("row ", k % d + 1, ", column ", k / d + 1, " of the readout matrix is ", matrix(k),
                            "; give probabilities from 0 to 1, each column divided by its sum"));
  }
  const Vector sums = matrix.colwise().sum();
  const double column_error = (sums.array() - 1).abs().maxCoeff();
  const double row_error = (matrix.rowwise().sum().array() - 1).abs().maxCoeff();
  if (column_error > 1e-6 && row_error < std::min(0.02, column_error / 3)) {
    throw InvalidInput(
        "the readout matrix is transposed: its rows sum to 1 and its columns do not; each column must hold P(read row "
        "| true column)");
  }
  for (Index column = 0; column < d; ++column) {
    try {
      if (checked_total(spin, ValueKind::kProbabilities, {&matrix(0, column), static_cast<std::size_t>(d)}) > 0)
        continue;
    } catch (const InvalidInput&) {
      // Reported below, in the terms of a readout matrix.
    }
    throw InvalidInput(text("column ", column + 1, " of the readout matrix sums to ", detail::rounded(sums[column], 6),
                            ", not 1; each column must hold P(read row | true column)"));
  }
  matrix_ = matrix * sums.cwiseInverse().asDiagonal();
  inverse_ = detail::inverse(matrix_);
  if (!inverse_.allFinite() || inverse_.cwiseAbs().maxCoeff() > 1e6) {
    throw InvalidInput("the readout matrix is singular: some outcomes cannot be told apart, so it cannot be undone");
  }
}

}  // namespace spintomo
