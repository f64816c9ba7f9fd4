#include "analysis/linear_errors.h"

#include "analysis/quadratic_scores.h"
#include "sphere/ring_transform.h"
#include "support/distributions.h"

namespace spintomo::detail {
namespace {

// A linear estimate is a sum over axes of the mean score of their shots. These are sums over axes.
struct ScoreSums {
  double variance = 0;
  double third_cumulant = 0;
  // The most that one more shot could move the estimate.
  double jump_down = 0;
  double jump_up = 0;
  // For Satterthwaite's degrees of freedom: from the axes that show their variance, and from those with residuals.
  double shot_doubt = 0;
  double residual_share = 0;
  double residual_doubt = 0;
  double residual_variance = 0;
  // The part of residual_share that no residual can show.
  double blind_share = 0;

  void add(const ScoreSums& other) {
    variance += other.variance;
    third_cumulant += other.third_cumulant;
    jump_down = std::max(jump_down, other.jump_down);
    jump_up = std::max(jump_up, other.jump_up);
    shot_doubt += other.shot_doubt;
    residual_share += other.residual_share;
    residual_doubt += other.residual_doubt;
    residual_variance += other.residual_variance;
    blind_share += other.blind_share;
  }
};

// How the moments of one shot's score enter the sums, for an axis with at least two shots.
struct ShotFactors {
  ShotFactors(double weight, double shots)
      : step(weight / shots),
        per_pair(1 / std::max(shots - 1, 1.0)),
        // Bessel's correction is under 1% from 100 shots on, and is dropped so that the textbook formula checks the
        // result.
        of_variance(step * weight * (shots < 100 ? shots * per_pair : 1)),
        of_third(step * step * weight) {}

  void add(const kernels::ScoreMoments& moments, ScoreSums& sums) const {
    const double variance = of_variance * moments.variance;
    sums.variance += variance;
    sums.shot_doubt += variance * variance * per_pair;
    sums.third_cumulant += of_third * moments.third;
    sums.jump_down = std::max(sums.jump_down, step * moments.below);
    sums.jump_up = std::max(sums.jump_up, step * moments.above);
  }

