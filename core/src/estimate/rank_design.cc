#include "estimate/rank_design.h"

#include "spintomo/work_scope.h"
#include "support/parallel.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// Particles get four times this, as their systems take far longer to make again.
constexpr std::size_t kStoredBytes = 160U << 20U;
// Axes that give more than this times the noise of evenly spread ones get a warning.
constexpr double kLargeAxisAmplification = 20;

}  // namespace

RankDesign::RankDesign(DesignKey key, MomentMap map, const RankVisitor& on_rank, std::size_t spare_bytes)
    : Design(key.max_rank, key.weights),
      key_(std::move(key)),
      map_(std::move(map)),
      diagonal_(!space().of_particles() && map_.harmonics().separates_orders(weights(), key_.max_rank)),
      angle_step_(rounding_of_angles(key_.directions)) {
  const std::size_t most_bytes = std::max((space().of_particles() ? 4 : 1) * kStoredBytes, spare_bytes);
  std::size_t bytes = 0;
  for (int rank = 0; rank <= max_rank(); ++rank) {
    bytes += sizeof(double) * space().size(rank) * (diagonal_ ? 1 : std::min(size(), space().size(rank)));
    if (bytes <= most_bytes) stored_.emplace_back();
  }
  ranks_.resize(max_rank() + 1);
  const auto keep = [&](int rank, RankInverse&& inverse) {
    ranks_[rank] = inverse.summary();
    if (on_rank) on_rank(rank, inverse);
    if (rank >= std::ssize(stored_)) return;
    stored_bytes_ += inverse.bytes();
    stored_[rank] = std::move(inverse);
  };
  if (diagonal_) {
    make_diagonal_ranks(keep);
  } else {
    systems().invert(0, max_rank(), keep);
  }
}

bool RankDesign::serves(const DesignKey& key, bool same_weights) const {
  if (key.max_rank != max_rank() || !(key.space == space()) || key.directions != directions() ||
      (same_weights && key.weights != key_.weights))
    return false;
  const auto clear_of_noise = [&key](const RankSummary& rank) {
    return rank.below_noise == 0 && rank.inverse_norm * key.noise < 1;
  };
  return (same_weights && key.noise == key_.noise) || std::ranges::all_of(std::span(ranks_).subspan(1), clear_of_noise);
}

Cutoffs RankDesign::cutoffs(int rank) const { return {blind_below(angle_step_, rank), rank == 0 ? 0 : key_.noise}; }

void RankDesign::make_diagonal_ranks(const RankSystems::Visitor& visit) const {
  const auto recurrence = LegendreRecurrence::reaching(max_rank());
  Vector squares = Vector::Zero(LegendreRecurrence::start(max_rank() + 1));
  for (const Ring& ring : map_.harmonics().rings()) {
    WorkScope::check();
    const double weight = weights()(ring.members).sum();
    for_each_legendre_rank(
        *recurrence, ring.theta, max_rank(), [&](int rank, const Eigen::Ref<const Vector>& legendre) {
          squares.segment(LegendreRecurrence::start(rank), rank + 1) += weight * legendre.cwiseAbs2();
        });
  }
  for (int rank = 0; rank <= max_rank(); ++rank) {
    const Vector diagonal = Vector::NullaryExpr(
        space().size(rank), [&](Index c) { return squares[LegendreRecurrence::start(rank) + order_of(c)]; });
    visit(rank, RankInverse::of_diagonal(diagonal, cutoffs(rank)));
  }
}

RankSystems RankDesign::systems() const {
  return {space(), directions(), weights(), [this](int rank) { return cutoffs(rank); }};
}

void RankDesign::for_each_rank(int last_rank, const RankVisitor& visit) const {
  int rank = 0;
  for (; rank <= last_rank && rank < std::ssize(stored_); ++rank) visit(rank, stored_[rank]);
  if (rank <= last_rank) systems().invert(rank, last_rank, visit);
}

void solve_rank(const StateSpace& space, int rank, const RankInverse& inverse, Vector& components) {
  if (space.start(rank) >= components.size()) return;
  auto part = components.segment(space.start(rank), space.size(rank));
  if (!part.isZero(0)) inverse.solve(part);
}

