#include "analysis/noise_survey.h"

namespace spintomo::detail {
namespace {

using Column = Eigen::Ref<const Vector>;

// The cumulants of Σ_(i≠j) (outcome i − p)·(outcome j − p)/(s(s−1)) over s shots follow from the power sums of p,
// which is the positive part of `fitted` over its sum.
struct ShotNoise {
  explicit ShotNoise(const Eigen::Ref<const Vector>& fitted) {
    const kernels::PowerSums sums = kernels::power_sums(fitted.size(), fitted.data());
    const double scale = 1 / sums.first;
    const double s2 = sums.second * scale * scale;
    const double s3 = sums.third * scale * scale * scale;
    const double s4 = sums.fourth * scale * scale * scale * scale;
    square_trace = std::max(s2 - 2 * s3 + s2 * s2, 1e-300);
    cube_trace = s3 - 3 * s4 + 3 * s2 * s3 - s2 * s2 * s2;
    pair_skew = std::max(0.0, s2 - 6 * s3 + 3 * s2 * s2 + 10 * s4 - 12 * s3 * s2 + 4 * s2 * s2 * s2);
  }
  double square_trace;  // Of one shot's covariance.
  double cube_trace;
  double pair_skew;  // The third moment of one pair's term: few shots make coincidences rare events.
};

class Surveyor {
 public:
  Surveyor(const Sample& sample, NoiseSurvey& survey)
      : sample_(sample),
        fit_(sample.fit),
        survey_(survey),
        squares_(fit_.to_moments.cwiseAbs2()),
        mixed_variance_(squares_.rowwise().mean() - fit_.to_moments.rowwise().mean().cwiseAbs2()),
        square_map_(squares_,
                    fit_.symmetry == RankMatrix::Symmetry::kNone ? fit_.symmetry : RankMatrix::Symmetry::kEven),
        low_(std::min<Index>(2, sample.design().max_rank())),
        low_noise_(Matrix::Zero(3, sample.data.size())) {
    if (!fit_.orthogonal) metric_ = product(fit_.to_moments.transpose(), fit_.to_moments);
    if (low_ == 2) cross_ = fit_.to_moments.row(1).cwiseProduct(fit_.to_moments.row(2));
  }

  void run() {
    const Design& design = sample_.design();
    find_shrinkage();
    survey_.axes.resize(design.size());
    // One column a block, so that the sums do not depend on the order in which blocks are taken.
    Matrix by_rank = Matrix::Zero(squares_.rows(), design.transform().block_count());
    Vector totals = Vector::Zero(by_rank.cols());
    design.transform().for_each_block({&fit_.components, 1}, [&](const Block& block, std::span<Matrix> fitted) {
      totals[block.index] = survey_block(block, fitted[0], by_rank.col(block.index));
    });
    if (std::isfinite(totals.sum())) survey_.total_variance = totals.sum();
    survey_.rank_variances = by_rank.rowwise().sum();
    survey_.square_trace = survey_.rank_variances.cwiseAbs2().dot(sample_.leverage->concentration());
    find_low_covariance();
  }

 private:
  // The fit's own noise makes it look more peaked than the state is, so each rank is shrunk to its unbiased size.
  void find_shrinkage() {
    double noise = 0;
    for (Index axis = 0; sample_.has_shots() && axis < sample_.data.size(); ++axis)
      noise += std::pow(sample_.design().weights()[axis], 2) / sample_.shots(axis);
    Matrix shrunk = fit_.to_probabilities;
    for (Index rank = 1; rank < shrunk.cols(); ++rank) {
      const double power = fit_.components.segment(rank_start(rank), rank_size(rank)).squaredNorm();
      const double excess = power - noise * mixed_variance_[rank] * sample_.design().ranks()[rank].inverse_trace;
      shrunk.col(rank) *= excess > 0 ? std::sqrt(excess / power) : 0;
    }
    null_map_ = RankMatrix(shrunk.transpose(), fit_.symmetry);
  }

  // Returns the block's part of Tr C, or NaN if that cannot be had.
  double survey_block(const Block& block, const Matrix& fitted, Eigen::Ref<Vector> by_rank) {
    Matrix mean_squares;
    Matrix null;
    if (std::ranges::any_of(block.members, [this](Index axis) { return sample_.shows_variance(axis); })) {
      mean_squares = square_map_.to_ranks(frequency_matrix(sample_.data), block.members);
      null = null_map_.to_levels(fitted);
    }
    double total = 0;
    for (Index k = 0; k < fitted.cols(); ++k) {
      const Index axis = block.members[k];
      total += sample_.shows_variance(axis) ? survey_shots(axis, fitted.col(k), mean_squares.col(k), null.col(k))
                                            : survey_residuals(axis, fitted.col(k), by_rank);
      if (!sample_.has_shots()) continue;
      const double weight = sample_.design().weights()[axis];
      by_rank.array() += weight * weight / sample_.shots(axis) * sample_.leverage->spread(axis);
    }
    if (sample_.has_shots()) by_rank.array() *= mixed_variance_.array();
    return total;
  }

