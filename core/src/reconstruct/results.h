#pragma once

// The steps that the reconstructions from all kinds of data share.

#include "analysis/quantity_table.h"
#include "reconstruct/head_start.h"

namespace spintomo::detail {

/// A block with less weight than this is empty but for rounding.
inline constexpr double kLeastBlockWeight = 1e-6;

int wanted_rank(const ReconstructOptions& options, Spin spin);
StateSpace space_for(const ReconstructOptions& options, Spin spin);
/// With `margin` further outcomes beyond each end.
Detector detector_for(const ReconstructOptions& options, Spin spin, Index margin);

/// Fills result.rho, and result.blocks for particles.
void set_state(const StateSpace& space, const Blocks& state, Reconstruction& result);

/// The eigenvalues of all blocks. It fills result.eigenvalues, and warns if one is negative.
Vector add_eigenvalues(const Blocks& state, Reconstruction& result);

/// Fills the quantities, and the multipoles and elements if they are wanted.
void add_figures(const Sources& sources, Reconstruction& result);

void add_empty_axes(const std::vector<std::int64_t>& numbers, Reconstruction& result);
void add_unconverged_calibration(Reconstruction& result);
void add_unrepeated(Reconstruction& result);
std::vector<PulseParameter> calibrated_parameters(const ReconstructOptions& options);

/// By the method of moments.
Reconstruction from_moments(const Measurements& data, const ReconstructOptions& options);
Reconstruction from_moments(const Outcomes& data, const ReconstructOptions& options);

/// `spin` is that of the state. The table of `rows` may have further outcomes beyond each end.
Reconstruction by_tomography(const Measurements& rows, Spin spin, const ReconstructOptions& options,
                             HeadStart head_start = {});

}  // namespace spintomo::detail
