#include "plan/information.h"

#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

// Above this many unknowns, conjugate gradients are quicker than a factorization.
constexpr Index kMostDenseUnknowns = 700;
constexpr int kMostSteps = 150;
constexpr int kTypicalSteps = 40;
// They stop when a step adds less than this share to the variance.
constexpr double kLeastGain = 1e-6;
constexpr double kPulseStep = 1e-4;

// Rounding can leave the matrix short of positive, and then its diagonal is lifted.
Matrix inverse_root(Matrix matrix) {
  for (double lift = 1e-14 * matrix.diagonal().maxCoeff() + 1e-300; std::isfinite(lift); lift *= 100) {
    if (std::optional<Matrix> root = inverse_cholesky_factor(matrix)) return std::move(*root);
    matrix.diagonal().array() += lift;
  }
  return Matrix::Zero(matrix.rows(), matrix.cols());
}

}  // namespace

AxisView::AxisView(const Experiment& experiment, std::span<const Direction> aimed)
    : space_(experiment.space),
      ranks_(experiment.max_rank() + 1),
      harmonics_(experiment.coefficient_count(), std::ssize(aimed)) {
  const Model model(space_, aimed, experiment.detector, experiment.pulses);
  space_.for_each_rank(model.axes(), 0, experiment.max_rank(), [&](int rank, const MatrixView& values) {
    harmonics_.middleRows(space_.start(rank), values.rows()) = values;
  });
  probabilities_ = model.probabilities(experiment.state).cwiseMax(1e-14);
  const Vector seen = experiment.state.head(experiment.coefficient_count());
  for (const PulseParameter parameter : experiment.calibrated) {
    PulseErrors moved = experiment.pulses;
    moved.*parameter += kPulseStep;
    derivatives_.emplace_back((model.with(moved).map().forward(seen) - model.map().forward(seen)) / kPulseStep);
  }
}

Matrix AxisView::moments(const Eigen::Ref<const Vector>& change) const {
  Matrix values = Matrix::Zero(ranks_, harmonics_.cols());
  for (Index k = 0; k < values.cols(); ++k) {
    for (Index rank = 1; rank < ranks_; ++rank)
      values(rank, k) = harmonics(rank).col(k).dot(change.segment(space_.start(rank), space_.size(rank)));
  }
  for (Index p = 0; p < std::ssize(derivatives_); ++p) values += change[harmonics_.rows() + p] * derivatives_[p];
  return values;
}

Vector AxisView::adjoint(const Matrix& moments) const {
  Vector sum = Vector::Zero(harmonics_.rows() + std::ssize(derivatives_));
  for (Index k = 0; k < moments.cols(); ++k) {
    for (Index rank = 1; rank < ranks_; ++rank)
      sum.segment(space_.start(rank), space_.size(rank)) += moments(rank, k) * harmonics(rank).col(k);
  }
  for (Index p = 0; p < std::ssize(derivatives_); ++p)
    sum[harmonics_.rows() + p] = derivatives_[p].cwiseProduct(moments).sum();
  return sum;
}

Information::Information(const Experiment& experiment, const AxisView& view, const Vector& shares, double ridge)
    : experiment_(experiment), view_(view), shares_(shares), ridge_(ridge) {
  const Index ranks = experiment.max_rank();
  precisions_.assign(ranks + 1, Matrix::Zero(ranks + 1, shares.size()));
  const Matrix to_moments = experiment.to_moments.bottomRows(ranks);
  for (Index k = 0; k < shares.size(); ++k) {
    WorkScope::check();
    const auto chances = view.probabilities().col(k);
    const Matrix spread = (to_moments.colwise() - to_moments.lazyProduct(chances)) * chances.cwiseSqrt().asDiagonal();
    const Matrix root = inverse_root(outer_product(spread, spread));
    const Matrix precision = inner_product(root, root);
    for (Index rank = 1; rank <= ranks; ++rank) precisions_[rank].col(k).tail(ranks) = precision.col(rank - 1);
  }
}

Matrix Information::whitened(const Matrix& moments) const {
  Matrix result = Matrix::Zero(moments.rows(), moments.cols());
  for (Index rank = 1; rank < moments.rows(); ++rank) result += precisions_[rank] * moments.row(rank).asDiagonal();
  return result;
}

