#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>

#include "labels.h"
#include "layout/header.h"
#include "sources/npy.h"
#include "spintomo/client/output_files.h"
#include "spintomo/error.h"
#include "spintomo/spin/spin.h"
#include "support/text.h"
#include "text/label_cells.h"
#include "writers/result_json.h"

namespace spintomo::client {
namespace {

void append_number(std::string& out, double value) {
  std::array<char, 32> digits{};
  char* const end = digits.data() + digits.size();
  // A count of 100000 stays 100000, where the shortest form is 1e+05.
  const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
  out.append(digits.data(), whole ? std::to_chars(digits.data(), end, static_cast<std::int64_t>(value)).ptr
                                  : std::to_chars(digits.data(), end, value).ptr);
}

// What precedes the numbers of a row-major array of doubles, or of complex doubles. With `layers` it has three axes.
std::string npy_header(std::size_t rows, std::size_t columns, bool complex, std::size_t layers = 0) {
  std::string dictionary = detail::text("{'descr': '<", complex ? "c16" : "f8", "', 'fortran_order': False, 'shape': (",
                                        layers > 0 ? detail::text(layers, ", ") : "", rows, ", ", columns, "), }");
  dictionary.append(63 - (dictionary.size() + 10) % 64, ' ').push_back('\n');
  return detail::text(kNpyMagic, '\1', '\0', static_cast<char>(dictionary.size() % 256),
                      static_cast<char>(dictionary.size() / 256), dictionary);
}

void write_doubles(std::span<const double> values, std::ostream& out) {
  out.write(reinterpret_cast<const char*>(values.data()), static_cast<std::streamsize>(values.size_bytes()));
}

template <typename Message>
void set_direction(const Message& axes, std::int64_t axis, std::vector<double>& cells) {
  cells.clear();
  cells.push_back(axes.theta(static_cast<int>(axis)));
  cells.push_back(axes.phi(static_cast<int>(axis)));
}

// Unless the list is empty. Each of its numbers stands in `each` rows.
void add_column(Table& table, const char* name, const google::protobuf::RepeatedField<double>& list, int each) {
  if (list.empty()) return;
  table.columns.emplace_back(name);
  table.fill = [before = std::move(table.fill), &list, each](std::int64_t row, std::vector<double>& cells) {
    before(row, cells);
    cells.push_back(list[static_cast<int>(row / each)]);
  };
}

// A name that the reader would take for a part of the measurement gets a word before it.
void add_label_columns(Table& table, const v1::Batch& batch, int each) {
  for (const v1::LabelColumn& column : batch.labels()) {
    const bool is_taken = parse_column(column.name()).role != Role::kUnknown;
    table.labels.push_back({is_taken ? "label_" + column.name() : column.name(), [&column, each](std::int64_t row) {
                              return std::string_view(
                                  column.values(detail::label_index(column, static_cast<int>(row / each))));
                            }});
  }
}

// One row for each of `each` values on each axis. `Message` is v1::Axes or v1::Batch.
template <typename Message, typename Value>
Table long_table(const Message& axes, Spin spin, int each, std::string value_name, Value value) {
  Table table{{"spin: " + spin.name()}, {"theta", "phi"}, std::int64_t{axes.theta_size()} * each, {}};
  if (each > 1) table.columns.emplace_back("m");
  table.columns.push_back(std::move(value_name));
  table.fill = [&axes, spin, each, value](std::int64_t row, std::vector<double>& cells) {
    set_direction(axes, row / each, cells);
    if (each > 1) cells.push_back(spin.m(row % each));
    cells.push_back(value(row));
  };
  add_column(table, "weight", axes.weights(), each);
  return table;
}

Table outcome_table(const v1::Batch& batch, int two_j) {
  const bool atoms = !batch.particles().empty();
  Table table{{"values: outcomes"}, {"theta", "phi", atoms ? "up" : "m"}, batch.theta_size(), {}};
  if (atoms) table.columns.emplace_back("down");
  if (!atoms && two_j <= Spin::kMaxTwoJ) table.notes.push_back("spin: " + Spin::from_two_j(two_j).name());
  table.fill = [&batch, atoms](std::int64_t row, std::vector<double>& cells) {
    const auto k = static_cast<int>(row);
    set_direction(batch, row, cells);
    cells.push_back((atoms ? batch.particles(k) / 2 : 0) + batch.values(k));
    if (atoms) cells.push_back(batch.particles(k) / 2 - batch.values(k));
  };
  add_column(table, "count", batch.shots(), 1);
  add_label_columns(table, batch, 1);
  return table;
}

}  // namespace

void write_csv(const Table& table, std::ostream& out) {
  std::string text;
  for (const std::string& note : table.notes) text += "# " + note + '\n';
  for (const std::string& column : table.columns) text += column + ',';
  for (const Table::Labels& labels : table.labels) text += cell_of_label(labels.name) + ',';
  if (!table.columns.empty()) text.back() = '\n';
  std::vector<double> cells;
  for (std::int64_t row = 0; row < table.rows && out; ++row) {
    table.fill(row, cells);
    for (const double cell : cells) {
      append_number(text, cell);
      text += ',';
    }
    for (const Table::Labels& labels : table.labels) text += cell_of_label(labels.at(row)) + ',';
    text.back() = '\n';
    if (text.size() > 1U << 16U) {
      out << text;
      text.clear();
    }
  }
  out << text;
}

void write_json(const Table& table, std::ostream& out) {
  std::vector<double> cells;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    out << (column == 0 ? "{\"" : ",\n \"") << table.columns[column] << "\": [";
    for (std::int64_t row = 0; row < table.rows; ++row) {
      table.fill(row, cells);
      std::string text = row > 0 ? "," : "";
      append_number(text, cells[column]);
      out << text;
    }
    out << ']';
  }
  for (const Table::Labels& labels : table.labels) {
    out << ",\n " << json_string(labels.name) << ": [";
    for (std::int64_t row = 0; row < table.rows; ++row) out << (row > 0 ? "," : "") << json_label(labels.at(row));
    out << ']';
  }
  out << "}\n";
}