  double survey_shots(Index axis, const Column& fitted, const Column& mean_squares, const Column& null) {
    const auto measured = fit_.moments.col(axis);
    const double weight = sample_.design().weights()[axis];
    const double per_pair = 1 / (sample_.shots(axis) - 1);
    const kernels::MisfitSums sums =
        kernels::misfit_sums(fitted.size(), {measured.data(), fitted.data(), mean_squares.data(),
                                             sample_.leverage->own(axis).nestedExpression().data(),
                                             sample_.leverage->spread(axis).nestedExpression().data(), weight});
    AxisMisfit& misfit = survey_.axes[axis];
    misfit.residual = std::sqrt(sums.square_residual);
    misfit.expected = weight * sums.slack_variance * per_pair;
    misfit.excess = weight * sums.square_residual - misfit.expected;
    const double slack = (sums.slack - sample_.slack(axis)[0]) / static_cast<double>(fitted.size() - 1);
    add_cumulants(null, weight, sample_.shots(axis), slack > 1e-14 ? slack : 0, misfit);
    for (Index rank = 1; rank <= low_; ++rank)
      low_noise_(rank - 1, axis) = (mean_squares[rank] - measured[rank] * measured[rank]) * per_pair;
    if (low_ == 2)
      low_noise_(2, axis) =
          (cross_.dot(frequency_matrix(sample_.data).col(axis)) - measured[1] * measured[2]) * per_pair;
    return weight * weight * sums.spread_variance * per_pair;
  }

  double survey_residuals(Index axis, const Column& fitted, Eigen::Ref<Vector>& by_rank) {
    const auto measured = fit_.moments.col(axis).array();
    const auto spread = std::pow(sample_.design().weights()[axis], 2) * sample_.leverage->spread(axis);
    const auto residual = measured - fitted.array();
    thread_local Eigen::ArrayXd left_out;  // The residual from a fit without this axis.
    left_out = residual / sample_.slack(axis).max(Sample::kLeastSlack);
    left_out[0] = 0;
    const auto variance = residual * left_out;
    survey_.axes[axis].residual = residual.matrix().norm();
    low_noise_.col(axis).head(low_) = variance.segment(1, low_);
    if (low_ == 2) low_noise_(2, axis) = std::copysign(std::sqrt(variance[1] * variance[2]), residual[1] * residual[2]);
    if (!sample_.has_shots()) by_rank.array() += spread * variance;
    if (sample_.slack(axis).tail(fitted.size() - 1).minCoeff() < Sample::kLeastSlack) return NAN;
    // The moment times that residual is unbiased however the variances differ.
    return sample_.has_shots() ? (spread * measured * left_out).sum() : (spread * variance).sum();
  }

  void add_cumulants(const Column& null, double weight, double shots, double slack, AxisMisfit& misfit) const {
    const ShotNoise noise(null);
    double square_trace = noise.square_trace;
    if (!fit_.orthogonal) {
      const Vector p = null.cwiseMax(0) / null.cwiseMax(0).sum();
      const Vector image = metric_.lazyProduct(p);
      square_trace =
          p.dot(metric_.cwiseAbs2().lazyProduct(p)) - 2 * p.dot(image.cwiseAbs2()) + std::pow(p.dot(image), 2);
    }
    // An outcome that the fit rules out may still have had a chance of about one in the shots.
    square_trace = std::max(square_trace, 4 / std::pow(std::max(shots, 20.0), 2));
    const double ratio = fit_.orthogonal ? 1 : square_trace / std::max(noise.square_trace, square_trace * 1e-3);
    const double scale = weight / shots;
    misfit.variance = 2 * scale * scale * square_trace * slack * (1 + slack / (shots - 1));
    misfit.third_cumulant = scale * scale * scale * ratio * std::sqrt(ratio) * slack *
                            (8 * std::max(noise.cube_trace, 0.0) +
                             4 * slack * slack * noise.pair_skew * shots / ((shots - 1) * (shots - 1)));
  }

  void find_low_covariance() {
    const Design& design = sample_.design();
    const Index size = component_count(low_);
    std::vector<Vector> units;
    for (Index c = 1; c < size; ++c) units.emplace_back(Vector::Unit(size, c));
    design.solve(units);
    std::vector<Matrix> parts(design.transform().block_count());
    design.transform().for_each_block(units, [&](const Block& block, std::span<Matrix> influences) {
      Matrix& part = parts[block.index] = Matrix::Zero(size, size);
      std::array<double, 9> pull{};
      for (Index k = 0; k < std::ssize(block.members); ++k) {
        const Index axis = block.members[k];
        for (Index a = 1; a < size; ++a) {
          pull[a] = design.weights()[axis] * influences[a - 1](a < 4 ? 1 : 2, k);
          for (Index b = 1; b <= a; ++b) part(a, b) += pull[a] * pull[b] * low_noise_(a < 4 ? 0 : b < 4 ? 2 : 1, axis);
        }
      }
    });
    survey_.low_covariance = Matrix::Zero(size, size);
    for (const Matrix& part : parts) survey_.low_covariance += part;
    survey_.low_covariance = Matrix(survey_.low_covariance.selfadjointView<Eigen::Lower>());
  }

  const Sample& sample_;
  const LinearFit& fit_;
  NoiseSurvey& survey_;
  Matrix squares_;
  Vector mixed_variance_;
  RankMatrix square_map_;
  Index low_;
  Matrix low_noise_;  // For each axis: the variances of moments 1 and 2, and their covariance.
  Matrix metric_;
  Vector cross_;
  RankMatrix null_map_;
};

}  // namespace

NoiseSurvey::NoiseSurvey(const Sample& sample) { Surveyor(sample, *this).run(); }

}  // namespace spintomo::detail
