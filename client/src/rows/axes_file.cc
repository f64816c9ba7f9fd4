#include <set>

#include "layout/array_choice.h"
#include "layout/matrix_file.h"
#include "layout/measurement_layout.h"
#include "rows/setting_writer.h"
#include "rows/table_contents.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using Angles = std::map<Role, Column>;

Angles preparation_angles_among(const std::vector<std::string>& names) {
  Angles angles;
  for (const std::string& name : names) {
    const Column angle = parse_preparation(name);
    if (angle.role == Role::kTheta || angle.role == Role::kPhi) angles.emplace(angle.role, angle);
  }
  return angles;
}

// By the line and the delimiter that give the most.
Angles preparation_angles_in(LineReader& lines) {
  constexpr int kMostLines = 200;
  Angles most;
  for (std::string_view line; most.size() < 2 && lines.next(line) && lines.line_number() < kMostLines;) {
    for (const char delimiter : kDelimiters) {
      const Angles own = preparation_angles_among(column_names(comment_in(line).value_or(line), delimiter));
      if (own.size() > most.size()) most = own;
    }
  }
  return most;
}

}  // namespace

std::optional<v1::Axes> read_coherent_preparations(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kMatrix);
  Angles angles;
  if (source.has_arrays()) {
    std::vector<std::string> names;
    for (const Array& array : arrays_in_part(source)) names.push_back(leaf_of(array));
    angles = preparation_angles_among(names);
    const auto is_theta = [](const std::string& name) { return parse_column(name).role == Role::kTheta; };
    if (angles.empty() && std::ranges::none_of(names, is_theta)) return std::nullopt;
  } else {
    angles = preparation_angles_in(*matrix_lines(source, options));
  }
  ReadOptions reading = options;
  reading.columns.clear();
  reading.settings.clear();
  if (angles.size() == 1) source.file.fail("it has one angle of the preparations; give both prep_theta and prep_phi");
  for (const auto& [role, angle] : angles) {
    const std::string unit = angle.unit.empty() ? "" : detail::text(" (", angle.unit, ')');
    reading.columns += detail::text(name_of(role), unit, '=', angle.name, ',');
  }
  const v1::Axes listed = read_axes(path, reading);
  v1::Axes directions;
  *directions.mutable_theta() = listed.theta();
  *directions.mutable_phi() = listed.phi();
  if (directions.theta().empty()) source.file.fail("it has no directions; give the columns prep_theta and prep_phi");
  return directions;
}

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
