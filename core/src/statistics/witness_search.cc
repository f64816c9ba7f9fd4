#include "statistics/witness_search.h"

#include "model/blocks.h"
#include "support/minimise.h"

namespace spintomo::detail {
namespace {

// Temperatures are in units of the observable's range.
constexpr double kFirstTemperature = 0.1;
constexpr double kLeastTemperature = 1e-4;
constexpr double kCooling = 5;
// The search ends once it is proven to be within this many standard errors of the best, or this share of the range.
constexpr double kEnoughErrors = 0.2;
constexpr double kEnoughRange = 1e-3;
// A stage ends when a step gains this share of that, or of what the temperature blurs.
constexpr double kIdleGain = 0.01;
constexpr double kBlurPerTemperature = 0.1;
constexpr int kMostEvaluationsEach = 400;
// A level whose Gibbs weight is below this adds nothing to the gradient.
constexpr double kLeastGibbsWeight = 1e-12;

RankMatrix outcome_map_of(const Model& model) {
  return {model.to_probabilities(model.space().spin().two_j()).transpose(), model.symmetry()};
}

// Σ g E
Blocks measured_operator(const Model& model, const RankMatrix& outcomes, const Matrix& scores) {
  const StateSpace& space = model.space();
  return space.observable_of(model.map().gather(
      space.spin().two_j(), [&](const Block& block) { return outcomes.to_ranks(scores, block.members); }));
}

Matrix probabilities_in(const Model& model, const RankMatrix& outcomes, const Blocks& state) {
  return outcomes.to_levels(model.map().forward(model.space().coefficients_of(state)));
}

// Its columns span the rows of `basis`, and are orthonormal once each outcome is multiplied by its error.
Matrix whitened_frame(const Matrix& basis, const Eigen::Ref<const Vector>& errors) {
  constexpr double kRidge = 1e-10;
  const Matrix weighted = basis * errors.asDiagonal();
  const Vector lengths = weighted.rowwise().norm();
  if (!(lengths.minCoeff() > 0)) return Matrix::Zero(basis.cols(), basis.rows());
  const Matrix unit = lengths.cwiseInverse().asDiagonal() * weighted;
  Matrix gram = outer_product(unit, unit);
  gram.diagonal().array() += kRidge;
  return product(inverse_cholesky_factor(gram).value(), lengths.cwiseInverse().asDiagonal() * basis).transpose();
}

}  // namespace

double search_operations(const Model& model) {
  constexpr double kTypicalEvaluations = 100;
  const StateSpace& space = model.space();
  double cubes = 0;
  for (int b = 0; b < space.block_count(); ++b) cubes += std::pow(space.block_dimension(b), 3);
  const auto readings = static_cast<double>(model.map().size() * space.parameter_count());
  return kTypicalEvaluations * (30 * cubes + 10 * readings);
}

double witness_offset(const Model& model, const Matrix& scores, const Blocks& observable) {
  constexpr double kRoundingOfSums = 1e-12;
  const Blocks slack = mixture(1, observable, -1, measured_operator(model, outcome_map_of(model), scores));
  const Vector values = eigenvalues_of(slack);
  const double size = values.cwiseAbs().maxCoeff() + scores.cwiseAbs().colwise().maxCoeff().sum();
  return values.minCoeff() - kRoundingOfSums * size;
}

// λ_min is smoothed to the free energy −τ ln Tr exp(−·/τ), whose gradient is a Gibbs state, and τ falls in stages.
class WitnessSearch::Ascent {
 public:
  Ascent(const WitnessSearch& search, const Blocks& observable, const OnProgress& on_progress)
      : search_(search), observable_(observable), on_progress_(on_progress) {}

  Found run() {
    const Vector spectrum = eigenvalues_of(observable_);
    range_ = spectrum.maxCoeff() - spectrum.minCoeff();
    if (!(range_ > 0)) return {search_.scores_at(0 * search_.expected_), spectrum[0], search_.state_};
    of_expected_state_ = inner(search_.state_, observable_);
    ceiling_ = of_expected_state_;
    best_ = {spectrum.minCoeff(), Vector::Zero(search_.expected_.size()), search_.state_};
    Vector point = best_.point;
    const Objective objective = [this](const Vector& at, Vector& gradient) { return loss(at, gradient); };
    for (double share = kFirstTemperature; share >= kLeastTemperature && !is_near_ceiling(); share /= kCooling) {
      temperature_ = share * range_;
      const double first_step = temperature_ / search_.expected_.norm();
      const double idle = kIdleGain * std::max(kBlurPerTemperature * temperature_, enough());
      minimise(objective, point, first_step, idle, kMostEvaluationsEach, [this] { return is_near_ceiling(); });
      if (smoothing_ < enough()) break;
    }
    return {search_.scores_at(best_.point), best_.value, std::move(best_.state)};
  }

 private:
  struct Gibbs {
    double least = INFINITY;
    double free_energy = 0;
    double energy = 0;
    // A part for each model. Their traces add up to 1.
    std::vector<Blocks> parts;
  };

