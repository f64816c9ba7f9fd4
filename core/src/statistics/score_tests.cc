#include "statistics/score_tests.h"

#include "statistics/distributions.h"
#include "statistics/scores.h"

namespace spintomo::detail {
namespace {

// A derivative of which the state's fit leaves less than this share is absorbed by the state.
constexpr double kAbsorbed = 1e-8;
// From here on the tests take their noise from the residuals.
constexpr Index kManyAxes = 10'000;

// The part of a derivative that neither a change of the state nor any of `others` can mimic, by Gram and Schmidt.
Matrix own_part(const Design& design, const Matrix& derivative, std::span<const Fault> others) {
  Matrix part = design.residuals(derivative);
  for (std::size_t k = 0; k < others.size(); ++k) {
    const Matrix other = own_part(design, others[k].derivative, others.first(k));
    const double length = design.dot(other, other);
    if (length > kAbsorbed * design.dot(others[k].derivative, others[k].derivative))
      part -= design.dot(part, other) / length * other;
  }
  return part;
}

Score score_of(Matrix influence) {
  influence.row(0).setZero();
  return {Vector::Zero(1), {std::move(influence)}};
}

// White's estimate of the variance, which needs no pass over the counts. It is good where many axes share a sum, and
// cautious where few do.
ScoreNoise sandwich(const Design& design, const Matrix& influence, const Matrix& residuals) {
  double variance = 0;
  for (Index axis = 0; axis < design.size(); ++axis) {
    const double term = design.weights()[axis] * influence.col(axis).dot(residuals.col(axis));
    variance += term * term;
  }
  ScoreNoise noise;
  noise.add_term(variance, 0, INFINITY);
  return noise;
}

std::vector<ScoreNoise> noises_of(const Sample& sample, const Matrix& residuals, const std::vector<Score>& scores) {
  const bool has_exact_detector = sample.model.detector().calibration_shots().size() == 0;
  const bool has_independent_axes = sample.pooled_rows.empty() && sample.repeats == nullptr && has_exact_detector;
  if (sample.design().size() >= kManyAxes && has_independent_axes && sample.has_shots()) {
    std::vector<ScoreNoise> noises;
    noises.reserve(scores.size());
    for (const Score& score : scores) noises.push_back(sandwich(sample.design(), score.extras[0], residuals));
    return noises;
  }
  std::vector<const Score*> pointers;
  pointers.reserve(scores.size());
  for (const Score& score : scores) pointers.push_back(&score);
  return noise_of(sample, pointers).each;
}

// `tail` is the chance of a size as far out on its own side.
double p_value_of(const Fault& fault, double size, double tail) {
  if (std::abs(size) < fault.least_size) return 1;
  if (fault.sides == Fault::Sides::kBoth) return 2 * tail;
  return size > 0 ? tail : 1 - tail;
}

FaultTest test_of(const Design& design, const Fault& fault, const Matrix& visible, const Matrix& residuals,
                  const ScoreNoise& noise) {
  const double information = design.dot(visible, visible) + fault.within_information;
  const double absorbed = kAbsorbed * design.dot(fault.derivative, fault.derivative) + 1e-12;
  if (!noise.known() || !(information > absorbed)) return {fault.name, std::nullopt};
  const double sum = design.dot(visible, residuals) + fault.within_sum;
  const double size = sum / information;
  const double error = std::sqrt(noise.variance()) / information;
  const double p_value = p_value_of(fault, size, noise.tail(sum));
  if (error > fault.largest_error && p_value >= kAlarmBelow) return {fault.name, std::nullopt};
  return {fault.name, p_value, size, error};
}

}  // namespace

const FaultTest* Findings::clearest() const {
  if (p_value.value_or(1) >= kAlarmBelow) return nullptr;
  // P-values that underflow tie, and their sizes over their errors do not.
  return &*std::ranges::max_element(tests, {}, [](const FaultTest& test) {
    return test.p_value.value_or(1) < kAlarmBelow ? std::abs(test.size) / (test.standard_error + 1e-300) : 0;
  });
}

Findings test_faults(const Sample& sample, const Matrix& residuals, std::span<const Fault> faults,
                     std::span<const Fault> allowed) {
  // First comes a score for each fault, and then those from within the axes.
  std::vector<Score> scores;
  for (const Fault& fault : faults) scores.push_back(score_of(own_part(sample.design(), fault.derivative, allowed)));
  for (const Fault& fault : faults) {
    if (fault.within.size() > 0) scores.push_back(score_of(fault.within));
  }
  std::vector<ScoreNoise> noises = noises_of(sample, residuals, scores);

  Findings findings;
  std::vector<std::optional<double>> p_values;
  std::size_t next_within = faults.size();
  for (std::size_t k = 0; k < faults.size(); ++k) {
    if (faults[k].within.size() > 0) {
      noises[k].add(noises[next_within]);
      ++next_within;
    }
    findings.tests.push_back(test_of(sample.design(), faults[k], scores[k].extras[0], residuals, noises[k]));
    p_values.push_back(findings.tests.back().p_value);
  }
  findings.p_value = bonferroni(p_values);
  return findings;
}

}  // namespace spintomo::detail
