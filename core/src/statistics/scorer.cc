#include "statistics/scorer.h"

#include "statistics/adapted_scores.h"
#include "support/parallel.h"

namespace spintomo::detail {

void LinearEstimate::add(double factor, const LinearEstimate& other) {
  add_padded(probe, factor, other.probe);
  value += factor * other.value;
  score.add(factor, other.score);
  add_padded(unseen, factor, other.unseen);
  add_padded(exposure, factor, other.exposure);
}

LinearEstimate combination(std::span<const LinearEstimate> estimates, const Eigen::Ref<const Vector>& weights) {
  LinearEstimate sum;
  sum.probe = Vector::Zero(1);
  sum.score.coefficients = Vector::Zero(1);
  for (Index k = weights.size() - 1; k >= 0; --k) {
    if (weights[k] != 0) sum.add(weights[k], estimates[k]);
  }
  return sum;
}

const Folds& Scorer::folds() const {
  if (!folds_) folds_.emplace(sample_);
  return *folds_;
}

void Scorer::for_each_pilot(const std::function<void(int, const Projection&)>& work) const {
  // A large matrix shares out its own work, and takes too much memory to run beside others.
  constexpr double kMostLevelsSideBySide = 128;
  const double levels = sample_.space().spin().dimension();
  const Folds& dealt = folds();
  parallel_for(Folds::kCount, levels <= kMostLevelsSideBySide ? 100 * std::pow(levels, 3) : 0, [&](Index index) {
    const auto fold = static_cast<int>(index);
    std::optional<Projection>& nearest = nearest_to_pilots_.at(fold);
    if (!nearest) nearest.emplace(sample_.space().state_of(dealt.pilot(fold)));
    work(fold, *nearest);
  });
}

void Scorer::adapt(const std::optional<Operator>& target) {
  // With more white noise than this, the target says less about the state than the folds do.
  constexpr double kMostNoiseOnTarget = 0.25;
  residuals_ = sample_.fit.residuals();
  if (target) {
    const LinearEstimate overlap = estimate(sample_.space().probe_of({*target}));
    const double error = std::sqrt(noise_of(overlap).variance());
    const double noise_share = std::max(1 - overlap.value / target->squaredNorm(), 0.0) + error;
    if (determined(overlap) && noise_share < kMostNoiseOnTarget) {
      pilots_ = {noisy_probabilities(sample_.model, sample_.space().coefficients_of({*target}), noise_share)};
      return;
    }
  }
  const bool truncated = sample_.fit.max_rank < sample_.space().spin().two_j();
  for (int f = 0; f < Folds::kCount; ++f) {
    pilots_.push_back(truncated ? frequencies_of_other_folds(sample_, folds(), f)
                                : pilot_probabilities(sample_, folds().pilot(f)));
  }
}

void Scorer::adapt_to(Matrix probabilities) {
  residuals_ = sample_.fit.residuals();
  pilots_ = {std::move(probabilities)};
}

std::vector<LinearEstimate> Scorer::linear(std::span<const Vector> probes) const {
  const Design& design = sample_.design();
  std::vector<Vector> solved;
  for (const Vector& probe : probes) solved.push_back(sample_.fit.at_unit_trace(probe));
  design.solve(solved);
  std::vector<LinearEstimate> estimates(probes.size());
  for (std::size_t k = 0; k < probes.size(); ++k) {
    LinearEstimate& estimate = estimates[k];
    estimate.probe = probes[k];
    const Index reached = std::min(probes[k].size(), sample_.fit.size());
    estimate.value = probes[k].head(reached).dot(sample_.fit.coefficients.head(reached));
    if (!sample_.fit.complete()) {
      estimate.unseen = probes[k];
      add_padded(estimate.unseen, -1, design.determined_part(probes[k].head(reached)));
    }
    estimate.score.coefficients = std::move(solved[k]);
  }
  return estimates;
}

// Returns what adapting adds to the influence, and counts `share` of it into the estimate.
Matrix Scorer::improve(LinearEstimate& estimate, const Matrix& influence, int fold, double share) const {
  const Design& design = sample_.design();
  Matrix extra = variance_reduction(sample_, pilots_[fold % pilots_.size()], influence);
  estimate.value += share * design.dot(extra, residuals_);
  if (share < 1) estimate.value += share * design.dot(extra, folds().deviation(fold));
  if (!sample_.fit.complete()) add_padded(estimate.unseen, -share, design.map().adjoint(extra, design.weights()));
  return extra;
}

// If the pulse errors are off by δ, the estimate is off by response · δ, and their own scores estimate δ.
void Scorer::remove_pulse_errors(LinearEstimate& estimate) const {
  if (calibration_ == nullptr) return;
  const Vector responses = Vector::NullaryExpr(std::ssize(calibration_->derivatives), [&](Index k) {
    return estimate.score.response(sample_.design(), calibration_->derivatives[k]);
  });
  for (Index k = 0; k < responses.size(); ++k) estimate.score.add(-responses[k], calibration_->scores[k]);
  estimate.exposure = calibration_->undetermined.transpose() * responses;
}

std::vector<LinearEstimate> Scorer::estimates(std::span<const Vector> probes) const {
  std::vector<LinearEstimate> estimates = linear(probes);
  for (LinearEstimate& estimate : estimates) {
    const Matrix influence = adapted() ? sample_.design().map().forward(estimate.score.coefficients) : Matrix();
    for (int f = 0; f < std::ssize(pilots_); ++f) {
      Matrix extra = improve(estimate, influence, f, 1.0 / static_cast<double>(pilots_.size()));
      estimate.score.extras.push_back(std::move(extra));
    }
    remove_pulse_errors(estimate);
  }
  return estimates;
}

LinearEstimate Scorer::unadapted(const Vector& probe) const {
  LinearEstimate estimate = std::move(linear({&probe, 1})[0]);
  remove_pulse_errors(estimate);
  return estimate;
}

LinearEstimate Scorer::held_out(std::span<const Vector> probes) const {
  const std::vector<LinearEstimate> parts = linear(probes);
  LinearEstimate mean = combination(parts, Vector::Constant(Folds::kCount, 1.0 / Folds::kCount));
  mean.score.coefficients = Vector::Zero(1);
  mean.value = 0;
  for (int f = 0; f < Folds::kCount; ++f) {
    mean.value += expectation(probes[f], folds().held_out(f)) / Folds::kCount;
    mean.score.by_fold.push_back(parts[f].score.coefficients);
    if (!adapted()) continue;
    Matrix extra = improve(mean, sample_.design().map().forward(parts[f].score.coefficients), f, 1.0 / Folds::kCount);
    mean.score.extras.push_back(std::move(extra));
  }
  remove_pulse_errors(mean);
  return mean;
}

Noises Scorer::noise(std::span<const LinearEstimate> estimates, Index joint) const {
  std::vector<const Score*> scores;
  for (const LinearEstimate& estimate : estimates) scores.push_back(&estimate.score);
  return detail::noise_of(sample_, scores, joint, folds_ ? &*folds_ : nullptr);
}

bool Scorer::determined(const LinearEstimate& estimate) const {
  const double exposed = Calibration::kPlausibleError * estimate.exposure.norm();
  const double noise = std::abs(expectation(estimate.probe, estimate.score.coefficients)) * sample_.fit.noise;
  return is_negligible(estimate.unseen.norm(), estimate.probe) &&
         is_negligible(exposed - std::sqrt(noise), estimate.probe);
}

double Scorer::margin(const LinearEstimate& estimate) const {
  double margin = estimate.unseen.norm() + Calibration::kPlausibleError * estimate.exposure.norm();
  // By Cauchy and Schwarz, Σ weight · |influence| is at most the root of probe · coefficients.
  const StateSpace& space = sample_.space();
  const Vector& coefficients = estimate.score.coefficients;
  for (Index rank = 1; rank < sample_.fit.bias.size() && space.start(rank) < coefficients.size(); ++rank) {
    const Index first = space.start(rank);
    const double square =
        estimate.probe.segment(first, space.size(rank)).dot(coefficients.segment(first, space.size(rank)));
    margin += sample_.fit.bias[rank] * std::sqrt(std::abs(square));
  }
  return margin;
}

std::optional<Interval> Scorer::interval(const LinearEstimate& estimate, const ScoreNoise& noise) const {
  const std::optional<Interval> error = noise.interval();
  return error ? std::optional(around(estimate.value, *error, margin(estimate))) : std::nullopt;
}

}  // namespace spintomo::detail
