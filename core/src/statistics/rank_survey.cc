#include "statistics/surveys.h"

namespace spintomo::detail {
namespace {

using Column = Eigen::Ref<const Vector>;

// The mean of f_λ(m)² over the shots of some axes.
struct MeanSquares {
  // A column for each axis. If `summed` has them, it is one column of zeros.
  Matrix by_rank;
  // Times the residual's shares and times the variance gains, each summed over the ranks.
  Matrix summed;
};

class Surveyor {
 public:
  Surveyor(const Sample& sample, NoiseSurvey& survey)
      : sample_(sample),
        fit_(sample.fit),
        survey_(survey),
        squares_(fit_.to_moments.cwiseAbs2()),
        mixed_variance_(squares_.rowwise().mean() - fit_.to_moments.rowwise().mean().cwiseAbs2()),
        symmetry_(sample.model.detector().symmetry()),
        square_map_(squares_, symmetry_ == RankMatrix::Symmetry::kNone ? symmetry_ : RankMatrix::Symmetry::kEven),
        orthogonal_(sample.model.detector().perfect() && squares_.rows() == squares_.cols()) {
    if (orthogonal_) return;
    metric_ = inner_product(fit_.to_moments, fit_.to_moments);
    square_metric_ = metric_.cwiseAbs2();
  }

  void run() {
    const Design& design = sample_.design();
    find_shrinkage();
    survey_.axes.resize(design.size());
    pair_variances_.setZero(design.size());
    // One column a block, so that the sums do not depend on the order in which blocks are taken.
    Matrix by_rank = Matrix::Zero(squares_.rows(), design.map().block_count());
    Vector totals = Vector::Zero(by_rank.cols());
    design.map().for_each_block({&fit_.coefficients, 1}, [&](const Block& block, std::span<Matrix> fitted) {
      totals[block.index] = survey_block(block, fitted[0], by_rank.col(block.index));
    });
    if (std::isfinite(totals.sum())) survey_.total_variance = totals.sum();
    survey_.pair_variance = pair_variances_.sum();
    survey_.rank_variances = by_rank.rowwise().sum();
    survey_.square_trace = survey_.rank_variances.cwiseAbs2().dot(sample_.leverage->concentration());
  }

 private:
  // The probabilities under the null hypothesis come from the fit. Its noise makes it look more peaked than the state
  // is, so each rank is shrunk to its unbiased size, as in James and Stein's positive-part estimator.
  void find_shrinkage() {
    const StateSpace& space = sample_.space();
    double noise = 0;
    for (Index axis = 0; sample_.has_shots() && axis < sample_.data.size(); ++axis)
      noise += std::pow(sample_.design().weights()[axis], 2) / sample_.shots(axis);
    Matrix shrunk = sample_.model.detector().to_probabilities(sample_.design().max_rank());
    for (Index rank = 1; rank < shrunk.cols(); ++rank) {
      const double power = fit_.coefficients.segment(space.start(rank), space.size(rank)).squaredNorm();
      const double excess =
          power - noise * mixed_variance_[rank] * sample_.design().by_rank()->ranks()[rank].inverse_trace;
      shrunk.col(rank) *= excess > 0 ? std::sqrt(excess / power) : 0;
    }
    null_map_ = RankMatrix(shrunk.transpose(), symmetry_);
  }

  // Returns the block's part of Tr C, or NaN if that cannot be had.
  double survey_block(const Block& block, const Matrix& fitted, Eigen::Ref<Vector> by_rank) {
    MeanSquares squares;
    Matrix null;
    if (std::ranges::any_of(block.members, [this](Index axis) { return sample_.shows_variance(axis); })) {
      squares = mean_squares_on(block.members);
      null = null_map_.to_levels(fitted);
    }
    const Matrix measured = fit_.moments.on(block.members, fitted.rows());
    double total = 0;
    for (Index k = 0; k < fitted.cols(); ++k) {
      const Index axis = block.members[k];
      if (sample_.shows_variance(axis)) {
        total +=
            survey_shots(axis, measured.col(k), sums_of(axis, measured.col(k), fitted.col(k), squares, k), null.col(k));
      } else {
        total += survey_residuals(axis, measured.col(k).array(), fitted.col(k), by_rank);
      }
      if (!sample_.has_shots()) continue;
      const double weight = sample_.design().weights()[axis];
      by_rank.array() += weight * weight / sample_.shots(axis) * sample_.leverage->variance_gain(axis);
    }
    if (sample_.has_shots()) by_rank.array() *= mixed_variance_.array();
    return total;
  }

  // Only two sums over the ranks of these are needed. Axes of one leverage, as on a ring, get them without the ranks.
  MeanSquares mean_squares_on(std::span<const Index> axes) const {
    const BlockFrequencies frequencies(sample_.data, axes);
    const Vector& weights = sample_.design().weights();
    const auto is_like_the_first = [&](Index axis) {
      return weights[axis] == weights[axes[0]] && sample_.leverage->kind(axis) == sample_.leverage->kind(axes[0]);
    };
    if (!std::ranges::all_of(axes, is_like_the_first)) return {frequencies.to_ranks(square_map_), {}};
    Matrix factors(squares_.rows(), 2);
    factors << sample_.residual_share(axes[0]), sample_.leverage->variance_gain(axes[0]);
    const auto symmetry = symmetry_ == RankMatrix::Symmetry::kNone ? symmetry_ : RankMatrix::Symmetry::kEven;
    return {Vector::Zero(squares_.rows()), frequencies.to_ranks({inner_product(factors, squares_), symmetry})};
  }

