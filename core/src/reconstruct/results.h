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

/// Fills result.rho, and result.blocks for particles; or else result.choi.
void set_state(const StateSpace& space, const Blocks& state, Reconstruction& result);

/// The eigenvalues of all blocks. It fills result.eigenvalues, and warns if one is negative.
Vector add_eigenvalues(const Blocks& state, Reconstruction& result);

/// The transfer matrices, and the note on what they rest on.
void add_channel(const ReconstructOptions& options, Spin spin, Reconstruction& result);

/// Fills the quantities, and the multipoles and elements if they are wanted.
void add_figures(const Sources& sources, Reconstruction& result);

void add_empty_axes(const std::vector<std::int64_t>& numbers, Reconstruction& result);
void add_unconverged_calibration(Reconstruction& result);
void add_unrepeated(Reconstruction& result);
std::vector<PulseParameter> calibrated_parameters(const ReconstructOptions& options);

/// Whether the data are a map of one spin and no more, so that a fit by harmonics serves.
bool is_plain_map(const Signals& data, const ReconstructOptions& options);
/// Whether such a map is fitted densely all the same, unless it has to be rescaled.
bool may_adapt_densely(const Signals& map, const ReconstructOptions& options);
/// The highest rank that such a signal shows after a turn of the whole spin.
int highest_rank_in(const Response& response);

/// By the method of moments.
Reconstruction from_moments(const Measurements& data, const ReconstructOptions& options);
Reconstruction from_moments(const Outcomes& data, const ReconstructOptions& options);
Reconstruction from_moments(const Summaries& data, ReconstructOptions options);

/// `spin` is that of the state. The table of `rows` may have further outcomes beyond each end.
Reconstruction by_tomography(const Measurements& rows, Spin spin, const ReconstructOptions& options,
                             HeadStart head_start = {});

}  // namespace spintomo::detail
