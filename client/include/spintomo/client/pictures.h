#pragma once

#include <string>

#include "spintomo/client/client.h"

namespace spintomo::client {

/// The name of a grid that is fine enough for a picture of this spin.
std::string picture_axes(int two_j);

/// The bytes of a PNG file with Q or W as a flat map. Throws InvalidInput unless the axes are a grid over the sphere.
std::string map_png(const v1::ComputeMapResponse& map, v1::MapKind kind);

/// One self-contained HTML page. `source` says where the data came from, and `client` computes the maps. The axes are
/// shown if the result has its residuals.
std::string report_html(const Client& client, const v1::Reconstruction& result, const std::string& source);

}  // namespace spintomo::client
