#include <nlohmann/json.hpp>

#include "layout/matrix_file.h"
#include "layout/matrix_labels.h"
#include "layout/table_reader.h"
#include "sources/json.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::text;
using nlohmann::json;

NumberArray json_numbers(const json& list, std::string_view name, const InputFile& file) {
  if (!list.is_array() || list.empty()) file.fail(text('"', name, "\" must be a list of rows of numbers"));
  const bool nested = list[0].is_array();
  NumberArray array{list.size(), nested ? list[0].size() : 1, {}};
  for (std::size_t row = 0; row < array.rows; ++row) {
    if (nested && (!list[row].is_array() || list[row].size() != array.columns)) {
      file.fail(
          text("row ", row + 1, " of \"", name, "\" is not a list of ", array.columns, " numbers, as the first is"));
    }
    for (std::size_t column = 0; column < array.columns; ++column) {
      const json& element = nested ? list[row][column] : list[row];
      if (!element.is_number())
        file.fail(text("row ", row + 1, ", column ", column + 1, " of \"", name, "\" is not a number"));
      array.values.emplace_back(element.get<double>());
    }
  }
  return array;
}

NumberArray state_in_json(const json& root, const InputFile& file) {
  if (root.contains("blocks") && !root.contains("rho"))
    file.fail("this result has no rho, as its largest spin has next to no weight");
  const json& parts = root.contains("rho") ? root["rho"] : root.contains("ket") ? root["ket"] : root;
  if (parts.is_array()) return json_numbers(parts, "rho", file);
  if (!parts.contains("re")) file.fail(R"(it holds no state; give {"rho": {"re": [[...]], "im": [[...]]}})");
  if (parts.size() > 1 && !parts.contains("im") && &parts != &root)
    file.fail(R"(beside "re", the imaginary parts must be named "im")");
  NumberArray array = json_numbers(parts["re"], "re", file);
  if (parts.contains("im")) {
    const NumberArray imaginary = json_numbers(parts["im"], "im", file);
    if (imaginary.rows != array.rows || imaginary.columns != array.columns)
      file.fail(R"("re" and "im" differ in shape)");
    for (std::size_t k = 0; k < array.values.size(); ++k) array.values[k].imag(imaginary.values[k].real());
  }
  return array;
}

// 0 if the table has no such column.
double number_of(const TableReader& table, Role role) {
  const std::optional<std::size_t> column = table.header().find(role);
  return column ? table.number(*column) : 0;
}

// The rows "m_row,m_column,re,im" that -o FILE.csv writes.
NumberArray listed_matrix(TableReader& table) {
  const InputFile& file = table.lines().file();
  std::vector<std::array<double, 4>> elements;
  while (table.next()) {
    if (elements.size() > kMostUnpackedBytes / sizeof elements[0]) refuse_as_too_large(file);
    elements.push_back({number_of(table, Role::kRow), number_of(table, Role::kColumn), number_of(table, Role::kRe),
                        number_of(table, Role::kIm)});
  }
  const auto d = static_cast<std::size_t>(std::llround(std::sqrt(elements.size())));
  if (d < 2 || d * d != elements.size())
    file.fail(text("it lists ", elements.size(), " elements, which is not a whole matrix"));
  const Spin spin = Spin::from_dimension(static_cast<std::int64_t>(d));
  NumberArray array{d, d, std::vector<std::complex<double>>(d * d, NAN)};
  try {
    for (const auto& [row, column, re, im] : elements)
      array.values[spin.level(row) * d + spin.level(column)] = {re, im};
  } catch (const InvalidInput& error) {
    file.fail(error.what());
  }
  return array;
}

std::complex<double> amplitude_in(const TableReader& table) {
  const std::optional<std::size_t> whole = table.header().find(Role::kAmplitude);
  if (!whole) return {number_of(table, Role::kRe), number_of(table, Role::kIm)};
  const std::optional<std::complex<double>> value = cell_complex(table.cell(*whole), DecimalMark::kDetect);
  return value ? *value : table.number(*whole);
}

