#include "pictures/error_bars.h"

#include "figure_words.h"

namespace spintomo::client {

std::optional<BarredPoint> barred_point(double x, const v1::Quantity& quantity) {
  const v1::Quantity ends = wording::within_limits(quantity);
  if (!ends.interval_known() || (ends.low_is_extreme() && ends.high_is_extreme())) return std::nullopt;
  if (ends.from_positivity() && !ends.convex()) return BarredPoint{x, ends.low(), ends.low(), ends.high(), false};
  double y = ends.unbiased_known() ? ends.unbiased() : (ends.low() + ends.high()) / 2;
  if (ends.low_is_extreme()) y = ends.high();
  if (ends.convex() || ends.high_is_extreme()) y = ends.low();
  return BarredPoint{x, y, ends.low_is_extreme() ? y : ends.low(), ends.high_is_extreme() ? y : ends.high()};
}

std::optional<BarredPoint> point_or_value(double x, const v1::Quantity& quantity) {
  if (quantity.interval_known() || !quantity.determined()) return barred_point(x, quantity);
  return BarredPoint{x, quantity.value(), quantity.value(), quantity.value()};
}

void draw_with_bars(Chart& chart, std::span<const BarredPoint> points, Colour colour) {
  for (const BarredPoint& point : points) chart.line(point.x, point.low, point.x, point.high, colour);
  const double radius = points.size() > 100 ? 3 : 6;
  for (const BarredPoint& point : points) {
    if (point.has_dot) {
      chart.dot(point.x, point.y, radius, colour);
    } else {
      for (const double end : {point.low, point.high}) chart.cap(point.x, end, radius, colour);
    }
  }
}

}  // namespace spintomo::client
