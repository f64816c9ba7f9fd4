// Real signals: a response after any settings. Q and W are two of them, which may also have any normalisation.

#include <numbers>

#include "estimate/map_fit.h"
#include "estimate/signal_table.h"
#include "reconstruct/results.h"
#include "reconstruct/stages.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"

namespace spintomo {
namespace detail {
namespace {

// Whether a map needs its statistics whatever its residuals are.
bool insists_on_statistics(const Signals& data, const ReconstructOptions& options) {
  if (options.method == Method::kMaximumLikelihood || !data.repeats().empty()) return true;
  return !options.rho_only && (!data.errors().empty() || !data.shots().empty());
}

// A computed map has no noise to analyse, and the ranks that its points fix are exact.
Reconstruction without_statistics(const Signals& data, const InvertedMap& map, const ReconstructOptions& options) {
  const auto space = StateSpace::one_spin(data.spin());
  Blocks state = space.state_of(map.components);
  const bool is_projected = options.method == Method::kProjected;
  if (is_projected) state = {nearest_state(state[0])};
  Reconstruction result;
  set_state(space, state, result);
  describe_map(map, result);
  result.parameter_count = space.parameter_count();
  if (options.rho_only) return result;
  Subject subject{space, state, is_projected ? space.coefficients_of(state) : map.components,
                  add_eigenvalues(state, result), result.determined_parameters == result.parameter_count};
  subject.determined_ranks = map.determined_ranks;
  add_figures({options, static_cast<double>(data.spin().two_j()), &subject}, result);
  if (options.residuals) result.residuals.sizes = map.residuals.cwiseAbs();
  if (options.scan) result.scan = {data.settings().directions(), {map.residuals.cwiseAbs(), {}}};
  return result;
}

// From chances and their moments, in the unit that the values came in.
void restore_units(const SignalTable& table, SignalKind kind, double scale, Reconstruction& result) {
  Scan& scan = result.scan;
  for (Vector* sizes : {&result.residuals.sizes, &scan.residuals.sizes})
    *sizes *= scale * table.span() / std::numbers::sqrt2;
  scan.signal_errors *= scale * table.span();
  for (Index k = 0; k < scan.signals.size(); ++k) {
    scan.signals[k] = scale * table.signal_of(k, scan.signals[k]);
    scan.fitted_signals[k] = scale * table.signal_of(k, scan.fitted_signals[k]);
  }
  if (kind != SignalKind::kParity) return;
  scan.parities = scan.signals;
  scan.parity_errors = scan.signal_errors;
  scan.fitted_parities = scan.fitted_signals;
}

// `map` may be null.
Reconstruction with_statistics(const Signals& data, const InvertedMap* map, const ReconstructOptions& options) {
  const Spin spin = data.spin();
  const std::optional<Response> response =
      data.kind() == SignalKind::kGiven ? options.response : known_response(spin, data.kind());
  if (!response) throw InvalidInput("a signal needs `response`, which says what each level adds to it");
  const std::optional<double> scale = map != nullptr ? map->scale : std::nullopt;
  const SignalTable table(data, *response, detector_for(options, spin, 0), scale);
  const Modelled modelled(table.rows(), table.detector(), options, nullptr);
  const Model& model = modelled.model();
  const Fitted fitted =
      map == nullptr ? fit_model(model, modelled.data(), options, nullptr)
                     : Fitted{.model = model,
                              .linear = fit_map(model, modelled.data(), data.kind(), *map, wanted_rank(options, spin)),
                              .map = map};
  Reconstruction result = finished(modelled, fitted, options);
  result.warnings.insert(result.warnings.begin(), table.warnings().begin(), table.warnings().end());
  restore_units(table, data.kind(), scale.value_or(1), result);
  return result;
}

Reconstruction from_map(const Signals& data, const ReconstructOptions& options) {
  const bool insists = insists_on_statistics(data, options);
  const bool is_thorough = options.all_quantities || !options.quantities.empty() ||
                           data.spin().two_j() <= ReconstructOptions::kLargestFullyAnalysedTwoJ;
  const bool may_have_statistics = insists || (is_thorough && !options.rho_only);
  const InvertedMap map(data, wanted_rank(options, data.spin()), options.pulses,
                        may_have_statistics ? KeptSystems::kAll : KeptSystems::kNone);
  // The inversion leaves the trace free, which costs precision that adapted scores are asked to win.
  const bool takes_trace = map.lacks_only_the_trace || (may_adapt_densely(data, options) && !map.scale);
  if (takes_trace) return with_statistics(data, nullptr, options);
  if (insists || (may_have_statistics && map.shows_noise && map.kept_rank > 0))
    return with_statistics(data, &map, options);
  return without_statistics(data, map, options);
}

}  // namespace

bool is_plain_map(const Signals& data, const ReconstructOptions& options) {
  const bool is_map = data.kind() == SignalKind::kHusimi || data.kind() == SignalKind::kWigner;
  return is_map && data.settings().turn_whole_spin() && !options.particles && !options.process && !options.readout &&
         options.flips == Flips() && calibrated_parameters(options).empty();
}

bool may_adapt_densely(const Signals& map, const ReconstructOptions& options) {
  return options.error_bars == ErrorBars::kAdapted && map.spin().dimension() <= Setting::kMostLevels;
}

int highest_rank_in(const Response& response) {
  const Matrix gains =
      product(response.rows(), Detector(response.spin()).to_probabilities(response.spin().two_j())).cwiseAbs();
  const double largest = gains.rightCols(gains.cols() - 1).maxCoeff();
  int rank = response.spin().two_j();
  while (rank > 1 && gains.col(rank).maxCoeff() < Detector::kNegligibleGain * largest) --rank;
  return rank;
}

}  // namespace detail

Reconstruction reconstruct(const Signals& data, const ReconstructOptions& options) {
  options.check(data.spin());
  options.check(data.kind());
  options.check(data.settings());
  if (data.size() == 0) throw InvalidInput("there are no points with any weight");
  if (detail::is_plain_map(data, options)) return detail::from_map(data, options);
  return detail::with_statistics(data, nullptr, options);
}

Reconstruction reconstruct(const SampledMap& map, const ReconstructOptions& options) {
  return reconstruct(map.signals(), options);
}

}  // namespace spintomo
