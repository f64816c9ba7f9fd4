#include "statistics/repeats.h"

#include "spintomo/work_scope.h"
#include "support/random.h"

namespace spintomo::detail {
namespace {

// Residuals that keep less than this share of a noise show none of it.
constexpr double kLeastKept = 1e-3;

Matrix products_on_axes(const Design& design, std::span<const Matrix> moments) {
  return Matrix::NullaryExpr(std::ssize(moments), std::ssize(moments),
                             [&](Index a, Index b) { return design.dot(moments[a], moments[b]); });
}

Matrix weighted_sum(const Model::Turnings& turnings, const Eigen::Ref<const Vector>& weights) {
  return weights[0] * turnings[0] + weights[1] * turnings[1] + weights[2] * turnings[2];
}

// One matrix for all repeats, or one for those of each fold.
std::vector<Matrix> influences_of(const Design& design, const Score& score) {
  std::vector<Matrix> influences(score.differs_by_fold() ? Folds::kCount : 1);
  for (int f = 0; f < std::ssize(influences); ++f) {
    influences[f] = score.influence(design, f);
    influences[f].row(0).setZero();
  }
  return influences;
}

}  // namespace

Repeats::Repeats(Sample sample, std::span<const RepeatedAxes> axes) : sample_(std::move(sample)), axes_(axes) {
  sample_.repeats = nullptr;
  const Design& design = sample_.design();
  const Matrix fitted = design.map().forward(sample_.fit.coefficients);
  for (const RepeatedAxes& repeat : axes) {
    WorkScope::check();
    maps_.push_back(design.map_of(repeat.axes));
    residuals_.emplace_back(sample_.fit.moment_map.to_ranks(repeat.frequencies) - fitted(Eigen::all, repeat.axes));
  }
  find_leverages();
  find_total_variance();
  find_turn_shift();
}

RepeatSums Repeats::sums_of(std::span<const Matrix> influences) const {
  RepeatSums sums{Vector(count()), Vector(count()), Vector(count())};
  std::vector<Vector> pulls;
  for (Index r = 0; r < count(); ++r) {
    WorkScope::check();
    const Matrix own = influences[fold_of(r) % influences.size()](Eigen::all, axes_[r].axes);
    sums.residuals[r] = own.cwiseProduct(residuals_[r].topRows(own.rows())).colwise().sum().dot(axes_[r].weights);
    sums.shares[r] = own.colwise().squaredNorm().dot(axes_[r].weights);
    pulls.push_back(maps_[r]->adjoint(own, axes_[r].weights));
  }
  std::vector<Vector> solved = pulls;
  sample_.design().solve(solved);
  for (Index r = 0; r < count(); ++r) sums.absorbed[r] = pulls[r].dot(solved[r]);
  return sums;
}

ClusterErrors Repeats::errors_of(const Score& score) const {
  const std::vector<Matrix> influences = influences_of(sample_.design(), score);
  ClusterErrors errors(sums_of(influences));
  for (const Matrix& influence : influences)
    errors.scatter.turn_shift += sample_.design().dot(influence, turn_shift_) / static_cast<double>(influences.size());
  return errors;
}

// A probe with random signs stands for all parts of the state (Hutchinson's estimate of a trace).
void Repeats::find_leverages() {
  std::mt19937_64 engine(1);
  Vector probe(sample_.fit.coefficients.size());
  for (double& element : probe) element = random_sign(engine);
  probe[0] = 0;
  sample_.design().solve({&probe, 1});
  const RepeatSums sums = sums_of(influences_of(sample_.design(), {probe, {}}));
  whole_ = ClusterErrors(sums).scatter;
  kept_ = (1 - sums.absorbed.array() / (sums.shares.array() + 1e-300)).max(kLeastKept);
  for (Index r = 0; r < count() && whole_.known; ++r) whole_.known = !measures_a_part_alone(r, probe);
}

// A power iteration on the repeat's part of the hat matrix, which has the eigenvalue 1 for such a part.
bool Repeats::measures_a_part_alone(Index repeat, Vector probe) const {
  constexpr int kMostPowers = 60;
  constexpr double kNegligible = 1e-8;
  const RepeatedAxes& own = axes_[repeat];
  const Vector of_all = sample_.design().weights()(own.axes);
  if ((own.weights.array() < (1 - kLeastKept) * of_all.array()).all()) return false;
  std::vector<double> sizes;
  for (int step = 0; step < kMostPowers; ++step) {
    WorkScope::check();
    Matrix moments = maps_[repeat]->forward(probe);
    moments.row(0).setZero();
    sizes.push_back(moments.colwise().squaredNorm().dot(own.weights));
    if (sizes.back() <= kNegligible * sizes.front()) return false;
    if (step > 0 && sizes[step] > (1 - kLeastKept) * sizes[step - 1]) return true;
    probe = maps_[repeat]->adjoint(moments, own.weights);
    sample_.design().solve({&probe, 1});
  }
  return false;
}

void Repeats::find_total_variance() {
  std::vector<Vector> pulls;
  pulls.reserve(axes_.size());
  for (Index r = 0; r < count(); ++r) pulls.push_back(maps_[r]->adjoint(residuals_[r], axes_[r].weights));
  sample_.design().solve(pulls);
  Matrix errors(pulls[0].size(), count());
  for (Index r = 0; r < count(); ++r) errors.col(r) = pulls[r] / std::sqrt(kept_[r]);
  errors.row(0).setZero();
  total_variance_ = errors.squaredNorm();
  const bool has_few = count() < errors.rows();
  square_trace_ = (has_few ? inner_product(errors, errors) : outer_product(errors, errors)).squaredNorm();
  // A sample's Tr C² is inflated by its own noise (Srivastava, Journal of the Japan Statistical Society 35, 251).
  const double n = freedom();
  if (n < 2) return;
  const double unbiased = n * n / ((n - 1) * (n + 2)) * (square_trace_ - total_variance_ * total_variance_ / n);
  square_trace_ = std::clamp(unbiased, 0.0, square_trace_);
}

// The angles of a turn are fitted to each repeat like any three estimates. With Ω their covariance beyond the shot
// noise and D the derivatives in them, the mean state lies ½ Σ Ω_ab D_a D_b ρ from one that is not turned.
void Repeats::find_turn_shift() {
  const Design& design = sample_.design();
  const Model::Turnings turnings = sample_.model.turnings(sample_.fit.coefficients);
  std::mt19937_64 engine(1);
  const Vector noise = design.fit(noise_draw(sample_, sample_.fit.residuals(), engine));
  const double of_noise = products_on_axes(design, sample_.model.turnings(noise)).trace() / 3;
  const Matrix solver = inverse(with_ridge_on_turns(products_on_axes(design, turnings), of_noise));

  std::array<Score, 3> angles;
  Matrix errors(count(), 3);
  double concentration = 0;
  for (int a = 0; a < 3; ++a) {
    angles.at(a) = {Vector::Zero(1), {weighted_sum(turnings, solver.col(a))}};
    const ClusterErrors own(sums_of(influences_of(design, angles.at(a))));
    errors.col(a) = own.errors;
    concentration = std::max(concentration, own.concentration);
  }
  const std::array<const Score*, 3> pointers = {&angles.at(0), &angles.at(1), &angles.at(2)};
  const Matrix within = noise_of(sample_, pointers, 3).covariance;
  const Matrix wander = (larger_covariance(within, inner_product(errors, errors)) - within) / (concentration + 1e-300);

  turn_shift_.setZero(turnings[0].rows(), turnings[0].cols());
  for (int a = 0; a < 3 && concentration > 0; ++a)
    turn_shift_ += sample_.model.turnings(design.fit(weighted_sum(turnings, wander.col(a)))).at(a) / 2;
}

Matrix Repeats::residuals_of_group(Index group, Index groups) const {
  const Vector& pooled_weights = sample_.design().weights();
  Matrix sum = Matrix::Zero(residuals_[0].rows(), pooled_weights.size());
  for (Index r = group; r < count(); r += groups) {
    const RepeatedAxes& repeat = axes_[r];
    const double scale = std::sqrt(std::max((1 - repeat.weights.sum()) / kept_[r], 1.0));
    for (Index k = 0; k < repeat.weights.size(); ++k) {
      const Index axis = repeat.axes[k];
      sum.col(axis) += scale * repeat.weights[k] / (pooled_weights[axis] + 1e-300) * residuals_[r].col(k);
    }
  }
  return sum;
}

Vector Repeats::shares_of_groups(Index groups) const {
  Vector shares = Vector::Zero(groups);
  for (Index r = 0; r < count(); ++r) shares[r % groups] += axes_[r].weights.sum();
  return shares;
}

double Repeats::agreement_p_value() const {
  const Index groups = std::min(count(), kMostTestedGroups);
  std::vector<Matrix> misfits;
  misfits.reserve(groups);
  for (Index group = 0; group < groups; ++group)
    misfits.push_back(sample_.design().residuals(residuals_of_group(group, groups)));
  return common_misfit_p_value(products_on_axes(sample_.design(), misfits), shares_of_groups(groups));
}

}  // namespace spintomo::detail
