#pragma once

#include "admission/resources.h"
#include "wire/conversions.h"

namespace spintomo::server {

/// Checked against the system.
ReconstructOptions read_options(const v1::ReconstructOptions& options, const System& system, Resources& resources);

inline Flips read_flips(const v1::Apparatus& apparatus) { return {apparatus.flip_up(), apparatus.flip_down()}; }

/// Equal for equal options, and empty for the defaults.
std::string canonical_form(v1::ReconstructOptions options);

}  // namespace spintomo::server
