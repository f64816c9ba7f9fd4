#include "layout/array_matrix.h"
#include "layout/table_reader.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;

// 0 if the table has no such column.
double number_of(const TableReader& table, Role role) {
  const std::optional<std::size_t> column = table.header().find(role);
  return column ? table.number(*column) : 0;
}

// The rows "m_row,m_column,re,im" that -o FILE.csv writes.
NumberArray matrix_in_rows(TableReader& table, const InputFile& file) {
  std::vector<double> rows;
  std::vector<double> columns;
  std::vector<std::complex<double>> elements;
  while (table.next()) {
    if (elements.size() > kMostElements / 4) refuse_as_too_large(file);
    rows.push_back(number_of(table, Role::kRow));
    columns.push_back(number_of(table, Role::kColumn));
    elements.emplace_back(number_of(table, Role::kRe), number_of(table, Role::kIm));
  }
  return listed_matrix(rows, columns, elements, file);
}

std::complex<double> amplitude_in(const TableReader& table) {
  const std::optional<std::size_t> whole = table.header().find(Role::kAmplitude);
  if (!whole) return {number_of(table, Role::kRe), number_of(table, Role::kIm)};
  const std::optional<std::complex<double>> value = cell_complex(table.cell(*whole), DecimalMark::kDetect);
  return value ? *value : table.number(*whole);
}

// The rows "m,re,im" or "m,amplitude". Without m, a first column of another name holds the labels.
NumberArray ket_in_rows(TableReader& table, const InputFile& file, const ReadOptions& options) {
  const std::optional<std::size_t> m = table.header().find(Role::kM);
  MatrixLabels labels(false);
  for (const std::string& remark : table.remarks()) labels.see_heading({remark});
  std::vector<std::complex<double>> amplitudes;
  std::vector<double> all_m;
  while (table.next()) {
    if (amplitudes.size() > kMostUnpackedBytes / 64) refuse_as_too_large(file);
    amplitudes.push_back(amplitude_in(table));
    if (m) all_m.push_back(table.number(*m));
    if (!m && table.header().columns[0].role == Role::kUnknown) labels.see_row(table.cell(0));
  }
  const std::size_t d = amplitudes.size();
  if (d < 2) file.fail("a ket has two amplitudes or more");
  if (!m) return labels.arranged({d, 1, amplitudes}, file.name(), options);
  NumberArray ket{d, 1, std::vector<std::complex<double>>(d, NAN)};
  table.at_line(table.header_line(), [&] {
    const Spin spin = Spin::from_dimension(static_cast<std::int64_t>(d));
    for (std::size_t k = 0; k < d; ++k) ket.values[spin.level(all_m[k])] = amplitudes[k];
  });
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

NumberArray state_in_lines(Source& source, const ReadOptions& options) {
  std::unique_ptr<LineReader> lines = matrix_lines(source, options);
  const bool listed = lists_elements(*lines);
  lines->rewind();
  if (!listed) return read_matrix(*lines, MatrixForm::kOperator, options);
  ReadOptions of_numbers;
  of_numbers.decimal = options.decimal;
  TableReader table(table_of_lines(std::move(lines), {}, true), of_numbers);
  return table.header().find(Role::kRow) ? matrix_in_rows(table, source.file)
                                         : ket_in_rows(table, source.file, options);
}

v1::State state_of_array(const NumberArray& array, const InputFile& file) {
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

std::vector<v1::State> named_states(Source& source, const ReadOptions& options) {
  const std::unique_ptr<LineReader> lines = matrix_lines(source, options);
  std::vector<v1::State> states;
  for (std::string_view line; lines->next(line);) {
    if (is_blank(line) || comment_in(line)) continue;
    const std::string_view name = detail::trimmed(line);
    if (name[0] < 'A' || name.size() > 200 || !is_utf8(name))
      lines->fail(
          "this is no name of a state; give one such as cat:0.5 on each line, or a stack of states in a .npy file");
    states.emplace_back().set_name(std::string(name));
  }
  if (states.empty()) source.file.fail("it holds no states");
  return states;
}

// Its rows would pass for kets. Those of a Hermitian matrix with the trace 1 have lengths that kets do not.
bool is_one_density_matrix(const std::vector<NumberArray>& rows) {
  constexpr double kRounding = 1e-3;
  std::complex<double> trace = 0;
  double square_norm = 0;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k].values.size() != rows.size() || rows[k].columns != 1) return false;
    trace += rows[k].values[k];
    for (const std::complex<double> element : rows[k].values) square_norm += std::norm(element);
  }
  return std::abs(trace - 1.0) < kRounding && square_norm < 1 + kRounding;
}

}  // namespace

std::vector<v1::NamedState> read_preparations(const std::string& path, const ReadOptions& options) {
  const Source source(path, Wanted::kMatrix);
  if (!source.has_arrays())
    source.file.fail("it holds no arrays; save a ket or a matrix under each name in .npz, .mat, .h5 or .json");
  std::vector<v1::NamedState> states;
  for (const auto& [name, array] : named_states_of(source, options)) {
    states.emplace_back().set_name(detail::canonical_label(to_utf8(name)));
    *states.back().mutable_state() = state_of_array(array, source.file);
  }
  return states;
}

v1::State read_state(const std::string& path) { return read_state(path, {}); }

v1::State read_state(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kMatrix);
  const InputFile& file = source.file;
  if (source.is_text() && path.ends_with(".npy")) file.fail("it is not a .npy file; write one with numpy.save");
  if (source.is_text() && path.ends_with(".json"))
    file.fail("it is not JSON; give {\"rho\": {\"re\": [[...]], \"im\": [[...]]}}");
  const NumberArray array =
      source.has_arrays() ? matrix_of_arrays(source, MatrixForm::kOperator, options) : state_in_lines(source, options);
  return state_of_array(array, file);
}

std::vector<v1::State> read_states(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kMatrix);
  if (!source.has_arrays()) return named_states(source, options);
  const std::vector<NumberArray> stack = stack_of_arrays(source, options);
  if (is_one_density_matrix(stack))
    source.file.fail("it holds one density matrix, not a row with a ket for each point; give it as --target");
  std::vector<v1::State> states;
  states.reserve(stack.size());
  for (const NumberArray& array : stack) states.push_back(state_of_array(array, source.file));
  if (states.empty()) source.file.fail("it holds no states");
  return states;
}

}  // namespace spintomo::client
