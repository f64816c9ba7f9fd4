#include <set>

#include "formats/table_reader.h"
#include "spintomo/client/input_files.h"

namespace spintomo::client {

v1::Axes read_axes(const std::string& path, const ReadOptions& options) {
  TableReader table(path, options);
  const std::optional<std::size_t> m_column = table.header().find(Role::kM);
  const bool has_values = table.header().find(Role::kCount) || table.header().find(Role::kProbability) ||
                          table.header().find(Role::kPopulation);
  v1::Axes axes;
  // In a measurement file, an axis has a row for each outcome or shot.
  std::set<std::pair<double, double>> directions;
  std::set<double> outcomes;
  std::optional<Direction> previous;
  while (table.next()) {
    const Direction direction = table.direction();
    if (m_column) {
      if (direction != previous) outcomes.clear();
      previous = direction;
      const bool repeated = !outcomes.insert(table.number(*m_column)).second && has_values;
      if (repeated) outcomes = {table.number(*m_column)};
      if (!directions.emplace(direction.theta, direction.phi).second && !repeated) continue;
    }
    axes.add_theta(direction.theta);
    axes.add_phi(direction.phi);
    if (const auto column = table.header().find(Role::kWeight))
      axes.add_weights(table.weight().value_or(table.number(*column)));
  }
  return axes;
}

}  // namespace spintomo::client
