#include "statistics/witnesses.h"

#include <atomic>

#include "model/blocks.h"
#include "spintomo/progress_scope.h"
#include "statistics/distributions.h"
#include "statistics/held_out.h"
#include "statistics/repeats.h"
#include "support/parallel.h"
#include "support/random.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// An estimate is ill-conditioned if its interval fills this share of the observable's range, and if one shot's variance
// is so many times the square of that range. Evenly spread axes and a good detector give about 1.
constexpr double kUselessShareOfRange = 0.5;
constexpr double kIllConditionedVariance = 10;
// The range of the pulse errors is tried in so many steps to each side.
constexpr int kPulseSteps = 4;

// Its columns are the half-axes of a box that holds the true pulse errors: at 95% where the data fix them, and within
// the plausible error where they do not.
Matrix range_of_pulses(const Sample& sample, const Calibration& calibration) {
  std::vector<const Score*> scores;
  for (const Score& score : calibration.scores) scores.push_back(&score);
  const double errors = sample.repeats != nullptr ? student_95(sample.repeats->freedom()) : kZ95;
  const Matrix open = Calibration::kPlausibleError * calibration.undetermined;
  const auto [values, vectors] = symmetric_spectrum(
      errors * errors * noise_of(sample, scores, std::ssize(scores)).covariance + open.lazyProduct(open.transpose()));
  return vectors * values.cwiseMax(0).cwiseSqrt().asDiagonal();
}

// Adds the models on a grid over that box, with `steps` from side to side.
void add_models(const Model& model, const Calibration& calibration, const Matrix& range, int steps,
                std::vector<Model>& models) {
  const auto count = static_cast<int>(std::pow(steps + 1, range.cols()));
  for (int point = 0; point < count; ++point) {
    PulseErrors pulses = model.pulses();
    for (int side = 0, rest = point; side < range.cols(); ++side, rest /= steps + 1) {
      const double place = 2.0 * (rest % (steps + 1)) / steps - 1;
      for (Index k = 0; k < range.rows(); ++k) pulses.*calibration.parameters[k] += place * range(k, side);
    }
    models.push_back(model.with(pulses));
  }
}

// The scores whose noise the fit can tell are combinations of these rows.
Matrix score_basis(const LinearFit& fit) {
  Matrix basis = fit.to_moments;
  basis.row(0).setOnes();
  return basis;
}

// The standard error of a probe's linear estimate in the mixed state.
double error_in_mixed_state(const Scorer& scorer, const Vector& probe) {
  const Sample& sample = scorer.sample();
  const Design& design = sample.design();
  const Vector coefficients = scorer.unadapted(probe).score.coefficients;
  // A perfect detector gives every moment the same noise.
  if (sample.has_shots() && sample.model.detector().perfect())
    return std::sqrt(std::abs(expectation(probe, coefficients)) * sample.fit.noise);
  Matrix scores = sample.fit.moment_map.to_levels(design.map().forward(coefficients));
  scores.rowwise() -= sample.model.white_noise().transpose().lazyProduct(scores).eval();
  return (scores * design.weights().asDiagonal()).cwiseProduct(mixed_errors_of(sample)).norm();
}

}  // namespace

bool Witnesses::can_be_scored() const {
  if (can_be_scored_) return *can_be_scored_;
  const Sample& sample = scorer_.sample();
  std::mt19937_64 engine(1);
  Score any{Vector::Zero(1), {Matrix(sample.fit.to_moments.rows(), sample.data.size())}};
  for (double& influence : any.extras[0].reshaped()) influence = random_sign(engine);
  const Score* score = &any;
  const bool shows_scatter = sample.repeats == nullptr || sample.repeats->show_scatter();
  return can_be_scored_.emplace(shows_scatter && noise_of(sample, {&score, 1}).each[0].known());
}

bool Witnesses::outdo_linear_estimate(const Vector& probe, double range) const {
  const Sample& sample = scorer_.sample();
  const double relative = error_in_mixed_state(scorer_, probe) / range;
  return 2 * kZ95 * relative > kUselessShareOfRange &&
         (!sample.has_shots() || relative * relative * sample.data.shot_count() > kIllConditionedVariance);
}

void Witnesses::prepare() const {
  if (!searches_.empty()) return;
  const Sample& sample = scorer_.sample();
  models_ = {sample.model};
  std::size_t searched = 1;
  if (const Calibration* calibration = scorer_.calibration()) {
    const Matrix range = range_of_pulses(sample, *calibration);
    add_models(sample.model, *calibration, range, 1, models_);
    searched = models_.size();
    add_models(sample.model, *calibration, range, 2 * kPulseSteps, models_);
  }
  folds_ = own_folds(sample, scorer_.folds());
  const bool spans_all = sample.fit.to_moments.rows() == sample.fit.to_moments.cols();
  const Matrix basis = spans_all ? Matrix() : score_basis(sample.fit);
  for (const OwnFold& fold : folds_) {
    searches_.emplace_back();
    if (fold.share > 0) searches_.back().emplace(std::span(models_).first(searched), fold.pilot, fold.errors, basis);
  }
}

