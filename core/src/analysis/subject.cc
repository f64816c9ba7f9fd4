#include "analysis/subject.h"

#include "spintomo/work_scope.h"
#include "statistics/distributions.h"
#include "statistics/repeats.h"

namespace spintomo::detail {

Vector Subject::unseen(const Vector& probe) const {
  Vector part = probe;
  part.head(complete ? probe.size() : std::min(probe.size(), space.start(determined_ranks))).setZero();
  return part;
}

Estimate Subject::linear(const LinearEstimate& estimate, const ScoreNoise* noise) const {
  Estimate result{expectation(estimate.probe, coefficients), scorer->determined(estimate)};
  if (!result.determined) return result;
  result.unbiased = estimate.value;
  // What is the same for every state has no error to state.
  if (noise != nullptr && estimate.probe.tail(estimate.probe.size() - 1).norm() > 1e-12)
    result.interval = scorer->interval(estimate, *noise);
  return result;
}

std::vector<Estimate> Subject::linear(std::span<const Vector> probes, Effort effort) const {
  const bool with_intervals = effort == Effort::kFull;
  std::vector<Estimate> results;
  if (scorer == nullptr) {
    for (const Vector& probe : probes)
      results.push_back({expectation(probe, coefficients), is_negligible(unseen(probe).norm(), probe)});
    return results;
  }
  // Scores that are not linear each take as much memory as the data.
  constexpr std::size_t kMostAtOnce = 8;
  const std::size_t at_once = scorer->plain() ? probes.size() : kMostAtOnce;
  for (std::size_t first = 0; first < probes.size(); first += at_once) {
    WorkScope::check();
    const std::vector<LinearEstimate> estimates =
        scorer->estimates(probes.subspan(first, std::min(at_once, probes.size() - first)));
    const Noises noises = with_intervals ? scorer->noise(estimates) : Noises();
    for (std::size_t k = 0; k < estimates.size(); ++k)
      results.push_back(linear(estimates[k], with_intervals ? &noises.each[k] : nullptr));
  }
  return results;
}

Matrix Subject::pulse_shifts(std::span<const LinearEstimate> estimates) const {
  const Sample& sample = scorer->sample();
  if (!sample.model.has_pulse_errors()) return {};
  Index size = scorer->plain() && sample.design().by_rank() != nullptr ? 0 : sample.fit.coefficients.size();
  for (const LinearEstimate& estimate : estimates) size = std::max(size, estimate.score.coefficients.size());
  const Vector reached = sample.fit.coefficients.head(size);
  const Design& design = sample.design();
  constexpr std::array kBoth = {&PulseErrors::area_error, &PulseErrors::detuning};
  const auto derivatives = [&](const Block& block, std::span<Matrix> turnings) {
    std::vector<Matrix> both;
    both.reserve(kBoth.size());
    for (const PulseParameter parameter : kBoth)
      both.push_back(design.weighted(sample.model.derivative(block.members, turnings, parameter), block.members));
    return both;
  };
  const int max_rank = design.map().rank_of_rows(design.map().row_count(space.max_rank_of(reached)));
  const std::vector<Vector> pulled =
      design.map().round_trips(sample.model.turning_rates(reached), kBoth.size(), max_rank, derivatives);
  Matrix shifts = Matrix::NullaryExpr(std::ssize(estimates), kBoth.size(), [&](Index k, Index column) {
    return expectation(estimates[k].score.coefficients, pulled[column]);
  });
  if (scorer->plain()) return shifts;

  const Model::Turnings turnings = sample.model.turnings(reached);
  for (Index column = 0; column < shifts.cols(); ++column) {
    const Matrix derivative = sample.model.derivative(turnings, kBoth.at(column));
    for (Index k = 0; k < shifts.rows(); ++k) shifts(k, column) += estimates[k].score.of_extras(design, derivative);
  }
  return shifts;
}

double Subject::stricter_low(double estimate, double low) const {
  const Repeats* repeats = scorer->sample().repeats;
  return estimate - best_of_several_margin(repeats != nullptr ? repeats->freedom() : INFINITY) * (estimate - low);
}

}  // namespace spintomo::detail
