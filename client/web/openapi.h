#pragma once

#include "routes.h"

namespace spintomo::web {

/// The OpenAPI description: what openapi.json beside this file states, and an operation for each route.
std::string openapi_json(const std::vector<Route>& routes);

}  // namespace spintomo::web
