#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <span>
#include <utility>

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

void add_column(Table& table, std::string name, const auto& value_in_row) {
  table.columns.push_back(std::move(name));
  table.fill = [before = std::move(table.fill), value_in_row](std::int64_t row, std::vector<double>& cells) {
    before(row, cells);
    cells.push_back(value_in_row(row));
  };
}

// Unless the list is empty. Each of its numbers stands in `each` rows.
void add_column(Table& table, const char* name, const google::protobuf::RepeatedField<double>& list, int each) {
  if (list.empty()) return;
  add_column(table, name, [&list, each](std::int64_t row) { return list[static_cast<int>(row / each)]; });
}

void add_column(Table& table, const char* name, const google::protobuf::RepeatedPtrField<std::string>& names,
                int each) {
  const auto name_at = [&names, each](std::int64_t row) {
    return std::string_view(names[static_cast<int>(row / each)]);
  };
  if (!names.empty()) table.labels.push_back({name, name_at, table.columns.size()});
}

// A table with the columns of the settings, each in `each` rows. `Message` is v1::Axes or v1::Batch.
template <typename Message>
Table table_of_settings(const Message& axes, int each) {
  Table table{{}, {}, std::int64_t{detail::axes_in(axes)} * each, [](std::int64_t /*row*/, std::vector<double>& cells) {
                cells.clear();
              }};
  if constexpr (std::is_same_v<Message, v1::Batch>) {
    add_column(table, "prepared", axes.prepared(), each);
    add_column(table, "prep_theta", axes.prep_theta(), each);
    add_column(table, "prep_phi", axes.prep_phi(), each);
  }
  add_column(table, "pulses", axes.pulses(), each);
  add_column(table, "setting", axes.settings(), each);
  if (!axes.pulses().empty() || !axes.settings().empty()) return table;
  add_column(table, "theta", [&axes, each](std::int64_t row) { return axes.theta(static_cast<int>(row / each)); });
  add_column(table, "phi", [&axes, each](std::int64_t row) { return axes.phi(static_cast<int>(row / each)); });
  return table;
}

// A name that the reader would take for a part of the measurement gets a word before it.
void add_label_columns(Table& table, const v1::Batch& batch, int each) {
  for (const v1::LabelColumn& column : batch.labels()) {
    const Role role = parse_column(column.name()).role;
    // Beside angles and levels, such names are no part of the measurement.
    const bool is_spare =
        (role >= Role::kSignal && role <= Role::kVariance) || (role >= Role::kName && role <= Role::kSetting);
    const bool has_angles_and_levels =
        !batch.theta().empty() && batch.outcomes().empty() && batch.kind() <= v1::VALUE_KIND_OUTCOMES;
    const bool is_like_a_preparation =
        detail::has_preparations(batch) && parse_preparation(column.name()).role != Role::kUnknown;
    const bool is_taken = role != Role::kUnknown && !(is_spare && has_angles_and_levels);
    table.labels.push_back({is_taken || is_like_a_preparation ? "label_" + column.name() : column.name(),
                            [&column, each](std::int64_t row) {
                              return std::string_view(
                                  column.values(detail::label_index(column, static_cast<int>(row / each))));
                            }});
  }
}

// One row for each of `each` values on each axis. `Message` is v1::Axes or v1::Batch.
template <typename Message, typename Value>
Table long_table(const Message& axes, Spin spin, int each, std::string value_name, Value value) {
  Table table = table_of_settings(axes, each);
  table.notes = {"spin: " + spin.name()};
  if (each > 1) add_column(table, "m", [spin, each](std::int64_t row) { return spin.m(row % each); });
  add_column(table, std::move(value_name), value);
  add_column(table, "weight", axes.weights(), each);
  return table;
}

void note_spin(Table& table, int two_j) {
  if (two_j <= Spin::kMaxTwoJ) table.notes.push_back("spin: " + Spin::from_two_j(two_j).name());
}