  kernels::MisfitSums sums_of(Index axis, const Column& measured, const Column& fitted, const MeanSquares& squares,
                              Index k) const {
    const bool are_summed = squares.summed.size() > 0;
    kernels::MisfitSums sums = kernels::misfit_sums(
        fitted.size(),
        {measured.data(), fitted.data(), squares.by_rank.col(are_summed ? 0 : k).data(),
         sample_.leverage->hat(axis).nestedExpression().data(),
         sample_.leverage->variance_gain(axis).nestedExpression().data(), sample_.design().weights()[axis]});
    if (!are_summed) return sums;
    sums.share_times_variance += squares.summed(0, k);
    sums.gain_times_variance += squares.summed(1, k);
    return sums;
  }

  double survey_shots(Index axis, const Column& measured, const kernels::MisfitSums& sums, const Column& null) {
    const double weight = sample_.design().weights()[axis];
    const double per_pair = 1 / (sample_.shots(axis) - 1);
    AxisMisfit& misfit = survey_.axes[axis];
    misfit.residual = std::sqrt(sums.square_residual);
    misfit.expected = weight * sums.share_times_variance * per_pair;
    misfit.excess = weight * sums.square_residual - misfit.expected;
    const double share = (sums.share - sample_.residual_share(axis)[0]) / static_cast<double>(measured.size() - 1);
    add_cumulants(null, weight, sample_.shots(axis), share > 1e-14 ? share : 0, misfit);
    const double variance = weight * weight * sums.gain_times_variance * per_pair;
    if (sample_.shots(axis) < kFewestShots) {
      // The mean over the pairs of their product. Its square bounds the variance of one pair's.
      const auto squares = sample_.leverage->variance_gain(axis) * measured.array().square();
      const double pairs = weight * weight * squares.tail(squares.size() - 1).sum() - variance;
      pair_variances_[axis] = pairs * pairs * 2 * per_pair / sample_.shots(axis);
    }
    return variance;
  }

  double survey_residuals(Index axis, const Eigen::Ref<const Eigen::ArrayXd>& measured, const Column& fitted,
                          Eigen::Ref<Vector>& by_rank) {
    const auto gain = std::pow(sample_.design().weights()[axis], 2) * sample_.leverage->variance_gain(axis);
    const auto residual = measured - fitted.array();
    thread_local Eigen::ArrayXd left_out;  // The residual from a fit without this axis.
    left_out = residual / sample_.residual_share(axis).max(Sample::kLeastResidualShare);
    left_out[0] = 0;
    const auto variance = residual * left_out;
    survey_.axes[axis].residual = residual.matrix().norm();
    if (!sample_.has_shots()) by_rank.array() += gain * variance;
    if (sample_.residual_share(axis).tail(fitted.size() - 1).minCoeff() < Sample::kLeastResidualShare) return NAN;
    // The moment times that residual is unbiased however the variances differ.
    return sample_.has_shots() ? (gain * measured * left_out).sum() : (gain * variance).sum();
  }

  // With a detector or a truncation, the squares are in the metric of to_moments. `share` is the mean of 1 − h.
  void add_cumulants(const Column& null, double weight, double shots, double share, AxisMisfit& misfit) const {
    const ShotCovariance noise(null);
    const double stray = std::pow(kStrayShots / std::max(shots, kFewestShots), 2);
    const double square_trace = std::max(orthogonal_ ? noise.square_trace : square_trace_in_metric(null), stray);
    const double scale = weight / shots;
    misfit.variance = 2 * scale * scale * square_trace * share * (1 + share / (shots - 1));

    // The metric is taken to stretch the third cumulant as it does the second, within bounds.
    constexpr double kLargestStretch = 1000;
    const double stretch = orthogonal_ ? 1 : std::min(square_trace / noise.square_trace, kLargestStretch);
    const double of_cycles = 8 * std::max(noise.cube_trace, 0.0);
    const double of_pairs = 4 * share * share * noise.pair_skew * shots / ((shots - 1) * (shots - 1));
    misfit.third_cumulant = scale * scale * scale * stretch * std::sqrt(stretch) * share * (of_cycles + of_pairs);
  }

  // Tr (MS)², for the metric M.
  double square_trace_in_metric(const Column& null) const {
    const Vector p = null.cwiseMax(0) / null.cwiseMax(0).sum();
    const Vector image = metric_.lazyProduct(p);
    return bilinear(p, square_metric_, p) - 2 * p.dot(image.cwiseAbs2()) + std::pow(p.dot(image), 2);
  }

  const Sample& sample_;
  const LinearFit& fit_;
  NoiseSurvey& survey_;
  Matrix squares_;
  Vector mixed_variance_;
  RankMatrix::Symmetry symmetry_;
  RankMatrix square_map_;
  bool orthogonal_;
  Matrix metric_;
  Matrix square_metric_;
  RankMatrix null_map_;
  Vector pair_variances_;
};

}  // namespace

void survey_by_rank(const Sample& sample, NoiseSurvey& survey) { Surveyor(sample, survey).run(); }

}  // namespace spintomo::detail
