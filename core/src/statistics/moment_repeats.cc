#include "statistics/moment_repeats.h"

#include <Eigen/Geometry>

namespace spintomo::detail {
namespace {

// The derivative of the nine numbers in the angle of a turn about x, y or z.
Matrix turning_of_numbers(int about) {
  Eigen::Matrix3d generator;
  for (int b = 0; b < 3; ++b) generator.col(b) = Eigen::Vector3d::Unit(about).cross(Eigen::Vector3d::Unit(b));
  Matrix turning = Matrix::Zero(kSpinNumbers, kSpinNumbers);
  turning.topLeftCorner(3, 3) = generator;
  for (Index k = 3; k < kSpinNumbers; ++k) {
    const Eigen::Matrix3d half = generator * covariance_in(Vector::Unit(kSpinNumbers, k));
    turning.col(k) = numbers_of_covariance(half + half.transpose());
  }
  return turning;
}

}  // namespace

Vector numbers_of_covariance(const Eigen::Matrix3d& covariance) {
  Vector numbers = Vector::Zero(kSpinNumbers);
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) numbers[covariance_index(a, b)] = covariance(a, b);
  }
  return numbers;
}

MomentRepeats::MomentRepeats(Equations equations, std::vector<Repeat> repeats, const Vector& numbers,
                             const Matrix& within)
    : equations_(std::move(equations)), repeats_(std::move(repeats)), pulls_(equations_.slopes.rows(), count()) {
  for (Index r = 0; r < count(); ++r) {
    const Repeat& repeat = repeats_[r];
    const Matrix slopes = equations_.slopes(Eigen::all, repeat.equations);
    const Matrix weighted = slopes * Eigen::Map<const Vector>(repeat.shares.data(), slopes.cols()).asDiagonal();
    normals_.push_back(outer_product(weighted, slopes));
    pulls_.col(r) = product(weighted, Eigen::Map<const Vector>(repeat.residuals.data(), slopes.cols()));
  }
  Matrix errors(count(), kSpinNumbers);
  double concentration = 0;
  for (Index k = 0; k < kSpinNumbers; ++k) {
    const ClusterErrors own = errors_of(Vector::Unit(pulls_.rows(), k));
    errors.col(k) = own.errors;
    if (own.concentration == 0) continue;
    concentration = std::max(concentration, own.concentration);
    show_scatter_ = show_scatter_ && own.scatter.known;
    freedom_ = std::min(freedom_, own.scatter.freedom);
  }
  covariance_ = larger_covariance(within, inner_product(errors, errors));
  const Matrix wander = (covariance_ - within) / (concentration + 1e-100);
  mean_wander_ = wander.topLeftCorner(3, 3);
  find_turn_shift(numbers, within, wander);
}

ClusterErrors MomentRepeats::errors_of(const Vector& weights, double of_particles) const {
  const Vector solved = product(equations_.inverse, weights);
  RepeatSums sums{inner_product(pulls_, solved), Vector(count()), Vector(count())};
  for (Index r = 0; r < count(); ++r) {
    const Vector pull = product(normals_[r], solved);
    sums.residuals[r] += of_particles * repeats_[r].share * repeats_[r].particles;
    sums.shares[r] = pull.dot(solved);
    sums.absorbed[r] = bilinear(pull, equations_.inverse, pull);
  }
  ClusterErrors errors(sums);
  errors.scatter.turn_shift = weights.head(kSpinNumbers).dot(turn_shift_);
  return errors;
}

// As in Repeats. The covariance of the mean state also holds that of ⟨J⟩ between repeats, whatever moved it.
void MomentRepeats::find_turn_shift(const Vector& numbers, const Matrix& within, const Matrix& wander) {
  const std::array turnings = {turning_of_numbers(0), turning_of_numbers(1), turning_of_numbers(2)};
  const Matrix normal = outer_product(equations_.slopes, equations_.slopes).topLeftCorner(kSpinNumbers, kSpinNumbers);
  Matrix tangents(kSpinNumbers, 3);
  double of_noise = 0;
  for (int a = 0; a < 3; ++a) {
    tangents.col(a) = product(turnings.at(a), numbers);
    of_noise += product(normal, turnings.at(a)).cwiseProduct(product(turnings.at(a), within)).sum() / 3;
  }
  const Matrix information = with_ridge_on_turns(inner_product(tangents, product(normal, tangents)), of_noise);
  const Matrix to_angles = product(inverse(information), inner_product(tangents, normal));
  const Matrix of_angles = outer_product(product(to_angles, wander), to_angles);
  turn_shift_ = numbers_of_covariance(mean_wander_);
  for (int a = 0; a < 3; ++a) turn_shift_ += product(turnings.at(a), product(tangents, of_angles.col(a))) / 2;
}

double MomentRepeats::agreement_p_value(Index first, Index end) const {
  const Index groups = std::min(count(), kMostTestedGroups);
  Matrix misfits = Matrix::Zero(equations_.slopes.cols(), groups);
  Vector shares = Vector::Zero(groups);
  for (Index r = 0; r < count(); ++r) {
    const Repeat& repeat = repeats_[r];
    shares[r % groups] += repeat.share;
    for (std::size_t k = 0; k < repeat.equations.size(); ++k)
      misfits(repeat.equations[k], r % groups) += repeat.shares[k] * repeat.residuals[k];
  }
  misfits -= inner_product(equations_.slopes, product(equations_.inverse, product(equations_.slopes, misfits)));
  const Matrix tested = misfits.middleRows(first, end - first);
  return common_misfit_p_value(inner_product(tested, tested), shares);
}

}  // namespace spintomo::detail
