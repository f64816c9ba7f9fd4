#include "analysis/state_figures.h"

#include "analysis/positivity_bounds.h"
#include "statistics/distributions.h"
#include "statistics/held_out.h"
#include "statistics/repeats.h"

namespace spintomo::detail {
namespace {

Matrix gram_of(const std::vector<Vector>& vectors) {
  return Matrix::NullaryExpr(std::ssize(vectors), std::ssize(vectors),
                             [&](Index a, Index b) { return expectation(vectors[a], vectors[b]); });
}

// The derivative of the nine numbers in ⟨J⟩ and the second moments.
Matrix centring_jacobian(const Vector& moments) {
  Matrix jacobian = Matrix::Identity(kSpinNumbers, kSpinNumbers);
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) jacobian(covariance_index(a, b), a) -= (a == b ? 2 : 1) * moments[b];
  }
  return jacobian;
}

SpinEvidence::Noise noise_of_sums(const Scorer& scorer, const std::vector<LinearEstimate>& moments,
                                  const Matrix& jacobian, const std::vector<Vector>& sums) {
  // Many of the sums are one of the moments, whose noise is found anyway.
  std::vector<LinearEstimate> all = moments;
  std::vector<std::size_t> places;
  for (const Vector& sum : sums) {
    const Vector weights = jacobian.transpose().lazyProduct(sum);
    const auto one = std::ranges::find(weights, 1.0);
    const bool is_a_moment = one != weights.end() && weights.lpNorm<1>() == 1;
    places.push_back(is_a_moment ? one - weights.begin() : all.size());
    if (!is_a_moment) all.push_back(combination(moments, weights));
  }
  const Noises noises = scorer.noise(all, kSpinNumbers);
  SpinEvidence::Noise noise{outer_product(product(jacobian, noises.covariance), jacobian), {}};
  if (const Repeats* repeats = scorer.sample().repeats) noise.widening = student_95(repeats->freedom()) / kZ95;
  for (const std::size_t place : places) {
    const std::optional<Interval> error = noises.each[place].interval();
    noise.errors.push_back(error ? std::optional(around(0, *error, scorer.margin(all[place]))) : std::nullopt);
  }
  return noise;
}

// Of |coherence| + population · x[2], from the interval of its tangent at the estimate.
void bound_modulus(const Fission& fission, double population, double at_estimate, const Interval& plain,
                   Estimate& figure) {
  const Fission::HeldOut held = fission.of([population](const Vector& x, Vector& gradient) {
    const double modulus = std::sqrt(x[0] * x[0] + x[1] * x[1]) + 1e-300;
    gradient = Eigen::Vector3d(x[0] / modulus, x[1] / modulus, population);
    return modulus + population * x[2];
  });
  // The side of the skewed interval, scaled to the held-out tangents' variance.
  const double scale = std::max(1.0, std::sqrt(held.tail_variance) / (plain.standard_error + 1e-300));
  const double low = held.estimate - scale * (at_estimate - plain.low);
  figure.unbiased = bias_corrected(at_estimate, held.estimate);
  figure.interval = {plain.standard_error, std::max(low, 0.0), std::max(plain.high, plain.standard_error), low <= 0};
  figure.interval->scatter_ratio = plain.scatter_ratio;
}

// The tangent of |coherence| + population · (the mean population) is the same sum at the pilot's phase.
void bound_at_best_phase(const Subject& subject, double population, std::string_view name, Estimate& figure) {
  const auto probes = Probes::of(subject.space);
  if (!needs_witness(subject, figure, probes->cat[0], 1)) return;
  const auto tangent = [&](const Blocks& pilot) {
    const double phase = std::arg(pilot[0](0, pilot[0].cols() - 1));
    return subject.space.observable_of(std::cos(phase) * probes->cat[0] + std::sin(phase) * probes->cat[1] +
                                       population * probes->cat[2]);
  };
  bound_by_witnesses(subject, {.below = tangent, .most = (1 + population) / 2}, name, figure);
}

}  // namespace

