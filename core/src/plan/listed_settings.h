#pragma once

#include "spintomo/plan.h"

namespace spintomo::detail {

ListedSettings joined(ListedSettings list, const ListedSettings& more);
/// Without the settings that have no shots.
ListedSettings without_idle(const ListedSettings& list);
/// With so many on each, unless it has shots. Throws InvalidInput if a setting or its shots are not valid.
ListedSettings with_shots(ListedSettings list, double each);
Vector vector_of(const std::vector<double>& values);

/// One step on the way down to `wanted` settings: a few of those of least worth go, so that the others can take over
/// their part. Those share the `total` shots evenly.
ListedSettings without_the_worst(const Settings& settings, const Vector& worth, Index wanted, double total);

}  // namespace spintomo::detail