void write_npy(const Table& table, std::ostream& out) {
  out << npy_header(table.rows, table.columns.size() + table.labels.size(), false);
  std::vector<double> cells;
  for (std::int64_t row = 0; row < table.rows; ++row) {
    table.fill(row, cells);
    write_doubles(cells, out);
    for (const Table::Labels& labels : table.labels) {
      const std::optional<double> number = labels.at(row).empty() ? NAN : detail::number_in_label(labels.at(row));
      if (!number)
        throw InvalidInput(detail::text("the label ", detail::in_quotes(labels.name),
                                        " holds text, which .npy cannot; write .csv or .json"));
      write_doubles(std::array{*number}, out);
    }
  }
}

void write_npy(const v1::ComplexMatrix& matrix, std::ostream& out) {
  out << npy_header(matrix.dimension(), matrix.dimension(), true);
  for (int k = 0; k < matrix.re_size(); ++k) write_doubles(std::array{matrix.re(k), matrix.im(k)}, out);
}

void write_npy(const v1::Series& series, std::ostream& out) {
  int d = 0;
  for (const v1::SeriesPoint& point : series.points()) d = std::max(d, point.reconstruction().rho().dimension());
  if (d == 0) throw InvalidInput("this series has no rho to write; give -o a name that ends in .csv or .json");
  out << npy_header(d, d, true, series.points_size());
  for (const v1::SeriesPoint& point : series.points()) {
    const v1::ComplexMatrix& rho = point.reconstruction().rho();
    for (int k = 0; k < d * d; ++k)
      write_doubles(rho.dimension() == d ? std::array{rho.re(k), rho.im(k)} : std::array<double, 2>{NAN, NAN}, out);
  }
}

Table axes_table(const v1::Axes& axes) {
  Table table{{}, {"theta", "phi"}, axes.theta_size(), [&axes](std::int64_t row, std::vector<double>& cells) {
                set_direction(axes, row, cells);
              }};
  add_column(table, "weight", axes.weights(), 1);
  add_column(table, "shots", axes.shots(), 1);
  return table;
}

