#include "analysis/state_figures.h"

#include "analysis/fisher.h"
#include "analysis/negativity.h"
#include "model/blocks.h"
#include "statistics/distributions.h"
#include "statistics/held_out.h"

namespace spintomo::detail {
namespace {

// The Fisher bound is the best of three, from folds, squeezing and coherence. The first is therefore taken at 99.5% in
// place of 97.5% (Bonferroni), and this is the ratio of those normal quantiles.
constexpr double kBestOfThreeMargin = 2.576 / kZ95;

Matrix gram_of(const std::vector<Vector>& vectors) {
  return Matrix::NullaryExpr(std::ssize(vectors), std::ssize(vectors),
                             [&](Index a, Index b) { return expectation(vectors[a], vectors[b]); });
}

// The interval of a convex function from 0 to `most`. Its tangent at the truth is below it at the estimate, so the
// value there gives the upper end, with the noise of the tangent at the estimate.
Interval convex_interval(const std::optional<LowerBound>& lower, std::optional<double> high, double most) {
  const double low = std::clamp(lower ? lower->low : 0, 0.0, most * (1 - 1e-9));
  return {lower ? lower->standard_error : 0, low, std::clamp(high.value_or(most), low + 1e-12, most), low == 0,
          !(high.value_or(most) < most)};
}

// The estimate and the upper side of the error of a tangent that was taken at the linear estimate.
std::optional<std::pair<double, double>> at_estimate(const Scorer& scorer, const Vector& tangent) {
  const LinearEstimate estimate = scorer.unadapted(tangent);
  const std::optional<Interval> interval = scorer.interval(estimate, scorer.noise_of(estimate));
  return interval ? std::optional(std::pair(estimate.value, interval->high - estimate.value)) : std::nullopt;
}

// `tangent` gives the probe of the tangent at the coefficients of a Hermitian operator.
void bound_everywhere(const Subject& subject, bool held_out, double most,
                      const std::function<Vector(const Vector&)>& tangent, Estimate& figure) {
  figure.convex = true;
  if (subject.scorer == nullptr || !subject.complete) return;
  if (!held_out) {
    if (subject.scorer->sample().has_shots()) figure.interval = convex_interval({}, {}, most);
    return;
  }
  const StateSpace& space = subject.space;
  const std::optional<LowerBound> lower = held_out_bound(*subject.scorer, [&](const Vector& pilot) {
    return tangent(space.coefficients_of(Projection(space.state_of(pilot)).state()));
  });
  const auto upper = at_estimate(*subject.scorer, tangent(subject.scorer->sample().fit.coefficients));
  if (lower && upper)
    figure.interval =
        convex_interval(lower, upper->first + std::max(upper->second, kZ95 * lower->standard_error), most);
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
    whole.emplace_back(probes->moments[k])[0] = 0;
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
  // The derivative of the nine numbers in the nine moments.
  Matrix jacobian = Matrix::Identity(kSpinNumbers, kSpinNumbers);
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) jacobian(covariance_index(a, b), a) -= (a == b ? 2 : 1) * evidence.estimate[b];
  }
  evidence.estimate = centred(evidence.estimate);
  evidence.noise = [&](const std::vector<Vector>& sums) {
    // Many of the sums are one of the moments, whose noise is found anyway.
    std::vector<LinearEstimate> all = moments;
    std::vector<std::size_t> places;
    for (const Vector& sum : sums) {
      const Vector weights = jacobian.transpose().lazyProduct(sum);
      Index largest = 0;
      const bool plain = weights.maxCoeff(&largest) == 1 && weights.lpNorm<1>() == 1;
      places.push_back(plain ? largest : all.size());
      if (!plain) all.push_back(combination(moments, weights));
    }
    const Noises noises = scorer->noise(all, kSpinNumbers);
    SpinEvidence::Noise noise{outer_product(product(jacobian, noises.covariance), jacobian), {}};
    for (const std::size_t place : places) {
      const std::optional<Interval> error = noises.each[place].interval();
      noise.errors.push_back(error ? std::optional(around(0, *error, scorer->margin(all[place]))) : std::nullopt);
    }
    return noise;
  };
  return {evidence, values, product(jacobian, subject.pulse_shifts(moments))};
}

CatFigures::CatFigures(const Subject& subject, bool with_intervals) {
  const auto probes = Probes::of(subject.space);
  std::vector<Estimate> parts;
  std::vector<LinearEstimate> estimates;
  Noises noises;
  if (subject.scorer == nullptr) {
    parts = subject.linear(probes->cat);
  } else {
    // After the three parts come the tangents of the modulus and of the fidelity.
    estimates = subject.scorer->estimates(probes->cat);
    const double phase = std::atan2(estimates[1].value, estimates[0].value);
    for (const double population : {0, 1})
      estimates.push_back(combination(estimates, Eigen::Vector3d(std::cos(phase), std::sin(phase), population)));
    with_intervals =
        with_intervals && (subject.scorer->determined(estimates[0]) || subject.scorer->determined(estimates[1]));
    if (with_intervals) noises = subject.scorer->noise(estimates, 3);
    for (std::size_t k = 0; k < 3; ++k)
      parts.push_back(subject.linear(estimates[k], with_intervals ? &noises.each[k] : nullptr));
  }
  coherence_re = parts[0];
  coherence_im = parts[1];
  coherence = {std::hypot(parts[0].value, parts[1].value), parts[0].determined && parts[1].determined};
  fidelity = {coherence.value + parts[2].value, coherence.determined && parts[2].determined};
  coherence.convex = fidelity.convex = true;
  if (!parts[0].interval || !parts[1].interval) return;

  const Vector estimate = Eigen::Vector3d(estimates[0].value, estimates[1].value, estimates[2].value);
  const Fission fission(estimate, noises.covariance);
  for (const int population : {0, 1}) {
    Estimate& figure = population == 0 ? coherence : fidelity;
    const LinearEstimate& tangent = estimates[3 + population];
    const std::optional<Interval> plain = subject.scorer->interval(tangent, noises.each[3 + population]);
    if (!figure.determined || !plain) continue;
    const Fission::HeldOut held = fission.of([population](const Vector& x, Vector& gradient) {
      const double modulus = std::sqrt(x[0] * x[0] + x[1] * x[1]) + 1e-300;
      gradient = Eigen::Vector3d(x[0] / modulus, x[1] / modulus, population);
      return modulus + population * x[2];
    });
    // The side of the skewed interval, scaled to the held-out tangents' variance.
    const double scale = std::max(1.0, std::sqrt(held.tail_variance) / (plain->standard_error + 1e-300));
    const double low = held.estimate - scale * (tangent.value - plain->low);
    figure.unbiased = bias_corrected(tangent.value, held.estimate);
    figure.interval = {plain->standard_error, std::max(low, 0.0), std::max(plain->high, plain->standard_error),
                       low <= 0};
  }
}

