#include "statistics/noise_survey.h"

#include "statistics/surveys.h"

namespace spintomo::detail {
namespace {

// The sum of squares between the rows of one axis, less what it is on average if their shots are shuffled. Only pairs
// of shots within a row can differ from that, so rows of one shot show nothing.
AxisMisfit misfit_of_rows(const Sample& sample, Index axis) {
  const PooledRows& pooled = sample.pooled_rows[axis];
  const double shots = sample.shots(axis);
  const double freedom = pooled.rows - pooled.inverse_shots - std::pow(shots - pooled.rows, 2) / (shots * (shots - 1));
  if (pooled.rows < 2 || !(freedom > 1e-6)) return {};
  AxisFrequencies all(sample.data);
  const auto frequencies = all.of(axis);
  const ShotCovariance noise(frequencies);
  const double scale = sample.design().weights()[axis] / shots;
  const double expected = (pooled.rows - 1) * shots / (shots - 1) * (1 - frequencies.squaredNorm());
  const double stray = std::pow(kStrayShots / std::max(shots / pooled.rows, kFewestShots), 2) / pooled.rows;
  const double pairs = pooled.inverse_shots - pooled.inverse_square_shots;
  const double squares_between = pooled.squares - shots * frequencies.squaredNorm();
  AxisMisfit misfit;
  misfit.excess = scale * (squares_between - expected);
  misfit.expected = scale * expected;
  misfit.variance = 2 * scale * scale * std::max(noise.square_trace, stray) * freedom;
  misfit.third_cumulant =
      std::pow(scale, 3) * (8 * std::max(noise.cube_trace, 0.0) * freedom + 4 * noise.pair_skew * pairs);
  return misfit;
}

}  // namespace

ShotCovariance::ShotCovariance(const Eigen::Ref<const Vector>& fitted) {
  const kernels::PowerSums sums = kernels::power_sums(fitted.size(), fitted.data());
  const double scale = 1 / sums.first;
  const double s2 = sums.second * scale * scale;
  const double s3 = sums.third * scale * scale * scale;
  const double s4 = sums.fourth * scale * scale * scale * scale;
  square_trace = std::max(s2 - 2 * s3 + s2 * s2, 1e-300);
  cube_trace = s3 - 3 * s4 + 3 * s2 * s3 - s2 * s2 * s2;
  pair_skew = std::max(0.0, s2 - 6 * s3 + 3 * s2 * s2 + 10 * s4 - 12 * s3 * s2 + 4 * s2 * s2 * s2);
}

void AxisMisfit::add(const AxisMisfit& other) {
  excess += other.excess;
  expected += other.expected;
  variance += other.variance;
  third_cumulant += other.third_cumulant;
}

NoiseSurvey::NoiseSurvey(const Sample& sample) {
  if (sample.design().by_rank() != nullptr) {
    survey_by_rank(sample, *this);
  } else {
    survey_densely(sample, *this);
  }
  for (Index axis = 0; axis < std::ssize(sample.pooled_rows); ++axis)
    between_rows.push_back(misfit_of_rows(sample, axis));
}

}  // namespace spintomo::detail
