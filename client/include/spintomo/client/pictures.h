#pragma once

#include <string>

#include "spintomo/client/client.h"

namespace spintomo::client {

/// The name of a grid that is fine enough for a picture of this spin.
std::string picture_axes(int two_j);

/// The bytes of a PNG file with Q or W as a flat map. Throws InvalidInput unless the axes are a grid over the sphere.
std::string map_png(const v1::ComputeMapResponse& map, v1::MapKind kind);

/// One self-contained HTML page. `source` says where the data came from, and `client` computes the maps. The axes and
/// scans are shown if the result has its residuals or its scan.
std::string report_html(const Client& client, const v1::Reconstruction& result, const std::string& source);
/// With a methods paragraph for these options, and a record of the command that was given, if any.
std::string report_html(const Client& client, const v1::Reconstruction& result, const std::string& source,
                        const v1::ReconstructOptions& options, const std::string& command);
/// Of a series: each quantity against the label, the table, and W to step through.
std::string report_html(const Client& client, const v1::Series& series, const std::string& source,
                        const v1::ReconstructOptions& options, const std::string& command);

}  // namespace spintomo::client
