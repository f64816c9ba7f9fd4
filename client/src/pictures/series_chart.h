#pragma once

#include <string>

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

/// A quantity against the label that has the most values, with a colour for each value of the others, as the bytes of a
/// PNG file. It is empty if no point has the quantity.
std::string series_png(const v1::Series& series, const std::string& quantity_name);
/// The survivals of all ranks in one chart, with a colour for each. It is empty unless the series has one label.
std::string survival_series_png(const v1::Series& series);

}  // namespace spintomo::client
