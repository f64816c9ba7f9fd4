#pragma once

// The parts of a page about a series, as HTML. Every text in them is escaped.

#include "spintomo/client/client.h"

namespace spintomo::client {

/// The table, with its remarks and warnings.
std::string series_table_html(const v1::Series& series, const std::vector<std::string>& wanted);
/// A chart of each of these quantities.
std::string series_charts_html(const v1::Series& series, const std::vector<std::string>& names);
/// W on the sphere, with a slider that series.js steps through the points by. Empty if no point has ρ.
std::string series_steps_html(const Client& client, const v1::Series& series);

}  // namespace spintomo::client
