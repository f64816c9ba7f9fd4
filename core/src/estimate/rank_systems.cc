#include "estimate/rank_systems.h"

#include <utility>

#include "sphere/gram_descent.h"
#include "spintomo/work_scope.h"
#include "support/parallel.h"

namespace spintomo::detail {
namespace {

// Normal matrices are summed for this many numbers' worth of ranks at a time.
constexpr Index kGroupNumbers = 4 << 20;
// And so many are inverted side by side.
constexpr Index kSideBySideNumbers = kGroupNumbers / 16;
constexpr Index kAxisBlock = 256;
// One sweep holds five tables of all axes' harmonics. Beyond either limit, the axes are taken in blocks.
constexpr Index kSweepNumbers = 32 << 20;
constexpr Index kSweepAxes = 30'000;
// A system with more unknowns than this for each axis is seldom well conditioned.
constexpr double kMostUnknownsOfAnAxis = 0.9;

// Large ranks go one by one, with the threads inside their products.
void for_each_system(int rank, const std::vector<Matrix>& group, const std::function<void(Index)>& work) {
  parallel_for(std::ssize(group), rank > 200 ? 0 : 100.0 * static_cast<double>(group.back().size()), work);
}

}  // namespace

void RankSystems::invert(int first_rank, int last_rank, const Visitor& visit) const {
  const auto of_spare_axes = static_cast<int>((kMostUnknownsOfAnAxis * static_cast<double>(size()) - 1) / 2);
  const int top = std::min(last_rank, of_spare_axes);
  if (space_.of_particles() || top <= first_rank) return sum_each(first_rank, last_rank, visit);
  const int undone = descend(first_rank, top, visit);
  sum_each(first_rank, undone, visit);
  sum_each(top + 1, last_rank, visit);
}

// Only the highest rank is summed over the axes. The descent loses a digit or two, so it stops at the first system that
// has none to spare. Returns the highest rank that is not done.
int RankSystems::descend(int first_rank, int last_rank, const Visitor& visit) const {
  GramDescent descent(sums_of(last_rank, last_rank)[0]);
  int rank = last_rank;
  while (rank >= first_rank) {
    WorkScope::check();
    std::vector<Matrix> group;
    for (Index numbers = 0; numbers < kSideBySideNumbers && rank - std::ssize(group) >= first_rank;) {
      numbers += group.emplace_back(descent.gram()).size();
      if (descent.rank() > first_rank) descent.descend();
    }
    std::vector<std::optional<RankInverse>> inverses(group.size());
    for_each_system(rank, group, [&](Index k) {
      inverses[k] = RankInverse::of_regular_gram(std::move(group[k]), cutoffs_(rank - static_cast<int>(k)));
    });
    for (std::optional<RankInverse>& inverse : inverses) {
      if (!inverse || inverse->summary().amplification(rank) > kWellConditioned) return rank;
      visit(rank, std::move(*inverse));
      --rank;
    }
  }
  return rank;
}

void RankSystems::sum_each(int first_rank, int last_rank, const Visitor& visit) const {
  const auto visit_group = [&](std::vector<Matrix> sums) {
    for (RankInverse& inverse : inverses_of(first_rank, std::move(sums))) visit(first_rank++, std::move(inverse));
  };
  if (first_rank <= last_rank && size() <= kSweepAxes && size() * space_.size(last_rank) <= kSweepNumbers) {
    // One sweep of the recurrence over all axes serves every rank.
    const Vector roots = weights_.cwiseSqrt();
    std::vector<Matrix> group;
    space_.for_each_rank(directions_, first_rank, last_rank, [&](int rank, const MatrixView& harmonics) {
      group.emplace_back(harmonics * roots.asDiagonal());
      if (rank < last_rank && std::ssize(group) * harmonics.size() <= kSideBySideNumbers) return;
      for_each_system(first_rank, group, [&](Index k) {
        if (has_few_axes(first_rank + static_cast<int>(k))) return;
        Matrix gram = Matrix::Zero(group[k].rows(), group[k].rows());
        add_gram(gram, group[k]);
        group[k] = std::move(gram);
      });
      visit_group(std::exchange(group, {}));
    });
  }
  while (first_rank <= last_rank) {
    int end = first_rank;
    for (Index numbers = 0; end <= last_rank && numbers < kGroupNumbers; ++end)
      numbers += space_.size(end) * std::min(size(), space_.size(end));
    visit_group(sums_of(first_rank, end - 1));
  }
}

// For each rank: the normal matrix or, if the axes are few, their weighted harmonics.
std::vector<Matrix> RankSystems::sums_of(int first_rank, int last_rank) const {
  std::vector<Matrix> sums;
  for (int rank = first_rank; rank <= last_rank; ++rank)
    sums.emplace_back(Matrix::Zero(space_.size(rank), std::min(size(), space_.size(rank))));
  for (Index first = 0; first < size(); first += kAxisBlock) {
    const Index count = std::min(kAxisBlock, size() - first);
    const Vector roots = weights_.segment(first, count).cwiseSqrt();
    const auto add = [&](int rank, const MatrixView& harmonics) {
      const Matrix weighted = harmonics * roots.asDiagonal();
      if (has_few_axes(rank)) {
        sums[rank - first_rank].middleCols(first, count) = weighted;
      } else {
        add_gram(sums[rank - first_rank], weighted);
      }
    };
    space_.for_each_rank(directions_.subspan(first, count), first_rank, last_rank, add);
  }
  return sums;
}

std::vector<RankInverse> RankSystems::inverses_of(int first_rank, std::vector<Matrix> sums) const {
  std::vector<RankInverse> inverses(sums.size());
  for_each_system(first_rank, sums, [&](Index k) {
    const int rank = first_rank + static_cast<int>(k);
    inverses[k] = has_few_axes(rank) ? RankInverse::of_columns(sums[k], cutoffs_(rank))
                                     : RankInverse::of_gram(sums[k], cutoffs_(rank));
  });
  return inverses;
}

}  // namespace spintomo::detail
