#include "layout/array_matrix.h"
#include "spintomo/client/input_files.h"
#include "support/text.h"

namespace spintomo::client {

std::vector<double> read_readout(const std::string& path, const ReadOptions& options) {
  Source source(path, Wanted::kMatrix);
  const NumberArray array = source.has_arrays()
                                ? matrix_of_arrays(source, MatrixForm::kReadout, options)
                                : read_matrix(*matrix_lines(source, options), MatrixForm::kReadout, options);
  if (array.rows != array.columns)
    source.file.fail(detail::text("the readout matrix has the wrong size: it is ", array.rows, " by ", array.columns,
                                  ", and must be square"));
  std::vector<double> values;
  for (const std::complex<double> value : array.values) {
    if (value.imag() != 0) source.file.fail("a readout matrix is real");
    values.push_back(value.real());
  }
  return values;
}

}  // namespace spintomo::client