void RankDesign::solve(std::span<Vector> components) const {
  int last_rank = -1;
  for (const Vector& vector : components) last_rank = std::max(last_rank, space().max_rank_of(vector));
  const auto solve_all = [&](int rank, const RankInverse& inverse) {
    for (Vector& vector : components) solve_rank(space(), rank, inverse, vector);
  };
  const int kept = std::min(last_rank + 1, static_cast<int>(stored_.size()));
  parallel_for(kept, kept == std::ssize(stored_) ? static_cast<double>(stored_bytes_) : 0,
               [&](Index rank) { solve_all(static_cast<int>(rank), stored_[rank]); });
  if (kept <= last_rank) systems().invert(kept, last_rank, solve_all);
}

Vector RankDesign::determined_part(const Vector& components) const {
  const auto is_whole = [this](int rank) { return ranks_[rank].determined == space().size(rank); };
  const int last_rank = space().max_rank_of(components);
  bool whole = true;
  for (int rank = 0; rank <= last_rank; ++rank) whole = whole && is_whole(rank);
  if (whole) return components;
  Vector part = components;
  solve({&part, 1});
  part = map_.adjoint(map_.forward(part), weights());
  for (int rank = 0; rank <= last_rank; ++rank) {
    if (is_whole(rank))
      part.segment(space().start(rank), space().size(rank)) =
          components.segment(space().start(rank), space().size(rank));
  }
  return part;
}

std::unique_ptr<const SettingMap> RankDesign::map_of(std::span<const Index> settings) const {
  std::vector<Direction> axes;
  axes.reserve(settings.size());
  for (const Index setting : settings) axes.push_back(directions()[setting]);
  return std::make_unique<MomentMap>(space(), axes);
}

Vector RankDesign::variances(int last_rank) const {
  Vector all(space().start(last_rank + 1));
  for_each_rank(last_rank, [&](int rank, const RankInverse& inverse) {
    all.segment(space().start(rank), space().size(rank)) = inverse.variances();
  });
  return all;
}

double RankDesign::inverse_trace() const {
  double sum = 0;
  for (const RankSummary& rank : ranks_) sum += rank.inverse_trace;
  return sum;
}

double RankDesign::inverse_norm() const {
  return std::ranges::max(ranks_, {}, &RankSummary::inverse_norm).inverse_norm;
}

Index RankDesign::determined_parameters() const {
  Index count = 0;
  for (const RankSummary& rank : ranks_) count += rank.determined;
  return count;
}

RankDesign::Amplification RankDesign::worst_amplification() const {
  Amplification worst;
  for (int rank = 1; rank <= max_rank(); ++rank) {
    const double factor = ranks_[rank].amplification(rank);
    if (factor > worst.factor) worst = {rank, factor};
  }
  return worst;
}

std::vector<Warning> RankDesign::warnings() const {
  std::vector<std::int64_t> short_ranks;
  Index below_noise = 0;
  for (int rank = 0; rank <= max_rank(); ++rank) {
    if (ranks_[rank].determined < space().size(rank)) short_ranks.push_back(rank);
    below_noise += ranks_[rank].below_noise;
  }
  std::vector<Warning> warnings;
  if (!short_ranks.empty()) {
    warnings.push_back(
        {"INCOMPLETE",
         text("The axes fix ", determined_parameters(), " of ", space().start(max_rank() + 1),
              " parameters: ", short_ranks.size() == 1 ? "rank " : "ranks ", ranges(short_ranks),
              short_ranks.size() == 1 ? " is" : " are",
              " short. Other states fit the data equally well, and the linear estimate sets what is missing to zero. "
              "Measure along more axes: it takes at least ",
              space().size(max_rank()), " in general position.")});
  }
  const Amplification worst = worst_amplification();
  std::string faults;
  if (below_noise > 0) {
    faults = text("The noise would exceed the largest possible size of ",
                  counted(below_noise, "combination", "combinations"),
                  " of multipoles, which therefore count as undetermined. ");
  }
  if (worst.factor > kLargeAxisAmplification) {
    faults += text("In rank ", worst.rank, ", these axes give ", rounded(worst.factor),
                   " times the noise of evenly spread ones. ");
  }
  if (!faults.empty()) {
    warnings.push_back(
        {"ILL_CONDITIONED", faults + "Spread the axes over a hemisphere (fibonacci:N), or take more shots."});
  }
  return warnings;
}

std::size_t RankDesign::bytes() const {
  const Index leverage = 16 * (max_rank() + 1) * (diagonal_ ? std::ssize(map_.harmonics().rings()) : size());
  return stored_bytes_ + static_cast<std::size_t>(96 * size() + leverage);
}

}  // namespace spintomo::detail
