#pragma once

#include <string>

#include "spintomo/spin/direction.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

// The figures of a state, each as the bytes of a PNG file.

/// From where to look at the sphere.
Direction facing_direction(const v1::ComputeMapResponse& map);
/// One pixel for each sample of a W grid, without axes.
/// The colours reach to `least_scale` or beyond, so that several maps can share theirs.
std::string wigner_texture_png(const v1::ComputeMapResponse& map, double least_scale = 0);
/// The real or the imaginary part, on a scale that both share.
std::string matrix_png(const v1::ComplexMatrix& matrix, bool imaginary);
std::string eigenvalues_png(const v1::Reconstruction& result);
std::string block_weights_png(const v1::Reconstruction& result);
std::string residuals_png(const v1::Residuals& residuals);

}  // namespace spintomo::client
