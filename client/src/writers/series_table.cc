#include "writers/series_table.h"

#include <algorithm>

#include "labels.h"
#include "leading_figures.h"
#include "spintomo/client/output_files.h"
#include "support/text.h"
#include "text/label_cells.h"
#include "writers/wording.h"

namespace spintomo::client {
namespace {

using detail::counted;
using detail::text;

std::string warning_codes(const v1::Reconstruction& result) {
  std::string codes;
  for (const v1::Warning& warning : result.warnings()) {
    if (!warning.harmless() && codes.find(warning.code()) == std::string::npos)
      codes += text(codes.empty() ? "" : " ", warning.code());
  }
  return codes;
}

std::string place_of(const v1::Series& series, const v1::SeriesPoint& first, std::int64_t count) {
  const std::string others = count > 1 ? text(" (and ", counted(count - 1, "other point", "other points"), ')') : "";
  return text("At ", detail::point_in_words(series, first), others, ": ");
}

std::string summary_of_series(const v1::Series& series, const v1::Reconstruction& first) {
  std::int64_t shots = 0;
  std::int64_t failed = 0;
  for (const v1::SeriesPoint& point : series.points()) {
    shots += point.reconstruction().shot_count();
    failed += point.has_reconstruction() ? 0 : 1;
  }
  return text(wording::system_in_words(first.two_j(), first.particles()), ": ",
              counted(series.points_size(), "point", "points"), " of ", first.value_kind(),
              shots > 0 ? text(", ", counted(shots, "shot", "shots"), " in all") : "",
              failed > 0 ? text("; ", failed, " without a result") : "", ". Method: ", first.method(),
              ". ± is one standard error.");
}

std::string number_cell(bool known, double number) { return known ? detail::exact(number) : ""; }

// The estimate is the one to publish: the unbiased one, where there is one.
std::string quantity_cells(const v1::Quantity* quantity) {
  if (quantity == nullptr) return ",,,,";
  const double estimate = quantity->unbiased_known() ? quantity->unbiased() : quantity->value();
  return text(',', number_cell(quantity->determined(), estimate), ',',
              number_cell(quantity->standard_error() > 0, quantity->standard_error()), ',',
              number_cell(quantity->interval_known(), quantity->low()), ',',
              number_cell(quantity->interval_known(), quantity->high()));
}

// Those of the names that have a bound from positivity at some point, with commas between them.
std::string bounded_among(const v1::Series& series, const std::vector<std::string>& names) {
  std::string bounded;
  for (const std::string& name : names) {
    const auto has_bound = [&name](const v1::SeriesPoint& point) {
      const v1::Quantity* quantity = quantity_at(point, name);
      return quantity != nullptr && wording::shows_bound_from_positivity(*quantity);
    };
    if (std::ranges::any_of(series.points(), has_bound)) bounded += (bounded.empty() ? "" : ", ") + name;
  }
  return bounded;
}

}  // namespace

const v1::Quantity* quantity_at(const v1::SeriesPoint& point, std::string_view name) {
  const auto& quantities = point.reconstruction().quantities();
  const auto found = std::ranges::find(quantities, name, &v1::Quantity::name);
  return found == quantities.end() ? nullptr : &*found;
}

std::vector<std::string> known_quantities(const v1::Series& series) {
  detail::Dictionary names;
  for (const v1::SeriesPoint& point : series.points()) {
    for (const v1::Quantity& quantity : point.reconstruction().quantities()) {
      if (wording::is_known(quantity)) names.number_of(quantity.name());
    }
  }
  return names.texts();
}

std::vector<v1::Warning> warnings_of_series(const v1::Series& series) {
  struct Found {
    const v1::Warning* first;
    const v1::SeriesPoint* point;
    std::int64_t count = 0;
  };
  std::vector<Found> all;
  for (const v1::SeriesPoint& point : series.points()) {
    for (const v1::Warning& warning : point.reconstruction().warnings()) {
      if (warning.harmless()) continue;
      auto same = std::ranges::find_if(all, [&warning](const Found& each) {
        return each.first->code() == warning.code() &&
               (warning.code() != "DOUBTFUL_INPUT" || each.first->message() == warning.message());
      });
      if (same == all.end()) same = all.insert(all.end(), {&warning, &point});
      ++same->count;
    }
  }
  std::vector<v1::Warning> warnings;
  for (const auto& [first, point, count] : all) {
    v1::Warning& warning = warnings.emplace_back(*first);
    warning.set_message((first->code() == "DOUBTFUL_INPUT" ? "" : place_of(series, *point, count)) + first->message());
  }
  const auto has_failed = [](const v1::SeriesPoint& point) { return !point.has_reconstruction(); };
  if (const auto failed = std::ranges::find_if(series.points(), has_failed); failed != series.points().end()) {
    warnings.emplace_back().set_code("NO_RESULT");
    warnings.back().set_message(
        text(place_of(series, *failed, std::ranges::count_if(series.points(), has_failed)), failed->error(), '.'));
  }
  return warnings;
}

SeriesTable::SeriesTable(const v1::Series& series, const std::vector<std::string>& wanted)
    : heading(series.label_names().begin(), series.label_names().end()) {
  const std::vector<std::string> names = wording::leading_names(series, wanted);
  const auto first = std::ranges::find_if(series.points(), &v1::SeriesPoint::has_reconstruction);
  const bool has_results = first != series.points().end();
  const bool has_repeats = has_results && first->reconstruction().repeat_count() > 0;
  heading.insert(heading.end(), names.begin(), names.end());
  if (has_repeats) heading.insert(heading.end(), {"repeats", "scatter"});
  heading.emplace_back();
  for (const v1::SeriesPoint& point : series.points()) {
    std::vector<std::string>& row = rows.emplace_back(point.labels().begin(), point.labels().end());
    if (!point.has_reconstruction()) {
      row.push_back("No result: " + in_flags(point.error()));
      continue;
    }
    for (const std::string& name : names) {
      const v1::Quantity* quantity = quantity_at(point, name);
      row.push_back(quantity != nullptr ? wording::figure_in_a_column(*quantity) : "-");
    }
    if (has_repeats) {
      const v1::Quantity* most = wording::most_scattered(point.reconstruction(), names);
      row.push_back(std::to_string(point.reconstruction().repeat_count()));
      row.push_back(most != nullptr ? wording::fixed(most->scatter_ratio(), 1) : "-");
    }
    row.push_back(warning_codes(point.reconstruction()));
  }
  if (has_results) remarks.push_back(summary_of_series(series, first->reconstruction()));
  if (has_results && first->reconstruction().has_choi())
    std::ranges::copy(first->reconstruction().notes(), std::back_inserter(remarks));
  if (const std::string bounded = bounded_among(series, names); !bounded.empty()) {
    remarks.push_back(text("The bounds on ", bounded,
                           " are from positivity where the data fix them poorly or not at all. ",
                           wording::assumptions_of_bounds(first->reconstruction())));
  }
  if (has_repeats) {
    remarks.push_back(
        text("The error bars hold the scatter between repeats. The column scatter gives it as a multiple of the ",
             first->reconstruction().shot_count() > 0 ? "shot noise" : "noise within them",
             ", for the quantity with the most."));
  }
}

void write_csv(const v1::Series& series, std::ostream& out) {
  const std::vector<std::string> names = known_quantities(series);
  std::vector<std::string> columns;
  for (const std::string& name : names)
    columns.insert(columns.end(), {name, name + "_error", name + "_low", name + "_high"});
  columns.insert(columns.end(), {"shot_count", "repeat_count", "p_value", "warnings", "error"});
  std::string heading;
  for (const std::string& name : series.label_names())
    heading += cell_of_label(std::ranges::count(columns, name) > 0 ? "label_" + name : name) + ',';
  for (const std::string& column : columns) heading += column + ',';
  heading.back() = '\n';
  out << heading;
  for (const v1::SeriesPoint& point : series.points()) {
    for (int k = 0; k < point.labels_size(); ++k) out << (k > 0 ? "," : "") << cell_of_label(point.labels(k));
    for (const std::string& name : names) out << quantity_cells(quantity_at(point, name));
    const v1::Reconstruction& result = point.reconstruction();
    for (const std::int64_t count : {result.shot_count(), result.repeat_count()})
      out << ',' << (count > 0 ? std::to_string(count) : "");
    out << ',' << number_cell(result.fit().p_value_known(), result.fit().p_value()) << ',' << warning_codes(result)
        << ',' << cell_of_label(in_flags(point.error())) << '\n';
  }
}

}  // namespace spintomo::client
