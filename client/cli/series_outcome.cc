#include "series_outcome.h"

#include <algorithm>

#include "labels.h"
#include "printing.h"
#include "progress.h"
#include "spintomo/client/pictures.h"
#include "support/text.h"
#include "writers/series_table.h"
#include "writers/wording.h"

namespace spintomo::cli {
namespace {

using Row = std::vector<std::string>;

std::size_t characters_in(const std::string& words) {
  return std::ranges::count_if(words, [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; });
}

// The last cell of a row runs on as far as it needs.
void print_rows(const std::vector<Row>& rows, std::ostream& out) {
  std::vector<std::size_t> widths(rows[0].size());
  for (const Row& row : rows) {
    for (std::size_t k = 0; k + 1 < row.size(); ++k) widths[k] = std::max(widths[k], characters_in(row[k]));
  }
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t k = 0; k + 1 < row.size(); ++k)
      line.append(row[k]).append(widths[k] + 3 - characters_in(row[k]), ' ');
    line += row.back();
    out << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
  }
}

}  // namespace

SeriesOutcome::SeriesOutcome(v1::Series series, const v1::ReconstructOptions& options, std::string source,
                             const client::FileSummary* input)
    : series_(std::move(series)), options_(options), source_(std::move(source)), input_(input) {
  for (v1::SeriesPoint& point : *series_.mutable_points()) {
    point.set_error(client::in_flags(point.error()));
    if (point.has_reconstruction()) name_flags(*point.mutable_reconstruction());
  }
}

void SeriesOutcome::print_table(const Arguments& arguments, std::ostream& out) const {
  client::SeriesTable table(series_, arguments.options.list("quantity"));
  table.rows.insert(table.rows.begin(), table.heading);
  print_rows(table.rows, out);
  out << '\n' << source_ << '\n';
  for (const std::string& remark : table.remarks) out << wrapped(remark);
  const bool wants_tables = options_.multipoles() || options_.elements() || options_.residuals() || options_.scan();
  if (!arguments.verbose && !wants_tables && !options_.rho_only()) return;
  for (const v1::SeriesPoint& point : series_.points()) {
    if (!point.has_reconstruction()) continue;
    out << "\n== " << detail::point_in_words(series_, point) << "\n\n";
    print_reconstruction(point.reconstruction(), source_, arguments, out);
  }
}

void SeriesOutcome::print(const Arguments& arguments, std::ostream& out) const {
  if (arguments.json) return client::write_json(series_, input_, out);
  print_table(arguments, out);
}

Warnings SeriesOutcome::warnings() const {
  const std::vector<v1::Warning> each_once = client::warnings_of_series(series_);
  return {each_once.begin(), each_once.end()};
}

void SeriesOutcome::write(const Arguments& arguments, const Output& output) const {
  output.write([&](std::ostream& out) {
    if (output.is("json")) return client::write_json(series_, input_, out);
    if (output.is("csv")) return client::write_csv(series_, out);
    if (output.is("npy")) return client::write_npy(series_, out);
    print_table(arguments, out);
    out << warnings_in_words(warnings());
  });
}

void SeriesOutcome::save(const client::Client& client, const Arguments& arguments, const Output& output) const {
  if (output.to_file()) write(arguments, output);
  const bool has_matrices = std::ranges::any_of(series_.points(), [](const v1::SeriesPoint& point) {
    return point.reconstruction().has_choi() || point.reconstruction().rho().dimension() > 0;
  });
  for (const std::string& path : arguments.copies) {
    const Output copy = output.copy_at(path);
    if (has_matrices || !copy.is("npy")) write(arguments, copy);
  }
  if (arguments.report.empty()) return;
  const std::string page = with_progress(*arguments.console, "Drawing", [&] {
    return client::report_html(client, series_, source_, options_, arguments.typed);
  });
  arguments.console->write_file(arguments.report, [&](std::ostream& out) { out << page; });
}

void SeriesOutcome::deliver(const client::Client& client, const Arguments& arguments, const Output& output) const {
  if (!series_.points().empty() && std::ranges::none_of(series_.points(), &v1::SeriesPoint::has_reconstruction)) {
    throw InvalidInput(detail::text("no point has a result. At ", detail::point_in_words(series_, series_.points(0)),
                                    ": ", series_.points(0).error()));
  }
  // The files come first, since a closed pipe would end the program.
  save(client, arguments, output);
  arguments.console->write_file("-", [&](std::ostream& out) { print(arguments, out); });
  arguments.console->warn(warnings());
}

}  // namespace spintomo::cli
