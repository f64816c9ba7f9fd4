#include "estimate/axis_moments.h"

#include "estimate/pooling.h"

namespace spintomo::detail {
namespace {

// `for_each_row` calls its argument with each direction, and that gives a function to call with each m and its shots.
// The means come first, so that the central moments keep their digits however large m is.
std::vector<AxisMoments> in_two_passes(const auto& for_each_row) {
  std::unordered_map<DirectionKey, std::size_t, DirectionKey::Hash> places;
  std::vector<AxisMoments> axes;
  std::vector<std::size_t> order;
  for_each_row([&](Direction axis) {
    const auto [place, fresh] = places.try_emplace(DirectionKey(axis), axes.size());
    if (fresh) axes.push_back({axis});
    return [&sums = axes[order.emplace_back(place->second)]](double m, double shots) {
      sums.shots += shots;
      sums.mean += shots * m;
    };
  });
  for (AxisMoments& axis : axes) axis.mean /= axis.shots;
  for_each_row([&, next = order.begin()](Direction /*axis*/) mutable {
    return [&sums = axes[*next++]](double m, double shots) {
      const double offset = m - sums.mean;
      const double square = shots / sums.shots * offset * offset;
      sums.second += square;
      sums.third += square * offset;
      sums.fourth += square * offset * offset;
    };
  });
  return axes;
}

}  // namespace

std::vector<AxisMoments> moments_by_axis(const Outcomes& outcomes) {
  return in_two_passes([&](auto along) {
    for (std::int64_t row = 0; const Outcomes::Stretch& stretch : outcomes.stretches()) {
      for (const auto add = along(stretch.axis); row < stretch.end; ++row) add(outcomes.m(row), outcomes.shots(row));
    }
  });
}

std::vector<AxisMoments> moments_by_axis(const Measurements& data) {
  const int d = data.spin().dimension();
  std::vector<AxisMoments> axes = in_two_passes([&](auto along) {
    for (std::int64_t row = 0; row < data.size(); ++row) {
      const auto add = along(data.directions()[row]);
      const double shots = data.shots().empty() ? 1 : data.shots()[row];
      for (int level = 0; level < d; ++level) add(data.spin().m(level), shots * data.frequencies()[row * d + level]);
    }
  });
  for (AxisMoments& axis : axes) axis.shots = std::round(axis.shots);
  return axes;
}

}  // namespace spintomo::detail
