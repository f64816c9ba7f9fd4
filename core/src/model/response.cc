#include "spintomo/model/response.h"

#include "basis/gains.h"
#include "spintomo/error.h"
#include "spintomo/model/readout.h"
#include "spintomo/spin/rotations.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

Response::Response(Spin spin, Matrix rows, std::vector<std::string> outcomes)
    : rows_(std::move(rows)), outcomes_(std::move(outcomes)) {
  check_outcome_names(outcomes_);
  if (rows_.cols() != spin.dimension()) {
    throw InvalidInput(text("the `response` has ", detail::counted(rows_.cols(), "value", "values"), ", and spin ",
                            spin.name(), " has ", spin.dimension(), " levels; give one for each, from m = +j down"));
  }
  if (rows_.rows() != std::max<Index>(std::ssize(outcomes_), 1))
    throw InvalidInput(text("the `response` has ", rows_.rows(), " rows and ", outcomes_.size(), " names; name each"));
  if (!(rows_.array().abs() < 1e100).all())
    throw InvalidInput("the `response` has a value that is not finite, or is above 1e100");
  const double span = (rows_.rowwise().maxCoeff() - rows_.rowwise().minCoeff()).maxCoeff();
  if (!(span > 1e-9 * rows_.cwiseAbs().maxCoeff() + 1e-100))
    throw InvalidInput("the `response` is the same for every level, so it shows nothing of the state");
}

Response Response::projection(Spin spin) { return {spin, projections(spin).transpose()}; }

Response Response::parity(Spin spin) {
  return {spin, Matrix::NullaryExpr(1, spin.dimension(), [](Index level) { return level % 2 == 0 ? 1 : -1; })};
}

Response Response::husimi(Spin spin) { return {spin, Vector::Unit(spin.dimension(), 0).transpose()}; }

Response Response::wigner(Spin spin) {
  return {spin, detail::inner_product(detail::wigner_gains(spin), detail::SpinTables::of(spin)->chebyshev)};
}

bool Response::is_two_valued() const {
  return rows_.rows() == 1 && (rows_.array() == rows_.minCoeff() || rows_.array() == rows_.maxCoeff()).all();
}

std::optional<Response> known_response(Spin spin, SignalKind kind) {
  if (kind == SignalKind::kGiven) return std::nullopt;
  if (kind == SignalKind::kParity) return Response::parity(spin);
  return kind == SignalKind::kHusimi ? Response::husimi(spin) : Response::wigner(spin);
}

}  // namespace spintomo
