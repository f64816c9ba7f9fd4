#include "rows/signal_rows.h"

namespace spintomo::client {

void survey_noise_of_map(TableReader& table, Layout& layout) {
  constexpr int kRows = 2000;
  bool any_fraction = false;
  table.rewind();
  for (int row = 0; row < kRows && (layout.shots_column || !layout.error_columns.empty()) && table.next(); ++row) {
    const double shots = layout.shots_column ? table.maybe_number(*layout.shots_column).value_or(0) : 1;
    if (!is_count(shots) || shots < 1) layout.shots_column.reset();
    const double error = layout.error_columns.empty() ? 0 : table.maybe_number(layout.error_columns[0]).value_or(-1);
    if (!(error >= 0)) layout.error_columns.clear();
    any_fraction = any_fraction || !is_count(error);
  }
  if (!any_fraction) layout.error_columns.clear();
}

bool send_readings(TableReader& table, const Layout& layout, Direction axis, OutcomeNames& names, Batcher& batcher) {
  const auto shots = [&] {
    return layout.shots_column ? std::optional(table.number(*layout.shots_column)) : std::nullopt;
  };
  if (layout.form == Form::kSummaries) {
    if (std::isnan(table.number_or_missing(layout.value_columns[0]))) return false;
    batcher.add_summary(axis, {table.number(layout.value_columns[0]), table.number(layout.value_columns[1]), shots()});
    return true;
  }
  bool is_whole = true;
  for (const std::size_t column : layout.value_columns) {
    const double value = layout.is_map() ? table.number(column) : table.number_or_missing(column);
    is_whole = is_whole && !std::isnan(value);
    if (std::isnan(value)) continue;
    Reading reading{.value = value, .shots = shots(), .weight = table.weight()};
    if (!layout.error_columns.empty()) reading.error = table.number(layout.error_columns[0]);
    const Column& about = table.header().columns[column];
    if (about.role == Role::kNamedValue) {
      reading.outcome = about.family;
    } else if (layout.of_names) {
      const int number = names.number();
      reading.outcome = names.names()[number];
    }
    batcher.add_signal(axis, reading);
  }
  return is_whole;
}

}  // namespace spintomo::client
