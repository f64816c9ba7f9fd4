#pragma once

// As costs.h, for channels.

#include "admission/costs.h"

namespace spintomo::server {

/// Of the search for so many coherent states.
Cost preparation_design_cost(Spin spin, std::int64_t count);

/// How many of each differ.
struct ChannelSize {
  double preparations = 0;
  /// The settings, apart from what was prepared.
  double readings = 0;
  /// Both together.
  double settings = 0;
};

/// Evaluating a channel once on every setting, each of which has so many outcomes.
Cost channel_pass_cost(Spin spin, ChannelSize size, double outcomes);

Cost channel_cost(const Intake& intake, const ReconstructOptions& options);

}  // namespace spintomo::server