SpinFigures spin_figures(const Subject& subject) {
  const auto probes = Probes::of(subject.space);
  const Vector values = probes->spin_numbers(subject.coefficients);
  const Scorer* scorer = subject.scorer;
  const std::vector<LinearEstimate> moments =
      scorer != nullptr ? scorer->estimates(probes->moments) : std::vector<LinearEstimate>();
  std::vector<Vector> whole;
  std::vector<Vector> unseen;
  for (std::size_t k = 0; k < kSpinNumbers; ++k) {
    whole.push_back(probes->moments[k]);
    whole.back()[0] = 0;
    unseen.push_back(scorer == nullptr ? subject.unseen(whole[k]) : moments[k].unseen);
  }
  SpinEvidence evidence{static_cast<double>(subject.space.spin().two_j()), values, gram_of(unseen), gram_of(whole)};
  if (scorer == nullptr) return {evidence, values};
  for (Index k = 0; k < kSpinNumbers; ++k) {
    evidence.estimate[k] = moments[k].value;
    // Pulse errors that could not be calibrated leave a number open too.
    if (evidence.determines(Vector::Unit(kSpinNumbers, k)) && !scorer->determined(moments[k]))
      evidence.unseen(k, k) = evidence.norms(k, k);
  }
  const Matrix jacobian = centring_jacobian(evidence.estimate);
  evidence.estimate = centred(evidence.estimate);
  evidence.noise = [&](const std::vector<Vector>& sums) { return noise_of_sums(*scorer, moments, jacobian, sums); };
  const Matrix shifts = subject.pulse_shifts(moments);
  return {evidence, values, shifts.size() > 0 ? product(jacobian, shifts) : shifts};
}

CatFigures::CatFigures(const Subject& subject, Effort effort) {
  const auto probes = Probes::of(subject.space);
  if (subject.scorer == nullptr) {
    set_values(subject.linear(probes->cat));
    return;
  }
  const Scorer& scorer = *subject.scorer;
  // After the three parts come the tangents of the modulus and of the fidelity.
  std::vector<LinearEstimate> estimates = scorer.estimates(probes->cat);
  const double phase = std::atan2(estimates[1].value, estimates[0].value);
  for (const double population : {0, 1})
    estimates.push_back(combination(estimates, Eigen::Vector3d(std::cos(phase), std::sin(phase), population)));
  const bool with_intervals =
      effort == Effort::kFull && (scorer.determined(estimates[0]) || scorer.determined(estimates[1]));
  const Noises noises = with_intervals ? scorer.noise(estimates, 3) : Noises();
  const auto part = [&](int k) { return subject.linear(estimates[k], with_intervals ? &noises.each[k] : nullptr); };
  set_values({part(0), part(1), part(2)});
  if (!coherence_re.interval || !coherence_im.interval) return;

  const Vector estimate = Eigen::Vector3d(estimates[0].value, estimates[1].value, estimates[2].value);
  const Fission fission(estimate, noises.covariance);
  for (const int population : {0, 1}) {
    Estimate& figure = population == 0 ? coherence : fidelity;
    const LinearEstimate& tangent = estimates[3 + population];
    const std::optional<Interval> plain = scorer.interval(tangent, noises.each[3 + population]);
    if (figure.determined && plain) bound_modulus(fission, population, tangent.value, *plain, figure);
  }
}

void CatFigures::set_values(const std::vector<Estimate>& parts) {
  coherence_re = parts[0];
  coherence_im = parts[1];
  coherence = {std::hypot(parts[0].value, parts[1].value), parts[0].determined && parts[1].determined};
  fidelity = {coherence.value + parts[2].value, coherence.determined && parts[2].determined};
  coherence.convex = true;
  fidelity.convex = true;
}

void bound_coherence(const Subject& subject, Estimate& figure) { bound_at_best_phase(subject, 0, "coherence", figure); }

void bound_cat_fidelity(const Subject& subject, Estimate& figure) {
  bound_at_best_phase(subject, 1, "cat_fidelity", figure);
}

Estimate pure_fidelity(const Subject& subject, const Operator& target) {
  const Vector probe = subject.space.probe_of({target});
  if (subject.scorer == nullptr) return subject.linear({&probe, 1})[0];
  const LinearEstimate estimate = subject.scorer->estimate(probe);
  const ScoreNoise noise = subject.scorer->noise_of(estimate);
  Estimate figure = subject.linear(estimate, &noise);
  if (!figure.determined) return figure;
  const Matrix shifts = 0.01 * subject.pulse_shifts({&estimate, 1});
  if (shifts.size() > 0) figure.sensitivity = {shifts(0), shifts(1)};
  return figure;
}

}  // namespace spintomo::detail
