#include "model/setting_map.h"

namespace spintomo::detail {

std::vector<Vector> SettingMap::round_trips(std::span<const Vector> vectors, Index count, int max_rank,
                                            const BlockResponses& respond) const {
  std::vector<std::vector<Matrix>> parts(block_count());
  for_each_block(vectors,
                 [&](const Block& block, std::span<Matrix> moments) { parts[block.index] = respond(block, moments); });
  std::vector<Vector> sums;
  sums.reserve(count);
  for (Index r = 0; r < count; ++r)
    sums.push_back(gather(max_rank, [&](const Block& block) { return std::move(parts[block.index][r]); }));
  return sums;
}

Vector SettingMap::round_trip(const Vector& coefficients, const BlockResponse& respond) const {
  const auto one = [&](const Block& block, std::span<Matrix> moments) { return list_of(respond(block, moments[0])); };
  return std::move(round_trips({&coefficients, 1}, 1, space_.max_rank_of(coefficients), one)[0]);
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
