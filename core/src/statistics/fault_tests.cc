#include "statistics/fault_tests.h"

#include "basis/bands.h"
#include "spintomo/spin/rotations.h"
#include "statistics/distributions.h"
#include "statistics/scores.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The ranks in these tests stop where axes · coefficients would pass this, but reach at least rank 2.
constexpr double kMostWork = 1e6;
// A derivative of which the state's fit leaves less than this share is absorbed by the state.
constexpr double kAbsorbed = 1e-8;
// From here on the tests take their noise from the residuals.
constexpr Index kManyAxes = 10'000;

struct Fault {
  std::string name;
  Matrix derivative;
  /// With a larger standard error than this, the test is no help.
  double largest_error = 0;
  /// Less than this may be the rounding of angles, and harms nothing.
  double least_size = 0;
  bool one_sided = false;
  /// Further independent evidence: a score, its sum over the data, and its response to the fault.
  Matrix within = {};
  double within_sum = 0;
  double within_information = 0;
};

// White's estimate of the variances, which needs no pass over the counts. It is good where many axes share a sum, and
// cautious where few do.
Noises sandwich(const Design& design, std::span<const Score> scores, const Matrix& residuals) {
  Noises noises;
  for (const Score& score : scores) {
    const Vector terms =
        score.extras[0].cwiseProduct(residuals).colwise().sum().transpose().cwiseProduct(design.weights());
    noises.each.emplace_back().add_term(terms.squaredNorm(), 0, INFINITY);
  }
  return noises;
}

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

// `allowed` are faults that may be there too, in any size.
Findings test(const Sample& sample, const Matrix& residuals, std::span<const Fault> faults,
              std::span<const Fault> allowed = {}) {
  const Design& design = sample.design();
  std::vector<Score> scores;
  for (const Fault& fault : faults) {
    scores.push_back({Vector::Zero(1), {own_part(design, fault.derivative, allowed)}});
    if (fault.within.size() > 0) scores.push_back({Vector::Zero(1), {fault.within}});
  }
  std::vector<const Score*> pointers;
  for (Score& score : scores) {
    score.extras[0].row(0).setZero();
    pointers.push_back(&score);
  }
  const bool by_residuals = design.size() >= kManyAxes && sample.repeats.empty() &&
                            sample.model.detector().calibration_shots().size() == 0 && sample.has_shots();
  const Noises noises = by_residuals ? sandwich(design, scores, residuals) : noise_of(sample, pointers);

  Findings findings;
  double least = 1;
  int count = 0;
  for (std::size_t s = 0; const Fault& fault : faults) {
    const Matrix& visible = scores[s].extras[0];
    ScoreNoise noise = noises.each[s++];
    if (fault.within.size() > 0) noise.add(noises.each[s++]);
    const double information = design.dot(visible, visible) + fault.within_information;
    const double sum = design.dot(visible, residuals) + fault.within_sum;
    FaultTest& result = findings.tests.emplace_back();
    result.name = fault.name;
    if (!noise.known() || !(information > kAbsorbed * design.dot(fault.derivative, fault.derivative) + 1e-12)) continue;
    const double error = std::sqrt(noise.variance()) / information;
    const double size = sum / information;
    const double tail = noise.tail(sum);
    const double p = std::abs(size) < fault.least_size ? 1 : !fault.one_sided ? 2 * tail : size > 0 ? tail : 1 - tail;
    if (error > fault.largest_error && p >= kAlarmBelow) continue;
    result = {fault.name, p, size, error};
    least = std::min(least, p);
    ++count;
  }
  if (count > 0) findings.p_value = std::min(1.0, count * least);
  return findings;
}

const FaultTest* clearest(const Findings& findings) {
  if (findings.p_value.value_or(1) >= kAlarmBelow) return nullptr;
  // P-values that underflow tie, and their sizes over their errors do not.
  return &*std::ranges::max_element(findings.tests, {}, [](const FaultTest& test) {
    return test.p_value.value_or(1) < kAlarmBelow ? std::abs(test.size) / (test.standard_error + 1e-300) : 0;
  });
}

std::string size_in_words(const FaultTest& test) {
  return text(rounded(test.size, 2), " +- ", rounded(test.standard_error, 1));
}

