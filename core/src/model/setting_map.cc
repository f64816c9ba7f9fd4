#include "model/setting_map.h"

namespace spintomo::detail {

Vector SettingMap::round_trip(const Vector& coefficients, const BlockResponse& respond) const {
  std::vector<Matrix> parts(block_count());
  for_each_block({&coefficients, 1}, [&](const Block& block, std::span<Matrix> moments) {
    parts[block.index] = respond(block, moments[0]);
  });
  return gather(space_.max_rank_of(coefficients), [&](const Block& block) { return std::move(parts[block.index]); });
}

Matrix SettingMap::forward(const Vector& coefficients) const {
  Matrix values(row_count(space_.max_rank_of(coefficients)), size());
  for_each_block({&coefficients, 1}, [&](const Block& block, std::span<Matrix> parts) {
    for (Index k = 0; k < parts[0].cols(); ++k) values.col(block.members[k]) = parts[0].col(k);
  });
  return values;
}

Vector SettingMap::adjoint(const Matrix& values, const Vector& weights) const {
  return gather(rank_of_rows(values.rows()), [&](const Block& block) {
    Matrix part(values.rows(), std::ssize(block.members));
    for (Index k = 0; k < part.cols(); ++k) part.col(k) = weights[block.members[k]] * values.col(block.members[k]);
    return part;
  });
}

}  // namespace spintomo::detail
