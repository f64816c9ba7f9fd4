#include "layout/array_frame.h"

#include <algorithm>

#include "text/cells.h"

namespace spintomo::client {

std::vector<Side> sides_of(const Array& array) {
  std::vector<Side> sides;
  for (std::size_t k = 0; k < array.shape.size(); ++k) {
    if (array.shape[k] != 1) sides.push_back({array.shape[k], k < array.dimensions.size() ? array.dimensions[k] : ""});
  }
  return sides;
}

std::string name_of(const Side& side) { return plain_text(side.dimension.substr(side.dimension.rfind('/') + 1)); }

std::optional<Places> Frame::by_name(std::span<const Side> own) const {
  Places places;
  for (const Side& side : own) {
    const Places free = without(places);
    const auto is_same = [&](std::size_t k) {
      return sides[k].dimension == side.dimension && sides[k].size == side.size;
    };
    const auto found = std::ranges::find_if(free, is_same);
    if (side.dimension.empty() || found == free.end()) return std::nullopt;
    places.push_back(*found);
  }
  return places;
}

std::optional<Places> Frame::by_size(std::span<const Side> own, Places among) const {
  Places places;
  for (const Side& side : own) {
    const auto found = std::ranges::find(among, side.size, [this](std::size_t k) { return sides[k].size; });
    if (found == among.end()) return std::nullopt;
    places.push_back(*found);
    among.erase(found);
  }
  return places;
}

Places Frame::without(const Places& taken) const {
  Places others;
  for (std::size_t k = 0; k < sides.size(); ++k) {
    if (std::ranges::count(taken, k) == 0) others.push_back(k);
  }
  return others;
}

std::vector<std::size_t> Frame::strides(const Places& places) const {
  std::vector<std::size_t> steps(sides.size());
  std::size_t step = 1;
  for (auto place = places.rbegin(); place != places.rend(); ++place) {
    steps[*place] = step;
    step *= sides[*place].size;
  }
  return steps;
}

}  // namespace spintomo::client
