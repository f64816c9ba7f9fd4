#include "statistics/fault_tests.h"

#include "basis/bands.h"
#include "spintomo/spin/rotations.h"
#include "statistics/distributions.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The ranks in these tests stop where axes · coefficients would pass this, but reach at least rank 2.
constexpr double kMostWork = 1e6;

std::string size_in_words(const FaultTest& test) {
  return text(rounded(test.size, 2), " +- ", rounded(test.standard_error, 1));
}

// When each axis was measured, from −1/2 to 1/2, and how its rows are spread in time. What changes from one repeat to
// the next is in their scatter, so with repeats only the order of the axes counts.
struct Times {
  Times(const Sample& sample, Index moments) : mean(Vector::LinSpaced(sample.data.size(), -0.5, 0.5)) {
    if (sample.pooled_rows.empty() || sample.repeats != nullptr) return;
    double rows = 0;
    for (const PooledRows& pooled : sample.pooled_rows) rows += pooled.rows;
    const double duration = rows - 1;
    variance.resize(mean.size());
    covariance.resize(moments, mean.size());
    const Matrix to_moments = sample.fit.to_moments.topRows(moments);
    AxisFrequencies frequencies(sample.data);
    for (Index axis = 0; axis < mean.size(); ++axis) {
      const PooledRows& pooled = sample.pooled_rows[axis];
      const double time = pooled.time / sample.shots(axis);
      const double square_time = pooled.square_time / sample.shots(axis);
      const Vector trend = pooled.timed_counts / sample.shots(axis) - time * frequencies.of(axis);
      mean[axis] = time / duration - 0.5;
      variance[axis] = std::max(square_time - time * time, 0.0) / (duration * duration);
      covariance.col(axis) = to_moments * trend / duration;
    }
  }

  Vector mean;
  Vector variance;
  // Of the time with each of the first moments.
  Matrix covariance;
};

// The mean of m² over all directions is ⟨J²⟩/3, and for one spin that of f_2(m) is zero.
Fault total_spin_deficit(const Sample& sample) {
  // The sizes of this fault and the next are those of Fault. They are choices of what a lab would care about, not fits.
  constexpr double kLargestError = 0.2;
  constexpr double kLeastSize = 1e-5;
  const Spin spin = sample.space().spin();
  const double f2_in_square = SpinTables::of(spin)->chebyshev.row(2).dot(projections(spin).cwiseAbs2());
  const double rate = -spin.casimir() / (3 * f2_in_square);
  const auto derivative = [rate](const Block& block, std::span<const Matrix> /*rates*/) {
    return Matrix(Eigen::Vector3d(0, 0, rate).replicate(1, std::ssize(block.members)));
  };
  const double bias = sample.fit.bias.size() > 2 ? sample.fit.bias[2] / std::abs(rate) : 0;
  return {"total_spin_deficit", derivative, kLargestError, kLeastSize + bias, Fault::Sides::kAboveZero};
}

// The rates are those at which the state turns about x, y and z, and then shrinks.
Departures departures_of(const Sample& sample, const Vector& state) {
  const StateSpace& space = sample.space();
  // A fit by rank has residuals of the low ranks alone.
  const Index fitted = sample.design().by_rank() != nullptr ? state.size() : sample.fit.coefficients.size();
  Departures departures{sample.fit.coefficients.head(fitted), sample.model.turning_rates(state)};
  // Random small turns shrink rank λ at λ(λ+1)/2 times the rate at which they shrink ⟨J⟩.
  Vector& shrinking = departures.rates.emplace_back(state);
  for (int rank = 0; rank <= space.max_rank_of(state); ++rank)
    shrinking.segment(space.start(rank), space.size(rank)) *= -0.5 * rank * (rank + 1);
  return departures;
}

std::vector<Fault> pulse_faults(const Model& model, std::span<const PulseParameter> parameters) {
  constexpr double kLargestError = 0.05;
  constexpr double kLeastSize = 1e-3;
  std::vector<Fault> faults;
  for (const PulseParameter parameter : parameters) {
    const char* name = parameter == &PulseErrors::area_error ? "area_error" : "detuning";
    const auto derivative = [&model, parameter](const Block& block, std::span<const Matrix> rates) {
      return model.derivative(block.members, rates, parameter);
    };
    faults.push_back({name, derivative, kLargestError, kLeastSize});
  }
  return faults;
}

