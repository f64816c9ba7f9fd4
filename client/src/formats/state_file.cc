#include <nlohmann/json.hpp>

#include "formats/cells.h"
#include "formats/encoding.h"
#include "formats/npy.h"
#include "spintomo/client/input_files.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::text;
using nlohmann::json;

constexpr std::size_t kLargestFile = 400U << 20U;

std::string decoded(std::string_view bytes, const InputFile& file) {
  const Signature signature = signature_of(bytes);
  if (signature.binary_kind != nullptr)
    file.fail(text("it is ", signature.binary_kind, "; give a state as .json, .npy or .csv"));
  bytes.remove_prefix(signature.mark_length);
  if (signature.wide_encoding == nullptr) return to_utf8(bytes);
  std::string out;
  if (Decoder decoder(signature.wide_encoding); decoder.usable()) decoder.decode(bytes, out);
  return out;
}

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

NumberArray parse_json(const std::string& content, const InputFile& file) {
  json root;
  try {
    root = json::parse(content, nullptr, true, true);
  } catch (const json::exception& error) {
    const std::string_view cause = error.what();
    file.fail("it is not JSON: " + to_utf8(cause.substr(cause.find("] ") + 2, 200)));
  }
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

struct StateColumns {
  char delimiter;
  std::array<std::size_t, 4> places;
};

std::optional<StateColumns> state_columns(std::string_view line) {
  Cells cells;
  for (const char delimiter : kDelimiters) {
    split_cells(line, delimiter, cells);
    std::vector<std::string> names;
    for (const std::string_view cell : cells.texts)
      std::erase_if(names.emplace_back(detail::lower_case(cell)),
                    [](char letter) { return letter == '_' || letter == ' '; });
    const auto place = [&names](const char* name) {
      return static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    };
    const StateColumns columns{delimiter, {place("mrow"), place("mcolumn"), place("re"), place("im")}};
    if (std::ranges::max(columns.places) < names.size()) return columns;
  }
  return std::nullopt;
}

// The rows "m_row,m_column,re,im" that -o FILE.csv writes.
NumberArray parse_csv(std::string content, const InputFile& file) {
  if (content.find('\n') == kNowhere) std::ranges::replace(content, '\r', '\n');
  std::erase(content, '\r');
  std::vector<std::array<double, 4>> elements;
  std::optional<StateColumns> columns;
  std::size_t named = 0;
  Cells cells;
  std::int64_t number = 0;
  for (const std::string_view line : detail::split(content, '\n')) {
    ++number;
    if (is_blank(line) || comment_in(line)) continue;
    const bool is_header = !columns;
    if (is_header) columns = state_columns(line);
    if (!columns) continue;
    split_cells(line, columns->delimiter, cells);
    if (is_header) {
      named = cells.texts.size();
      continue;
    }
    std::array<double, 4>& element = elements.emplace_back();
    for (std::size_t k = 0; k < 4; ++k) {
      const auto value = cells.texts.size() == named
                             ? cell_number(cells.texts[columns->places[k]], DecimalMark::kDetect, Magnitude::kSmall)
                             : std::nullopt;
      if (!value) file.fail(text("line ", number, " does not have a number in each of m_row, m_column, re and im"));
      element[k] = *value;
    }
  }
  if (!columns) file.fail("it is not a state; give .json, .npy, or .csv with the columns m_row,m_column,re,im");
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
  InputFile file(path);
  const std::string bytes = file.read_all(kLargestFile);
  NumberArray array;
  if (bytes.starts_with(kNpyMagic) || path.ends_with(".npy")) {
    array = parse_npy(bytes, file);
  } else {
    const std::string content = decoded(bytes, file);
    const bool is_json = detail::trimmed(content).find_first_of("{[") == 0 || path.ends_with(".json");
    array = is_json ? parse_json(content, file) : parse_csv(content, file);
  }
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