Estimate pure_fidelity(const Subject& subject, const Operator& target) {
  const Vector probe = subject.space.probe_of({target});
  if (subject.scorer == nullptr) return subject.linear({&probe, 1})[0];
  const LinearEstimate estimate = subject.scorer->estimate(probe);
  Estimate figure = subject.linear(estimate, subject.scorer->noise({&estimate, 1}).each.data());
  if (!figure.determined) return figure;
  const Matrix shifts = 0.01 * subject.pulse_shifts({&estimate, 1});
  figure.sensitivity = {shifts(0), shifts(1)};
  return figure;
}

Estimate fisher_figure(const Subject& subject, bool held_out, std::optional<double> least, Direction& axis) {
  const StateSpace& space = subject.space;
  const FisherInformation best =
      FisherAnalysis(is_physical(subject.eigenvalues) ? subject.state : Projection(subject.state).state()).best();
  axis = best.axis;
  Estimate figure{best.value, subject.complete};
  figure.convex = true;
  std::optional<LowerBound> lower;
  std::optional<double> high;
  if (subject.scorer != nullptr && subject.complete && held_out) {
    lower = held_out_bound(*subject.scorer, [&](const Vector& pilot) {
      // The logarithmic derivative is wild between eigenvalues that are only noise, and white noise tames it.
      const Projection nearest(space.state_of(pilot));
      const double noise = std::clamp(nearest.distance, 1e-12, 0.5);
      return space.probe_of(FisherAnalysis(mixture(1 - noise, nearest.state(), noise, space.mixed())).gradient());
    });
    if (lower) lower->low -= (kBestOfThreeMargin - 1) * (lower->estimate - lower->low);
    // Beyond two levels, the maximum over tangents is infinite where the estimate has a negative eigenvalue.
    const Blocks estimate = space.state_of(subject.scorer->sample().fit.coefficients);
    if (lower && (space.spin().two_j() == 1 || eigenvalues_of(estimate).minCoeff() > 0)) {
      if (const auto upper = at_estimate(*subject.scorer, space.probe_of(FisherAnalysis(estimate).gradient()))) {
        // The root of the information is convex too, and its tangent does not flatten out at zero.
        const auto [value, side] = *upper;
        high = value > 0 ? std::pow(std::sqrt(value) + side / (2 * std::sqrt(value)), 2) : INFINITY;
        figure.unbiased = bias_corrected(value, lower->estimate);
      }
    }
  }
  if (least && (!lower || *least > lower->low)) lower = {*least, lower ? lower->standard_error : 0, *least};
  if (lower) figure.interval = convex_interval(lower, high, std::pow(space.spin().two_j(), 2) * (1 + 1e-9));
  return figure;
}

Estimate negativity_figure(const Subject& subject, bool held_out) {
  const Spin spin = subject.space.spin();
  Estimate figure{wigner_negativity(Multipoles(spin, subject.coefficients)), subject.complete};
  // By Cauchy and Schwarz, as d/4π ∫W² is the purity.
  const double most = (std::sqrt(spin.dimension()) - 1) / 2;
  const std::optional<NegativityTangents> tangents = held_out && subject.scorer != nullptr && subject.complete
                                                         ? std::optional(NegativityTangents(spin))
                                                         : std::nullopt;
  bound_everywhere(
      subject, held_out, most, [&](const Vector& at) { return tangents->at(at); }, figure);
  if (!figure.interval || !held_out) return figure;
  figure.interval->low *= 1 - NegativityTangents::kQuadratureError;
  figure.interval->high = std::min(most, figure.interval->high * (1 + NegativityTangents::kQuadratureError));
  return figure;
}

Estimate trace_distance_figure(const Subject& subject, const Operator& target, bool held_out) {
  const StateSpace& space = subject.space;
  const auto less_target = [&](Blocks state) {
    state[0] -= target;
    return state;
  };
  Estimate figure{eigenvalues_of(less_target(subject.state)).cwiseAbs().sum() / 2, subject.complete};
  // The distance is the most that any projector shows of the difference.
  const auto tangent = [&](const Vector& at) {
    Blocks projector = less_target(space.state_of(at));
    for (Operator& block : projector) {
      const auto [values, vectors] = hermitian_spectrum(block);
      block = from_spectrum(vectors, (values.array() > 0).cast<Complex>());
    }
    Vector probe = space.probe_of(projector);
    probe[0] -= inner({projector[0]}, {target}) * std::sqrt(space.spin().dimension());
    return probe;
  };
  bound_everywhere(subject, held_out, 1, tangent, figure);
  return figure;
}

}  // namespace spintomo::detail
