#include "model/nearest_unitary.h"

#include "spintomo/error.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo::detail {

NearestUnitary nearest_unitary(const Operator& matrix, std::string_view subject) {
  // Three decimals, as in 0.707, leave U†U about this far from 1.
  constexpr double kLargestError = 5e-3;
  constexpr double kExact = 1e-14;
  constexpr int kSteps = 4;
  if (!matrix.allFinite())
    throw InvalidInput(text(subject, " has an element that is not finite, so it is not unitary"));
  const Operator identity = Operator::Identity(matrix.rows(), matrix.cols());
  const double error = (operator_product(matrix.adjoint(), matrix) - identity).cwiseAbs().maxCoeff();
  if (!(error <= kLargestError)) {
    throw InvalidInput(text(subject, " is not unitary: its product with its adjoint is off the identity by ",
                            rounded(error), "; check its normalisation and its imaginary parts"));
  }
  // Newton and Schulz's iteration for the polar factor, which keeps the zeros of a sparse matrix.
  Operator polar = matrix;
  for (int step = 0; step < kSteps && error >= kExact; ++step)
    polar = operator_product(polar, (3 * identity - operator_product(polar.adjoint(), polar)) / 2);
  return {std::move(polar), error};
}

}  // namespace spintomo::detail