  double step;
  double per_pair;
  double of_variance;
  double of_third;
};

void add_residual(const Sample& sample, Index axis, const Eigen::Ref<const Vector>& influence,
                  const Eigen::Ref<const Vector>& fitted, ScoreSums& sums) {
  const double weight = sample.design().weights()[axis];
  const auto slacks = sample.slack(axis);
  double error = 0;
  double share = 0;
  double slack_share = 0;
  for (Index rank = 1; rank < influence.size(); ++rank) {
    const double slack = slacks[rank];
    const double part = weight * influence[rank] * influence[rank];
    share += part;
    slack_share += part * slack;
    if (slack < Sample::kLeastSlack) {
      sums.blind_share += part;
    } else {
      error += weight * influence[rank] * (sample.fit.moments(rank, axis) - fitted[rank]) / std::sqrt(slack);
    }
  }
  sums.variance += error * error;
  sums.residual_variance += error * error;
  sums.residual_share += share;
  if (slack_share > 0) sums.residual_doubt += share * share * share / slack_share;
  if (sample.has_shots()) sums.third_cumulant += error * error * error;
}

// Like Wilson's interval for a binomial, this lets the variance change with the value that is tried.
std::optional<Interval> interval_of(const ScoreSums& sums) {
  if (sums.blind_share > 1e-6 * sums.residual_share + 1e-24) return std::nullopt;
  const double error = std::sqrt(sums.variance);
  double doubt = sums.shot_doubt;
  if (sums.residual_doubt > 0) doubt += sums.residual_doubt * std::pow(sums.residual_variance / sums.residual_share, 2);
  const double z = doubt > 0 ? student_95(sums.variance * sums.variance / doubt) : kZ95;
  const double slope = sums.variance > 0 ? sums.third_cumulant / sums.variance : 0;
  const double shift = z * z * slope / 2;
  const double half = std::hypot(shift, z * error);
  Interval interval{error, shift - half, shift + half};
  // When a handful of rare outcomes carry the variance, Wilson's short side is too short.
  if (slope > 0.45 * error) interval.low = -z * error;
  if (slope < -0.45 * error) interval.high = z * error;
  // An outcome that was never seen may still have been due a few times.
  constexpr double kUnseenShots = 3;
  interval.low = std::min(interval.low, -kUnseenShots * sums.jump_down);
  interval.high = std::max(interval.high, kUnseenShots * sums.jump_up);
  return interval;
}

}  // namespace

double unseen_length(const Design& design, const Vector& probe) {
  const Index fitted = std::min(probe.size(), component_count(design.max_rank()));
  const Vector head = probe.head(fitted);
  return std::hypot((head - design.determined_part(head)).norm(), probe.tail(probe.size() - fitted).norm());
}

std::vector<std::optional<Interval>> linear_errors(const Sample& sample, std::span<const Vector> probes) {
  if (probes.empty()) return {};
  const Design& design = sample.design();
  std::vector<Vector> vectors;
  for (const Vector& probe : probes)
    vectors.emplace_back(probe.head(std::min(probe.size(), component_count(design.max_rank()))))[0] = 0;
  design.solve(vectors);
  const bool needs_residuals = !sample.has_shots() || std::ranges::count(sample.data.shots(), 1.0) > 0;
  if (needs_residuals) vectors.push_back(sample.fit.components);

  std::vector<Index> first_ranks;
  first_ranks.reserve(vectors.size());
  for (const Vector& vector : vectors) first_ranks.push_back(RingTransform::Support(vector).first_rank);
  const auto frequencies = frequency_matrix(sample.data);
  std::vector<std::vector<ScoreSums>> sums(design.transform().block_count());
  std::optional<QuadraticScores> quadratic;
  if (sample.fit.symmetry != RankMatrix::Symmetry::kNone && design.max_rank() >= 2) quadratic.emplace(sample.fit);
  design.transform().for_each_block(vectors, [&](const Block& block, std::span<Matrix> influences) {
    const std::span<const Index> axes = block.members;
    const bool any_shots = std::ranges::any_of(axes, [&](Index axis) { return sample.shows_variance(axis); });
    std::vector<kernels::PairMoments> pairs;
    std::vector<ShotFactors> factors;
    for (const Index axis : any_shots ? axes : axes.first(0)) {
      factors.emplace_back(design.weights()[axis], sample.shots(axis));
      if (quadratic)
        pairs.push_back(quadratic->on_axis(&frequencies.coeffRef(0, axis), &sample.fit.moments.coeffRef(0, axis)));
    }
    for (std::size_t probe = 0; probe < probes.size(); ++probe) {
      const Matrix& influence = influences[probe];
      const bool is_quadratic = quadratic && influence.rows() == 3;
      const Matrix scores =
          any_shots && !is_quadratic ? sample.fit.moment_map.to_levels(influence, first_ranks[probe]) : Matrix();
      ScoreSums sum;
      for (Index k = 0; k < influence.cols(); ++k) {
        const Index axis = axes[k];
        if (!sample.shows_variance(axis)) {
          add_residual(sample, axis, influence.col(k), influences.back().col(k), sum);
        } else if (is_quadratic) {
          factors[k].add(
              quadratic->of(influence(1, k), influence(2, k), pairs[k], &sample.fit.moments.coeffRef(0, axis)), sum);
        } else {
          factors[k].add(kernels::score_moments(scores.rows(), scores.col(k).data(), &frequencies.coeffRef(0, axis)),
                         sum);
        }
      }
      sums[block.index].push_back(sum);
    }
  });

  std::vector<std::optional<Interval>> errors;
  for (std::size_t probe = 0; probe < probes.size(); ++probe) {
    ScoreSums total;
    for (const std::vector<ScoreSums>& block : sums) total.add(block[probe]);
    errors.push_back(interval_of(total));
  }
  return errors;
}

}  // namespace spintomo::detail