  double enough() const { return std::max(kEnoughErrors * best_.point.norm(), kEnoughRange * range_); }
  bool is_near_ceiling() const { return ceiling_ - best_.value <= enough(); }
  // Each halving of the gap to the ceiling takes about as long as the next.
  double share_done() const {
    const double gap = std::clamp((ceiling_ - best_.value) / range_, kEnoughRange, 1.0);
    return std::log(gap) / std::log(kEnoughRange);
  }

  Gibbs gibbs_state(const Matrix& scores) const {
    Gibbs gibbs;
    std::vector<Spectrum<Operator>> spectra;
    for (const Model& model : search_.models_) {
      const Blocks measured = measured_operator(model, search_.outcomes_, scores);
      for (std::size_t b = 0; b < measured.size(); ++b) {
        spectra.push_back(hermitian_spectrum(observable_[b] - measured[b]));
        gibbs.least = std::min(gibbs.least, spectra.back().values.minCoeff());
      }
    }
    const auto weights_of = [&](const Vector& values) -> Vector {
      return ((gibbs.least - values.array()) / temperature_).exp();
    };
    double sum = 0;
    for (const Spectrum<Operator>& spectrum : spectra) sum += weights_of(spectrum.values).sum();
    gibbs.free_energy = gibbs.least - temperature_ * std::log(sum);
    gibbs.parts.resize(search_.models_.size());
    for (std::size_t k = 0; k < spectra.size(); ++k) {
      const Vector weights = weights_of(spectra[k].values) / sum;
      const Index kept = (weights.array() > kLeastGibbsWeight).count();
      gibbs.energy += weights.dot(spectra[k].values);
      gibbs.parts[k / observable_.size()].push_back(
          from_spectrum(spectra[k].vectors.rightCols(kept), weights.tail(kept).cast<Complex>()));
    }
    return gibbs;
  }

  double loss(const Vector& point, Vector& gradient) {
    if (on_progress_) on_progress_(share_done());
    Gibbs gibbs = gibbs_state(search_.scores_at(point));
    Matrix probabilities = probabilities_in(search_.models_[0], search_.outcomes_, gibbs.parts[0]);
    Blocks state = std::move(gibbs.parts[0]);
    for (std::size_t k = 1; k < gibbs.parts.size(); ++k) {
      probabilities += probabilities_in(search_.models_[k], search_.outcomes_, gibbs.parts[k]);
      state = mixture(1, state, 1, gibbs.parts[k]);
    }
    const Vector misfit = search_.expected_ - search_.pulled_back(probabilities);
    // No scores prove more than a state has that fits the data within the caution, as this mixture does.
    const double share = std::min(1.0, kCaution / misfit.norm());
    ceiling_ = std::min(ceiling_, share * inner(state, observable_) + (1 - share) * of_expected_state_);

    const double mean = point.dot(search_.expected_);
    const double value = mean + gibbs.least - kCaution * point.norm();
    if (value > best_.value) best_ = {value, point, std::move(state)};
    smoothing_ = gibbs.energy - gibbs.least;
    // The length is rounded off at zero, where the search starts.
    const double length = std::hypot(point.norm(), temperature_ / search_.expected_.norm());
    gradient = kCaution / length * point - misfit;
    return kCaution * length - mean - gibbs.free_energy;
  }

  const WitnessSearch& search_;
  const Blocks& observable_;
  const OnProgress& on_progress_;
  double range_ = 0;
  double of_expected_state_ = 0;
  double temperature_ = 0;
  double ceiling_ = 0;
  // What the temperature cost at the last point.
  double smoothing_ = 0;
  struct {
    double value = 0;
    Vector point;
    Blocks state;
  } best_;
};

WitnessSearch::WitnessSearch(std::span<const Model> models, const Blocks& state, const Matrix& errors,
                             const Matrix& basis)
    : models_(models),
      state_(state),
      outcomes_(outcome_map_of(models[0])),
      inverse_errors_((errors.array() > 0).select(errors.cwiseInverse(), 0)) {
  for (Index k = 0; basis.size() > 0 && k < errors.cols(); ++k) frames_.push_back(whitened_frame(basis, errors.col(k)));
  expected_ = pulled_back(probabilities_in(models[0], outcomes_, state));
}

Matrix WitnessSearch::scores_at(const Vector& point) const {
  const auto by_setting = point.reshaped(point.size() / inverse_errors_.cols(), inverse_errors_.cols());
  if (frames_.empty()) return by_setting.cwiseProduct(inverse_errors_);
  Matrix scores(inverse_errors_.rows(), inverse_errors_.cols());
  for (Index k = 0; k < scores.cols(); ++k) scores.col(k) = frames_[k].lazyProduct(by_setting.col(k));
  return scores;
}

Vector WitnessSearch::pulled_back(const Matrix& probabilities) const {
  if (frames_.empty()) return probabilities.cwiseProduct(inverse_errors_).reshaped();
  Matrix pulls(frames_[0].cols(), probabilities.cols());
  for (Index k = 0; k < pulls.cols(); ++k) pulls.col(k) = frames_[k].transpose().lazyProduct(probabilities.col(k));
  return pulls.reshaped();
}

WitnessSearch::Found WitnessSearch::below(const Blocks& observable, const OnProgress& on_progress) const {
  return Ascent(*this, observable, on_progress).run();
}

}  // namespace spintomo::detail