// The rows "m,re,im" or "m,amplitude". Without m, a first column of another name holds the labels.
NumberArray listed_ket(TableReader& table, const ReadOptions& options) {
  const std::optional<std::size_t> m = table.header().find(Role::kM);
  MatrixLabels labels(false);
  for (const std::string& remark : table.remarks()) labels.see_heading({remark});
  std::vector<std::complex<double>> amplitudes;
  std::vector<double> all_m;
  while (table.next()) {
    if (amplitudes.size() > kMostUnpackedBytes / 64) refuse_as_too_large(table.lines().file());
    amplitudes.push_back(amplitude_in(table));
    if (m) all_m.push_back(table.number(*m));
    if (!m && table.header().columns[0].role == Role::kUnknown) labels.see_row(table.cell(0));
  }
  const std::size_t d = amplitudes.size();
  if (d < 2) table.lines().file().fail("a ket has two amplitudes or more");
  NumberArray ket{d, 1, std::vector<std::complex<double>>(d, NAN)};
  if (m) {
    table.at_line(table.header_line(), [&] {
      const Spin spin = Spin::from_dimension(static_cast<std::int64_t>(d));
      for (std::size_t k = 0; k < d; ++k) ket.values[spin.level(all_m[k])] = amplitudes[k];
    });
    return ket;
  }
  const MatrixLabels::Order order = labels.order(d);
  if (order.doubt && options.on_doubt) options.on_doubt(*order.doubt);
  for (std::size_t k = 0; k < d; ++k) ket.values[k] = amplitudes[order.rows[k]];
  return ket;
}

bool lists_elements(LineReader& lines) {
  for (std::string_view line; lines.next(line) && lines.line_number() < kLongestPreamble;) {
    // Each such header has an m in it, and a row of numbers has none.
    if (line.find_first_of("mM") == kNowhere || is_binary(line)) continue;
    const std::optional<Header> header = parse_header(line, {}, true);
    if (!header) continue;
    // A sentence may have "m" and "real" among its words.
    const bool prose = header->delimiter == ' ' && header->known_count() + 1 < std::ssize(header->columns);
    if (!prose || header->find(Role::kRow)) return true;
  }
  return false;
}

NumberArray state_in_table(LineReader& lines, const ReadOptions& options) {
  lines.rewind();
  const bool listed = lists_elements(lines);
  lines.rewind();
  if (!listed) return read_matrix(lines, MatrixForm::kOperator, options);
  TableReader table(lines, {}, true);
  return table.header().find(Role::kRow) ? listed_matrix(table) : listed_ket(table, options);
}

}  // namespace

v1::State read_state(const std::string& path) { return read_state(path, {}); }

v1::State read_state(const std::string& path, const ReadOptions& options) {
  LineReader lines(path, Wanted::kMatrix, {});
  InputFile& file = lines.file();
  std::optional<NumberArray> found = lines.matrix();
  std::string_view first;
  while (!found && lines.next(first) && is_blank(first)) {
  }
  if (!found && path.ends_with(".npy")) file.fail("it is not a .npy file; write one with numpy.save");
  if (!found && (detail::trimmed(first).find_first_of("{[") == 0 || path.ends_with(".json"))) {
    file.rewind();
    found = state_in_json(parse_json(file), file);
  }
  const NumberArray array = found ? std::move(*found) : state_in_table(lines, options);
  const bool ket = array.rows == 1 || array.columns == 1;
  if (!ket && array.rows != array.columns)
    file.fail(text("its matrix is ", array.rows, " by ", array.columns, "; a density matrix is square"));
  v1::State state;
  if (!ket) state.mutable_matrix()->set_dimension(static_cast<int>(array.rows));
  auto* re = ket ? state.mutable_ket_re() : state.mutable_matrix()->mutable_re();
  auto* im = ket ? state.mutable_ket_im() : state.mutable_matrix()->mutable_im();
  for (const std::complex<double> value : array.values) {
    if (!std::isfinite(value.real()) || !std::isfinite(value.imag())) {
      file.fail(text("element ", re->size() + 1, " (counting row by row) is missing or not finite"));
    }
    re->Add(value.real());
    im->Add(value.imag());
  }
  return state;
}

}  // namespace spintomo::client