Table outcome_table(const v1::Batch& batch, int two_j) {
  Table table = table_of_settings(batch, 1);
  table.notes = {"values: outcomes"};
  if (batch.particles().empty()) {
    note_spin(table, two_j);
    add_column(table, "m", [&batch](std::int64_t row) { return batch.values(static_cast<int>(row)); });
  } else {
    for (const auto& [name, sign] : {std::pair("up", 1), {"down", -1}}) {
      add_column(table, name, [&batch, sign = sign](std::int64_t row) {
        return batch.particles(static_cast<int>(row)) / 2 + sign * batch.values(static_cast<int>(row));
      });
    }
  }
  add_column(table, "count", batch.shots(), 1);
  return table;
}

Table summary_table(const v1::Batch& batch, int two_j) {
  Table table = table_of_settings(batch, 1);
  note_spin(table, two_j);
  add_column(table, "mean", [&batch](std::int64_t row) { return batch.values(2 * static_cast<int>(row)); });
  add_column(table, "variance", [&batch](std::int64_t row) { return batch.values(2 * static_cast<int>(row) + 1); });
  add_column(table, "shots", batch.shots(), 1);
  return table;
}

const char* column_of(v1::ValueKind kind) {
  constexpr std::array kValueNames = {"count", "count", "probability", "population", "Q", "W", "m", "signal", "parity"};
  return kValueNames.at(kind);
}

// A row for each value: of a level, of a named outcome, or of a signal.
Table value_table(const v1::Batch& batch, Spin spin, int each) {
  Table table = table_of_settings(batch, each);
  table.notes = {"spin: " + spin.name()};
  if (const auto& names = batch.outcomes().empty() ? batch.response_rows() : batch.outcomes(); !names.empty()) {
    const auto name_at = [&names](std::int64_t row) {
      return std::string_view(names[static_cast<int>(row % names.size())]);
    };
    table.labels.push_back({"outcome", name_at, table.columns.size()});
  } else if (each > 1) {
    add_column(table, "m", [spin, each](std::int64_t row) { return spin.m(row % each); });
  }
  add_column(table, column_of(batch.kind()), [&batch, each](std::int64_t row) {
    if (batch.levels().empty()) return batch.values(static_cast<int>(row));
    return batch.levels(static_cast<int>(row / each)) == row % each ? 1.0 : 0.0;
  });
  add_column(table, "weight", batch.weights(), each);
  add_column(table, "shots", batch.shots(), each);
  add_column(table, "error", batch.errors(), 1);
  return table;
}

// Calls visit(index, null) for each column of numbers and visit(0, labels) for each of text, from left to right.
void for_each_column(const Table& table, const auto& visit) {
  for (std::size_t k = 0; k <= table.columns.size(); ++k) {
    for (const Table::Labels& labels : table.labels) {
      if (labels.before.value_or(table.columns.size()) == k) visit(0, &labels);
    }
    if (k < table.columns.size()) visit(k, static_cast<const Table::Labels*>(nullptr));
  }
}

}  // namespace