// The fit up to `max_rank` without the coefficients that noise could have made, which would lend the tests a power that
// they do not have. The threshold is Donoho and Johnstone's universal one, with a margin.
Vector clear_part(const Sample& sample, int max_rank, double noise) {
  const StateSpace& space = sample.space();
  Vector state = sample.fit.coefficients.head(space.start(max_rank + 1));
  const double threshold = 2 * std::log(static_cast<double>(state.size())) + 2;
  sample.design().for_each_rank(max_rank, [&](int rank, const RankInverse& inverse) {
    auto part = state.segment(space.start(rank), space.size(rank)).array();
    const double gain = sample.has_shots() ? sample.fit.to_moments.row(rank).squaredNorm() : 1;
    if (rank > 0) part = (part.square() > threshold * noise * gain * inverse.variances().array()).select(part, 0);
  });
  return state;
}

// When each axis was measured, from −1/2 to 1/2, and how its repeats are spread in time.
struct Times {
  explicit Times(const Sample& sample) : mean(Vector::LinSpaced(sample.data.size(), -0.5, 0.5)) {
    if (sample.repeats.empty()) return;
    double rows = 0;
    for (const Repeats& repeats : sample.repeats) rows += repeats.rows;
    variance.resize(mean.size());
    Matrix trends(sample.data.spin().dimension(), mean.size());
    for (Index axis = 0; axis < mean.size(); ++axis) {
      const Repeats& repeats = sample.repeats[axis];
      const double time = repeats.time / sample.shots(axis);
      mean[axis] = time / (rows - 1) - 0.5;
      variance[axis] =
          std::max(repeats.square_time / sample.shots(axis) - time * time, 0.0) / ((rows - 1) * (rows - 1));
      trends.col(axis) =
          (repeats.timed_counts / sample.shots(axis) - time * frequency_matrix(sample.data).col(axis)) / (rows - 1);
    }
    covariance = sample.fit.moment_map.to_ranks(trends);
  }

  Vector mean;
  Vector variance;
  // Of the time with each moment.
  Matrix covariance;
};

// The mean of m² over all directions is ⟨J²⟩/3, and for one spin that of f_2(m) is zero.
Fault total_spin_deficit(const Sample& sample) {
  constexpr double kLargestError = 0.2;
  constexpr double kLeastSize = 1e-5;
  const Spin spin = sample.space().spin();
  const double f2_in_square = SpinTables::of(spin)->chebyshev.row(2).dot(projections(spin).cwiseAbs2());
  Matrix derivative = Matrix::Zero(3, sample.data.size());
  derivative.row(2).setConstant(-spin.casimir() / (3 * f2_in_square));
  const double bias = sample.fit.bias.size() > 2 ? sample.fit.bias[2] / std::abs(derivative(2, 0)) : 0;
  return {"total_spin_deficit", derivative, kLargestError, kLeastSize + bias, true};
}

std::vector<Fault> pulse_faults(const Model& model, const Model::Turnings& turnings, bool area, bool detuning) {
  constexpr double kLargestError = 0.05;
  constexpr double kLeastSize = 1e-3;
  std::vector<Fault> faults;
  const auto add = [&](const char* name, double PulseErrors::*parameter) {
    faults.push_back({name, model.derivative(turnings, parameter), kLargestError, kLeastSize});
  };
  if (area) add("area_error", &PulseErrors::area_error);
  if (detuning) add("detuning", &PulseErrors::detuning);
  return faults;
}

}  // namespace

std::string p_in_words(double p_value) { return p_value < 1e-300 ? "p < 1e-300" : "p = " + rounded(p_value, 2); }

Findings test_one_spin(const Sample& sample) {
  const Spin spin = sample.space().spin();
  const Matrix residuals =
      sample.fit.moments.topRows(3) - sample.design().transform().by_rank(sample.fit.coefficients.head(9));
  Findings findings = test(sample, residuals, std::array{total_spin_deficit(sample)});
  if (const FaultTest* found = clearest(findings)) {
    findings.warning = {
        "NOT_ONE_SPIN",
        text("<J^2> is ", rounded(spin.casimir() * (1 - found->size), 5), " +- ",
             rounded(spin.casimir() * found->standard_error, 2), ", and one spin ", spin.name(), " has ",
             spin.casimir(), "; ", p_in_words(*found->p_value),
             ". So this rho and its error bars do not describe the system. For ", spin.two_j(),
             " two-level particles use `particles=", spin.two_j(),
             "`, or `method=moments` for their squeezing. For a true single spin, look for readout errors.")};
  }
  return findings;
}

