#include "estimate/linear_fit.h"

#include <numeric>
#include <utility>
#include <variant>

#include "estimate/dense_design.h"
#include "estimate/design_cache.h"
#include "estimate/product_design.h"
#include "kernels/kernels.h"
#include "spintomo/error.h"
#include "support/bounded_cache.h"

namespace spintomo::detail {
namespace {

// More moments than this are made anew for each pass over the data.
constexpr Index kMostKeptMoments = 8 << 20;

// The moments of some axes times their weights. Before that they go into `kept`, unless it has no rows.
Matrix weighted_moments(Matrix moments, std::span<const Index> axes, const double* weights, MatrixSpan kept) {
  for (Index k = 0; k < moments.cols(); ++k) {
    double* column = moments.col(k).data();
    if (kept.rows() > 0) std::copy_n(column, moments.rows(), kept.col(axes[k]).data());
    kernels::scale(moments.rows(), weights[axes[k]], column, column);
  }
  return moments;
}

// Σ weight · moment · harmonic. The moments are made a block at a time, so that they are used while in the cache.
Vector project(const Measurements& data, const SettingMap& transform, const DesignKey& key, bool keep_moments,
               LinearFit& fit) {
  Matrix kept(keep_moments ? key.max_rank + 1 : 0, data.size());
  Vector sums = transform.gather(key.max_rank, [&](const Block& block) {
    Matrix moments = BlockFrequencies(data, block.members).to_ranks(fit.moment_map);
    return weighted_moments(std::move(moments), block.members, key.weights.data(), kept);
  });
  if (keep_moments) fit.moments = MeasuredMoments(std::move(kept));
  return sums;
}

auto& design_cache() {
  static BoundedCache<std::monostate, Design> cache(48U << 20U);
  return cache;
}

// Factors for weights that differ by up to this ratio are a preconditioner that gains a digit in each step.
constexpr double kNearWeights = 1.5;
// Below this rank, new factors are quicker than those steps.
constexpr int kLeastIteratedRank = 100;

bool is_near(const Design& any, const DesignKey& key) {
  if (any.by_rank() == nullptr) return false;
  const RankDesign& design = *any.by_rank();
  DesignKey noisier = key;
  noisier.noise *= kNearWeights;
  if (!design.serves(noisier, false) || design.diagonal() || !design.stored() ||
      design.max_rank() < kLeastIteratedRank || design.determined_parameters() < key.space.start(key.max_rank + 1) ||
      design.worst_amplification().factor > kWellConditioned)
    return false;
  const Vector ratios = Eigen::Map<const Vector>(key.weights.data(), design.size()).cwiseQuotient(design.weights());
  return ratios.maxCoeff() <= kNearWeights * ratios.minCoeff();
}

// Conjugate gradients on the normal equations, whose right side is given.
Vector solve_from_near(const RankDesign& near, const DesignKey& key, Vector residual) {
  constexpr int kMostSteps = 30;
  const Vector weights = Eigen::Map<const Vector>(key.weights.data(), near.size());
  Vector solution = Vector::Zero(residual.size());
  Vector direction = solution;
  double previous = INFINITY;
  for (int step = 0; step < kMostSteps; ++step) {
    Vector pull = residual;
    near.solve({&pull, 1});
    const double length = pull.dot(residual);
    if (pull.norm() <= 1e-13 * solution.norm() || !(length > 0)) break;
    direction = pull + length / std::exchange(previous, length) * direction;
    const Vector bend = near.map().round_trip(direction, [&](const Block& block, const Matrix& moments) {
      return Matrix(moments * weights(block.members).asDiagonal());
    });
    solution += length / direction.dot(bend) * direction;
    residual -= length / direction.dot(bend) * bend;
  }
  return solution;
}

// `projection` is the right side of the normal equations.
void solve_for(const Model& model, const DesignKey& key, const Vector& projection, bool any_design, LinearFit& fit) {
  auto& cache = design_cache();
  fit.noise = key.noise;
  fit.design = cache.find([&key](auto /*key*/, const Design& design) {
    return design.by_rank() != nullptr && design.by_rank()->serves(key);
  });
  fit.coefficients = projection;
  if (fit.design) {
    fit.design->solve({&fit.coefficients, 1});
  } else {
    if (any_design)
      fit.design = cache.find([&key](auto /*key*/, const Design& design) { return is_near(design, key); });
    if (fit.design) {
      fit.coefficients = solve_from_near(*fit.design->by_rank(), key, fit.coefficients);
      return;
    }
    const auto solve = [&](int rank, const RankInverse& inverse) {
      solve_rank(key.space, rank, inverse, fit.coefficients);
    };
    const std::size_t spare_bytes = cache.most_bytes() / 10 * 9;
    fit.design = cache.put({}, std::make_shared<const RankDesign>(key, model.moment_map(), solve, spare_bytes));
  }
  const RankDesign& design = *fit.design->by_rank();
  // Normal equations square the condition number. One step of refinement wins those digits back.
  if (!design.diagonal() && design.worst_amplification().factor > kWellConditioned)
    fit.coefficients += design.fit(fit.residuals());
}

// DesignKey::noise as the residuals show it, for data without shot numbers.
double noise_from_residuals(const LinearFit& fit) {
  const Design& design = *fit.design;
  const Index freedom = design.freedom();
  if (freedom <= 0) return 0;
  return fit.residuals().colwise().squaredNorm().dot(design.weights().transpose()) / static_cast<double>(freedom);
}

// The noise of a measured readout matrix gives a gain to ranks that have none. This is about three standard errors of
// that, as an eigenvalue of G.
double noise_of_gains(const Detector& detector) {
  constexpr double kClearVariances = 9;
  if (detector.calibration_shots().size() == 0 || detector.resolves_levels()) return 0;
  const Eigen::ArrayXd of_one_shot = 1 - detector.matrix().colwise().squaredNorm().transpose().array();
  return kClearVariances * (of_one_shot / detector.calibration_shots().array().max(1)).mean() /
         detector.spin().dimension();
}

std::shared_ptr<const Design> design_of_channel(const std::shared_ptr<const ChannelMap>& map,
                                                std::span<const double> weights, double noise) {
  auto product = std::make_shared<const ProductDesign>(map, weights, noise);
  const std::optional<Index> short_input = product->short_input();
  if (!short_input) return product;
  const auto unknowns = static_cast<double>(map->space().parameter_count() - map->space().fixed_count());
  if (DenseDesign::can_solve(unknowns, static_cast<double>(product->size() * product->moments_each())))
    return std::make_shared<const DenseDesign>(map, weights, noise);
  throw LimitExceeded(map->settings()[map->members()[*short_input][0]].preparation().in_words() +
                      " has too few settings to show what comes out, and the others cannot stand in for it; at this "
                      "size, measure it in as many as they have, or leave it out with `where`");
}

std::shared_ptr<const Design> dense_design(const Model& model, std::span<const double> weights, double noise) {
  if (model.space().of_channel()) return design_of_channel(model.channel_map(), weights, noise);
  const auto known = design_cache().find([&](auto /*key*/, const Design& design) {
    const auto* dense = dynamic_cast<const DenseDesign*>(&design);
    return dense != nullptr && dense->serves(*model.dense_map(), weights, noise);
  });
  return known ? known : design_cache().put({}, std::make_shared<const DenseDesign>(model.dense_map(), weights, noise));
}

void solve_densely(const Model& model, std::span<const double> weights, double noise, LinearFit& fit) {
  fit.design = dense_design(model, weights, noise);
  fit.coefficients = fit.design->fit(fit.moments.all());
  // Normal equations square the condition number. One step of refinement wins those digits back.
  fit.coefficients += fit.design->fit(fit.residuals());
}

LinearFit fit_densely(const Model& model, const Measurements& data, int max_rank) {
  const std::vector<double> weights = normalised_weights(data.weights());
  LinearFit fit;
  fit.to_moments = model.to_moments();
  fit.moment_map = RankMatrix(fit.to_moments, RankMatrix::Symmetry::kNone);
  fit.moments = MeasuredMoments(product(fit.to_moments, frequency_matrix(data)));
  const bool states_noise = !data.shots().empty() || !data.errors().empty();
  if (states_noise) fit.noise = noise_of_moments(model, data, fit);
  const double of_gains = noise_of_gains(model.detector());
  solve_densely(model, weights, std::max(fit.noise, of_gains), fit);
  if (!states_noise) {
    fit.noise = noise_of_moments(model, data, fit);
    if (fit.design->inverse_norm() * fit.noise >= 1) solve_densely(model, weights, std::max(fit.noise, of_gains), fit);
  }
  fit.max_rank = std::min(max_rank, fit.design->max_rank());
  return fit;
}

LinearFit fit_by_rank(const Model& model, const Measurements& data, int max_rank, bool keep_moments,
                      RunningSums* sums) {
  DesignKey key = design_key(model.space(), max_rank, model.axes(), data.weights(), data.shots());
  LinearFit fit;
  Detector::Unfolding unfolding = model.detector().unfolding(max_rank, key.noise);
  fit.to_moments = std::move(unfolding.to_moments);
  fit.bias = std::move(unfolding.bias);
  key.max_rank = static_cast<int>(fit.to_moments.rows()) - 1;
  fit.moment_map = RankMatrix(fit.to_moments, model.detector().symmetry());
  fit.moments = MeasuredMoments(data, fit.to_moments, model.detector().symmetry());
  bool lacks_moments = keep_moments && fit.to_moments.rows() * data.size() <= kMostKeptMoments;
  if (lacks_moments && sums != nullptr && sums->row_count() == data.size()) {
    Matrix made = sums->take_moments();
    lacks_moments = made.size() == 0;
    if (!lacks_moments) fit.moments = MeasuredMoments(std::move(made));
  }
  const Vector projection =
      sums != nullptr && !lacks_moments ? sums->projection() : project(data, model.map(), key, lacks_moments, fit);
  solve_for(model, key, projection, !keep_moments && !data.shots().empty(), fit);
  // Evenly spread axes amplify nothing, so they need no second look.
  if (data.shots().empty() && fit.design->by_rank()->worst_amplification().factor > 2) {
    key.noise = noise_from_residuals(fit);
    if (fit.design->inverse_norm() * key.noise >= 1) solve_for(model, key, projection, false, fit);
  }
  fit.max_rank = key.max_rank;
  return fit;
}

}  // namespace

Index LinearFit::determined_parameters() const {
  const Index fitted = design->determined_parameters();
  if (max_rank == design->max_rank()) return fitted;
  // At least so many of the ranks that are kept.
  return std::max<Index>(size() - (coefficients.size() - fitted), 1);
}

Vector LinearFit::keeping_trace(Vector moved) const {
  if (is_rescaled) moved -= moved[0] / coefficients[0] * coefficients;
  moved[0] = 0;
  return moved;
}

Vector LinearFit::at_unit_trace(const Vector& probe) const {
  Vector kept = probe.head(std::min(probe.size(), size()));
  kept[0] = 0;
  if (is_rescaled) kept[0] = -expectation(kept, coefficients) / coefficients[0];
  return kept;
}

Matrix stated_covariance(const Measurements& data, const LinearFit& fit, Index setting) {
  const Eigen::Map<const Vector> errors(&data.errors()[setting * data.outcome_count()], data.outcome_count());
  const Matrix shifts = (fit.to_moments.colwise() - fit.moments.all().col(setting)) * errors.asDiagonal();
  return shifts.lazyProduct(shifts.transpose());
}

double noise_of_moments(const Model& model, const Measurements& data, const LinearFit& fit) {
  if (data.shots().empty() && data.errors().empty()) return noise_from_residuals(fit);
  const Vector white = model.white_noise();
  const Vector means = fit.to_moments.lazyProduct(white);
  const double of_one_shot = fit.to_moments.cwiseAbs2().lazyProduct(white).sum() - means.squaredNorm();
  const std::vector<double> weights = normalised_weights(data.weights());
  double sum = 0;
  for (Index k = 0; k < data.size(); ++k)
    sum += weights[k] * weights[k] *
           (data.shots().empty() ? stated_covariance(data, fit, k).trace() : of_one_shot / data.shots()[k]);
  return sum / static_cast<double>(fit.to_moments.rows() - 1);
}

std::vector<double> normalised_weights(std::vector<double> weights) {
  const double total = std::reduce(weights.begin(), weights.end());
  for (double& weight : weights) weight /= total;
  return weights;
}

Matrix LinearFit::residuals() const {
  Matrix values = design->map().forward(coefficients);
  values = moments.all() - values;
  return values;
}

DesignKey design_key(const StateSpace& space, int max_rank, std::vector<Direction> directions,
                     std::vector<double> weights, const std::vector<double>& shots) {
  weights = normalised_weights(std::move(weights));
  // One shot's f_λ(m) has the variance 1/d in the mixed state, and no more than that on average in any other.
  double noise = 0;
  for (std::size_t k = 0; k < shots.size(); ++k)
    noise += weights[k] * weights[k] / (shots[k] * space.spin().dimension());
  return {space, max_rank, noise, std::move(directions), std::move(weights)};
}

std::size_t design_cache_bytes() { return design_cache().most_bytes(); }
void set_design_cache_bytes(std::size_t bytes) { design_cache().set_most_bytes(bytes); }

std::optional<RunningSums> RunningSums::of(const StateSpace& space, const Detector& detector, PulseErrors pulses,
                                           int max_rank, bool keep_moments) {
  if (!detector.invertible()) return std::nullopt;
  RunningSums sums(space, pulses);
  sums.moment_map_ = RankMatrix(detector.unfolding(max_rank, 0).to_moments, detector.symmetry());
  sums.moments_.resize(keep_moments ? max_rank + 1 : 0, 0);
  sums.sum_.setZero(space.start(max_rank + 1));
  return sums;
}

void RunningSums::catch_up(const Measurements& rows) {
  const std::int64_t count = rows.size() - row_count_;
  if (count == 0) return;
  std::vector<Direction> axes(rows.directions().begin() + row_count_, rows.directions().end());
  for (Direction& axis : axes) axis = pulses_.axis(axis);
  const auto weights = Eigen::Map<const Vector>(rows.weights().data(), rows.size()).tail(count);
  if (moments_.rows() * rows.size() > kMostKeptMoments) moments_.resize(0, 0);
  // Room for twice as many costs nothing until it is written to.
  if (moments_.rows() > 0 && moments_.cols() < rows.size())
    moments_.conservativeResize(Eigen::NoChange, std::max<Index>(2 * rows.size(), (3 << 20) / moments_.rows()));
  const MatrixSpan kept = moments_.middleCols(moments_.rows() > 0 ? row_count_ : 0, moments_.rows() > 0 ? count : 0);
  sum_ += MomentMap(space_, axes).gather(space_.max_rank_of(sum_), [&](const Block& block) {
    Matrix moments = BlockFrequencies(rows, block.members, row_count_).to_ranks(moment_map_);
    return weighted_moments(std::move(moments), block.members, weights.data(), kept);
  });
  weight_ += weights.sum();
  row_count_ = rows.size();
}

Matrix RunningSums::take_moments() {
  moments_.conservativeResize(Eigen::NoChange, moments_.rows() > 0 ? row_count_ : 0);
  return std::exchange(moments_, {});
}

LinearFit fit_linear(const Model& model, const Measurements& data, int max_rank, bool keep_moments, RunningSums* sums) {
  LinearFit fit =
      model.dense_map() ? fit_densely(model, data, max_rank) : fit_by_rank(model, data, max_rank, keep_moments, sums);
  fit.coefficients[0] = model.space().trace_coefficient();
  const Detector& detector = model.detector();
  const bool is_coarse = (model.dense_map() || detector.has_names()) && !detector.resolves_levels();
  if (is_coarse && detector.calibration_shots().size() > 0) fit.levels = model.levels(fit.coefficients);
  return fit;
}

}  // namespace spintomo::detail
