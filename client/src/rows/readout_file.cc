#include "layout/matrix_file.h"
#include "spintomo/client/input_files.h"
#include "support/text.h"

namespace spintomo::client {

std::vector<double> read_readout(const std::string& path, const ReadOptions& options) {
  LineReader reader(path, Wanted::kMatrix, options);
  std::optional<NumberArray> found = reader.matrix();
  const NumberArray array = found ? std::move(*found) : read_matrix(reader, MatrixForm::kReadout, options);
  if (array.rows != array.columns)
    reader.file().fail(detail::text("the readout matrix has the wrong size: it is ", array.rows, " by ", array.columns,
                                    ", and must be square"));
  std::vector<double> values;
  for (const std::complex<double> value : array.values) {
    if (value.imag() != 0) reader.file().fail("a readout matrix is real");
    values.push_back(value.real());
  }
  return values;
}

}  // namespace spintomo::client
