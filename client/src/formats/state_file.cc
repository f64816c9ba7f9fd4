#include <nlohmann/json.hpp>

#include "formats/sources/json.h"
#include "formats/table_reader.h"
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

// "0.5", "(0.5-0.1j)" or "0.5-0.1i", as NumPy and MATLAB write them.
std::optional<std::complex<double>> complex_in(std::string_view cell) {
  std::string words(cell);
  std::erase_if(words, [](char letter) { return std::string_view("()[] ").find(letter) != kNowhere; });
  if (!words.ends_with('i') && !words.ends_with('j')) return detail::to_number(words);
  words.pop_back();
  std::size_t sign = words.find_last_of("+-");
  if (sign != kNowhere && sign > 0 && (words[sign - 1] == 'e' || words[sign - 1] == 'E'))
    sign = words.find_last_of("+-", sign - 1);
  if (sign == kNowhere) sign = 0;
  const std::optional<double> re = sign > 0 ? detail::to_number(words.substr(0, sign)) : 0;
  const std::optional<double> im = detail::to_number(words.substr(sign));
  return re && im ? std::optional(std::complex(*re, *im)) : std::nullopt;
}

// Nothing unless every line is a row of a square matrix, with no labels.
std::optional<NumberArray> bare_matrix(LineReader& lines, char delimiter) {
  lines.rewind();
  NumberArray array;
  Cells cells;
  for (std::string_view line; lines.next(line);) {
    if (is_blank(line) || comment_in(line)) continue;
    split_cells(line, delimiter, cells);
    if (array.rows++ == 0) array.columns = used_cells(cells);
    if (used_cells(cells) != array.columns || array.rows > array.columns) return std::nullopt;
    for (std::size_t k = 0; k < array.columns; ++k) {
      const std::optional<std::complex<double>> element = complex_in(cells.texts[k]);
      if (!element) return std::nullopt;
      array.values.push_back(*element);
    }
  }
  return array.rows > 1 && array.rows == array.columns ? std::optional(array) : std::nullopt;
}

// The rows "m_row,m_column,re,im" that -o FILE.csv writes, or else a bare matrix.
NumberArray state_in_table(LineReader& lines) {
  for (const char delimiter : kDelimiters) {
    if (std::optional<NumberArray> array = bare_matrix(lines, delimiter)) return std::move(*array);
  }
  lines.rewind();
  TableReader table(lines, {}, true);
  const InputFile& file = lines.file();
  std::vector<std::array<double, 4>> elements;
  const auto number = [&table](Role role) { return table.number(table.header().find(role).value_or(0)); };
  while (table.next()) {
    if (elements.size() > kMostUnpackedBytes / sizeof elements[0]) refuse_as_too_large(file);
    elements.push_back({number(Role::kRow), number(Role::kColumn), number(Role::kRe), number(Role::kIm)});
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

}  // namespace

v1::State read_state(const std::string& path) {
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
  const NumberArray array = found ? std::move(*found) : state_in_table(lines);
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
