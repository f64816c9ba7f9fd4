#include "reconstruct/results.h"

#include "analysis/channel_figures.h"
#include "model/blocks.h"
#include "spintomo/model/channel.h"
#include "support/text.h"

namespace spintomo::detail {

int wanted_rank(const ReconstructOptions& options, Spin spin) {
  return std::min(options.max_rank.value_or(spin.two_j()), spin.two_j());
}

StateSpace space_for(const ReconstructOptions& options, Spin spin) {
  if (options.process) return StateSpace::channel(spin);
  return options.particles ? StateSpace::particles(spin) : StateSpace::one_spin(spin);
}

Detector detector_for(const ReconstructOptions& options, Spin spin, Index margin) {
  Detector detector(spin);
  detector.add(options.flips);
  if (options.readout) detector.add(*options.readout);
  detector.add_noise(options.detection_noise, margin);
  return detector;
}

void set_state(const StateSpace& space, const Blocks& state, Reconstruction& result) {
  if (space.of_channel()) {
    result.choi = static_cast<double>(space.input_levels()) * state[0];
    return;
  }
  if (!space.of_particles()) {
    result.rho = state[0];
    return;
  }
  result.blocks = state;
  const double weight = state[0].trace().real();
  if (weight > kLeastBlockWeight) result.rho = state[0] / weight;
}

Vector add_eigenvalues(const Blocks& state, Reconstruction& result) {
  Vector all = eigenvalues_of(state);
  if (result.rho.size() > 0) result.eigenvalues = state.size() == 1 ? all : hermitian_eigenvalues(result.rho);
  if (result.choi.size() > 0) result.eigenvalues = all;
  if (is_physical(all)) return all;
  const bool of_channel = result.choi.size() > 0;
  result.warnings.push_back(
      {"NOT_POSITIVE",
       text("The smallest eigenvalue is ", rounded(all.minCoeff()),
            of_channel
                ? ", so this channel is not completely positive. Noise does that near a gate, as do too few "
                  "preparations, and any error bars still hold. `method=projected` or mle gives a physical one."
                : ", so this is not a physical state. Noise does that near a pure state, as do too few axes, and "
                  "any error bars still hold. `method=projected` or mle gives a physical state, and with it the "
                  "entropy and the Fisher information.")});
  return all;
}

void add_channel(const ReconstructOptions& options, Spin spin, Reconstruction& result) {
  result.transfer = transfer_matrix(result.choi);
  result.target_transfer = transfer_matrix(spin.dimension() * target_channel(options, spin));
  result.notes.emplace_back(
      "The preparations are taken as exact. Their errors, and any of the measurement that were not stated, count as "
      "the channel's.");
  if (result.preparation_count <= result.choi.rows() && result.fit.p_value) {
    result.notes.push_back(
        text("With no more than ", result.choi.rows(),
             " preparations there may be none to spare, and the fit cannot then test them against each other."));
  }
}

void add_figures(const Sources& sources, Reconstruction& result) {
  const ReconstructOptions& options = sources.options;
  const bool bounds_parts = sources.subject != nullptr && options.bounds_parts(sources.subject->space.spin());
  const Effort on_bounds = bounds_parts ? Effort::kFull : Effort::kQuick;
  if (options.multipoles) result.multipoles = multipole_estimates(*sources.subject, on_bounds);
  if (options.elements) result.elements = element_estimates(*sources.subject, on_bounds);
  result.quantities = quantities_of(sources, result.warnings, result.notes);
}

void add_empty_axes(const std::vector<std::int64_t>& numbers, Reconstruction& result) {
  if (numbers.empty()) return;
  result.warnings.push_back(
      {"EMPTY_AXIS",
       text("Skipped ", counted(std::ssize(numbers), "axis", "axes"), " with no signal or no weight: number ",
            ranges(numbers), ". Check the acquisition there, and measure again if the state is incomplete.")});
}

void add_unconverged_calibration(Reconstruction& result) {
  result.warnings.push_back(
      {"NOT_CONVERGED",
       "The fit of the pulse errors did not converge, so they are not determined, and the error bars do not "
       "hold them. Give a first guess with `area_error` and `detuning`, or take more shots."});
}

void add_unrepeated(Reconstruction& result) {
  result.warnings.push_back({"UNREPEATED",
                             "A part of the state is measured in one repeat alone, so its scatter cannot be seen. "
                             "What rests on that part has no error bar, or too small a one. Measure every axis in "
                             "every repeat, or check `repeats`."});
}

std::vector<PulseParameter> calibrated_parameters(const ReconstructOptions& options) {
  std::vector<PulseParameter> parameters;
  if (options.calibrate_area) parameters.push_back(&PulseErrors::area_error);
  if (options.calibrate_detuning) parameters.push_back(&PulseErrors::detuning);
  return parameters;
}

}  // namespace spintomo::detail
