#include "model/moment_map.h"

#include "support/parallel.h"

namespace spintomo::detail {
namespace {

// The coefficients of particles fall into sheets. Sheet s holds, for each λ, the harmonics of rank λ in F_λ+2s, and so
// is laid out like the multipoles of one spin.
auto in_sheet(const StateSpace& space, auto& coefficients, Index sheet, Index rank) {
  return coefficients.segment(space.start(rank + 2 * sheet) + rank * (rank - 1) / 2, rank_size(rank));
}

}  // namespace

void MomentMap::for_each_block(std::span<const Vector> vectors,
                               const std::function<void(const Block&, std::span<Matrix>)>& visit) const {
  if (!space_.of_particles()) return harmonics_.for_each_block(vectors, visit);
  std::vector<Vector> sheets;
  for (const Vector& vector : vectors) {
    for (int last = space_.max_rank_of(vector), s = 0; last >= 0; last -= 2, ++s) {
      Vector& sheet = sheets.emplace_back(component_count(last));
      for (int rank = 0; rank <= last; ++rank)
        sheet.segment(rank_start(rank), rank_size(rank)) = in_sheet(space_, vector, s, rank);
    }
  }
  harmonics_.for_each_block(sheets, [&](const Block& block, std::span<Matrix> parts) {
    std::vector<Matrix> sums;
    for (auto part = parts.begin(); part != parts.end();) {
      Matrix& sum = sums.emplace_back(*part++);
      for (Index rows = sum.rows() - 2; rows > 0; rows -= 2) sum.bottomRows(rows) += *part++;
    }
    visit(block, sums);
  });
}

Vector MomentMap::adjoint_of_parts(int max_rank, const std::vector<Matrix>& parts) const {
  Vector coefficients(space_.start(max_rank + 1));
  parallel_for(max_rank / 2 + 1, 6.0 * static_cast<double>(coefficients.size() * size()), [&](Index s) {
    const int last = max_rank - 2 * static_cast<int>(s);
    const Vector sheet =
        harmonics_.gather(last, [&](const Block& block) { return Matrix(parts[block.index].bottomRows(last + 1)); });
    for (int rank = 0; rank <= last; ++rank)
      in_sheet(space_, coefficients, s, rank) = sheet.segment(rank_start(rank), rank_size(rank));
  });
  return coefficients;
}

Vector MomentMap::gather(int max_rank, const std::function<Matrix(const Block&)>& values_of) const {
  if (!space_.of_particles()) return harmonics_.gather(max_rank, values_of);
  std::vector<Matrix> parts(block_count());
  harmonics_.for_each_block({}, [&](const Block& block, std::span<Matrix>) { parts[block.index] = values_of(block); });
  return adjoint_of_parts(max_rank, parts);
}

Vector MomentMap::round_trip(const Vector& coefficients,
                             const std::function<Matrix(const Block&, const Matrix&)>& respond) const {
  if (!space_.of_particles()) return harmonics_.round_trip(coefficients, respond);
  std::vector<Matrix> parts(block_count());
  for_each_block({&coefficients, 1}, [&](const Block& block, std::span<Matrix> moments) {
    parts[block.index] = respond(block, moments[0]);
  });
  return adjoint_of_parts(space_.max_rank_of(coefficients), parts);
}

Matrix MomentMap::by_rank(const Vector& coefficients) const {
  Matrix values(space_.max_rank_of(coefficients) + 1, size());
  for_each_block({&coefficients, 1}, [&](const Block& block, std::span<Matrix> parts) {
    for (Index k = 0; k < parts[0].cols(); ++k) values.col(block.members[k]) = parts[0].col(k);
  });
  return values;
}

Vector MomentMap::by_rank_adjoint(const Matrix& values, const Vector& weights) const {
  return gather(static_cast<int>(values.rows()) - 1, [&](const Block& block) {
    Matrix part(values.rows(), std::ssize(block.members));
    for (Index k = 0; k < part.cols(); ++k) part.col(k) = weights[block.members[k]] * values.col(block.members[k]);
    return part;
  });
}

}  // namespace spintomo::detail
