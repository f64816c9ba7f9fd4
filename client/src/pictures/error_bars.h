#pragma once

#include <optional>
#include <span>

#include "pictures/chart.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

struct BarredPoint {
  double x, y, low, high;
  /// Two bounds have no point between them that is likelier than another.
  bool has_dot = true;
};

/// A quantity with its 95% interval, within the physical limits. A bound is drawn at its end. Nothing if the quantity
/// has neither.
std::optional<BarredPoint> barred_point(double x, const v1::Quantity& quantity);
/// The same, or else the bare value if that is determined.
std::optional<BarredPoint> point_or_value(double x, const v1::Quantity& quantity);

void draw_with_bars(Chart& chart, std::span<const BarredPoint> points, Colour colour = kBlue);

}  // namespace spintomo::client