void write_csv(const Table& table, std::ostream& out) {
  std::string text;
  for (const std::string& note : table.notes) text += "# " + note + '\n';
  for_each_column(table, [&](std::size_t k, const Table::Labels* labels) {
    text += (labels != nullptr ? cell_of_label(labels->name) : table.columns[k]) + ',';
  });
  if (!table.columns.empty() || !table.labels.empty()) text.back() = '\n';
  std::vector<double> cells;
  for (std::int64_t row = 0; row < table.rows && out; ++row) {
    table.fill(row, cells);
    for_each_column(table, [&](std::size_t k, const Table::Labels* labels) {
      if (labels != nullptr) {
        text += cell_of_label(labels->at(row));
      } else {
        append_number(text, cells[k]);
      }
      text += ',';
    });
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
  const char* lead = "{";
  for_each_column(table, [&](std::size_t k, const Table::Labels* labels) {
    out << std::exchange(lead, ",\n ") << json_string(labels != nullptr ? labels->name : table.columns[k]) << ": [";
    for (std::int64_t row = 0; row < table.rows; ++row) {
      std::string text = row > 0 ? "," : "";
      if (labels != nullptr) {
        text += json_label(labels->at(row));
      } else {
        table.fill(row, cells);
        append_number(text, cells[k]);
      }
      out << text;
    }
    out << ']';
  });
  out << "}\n";
}

void write_npy(const Table& table, std::ostream& out) {
  out << npy_header(table.rows, table.columns.size() + table.labels.size(), false);
  std::vector<double> cells;
  std::vector<double> in_order;
  for (std::int64_t row = 0; row < table.rows; ++row) {
    table.fill(row, cells);
    in_order.clear();
    for_each_column(table, [&](std::size_t k, const Table::Labels* labels) {
      if (labels == nullptr) return in_order.push_back(cells[k]);
      const std::optional<double> number = labels->at(row).empty() ? NAN : detail::number_in_label(labels->at(row));
      if (!number)
        throw InvalidInput(detail::text("the label ", detail::in_quotes(labels->name),
                                        " holds text, which .npy cannot; write .csv or .json"));
      in_order.push_back(*number);
    });
    write_doubles(in_order, out);
  }
}

void write_npy(const v1::ComplexMatrix& matrix, std::ostream& out) {
  out << npy_header(matrix.dimension(), matrix.dimension(), true);
  for (int k = 0; k < matrix.re_size(); ++k) write_doubles(std::array{matrix.re(k), matrix.im(k)}, out);
}

void write_npy(const v1::Series& series, std::ostream& out) {
  const auto matrix_at = [](const v1::SeriesPoint& point) -> const v1::ComplexMatrix& {
    return point.reconstruction().has_choi() ? point.reconstruction().choi() : point.reconstruction().rho();
  };
  int d = 0;
  for (const v1::SeriesPoint& point : series.points()) d = std::max(d, matrix_at(point).dimension());
  if (d == 0) throw InvalidInput("this series has no rho to write; give -o a name that ends in .csv or .json");
  out << npy_header(d, d, true, series.points_size());
  for (const v1::SeriesPoint& point : series.points()) {
    const v1::ComplexMatrix& rho = matrix_at(point);
    for (int k = 0; k < d * d; ++k)
      write_doubles(rho.dimension() == d ? std::array{rho.re(k), rho.im(k)} : std::array<double, 2>{NAN, NAN}, out);
  }
}

Table axes_table(const v1::Axes& axes) {
  Table table = table_of_settings(axes, 1);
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
  const v1::ValueKind kind = batch.kind();
  const bool has_each_outcome =
      kind <= v1::VALUE_KIND_POPULATIONS && (detail::axes_in(batch) > 0 || two_j <= Spin::kMaxTwoJ);
  const int each = !has_each_outcome ? 1 : batch.outcomes().empty() ? two_j + 1 : batch.outcomes_size();
  Table table;
  if (kind == v1::VALUE_KIND_SUMMARIES) {
    table = summary_table(batch, two_j);
  } else if (kind == v1::VALUE_KIND_OUTCOMES || two_j > Spin::kMaxTwoJ) {
    table = outcome_table(batch, two_j);
  } else {
    table = value_table(batch, Spin::from_two_j(two_j), each);
  }
  add_label_columns(table, batch, each);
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

Table choi_table(const v1::ComplexMatrix& choi) {
  const Spin spin = Spin::from_dimension(std::lround(std::sqrt(choi.dimension())));
  return {
      {"spin: " + spin.name()},
      {"m_in_row", "m_out_row", "m_in_column", "m_out_column", "re", "im"},
      choi.re_size(),
      [&choi, spin](std::int64_t row, std::vector<double>& cells) {
        const auto k = static_cast<int>(row);
        const int d = spin.dimension();
        cells = {
            spin.m(k / (d * d * d)), spin.m(k / (d * d) % d), spin.m(k / d % d), spin.m(k % d), choi.re(k), choi.im(k)};
      }};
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