Vector Information::times(const Vector& change) const {
  return view_.adjoint(whitened(view_.moments(change)) * shares_.asDiagonal()) + ridge_ * change;
}

// The rows of one rank, from the columns of `first_rank` to its own.
Matrix Information::block(Index rank, Index first_rank) const {
  const StateSpace& space = experiment_.space;
  const Index first = space.start(first_rank);
  Matrix scaled(space.start(rank + 1) - first, shares_.size());
  for (Index other = first_rank; other <= rank; ++other) {
    const Vector factors = precisions_[rank].row(other).transpose().cwiseProduct(shares_);
    scaled.middleRows(space.start(other) - first, space.size(other)) = view_.harmonics(other) * factors.asDiagonal();
  }
  Matrix rows = outer_product(view_.harmonics(rank), scaled);
  rows.rightCols(rows.rows()).diagonal().array() += ridge_;
  return rows;
}

void Information::solve(const Matrix& probes, Matrix& solved) const {
  const Index count = experiment_.unknown_count();
  if (count > kMostDenseUnknowns) return solve_iteratively(probes, solved);
  Matrix lower = Matrix::Identity(count, count);
  for (Index rank = 1; rank <= experiment_.max_rank(); ++rank) {
    const Matrix rows = block(rank, 1);
    lower.block(experiment_.space.start(rank), 1, rows.rows(), rows.cols()) = rows;
  }
  for (Index p = experiment_.coefficient_count(); p < count; ++p) lower.row(p) = times(Vector::Unit(count, p));
  const Matrix root = inverse_root(std::move(lower));
  solved = inner_product(root, product(root, probes));
}

// The blocks of single ranks are the preconditioner.
void Information::solve_iteratively(const Matrix& probes, Matrix& solved) const {
  const Index count = experiment_.unknown_count();
  std::vector<Matrix> roots = {Matrix::Ones(1, 1)};
  for (Index rank = 1; rank <= experiment_.max_rank(); ++rank) roots.push_back(inverse_root(block(rank, rank)));
  for (Index p = experiment_.coefficient_count(); p < count; ++p)
    roots.emplace_back(Matrix::Constant(1, 1, 1 / std::sqrt(times(Vector::Unit(count, p))[p])));
  const auto preconditioned = [&roots](Vector vector) {
    Index first = 0;
    for (const Matrix& root : roots) {
      vector.segment(first, root.rows()) = root.transpose() * (root * vector.segment(first, root.rows()));
      first += root.rows();
    }
    return vector;
  };
  if (solved.size() != probes.size()) solved.setZero(count, probes.cols());
  for (Index c = 0; c < probes.cols(); ++c) {
    Vector residual = probes.col(c) - times(solved.col(c));
    // Twice a·y − yᵀIy rises to the variance, and is 0 at y = 0.
    if (!(solved.col(c).dot(probes.col(c) + residual) > 0)) {
      solved.col(c).setZero();
      residual = probes.col(c);
    }
    Vector direction = Vector::Zero(count);
    double previous = INFINITY;
    for (int step = 0; step < kMostSteps; ++step) {
      WorkScope::check();
      const Vector pull = preconditioned(residual);
      const double length = pull.dot(residual);
      direction = pull + length / previous * direction;
      previous = length;
      const Vector bend = times(direction);
      const double curvature = direction.dot(bend);
      if (!(curvature > 0)) break;
      const double stride = length / curvature;
      solved.col(c) += stride * direction;
      residual -= stride * bend;
      if (stride * length < kLeastGain * solved.col(c).dot(probes.col(c))) break;
    }
  }
}

double Information::operations(const Experiment& experiment, Index axes, Index probes) {
  const auto unknowns = static_cast<double>(experiment.unknown_count());
  const double ranks = experiment.max_rank();
  // Passes over memory count several times, beside matrix products.
  const double pass = 10 * static_cast<double>(axes) * (2 * unknowns + ranks * ranks);
  const double views = 100 * static_cast<double>(axes * experiment.space.parameter_count());
  const double solving = experiment.unknown_count() > kMostDenseUnknowns
                             ? kTypicalSteps * pass * static_cast<double>(probes)
                             : unknowns * unknowns * (2 * unknowns + static_cast<double>(axes));
  return views + solving + 3 * pass * static_cast<double>(probes) +
         static_cast<double>(axes) * (8 * std::pow(ranks, 3) + 5e4);
}

}  // namespace spintomo::detail