Table map_table(const v1::ComputeMapResponse& map, v1::MapKind kind) {
  const Spin spin = Spin::from_two_j(map.two_j());
  const auto value = [&map](std::int64_t row) { return map.values(static_cast<int>(row)); };
  if (kind == v1::MAP_KIND_HUSIMI || kind == v1::MAP_KIND_WIGNER) {
    return long_table(map.axes(), spin, 1, kind == v1::MAP_KIND_HUSIMI ? "Q" : "W", value);
  }
  Table table = long_table(map.axes(), spin, spin.dimension(), "probability", value);
  // The tomogram of a state with negative eigenvalues must read back too.
  if (std::ranges::any_of(map.values(), [](double p) { return p < -1e-9; }))
    table.notes.emplace_back("values: populations");
  return table;
}

void mark_as_particles(Table& table, int particles) {
  std::erase_if(table.notes, [](const std::string& note) { return note.starts_with("spin:"); });
  table.notes.insert(table.notes.begin(), detail::text(kParticlesSetting, ": ", particles));
}

Table batch_table(const v1::Batch& batch, int two_j) {
  if (batch.kind() == v1::VALUE_KIND_OUTCOMES || (batch.theta().empty() && two_j > Spin::kMaxTwoJ))
    return outcome_table(batch, two_j);
  const Spin spin = Spin::from_two_j(two_j);
  const int d = spin.dimension();
  if (batch.kind() == v1::VALUE_KIND_HUSIMI || batch.kind() == v1::VALUE_KIND_WIGNER) {
    Table map = long_table(batch, spin, 1, batch.kind() == v1::VALUE_KIND_HUSIMI ? "Q" : "W",
                           [&batch](std::int64_t row) { return batch.values(static_cast<int>(row)); });
    add_label_columns(map, batch, 1);
    return map;
  }
  const char* name = batch.kind() == v1::VALUE_KIND_PROBABILITIES ? "probability"
                     : batch.kind() == v1::VALUE_KIND_POPULATIONS ? "population"
                                                                  : "count";
  Table table = long_table(batch, spin, d, name, [&batch, d](std::int64_t row) {
    if (batch.levels().empty()) return batch.values(static_cast<int>(row));
    return batch.levels(static_cast<int>(row / d)) == row % d ? 1.0 : 0.0;
  });
  add_column(table, "shots", batch.shots(), d);
  add_column(table, "error", batch.errors(), 1);
  add_label_columns(table, batch, d);
  return table;
}

Table transition_table(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times) {
  const Spin spin = Spin::from_two_j(transitions.two_j());
  Table table{
      {"spin: " + spin.name()}, {"beta", "m_from", "m_to", "probability"}, transitions.probabilities_size(), {}};
  if (!times.empty()) table.columns.emplace(table.columns.begin(), "time");
  table.fill = [&transitions, &times, spin](std::int64_t row, std::vector<double>& cells) {
    const auto k = static_cast<int>(row);
    const int d = spin.dimension();
    cells.clear();
    if (!times.empty()) cells.push_back(times[k / (d * d)]);
    for (const double cell :
         {transitions.betas(k / (d * d)), spin.m(k / d % d), spin.m(k % d), transitions.probabilities(k)})
      cells.push_back(cell);
  };
  return table;
}

void write_npy(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times, std::ostream& out) {
  out << npy_header(transitions.two_j() + 1, transitions.two_j() + 1, false, times.size());
  write_doubles({transitions.probabilities().data(), static_cast<std::size_t>(transitions.probabilities_size())}, out);
}

Table matrix_table(const v1::ComplexMatrix& matrix) {
  const Spin spin = Spin::from_dimension(matrix.dimension());
  return {{"spin: " + spin.name()},
          {"m_row", "m_column", "re", "im"},
          matrix.re_size(),
          [&matrix, spin](std::int64_t row, std::vector<double>& cells) {
            const auto k = static_cast<int>(row);
            cells.clear();
            for (const double cell :
                 {spin.m(k / spin.dimension()), spin.m(k % spin.dimension()), matrix.re(k), matrix.im(k)})
              cells.push_back(cell);
          }};
}

}  // namespace spintomo::client
