#include <set>

#include "layout/measurement_layout.h"
#include "rows/setting_writer.h"
#include "rows/table_contents.h"

namespace spintomo::client {

v1::Axes read_axes(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kTable);
  TableReader table(source, options);
  return read_axes(table, options);
}

v1::Axes read_axes(TableReader& table, const ReadOptions& options) {
  const std::optional<std::size_t> shots =
      has_outcomes(table.header()) ? std::nullopt : table.header().find(Role::kShots);
  bool shots_whole = true;
  const std::optional<std::size_t> m_column = table.header().find(Role::kM);
  const bool has_values = table.header().find(Role::kCount) || table.header().find(Role::kProbability) ||
                          table.header().find(Role::kPopulation);
  v1::Axes axes;
  SettingWriter settings(table, options.spin ? options.spin->two_j() : options.particles.value_or(0), options);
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
    } else if (table.header().find(Role::kName) && !directions.emplace(direction.theta, direction.phi).second) {
      continue;
    }
    settings.add(direction, table.line(), axes);
    if (shots) {
      axes.add_shots(table.maybe_number(*shots).value_or(-1));
      shots_whole = shots_whole && is_count(*axes.shots().rbegin());
    }
    if (const auto column = table.header().find(Role::kWeight))
      axes.add_weights(table.weight().value_or(table.number(*column)));
  }
  if (!shots_whole) axes.clear_shots();
  if (options.on_doubt) std::ranges::for_each(table.doubts(), options.on_doubt);
  return axes;
}

}  // namespace spintomo::client