FaultFinder::FaultFinder(const Sample& sample, double noise) : sample_(sample) {
  int rank = sample.design().max_rank();
  while (rank > 2 && static_cast<double>(sample.data.size() * sample.space().start(rank + 1)) > kMostWork) --rank;
  const Vector state = clear_part(sample, rank, noise);
  moments_ = sample.design().transform().by_rank(state);
  turnings_ = sample.model.turnings(state);
  residuals_ = sample.fit.moments.topRows(rank + 1) -
               sample.design().transform().by_rank(sample.fit.coefficients.head(state.size()));
}

Findings FaultFinder::test_pulses(bool area, bool detuning) const {
  Findings findings = test(sample_, residuals_, pulse_faults(sample_.model, turnings_, area, detuning));
  if (const FaultTest* found = clearest(findings)) {
    findings.warning = {
        "PULSE_ERROR",
        text("The data show ",
             found->name == "detuning" ? "a detuning, over the Rabi frequency," : "an error of the pulse areas", " of ",
             size_in_words(*found), sample_.model.pulses() == PulseErrors() ? "; " : " beyond what was applied; ",
             p_in_words(findings.p_value.value()),
             ". The error bars do not hold it. `calibrate=area,detuning` fits such errors and removes them.")};
  }
  return findings;
}

// Up to rank 2, particles differ from one spin by the deficit and by nothing else.
void FaultFinder::tell_apart(Findings& total_spin, Findings& pulses, bool area, bool detuning) const {
  if (!total_spin.warning || !pulses.warning) return;
  if (residuals_.rows() >= 3) {
    std::vector<Fault> of_pulses = pulse_faults(sample_.model, turnings_, area, detuning);
    for (Fault& fault : of_pulses) fault.derivative.conservativeResize(3, Eigen::NoChange);
    const std::array deficit = {total_spin_deficit(sample_)};
    const Matrix residuals = residuals_.topRows(3);
    const bool needs_pulses = clearest(test(sample_, residuals, of_pulses, deficit)) != nullptr;
    const bool needs_deficit = clearest(test(sample_, residuals, deficit, of_pulses)) != nullptr;
    if (needs_pulses != needs_deficit) return (needs_pulses ? total_spin : pulses).warning.reset();
  }
  pulses.warning->message +=
      " This and NOT_ONE_SPIN can mimic each other. If that warning stays once the pulses are fitted, it is real.";
}

Findings FaultFinder::test_drift() const {
  constexpr double kLargestError = 0.1;
  constexpr double kLeastSize = 2e-3;
  const Times times(sample_);
  std::vector<Fault> faults;
  const auto add = [&](std::string name, const Matrix& rate) {
    Fault& fault =
        faults.emplace_back(Fault{std::move(name), rate * times.mean.asDiagonal(), kLargestError, kLeastSize});
    if (times.variance.size() == 0) return;
    fault.within = rate * times.variance.cwiseSqrt().asDiagonal();
    fault.within_sum = sample_.design().dot(rate, times.covariance);
    fault.within_information = sample_.design().dot(fault.within, fault.within);
  };
  for (int about = 0; about < 3; ++about) add(text("drift_", "xyz"[about]), turnings_[about]);
  // Random small turns shrink rank λ at λ(λ+1)/2 times the rate at which they shrink ⟨J⟩.
  const Vector rates =
      Vector::NullaryExpr(moments_.rows(), [](Index rank) { return static_cast<double>(rank * (rank + 1)) / 2; });
  add("contrast_loss", -(rates.asDiagonal() * moments_));
  Findings findings = test(sample_, residuals_, faults);
  if (const FaultTest* found = clearest(findings)) {
    FaultTest magnitude = *found;
    magnitude.size = std::abs(found->size);
    const std::string change =
        found->name == "contrast_loss"
            ? text(found->size > 0 ? "lost" : "gained", " a share of ", size_in_words(magnitude), " of its contrast")
            : text("turned by ", size_in_words(*found), " rad, most clearly about ", found->name.back());
    findings.warning = {
        "DRIFT", text("From the first row to the last, the state ", change, "; ", p_in_words(findings.p_value.value()),
                      ". The error bars do not hold that. Measure the axes in several passes, in a random order.")};
  }
  return findings;
}

}  // namespace spintomo::detail
