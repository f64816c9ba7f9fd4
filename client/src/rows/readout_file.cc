// The files that describe an apparatus: its readout matrix, its response and its unitaries.

#include <set>

#include "labels.h"
#include "layout/array_matrix.h"
#include "layout/level_labels.h"
#include "layout/named_rows.h"
#include "spintomo/client/input_files.h"
#include "spintomo/error.h"
#include "spintomo/model/readout.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;

NumberArray plain_matrix(Source& source, LineReader* lines, MatrixForm form, const ReadOptions& options) {
  if (lines == nullptr) return matrix_of_arrays(source, form, options);
  lines->rewind();
  return read_matrix(*lines, form, options);
}

// Its doubts are held back, as the caller may prefer another reading.
std::optional<NumberArray> named_rows(Source& source, LineReader* lines, ReadOptions options,
                                      std::vector<std::string>& doubts) {
  options.on_doubt = [&doubts](const std::string& doubt) { doubts.push_back(doubt); };
  return lines == nullptr ? named_rows_of_arrays(source, options) : named_rows_in(*lines, options);
}

DetectorMatrix real_matrix(const NumberArray& array, std::string_view what, const InputFile& file) {
  DetectorMatrix matrix;
  for (const std::complex<double> value : array.values) {
    if (value.imag() != 0) file.fail(text(what, " is real"));
    matrix.values.push_back(value.real());
  }
  for (const std::string& name : array.row_names) matrix.outcomes.push_back(detail::canonical_label(name));
  return matrix;
}

void require_square(const NumberArray& array, const InputFile& file) {
  if (array.rows == array.columns) return;
  file.fail(text("the readout matrix has the wrong size: it is ", array.rows, " by ", array.columns,
                 ", and must be square unless its rows have names"));
}

// Whether they can be the names of outcomes, and do not only say which m each row is.
bool are_names(const std::vector<std::string>& labels) {
  ArrayValues values{std::vector<double>(labels.size(), NAN), {}, labels};
  const auto is_sound = [](const std::string& label) {
    return !label.empty() && label.size() <= detail::kLongestLabel &&
           std::ranges::none_of(label, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; });
  };
  const bool are_projections =
      LevelLabels(values, false).is_whole_spin() && std::ranges::none_of(labels, [](const std::string& label) {
        return label.find_first_of("0123456789") == std::string::npos;
      });
  return labels.size() <= kMostNamedOutcomes && std::ranges::all_of(labels, is_sound) &&
         std::set(labels.begin(), labels.end()).size() == labels.size() && !are_projections;
}

}  // namespace

std::vector<double> read_readout(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kMatrix);
  const std::unique_ptr<LineReader> lines = source.has_arrays() ? nullptr : matrix_lines(source, options);
  const NumberArray array = plain_matrix(source, lines.get(), MatrixForm::kReadout, options);
  require_square(array, source.file);
  return real_matrix(array, "a readout matrix", source.file).values;
}

DetectorMatrix read_named_readout(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kMatrix);
  const std::unique_ptr<LineReader> lines = source.has_arrays() ? nullptr : matrix_lines(source, options);
  std::vector<std::string> doubts;
  const std::optional<NumberArray> named = named_rows(source, lines.get(), options, doubts);
  const bool is_dictionary =
      lines == nullptr && named &&
      std::ranges::none_of(source.contents.arrays, [](const Array& array) { return squeezed(array).size() == 2; });
  if (named && (named->rows != named->columns || is_dictionary)) {
    if (options.on_doubt) std::ranges::for_each(doubts, options.on_doubt);
    return real_matrix(*named, "a readout matrix", source.file);
  }
  const NumberArray array = plain_matrix(source, lines.get(), MatrixForm::kReadout, options);
  require_square(array, source.file);
  DetectorMatrix matrix = real_matrix(array, "a readout matrix", source.file);
  if (!are_names(matrix.outcomes)) matrix.outcomes.clear();
  return matrix;
}

v1::Response read_response(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kMatrix);
  const std::unique_ptr<LineReader> lines = source.has_arrays() ? nullptr : matrix_lines(source, options);
  std::vector<std::string> doubts;
  std::optional<NumberArray> array = named_rows(source, lines.get(), options, doubts);
  if (array && options.on_doubt) std::ranges::for_each(doubts, options.on_doubt);
  if (!array) {
    try {
      array = plain_matrix(source, lines.get(), MatrixForm::kKet, options);
    } catch (const InvalidInput&) {
      array.emplace().columns = 0;
    }
    if (array->columns != 1)
      source.file.fail("a response is one row of numbers, or several rows that each begin with a name");
    array->row_names.clear();
  }
  const DetectorMatrix matrix = real_matrix(*array, "a response", source.file);
  v1::Response response;
  response.mutable_values()->Add(matrix.values.begin(), matrix.values.end());
  response.mutable_outcomes()->Add(matrix.outcomes.begin(), matrix.outcomes.end());
  return response;
}

std::vector<v1::NamedUnitary> read_settings(const std::string& path, const ReadOptions& options) {
  const Source source(path, Wanted::kMatrix);
  if (!source.has_arrays())
    source.file.fail("it holds no arrays; save a matrix under each name in .npz, .mat, .h5 or .json");
  std::vector<v1::NamedUnitary> unitaries;
  for (const auto& [name, array] : named_matrices_of(source, options)) {
    v1::NamedUnitary& unitary = unitaries.emplace_back();
    unitary.set_name(detail::canonical_label(to_utf8(name)));
    v1::ComplexMatrix& matrix = *unitary.mutable_matrix();
    matrix.set_dimension(static_cast<int>(array.rows));
    for (const std::complex<double> element : array.values) {
      matrix.add_re(element.real());
      matrix.add_im(element.imag());
    }
  }
  return unitaries;
}

}  // namespace spintomo::client
