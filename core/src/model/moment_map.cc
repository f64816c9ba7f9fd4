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

void MomentMap::for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const {
  if (!space().of_particles()) return harmonics_->for_each_block(vectors, visit);
  std::vector<Vector> sheets;
  for (const Vector& vector : vectors) {
    for (int last = space().max_rank_of(vector), s = 0; last >= 0; last -= 2, ++s) {
      Vector& sheet = sheets.emplace_back(component_count(last));
      for (int rank = 0; rank <= last; ++rank)
        sheet.segment(rank_start(rank), rank_size(rank)) = in_sheet(space(), vector, s, rank);
    }
  }
  harmonics_->for_each_block(sheets, [&](const Block& block, std::span<Matrix> parts) {
    std::vector<Matrix> sums;
    for (auto part = parts.begin(); part != parts.end();) {
      Matrix& sum = sums.emplace_back(*part++);
      for (Index rows = sum.rows() - 2; rows > 0; rows -= 2) sum.bottomRows(rows) += *part++;
    }
    visit(block, sums);
  });
}

Vector MomentMap::adjoint_of_parts(int max_rank, const std::vector<Matrix>& parts) const {
  Vector coefficients(space().start(max_rank + 1));
  parallel_for(max_rank / 2 + 1, 6.0 * static_cast<double>(coefficients.size() * size()), [&](Index s) {
    const int last = max_rank - 2 * static_cast<int>(s);
    const Vector sheet =
        harmonics_->gather(last, [&](const Block& block) { return Matrix(parts[block.index].bottomRows(last + 1)); });
    for (int rank = 0; rank <= last; ++rank)
      in_sheet(space(), coefficients, s, rank) = sheet.segment(rank_start(rank), rank_size(rank));
  });
  return coefficients;
}

Vector MomentMap::gather(int max_rank, const BlockValues& values_of) const {
  if (!space().of_particles()) return harmonics_->gather(max_rank, values_of);
  std::vector<Matrix> parts(block_count());
  harmonics_->for_each_block({}, [&](const Block& block, std::span<Matrix>) { parts[block.index] = values_of(block); });
  return adjoint_of_parts(max_rank, parts);
}

std::vector<Vector> MomentMap::round_trips(std::span<const Vector> vectors, Index count, int max_rank,
                                           const BlockResponses& respond) const {
  if (!space().of_particles()) return harmonics_->round_trips(vectors, count, max_rank, respond);
  return SettingMap::round_trips(vectors, count, max_rank, respond);
}

}  // namespace spintomo::detail
