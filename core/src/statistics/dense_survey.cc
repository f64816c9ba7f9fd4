#include "spintomo/work_scope.h"
#include "statistics/surveys.h"

namespace spintomo::detail {
namespace {

class DenseSurveyor {
 public:
  DenseSurveyor(const Sample& sample, NoiseSurvey& survey)
      : sample_(sample),
        fit_(sample.fit),
        survey_(survey),
        residuals_(fit_.residuals()),
        white_(sample.model.white_noise()),
        mixed_(covariance_of_shot(white_)) {}

  void run() {
    constexpr Index kAxesBetweenChecks = 64;
    const Matrix null = sample_.has_shots() ? null_probabilities() : Matrix();
    survey_.axes.resize(residuals_.cols());
    double total = 0;
    double typical = 0;
    for (Index axis = 0; axis < residuals_.cols(); ++axis) {
      if (axis % kAxesBetweenChecks == 0) WorkScope::check();
      survey_.axes[axis].residual = residuals_.col(axis).norm();
      const double own =
          sample_.shows_variance(axis) ? survey_shots(axis, null.col(axis)) : variance_without_shots(axis);
      total += shows_noise(axis) ? own : NAN;
      typical += sample_.has_shots() ? added_by(axis, mixed_) / sample_.shots(axis) : own;
    }
    if (std::isfinite(total)) survey_.total_variance = total;
    survey_.rank_variances = Vector::Constant(1, typical);
    survey_.square_trace = typical * typical * sample_.leverage->concentration()[0];
  }

 private:
  double weight(Index axis) const { return sample_.design().weights()[axis]; }

  // The moments of each outcome, less their mean.
  Matrix offsets(const Vector& chances) const {
    return fit_.to_moments.colwise() - fit_.to_moments.lazyProduct(chances);
  }

  Matrix covariance_of_shot(const Vector& chances) const {
    const Matrix each = offsets(chances);
    return outer_product(each * chances.asDiagonal(), each);
  }

  // To Tr C, by moments with that covariance.
  double added_by(Index axis, const Matrix& covariance) const {
    return weight(axis) * weight(axis) * sample_.leverage->variance_gains(axis).cwiseProduct(covariance).sum();
  }

  // 1 − H, for the axis's own block of the hat matrix.
  Matrix residual_shares(Index axis) const {
    const Vector shares = sample_.residual_share(axis);
    if (!sample_.leverage->has_frames()) return shares.asDiagonal();
    return outer_product(sample_.leverage->frame(axis) * shares.asDiagonal(), sample_.leverage->frame(axis));
  }

  bool shows_noise(Index axis) const {
    return sample_.shows_variance(axis) || sample_.has_errors() ||
           sample_.residual_share(axis).tail(residuals_.rows() - 1).minCoeff() >= Sample::kLeastResidualShare;
  }

  // Those of the fit, which noise makes look more peaked than the state is. So they are shrunk towards white noise to
  // their unbiased size, as in James and Stein's positive-part estimator.
  Matrix null_probabilities() const {
    const Matrix fitted = frequency_matrix(sample_.data) - product(sample_.model.to_probabilities(0), residuals_);
    const Matrix features = fitted.colwise() - white_;
    const Matrix moments = product(fit_.to_moments, features);
    const double power = sample_.design().dot(moments, moments);
    double of_noise = 0;
    for (Index axis = 0; axis < fitted.cols(); ++axis)
      of_noise +=
          weight(axis) * (mixed_.trace() - residual_shares(axis).cwiseProduct(mixed_).sum()) / sample_.shots(axis);
    const double kept = power > of_noise ? std::sqrt(1 - of_noise / power) : 0;
    return (kept * features).colwise() + white_;
  }

  // Returns the axis's part of Tr C.
  double survey_shots(Index axis, const Vector& null) {
    const double shots = sample_.shots(axis);
    const Matrix covariance = covariance_of_shot(frequency_matrix(sample_.data).col(axis)) / (shots - 1);
    const Matrix shares = residual_shares(axis);
    AxisMisfit& misfit = survey_.axes[axis];
    misfit.expected = weight(axis) * shares.cwiseProduct(covariance).sum();
    misfit.excess = weight(axis) * misfit.residual * misfit.residual - misfit.expected;
    if (sample_.residual_share(axis).tail(shares.rows() - 1).maxCoeff() > kLeastShare)
      add_cumulants(axis, null, shares, misfit);
    const double variance = added_by(axis, covariance);
    if (shots < kFewestShots) {
      // The mean over the pairs of their product. Its square bounds the variance of one pair's.
      const auto measured = fit_.moments.all().col(axis);
      const double pairs = added_by(axis, measured * measured.transpose()) - variance;
      survey_.pair_variance += pairs * pairs * 2 / (shots * (shots - 1));
    }
    return variance;
  }

  // With S the covariance of one shot and M = 1 − H over all axes, the variance is 2 Tr (MS)². That is at most
  // 2 Tr MS², which needs only each axis's own block of M. The third cumulant is taken in the same way.
  void add_cumulants(Index axis, const Vector& null, const Matrix& shares, AxisMisfit& misfit) const {
    const double shots = sample_.shots(axis);
    const double stray = kStrayShots / (std::max(shots, kFewestShots) * std::sqrt(static_cast<double>(null.size())));
    const Vector chances = null.cwiseMax(stray) / null.cwiseMax(stray).sum();
    const Matrix shot = covariance_of_shot(chances);
    const Matrix left = product(shares, shot);
    const double scale = weight(axis) / shots;
    misfit.variance =
        2 * scale * scale * (left.cwiseProduct(shot).sum() + left.cwiseProduct(left.transpose()).sum() / (shots - 1));
    const Matrix each = offsets(chances);
    const Matrix of_pairs = inner_product(each, product(shares, each)).array().cube();
    const double pair_skew = std::max(bilinear(chances, of_pairs, chances), 0.0);
    const double of_cycles = product(left, shot).cwiseProduct(shot).sum();
    misfit.third_cumulant = std::pow(scale, 3) * (8 * of_cycles + 4 * pair_skew * shots / std::pow(shots - 1, 2));
  }

  double variance_without_shots(Index axis) const {
    if (sample_.has_errors()) return added_by(axis, stated_covariance(sample_.data, fit_, axis));
    // The residual from a fit without this axis. The moment times that is unbiased however the variances differ.
    const Vector parts = sample_.in_frame(axis, residuals_.col(axis));
    const Vector left_out =
        sample_.out_of_frame(axis, parts.array() / sample_.residual_share(axis).max(Sample::kLeastResidualShare));
    const Vector own = sample_.has_shots() ? fit_.moments.all().col(axis) : residuals_.col(axis);
    return added_by(axis, own * left_out.transpose());
  }

  // Less is what rounding left of a leverage of 1.
  static constexpr double kLeastShare = 1e-9;

  const Sample& sample_;
  const LinearFit& fit_;
  NoiseSurvey& survey_;
  Matrix residuals_;
  Vector white_;
  // The covariance of one shot's moments in the mixed state.
  Matrix mixed_;
};

}  // namespace

void survey_densely(const Sample& sample, NoiseSurvey& survey) { DenseSurveyor(sample, survey).run(); }

}  // namespace spintomo::detail
