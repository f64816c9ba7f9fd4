#pragma once

#include "admission/resources.h"
#include "wire/conversions.h"

namespace spintomo::server {

/// Checked against the system.
ReconstructOptions read_options(const v1::ReconstructOptions& options, const System& system, Resources& resources);

/// Fills what ReconstructOptions and SimulateOptions share.
template <typename Options>
void read_apparatus(const v1::Apparatus& apparatus, Options& out) {
  out.pulses = {apparatus.area_error(), apparatus.detuning()};
  out.flips = {apparatus.flip_up(), apparatus.flip_down()};
  out.detection_noise = apparatus.detection_noise();
}

/// Equal for equal options, and empty for the defaults.
std::string canonical_form(v1::ReconstructOptions options);

}  // namespace spintomo::server