WitnessFold Witnesses::witness_of(int fold, Blocks observable, const WitnessSearch::OnProgress& on_progress) const {
  const Sample& sample = scorer_.sample();
  const OwnFold& own = folds_[fold];
  WitnessFold witness;
  witness.share = own.share;
  witness.scores = searches_[fold].value().below(observable, on_progress).scores;
  witness.level_scores = sample.model.detector().level_scores(witness.scores);
  witness.offset = INFINITY;
  for (const Model& model : models_)
    witness.offset = std::min(witness.offset, witness_offset(model, witness.scores, observable));
  witness.observable = std::move(observable);
  witness.frequencies = own.frequencies;
  if (sample.has_shots())
    witness.shots =
        Vector::NullaryExpr(sample.data.size(), [&](Index k) { return own.axis_shares[k] * sample.shots(k); });
  return witness;
}

Score Witnesses::score_of(const std::vector<WitnessFold>& folds) const {
  const Sample& sample = scorer_.sample();
  const Design& design = sample.design();
  const Matrix to_outcomes = sample.model.to_probabilities(design.max_rank());
  const Matrix to_influence = product(to_outcomes, inverse(product(score_basis(sample.fit), to_outcomes)));
  Score score{Vector::Zero(1), {}};
  for (const WitnessFold& fold : folds) {
    Matrix& influence = score.extras.emplace_back(Matrix::Zero(to_influence.cols(), design.size()));
    if (fold.share > 0) influence = fold.share * inner_product(to_influence, fold.scores);
    influence.row(0).setZero();
  }
  for (Index k = 0; k < design.size(); ++k) {
    const auto share_of = [k](const OwnFold& fold) { return fold.axis_shares[k]; };
    for (int f = 0; f < Folds::kCount; ++f) {
      if (share_of(folds_[f]) > 0) score.extras[f].col(k) /= design.weights()[k] * share_of(folds_[f]);
    }
    // The noise of an axis is averaged over the folds, so one that has none of it takes the scores of one that has.
    const Index owner = std::ranges::max_element(folds_, {}, share_of) - folds_.begin();
    for (int f = 0; f < Folds::kCount; ++f) {
      if (share_of(folds_[f]) == 0) score.extras[f].col(k) = score.extras[owner].col(k);
    }
  }
  if (!sample.fit.is_rescaled) return score;
  // The values were divided by the trace that they gave, which has noise too.
  const Vector& state = sample.fit.coefficients;
  score.coefficients[0] = -score.response(design, design.map().forward(state)) / state[0];
  design.solve({&score.coefficients, 1});
  return score;
}

std::vector<WitnessFold> Witnesses::search(const Tangent& tangent, const std::string& task) const {
  ProgressScope::report(task, 0);
  prepare();
  std::vector<WitnessFold> folds(Folds::kCount);
  std::array<std::atomic<double>, Folds::kCount> shares = {};
  parallel_for(Folds::kCount, search_operations(scorer_.sample().model), [&](Index f) {
    const auto on_progress = [&](double share) {
      shares.at(f) = share;
      double sum = 0;
      for (const std::atomic<double>& each : shares) sum += each;
      ProgressScope::report(task, sum / Folds::kCount);
    };
    if (folds_[f].share > 0) folds[f] = witness_of(static_cast<int>(f), tangent(folds_[f].pilot), on_progress);
    shares.at(f) = 1;
  });
  ProgressScope::report(task, 1);
  return folds;
}

Witness Witnesses::lower_end(std::vector<WitnessFold> folds) const {
  const Sample& sample = scorer_.sample();
  const Score score = score_of(folds);
  const Score* scored = &score;
  ScoreNoise noise = noise_of(sample, {&scored, 1}, 0, &scorer_.folds()).each[0];
  // As for held-out tangents, the part of the variance that is due to the witnesses' own noise doubles.
  const Matrix errors = outcome_errors(sample, frequency_matrix(sample.data));
  std::vector<Vector> weighted;
  for (const Matrix& influence : score.extras) {
    Matrix scores = sample.fit.moment_map.to_levels(influence);
    scores.rowwise() -= scores.cwiseProduct(frequency_matrix(sample.data)).colwise().sum().eval();
    weighted.emplace_back((scores.cwiseProduct(errors) * sample.design().weights().asDiagonal()).reshaped());
  }
  noise.scale_variance(1 + noise_share_of(weighted));

  Witness witness;
  std::erase_if(folds, [](const WitnessFold& fold) { return fold.share == 0; });
  for (const WitnessFold& fold : folds)
    witness.estimate += fold.share * (fold.scores.cwiseProduct(fold.frequencies).sum() + fold.offset);
  const Interval error = noise.interval().value_or(Interval{0, -INFINITY, INFINITY});
  witness.standard_error = error.standard_error;
  witness.bound = witness.estimate + error.low;
  witness.axes = sample.model.axes();
  for (Index k = 0; sample.model.unitaries() != nullptr && k < sample.data.size(); ++k)
    witness.setting_names.emplace_back(sample.data.settings()[k].name());
  witness.folds = std::move(folds);
  return witness;
}

Witness Witnesses::below(const Tangent& tangent, std::string_view name) const {
  return lower_end(search(tangent, text("the lower end of ", name)));
}

Witness Witnesses::above(const Tangent& tangent, std::string_view name) const {
  const Tangent negative = [&tangent](const Blocks& pilot) { return negative_of(tangent(pilot)); };
  Witness witness = lower_end(search(negative, text("the upper end of ", name)));
  witness.is_upper = true;
  witness.estimate *= -1;
  witness.bound *= -1;
  for (WitnessFold& fold : witness.folds) {
    fold.observable = negative_of(std::move(fold.observable));
    fold.scores *= -1;
    fold.level_scores *= -1;
    fold.offset *= -1;
  }
  return witness;
}

}  // namespace spintomo::detail
