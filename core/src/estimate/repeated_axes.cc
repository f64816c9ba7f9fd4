#include "estimate/repeated_axes.h"

#include <numeric>
#include <unordered_map>

#include "estimate/linear_fit.h"
#include "spintomo/error.h"

namespace spintomo::detail {

std::vector<std::vector<Index>> rows_by_repeat(std::span<const std::int64_t> repeat_of_row) {
  std::unordered_map<std::int64_t, std::size_t> places;
  std::vector<std::vector<Index>> groups;
  for (Index row = 0; row < std::ssize(repeat_of_row); ++row) {
    const auto [place, fresh] = places.try_emplace(repeat_of_row[row], groups.size());
    if (fresh) groups.emplace_back();
    groups[place->second].push_back(row);
  }
  if (groups.size() < 2)
    throw InvalidInput("there is only one repeat, which shows no scatter; measure again, or drop `repeats`");
  return groups;
}

std::vector<RepeatedAxes> axes_by_repeat(const Measurements& rows, std::span<const std::int64_t> repeat_of_row,
                                         std::span<const Index> axis_of_row) {
  const auto axis_of = [&](Index row) { return axis_of_row.empty() ? row : axis_of_row[row]; };
  const double total = std::reduce(rows.weights().begin(), rows.weights().end());
  std::vector<RepeatedAxes> repeats;
  for (const std::vector<Index>& own_rows : rows_by_repeat(repeat_of_row)) {
    RepeatedAxes& repeat = repeats.emplace_back();
    std::unordered_map<Index, Index> places;
    for (const Index row : own_rows) {
      if (places.try_emplace(axis_of(row), std::ssize(repeat.axes)).second) repeat.axes.push_back(axis_of(row));
    }
    repeat.weights.setZero(std::ssize(repeat.axes));
    repeat.frequencies.setZero(rows.outcome_count(), std::ssize(repeat.axes));
    for (const Index row : own_rows) {
      const Index place = places[axis_of(row)];
      const double weight = std::max(rows.weights()[row] / total, 1e-300);
      repeat.weights[place] += weight;
      repeat.frequencies.col(place) += weight * frequency_matrix(rows).col(row);
    }
    repeat.frequencies *= repeat.weights.cwiseInverse().asDiagonal();
  }
  return repeats;
}

}  // namespace spintomo::detail
