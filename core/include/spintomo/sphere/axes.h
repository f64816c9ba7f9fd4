#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// Directions in order, with a weight for each or with none.
struct Axes {
  std::vector<Direction> directions;
  std::vector<double> weights;
};

/// Throws InvalidInput below 1, and LimitExceeded above what the library can hold.
void check_axis_count(double count);

/// 2j+1 Gauss–Legendre rings of 4j+1 azimuths. The weights sum to 1 and average every harmonic up to rank 4j exactly.
Axes gauss_axes(Spin spin);

/// The fewest axes that determine a state: 4j+1 on one cone just above the equator.
Axes cone_axes(Spin spin);

/// A golden-angle spiral over the northern hemisphere, since opposite axes say the same.
Axes fibonacci_axes(std::int64_t count);

/// θ from 0 to π with both poles, and φ from 0 without 2π. φ varies fastest.
Axes grid_axes(std::int64_t theta_count, std::int64_t phi_count);

/// The same grid by its sides, which spares a map the list of its points.
struct Grid {
  std::int64_t theta_count = 0;
  std::int64_t phi_count = 0;

  /// Throws InvalidInput if the sides are too short, and LimitExceeded if they are too long.
  std::vector<double> thetas() const;
};

/// From "gauss", "cone", "fibonacci:N", "grid:NTHETAxNPHI" or "optimal:N".
Axes named_axes(Spin spin, std::string_view name);

/// How many axes `name` stands for, without making them.
std::int64_t named_axes_count(Spin spin, std::string_view name);

}  // namespace spintomo