// One for each of the rates.
void add_drifts(const Sample& sample, const Departures& departures, const Times& times, std::vector<Fault>& faults) {
  constexpr double kLargestError = 0.1;
  constexpr double kLeastSize = 2e-3;
  constexpr std::array kNames = {"drift_x", "drift_y", "drift_z", "contrast_loss"};
  for (std::size_t k = 0; k < kNames.size(); ++k) {
    const auto derivative = [&times, k](const Block& block, std::span<const Matrix> rates) {
      Matrix timed = rates[k];
      for (Index axis = 0; axis < timed.cols(); ++axis) timed.col(axis) *= times.mean[block.members[axis]];
      return timed;
    };
    Fault& fault = faults.emplace_back(Fault{kNames.at(k), derivative, kLargestError, kLeastSize});
    if (times.variance.size() == 0) continue;
    const Matrix rate = sample.design().map().forward(departures.rates[k]);
    fault.within = rate * times.variance.cwiseSqrt().asDiagonal();
    fault.within_sum = sample.design().dot(rate, times.covariance);
    fault.within_information = sample.design().dot(fault.within, fault.within);
  }
}

}  // namespace

Vector clear_part(const Sample& sample, int max_rank, double noise) {
  const StateSpace& space = sample.space();
  Vector state = sample.fit.coefficients.head(space.start(max_rank + 1));
  const double threshold = 2 * std::log(static_cast<double>(state.size())) + 2;
  const Vector variances = noise * sample.design().variances(max_rank);
  // The noise of a fit by rank leaves out what undoing the detector adds.
  const bool is_amplified = sample.has_shots() && sample.design().by_rank() != nullptr;
  for (int rank = 1; rank <= max_rank; ++rank) {
    const double gain = is_amplified ? sample.fit.to_moments.row(rank).squaredNorm() : 1;
    for (Index k = space.start(rank); k < space.start(rank + 1); ++k) {
      if (!(state[k] * state[k] > threshold * gain * variances[k])) state[k] = 0;
    }
  }
  return state;
}

Findings test_one_spin(const Sample& sample) {
  const Spin spin = sample.space().spin();
  const Departures departures{sample.fit.coefficients.head(sample.space().start(3))};
  Findings findings = Findings::of(test_faults(sample, departures, std::array{total_spin_deficit(sample)}));
  if (const FaultTest* found = findings.clearest()) {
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

FaultFinder::FaultFinder(const Sample& sample, double noise, std::vector<PulseParameter> parameters)
    : sample_(sample), parameters_(std::move(parameters)) {
  int rank = sample.fit.max_rank;
  while (rank > 2 && static_cast<double>(sample.data.size() * sample.space().start(rank + 1)) > kMostWork) --rank;
  state_ = clear_part(sample, rank, noise);
  const Departures departures = departures_of(sample, state_);
  const Times times(sample, sample.design().map().row_count(rank));
  std::vector<Fault> faults = pulse_faults(sample.model, parameters_);
  add_drifts(sample, departures, times, faults);
  tests_ = test_faults(sample, departures, faults);
}

Findings FaultFinder::of_pulses() const {
  Findings findings = Findings::of(std::span(tests_).first(parameters_.size()));
  if (const FaultTest* found = findings.clearest()) {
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
void FaultFinder::tell_apart(Findings& total_spin, Findings& pulses) const {
  if (!total_spin.warning || !pulses.warning) return;
  if (const Index up_to_rank_two = sample_.space().start(3); state_.size() >= up_to_rank_two) {
    const Departures low = departures_of(sample_, state_.head(up_to_rank_two));
    const std::vector<Fault> errors = pulse_faults(sample_.model, parameters_);
    const std::array deficit = {total_spin_deficit(sample_)};
    const bool needs_pulses = Findings::of(test_faults(sample_, low, errors, deficit)).clearest() != nullptr;
    const bool needs_deficit = Findings::of(test_faults(sample_, low, deficit, errors)).clearest() != nullptr;
    if (needs_pulses != needs_deficit) {
      Findings& mimicked = needs_pulses ? total_spin : pulses;
      mimicked.warning.reset();
      return;
    }
  }
  pulses.warning->message +=
      " This and NOT_ONE_SPIN can mimic each other. If that warning stays once the pulses are fitted, it is real.";
}

Findings FaultFinder::of_drift() const {
  Findings findings = Findings::of(std::span(tests_).subspan(parameters_.size()));
  if (const FaultTest* found = findings.clearest()) {
    FaultTest magnitude = *found;
    magnitude.size = std::abs(found->size);
    const std::string change =
        found->name == "contrast_loss"
            ? text(found->size > 0 ? "lost" : "gained", " a share of ", size_in_words(magnitude), " of its contrast")
            : text("turned by ", size_in_words(*found), " rad, most clearly about ", found->name.back());
    const bool has_passes = !sample_.pooled_rows.empty() && sample_.repeats == nullptr;
    findings.warning = {"DRIFT",
                        text("From the first row to the last", sample_.repeats != nullptr ? " of a repeat" : "",
                             ", the state ", change, "; ", p_in_words(findings.p_value.value()),
                             ". The error bars do not hold that. Measure the axes in several passes, in a random order",
                             has_passes ? ", and give `repeats` with the column that tells the passes apart." : ".")};
  }
  return findings;
}

}  // namespace spintomo::detail
