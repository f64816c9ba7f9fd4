#include "spintomo/model/simulate.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "model/dephasing.h"
#include "model/model.h"
#include "model/option_table.h"
#include "spintomo/basis/multipoles.h"
#include "spintomo/error.h"
#include "spintomo/model/channel.h"
#include "spintomo/spin/rotations.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::refuse_if;
using detail::text;

void check_shots(std::int64_t shots, std::int64_t least) {
  constexpr std::int64_t kMostSimulatedShots = 1'000'000'000'000;
  if (shots < least || shots > kMostSimulatedShots)
    throw InvalidInput(text("the number of shots is ", shots, "; give from 1 to 1e12 for each axis"));
}

Matrix draw(const Matrix& probabilities, std::span<const std::int64_t> all_shots, std::mt19937_64& engine) {
  const Index d = probabilities.rows();
  Matrix counts = Matrix::Zero(d, probabilities.cols());
  std::vector<double> below(d);  // The probability of each outcome and all before it.
  for (Index axis = 0; axis < probabilities.cols(); ++axis) {
    if (axis % 64 == 0) WorkScope::check();
    if (!(std::abs(probabilities.col(axis).sum() - 1) < 1e-6) || probabilities.col(axis).minCoeff() < -1e-6)
      throw InvalidInput(text("axis ", axis + 1, ": the probabilities are negative or do not sum to 1"));
    const Vector p = probabilities.col(axis).cwiseMax(0);
    std::partial_sum(p.begin(), p.end(), below.begin());
    std::int64_t left = all_shots[axis];
    if (left <= 8 * d) {
      for (; left > 0; --left) {
        const double place = static_cast<double>(engine() >> 11U) * 0x1p-53 * below.back();
        ++counts(std::upper_bound(below.begin(), below.end() - 1, place) - below.begin(), axis);
      }
    }
    for (Index level = d - 1; level >= 0 && left > 0; --level) {
      const std::int64_t drawn =
          std::binomial_distribution<std::int64_t>(left, std::min(1.0, p[level] / below[level]))(engine);
      counts(level, axis) = static_cast<double>(drawn);
      left -= drawn;
    }
  }
  return counts;
}

void check(const SimulateOptions& options) {
  detail::check_ranges(options, detail::option_table);
  options.flips.check();
  if (options.dephase > 0 && options.contrast_loss > 0)
    throw InvalidInput("give `dephase` or `contrast_loss`, not both");
  if (!(Eigen::Vector3d(options.drift.data()).norm() <= 100))
    throw InvalidInput("`drift` is above 100 radians, or not finite");
}

void check_for_state(const SimulateOptions& options, const Settings& settings) {
  constexpr const char* kOfGates = "this is for `gate`, and a state was given";
  refuse_if(options.isotropic_noise > 0, "isotropic_noise", kOfGates);
  refuse_if(!options.preparations.empty() || settings.prepared_count() > 0, "preparations", kOfGates);
  if (settings.turn_whole_spin()) return;
  constexpr const char* kOfOneSpin = "these settings are no turns of the whole spin, so they act on one spin alone";
  refuse_if(options.depolarise > 0, "depolarise", kOfOneSpin);
  refuse_if(options.dephase > 0, "dephase", kOfOneSpin);
}

void check_for_gate(const SimulateOptions& options, const Settings& settings) {
  constexpr const char* kSteady = "a simulated channel stays the same throughout";
  refuse_if(options.drift != std::array<double, 3>{}, "drift", kSteady);
  refuse_if(options.contrast_loss > 0, "contrast_loss", kSteady);
  refuse_if(options.summaries, "summaries", "means and variances show no channel");
  if (settings.prepared_count() < settings.size()) throw InvalidInput("a gate needs the preparation of every axis");
}

void check(const SimulateOptions& options, const Settings& settings) {
  const bool has_names = options.readout && options.readout->matrix().rows() != options.readout->matrix().cols();
  refuse_if(options.signal_noise > 0 && !options.response, "signal_noise", "without `response` there is no signal");
  refuse_if(has_names && options.response, "readout", "before a signal, the readout matrix must be square");
  if (options.response || has_names || !settings.turn_whole_spin()) {
    refuse_if(options.detection_noise > 0, "detection_noise", "this apparatus does not read m along an axis");
    refuse_if(options.summaries, "summaries", "this apparatus does not read m along an axis");
  }
  if (settings.are_single_pulses()) return;
  constexpr const char* kOfOnePulse = "only a single pulse on the whole spin has an area and a detuning here";
  refuse_if(options.pulses.area_error != 0, "area_error", kOfOnePulse);
  refuse_if(options.pulses.detuning != 0, "detuning", kOfOnePulse);
}

// `subject` is the state or the gate.
void check(const Operator& subject, const Settings& settings, std::span<const std::int64_t> shots,
           const SimulateOptions& options) {
  constexpr double kMostNoisyShots = 1e8;
  check(options);
  check(options, settings);
  if (subject.rows() != subject.cols()) throw InvalidInput("the state is not a square matrix");
  if (options.response && options.response->spin().dimension() != subject.rows())
    throw InvalidInput("the `response` has the wrong length for this state");
  if (std::ssize(shots) != settings.size()) throw InvalidInput("give a number of shots for every axis");
  for (const std::int64_t each : shots) check_shots(each, 0);
  const double total = std::accumulate(shots.begin(), shots.end(), 0.0);
  if (total == 0) check_shots(0, 1);
  if (options.detection_noise > 0 && total > kMostNoisyShots)
    throw LimitExceeded("with `detection_noise` every shot is listed, and these are over 1e8; take fewer");
}

// From 0 for the first setting to 1 for the last.
Vector times_of(const Settings& settings) { return Vector::LinSpaced(settings.size(), 0, settings.size() > 1 ? 1 : 0); }

// What random small turns leave of each rank.
Vector kept_of_ranks(Spin spin, double contrast) {
  return Vector::NullaryExpr(spin.dimension(),
                             [contrast](Index rank) { return std::pow(contrast, 0.5 * rank * (rank + 1)); });
}

Matrix moments_along_axes(const Operator& state, const Settings& aimed, const SimulateOptions& options) {
  const Spin spin = Spin::from_dimension(state.rows());
  const auto space = options.dephase > 0 ? detail::StateSpace::particles(spin) : detail::StateSpace::one_spin(spin);
  const Vector times = times_of(aimed);
  std::vector<Direction> axes;
  for (Index k = 0; k < times.size(); ++k) {
    check_direction(aimed.directions()[k]);
    axes.push_back(
        detail::turned(options.pulses.axis(aimed.directions()[k]), -times[k] * Eigen::Vector3d(options.drift.data())));
  }
  const detail::Blocks blocks = options.dephase > 0 ? detail::dephased(state, options.dephase) : detail::Blocks{state};
  Matrix moments = detail::MomentMap(space, axes).forward(space.coefficients_of(blocks));
  for (Index k = 0; options.contrast_loss > 0 && k < times.size(); ++k)
    moments.col(k).array() *= kept_of_ranks(spin, 1 - options.contrast_loss * times[k]).array();
  return moments;
}

Matrix moments_after_unitaries(const Operator& state, const Settings& settings, const SimulateOptions& options) {
  const Spin spin = Spin::from_dimension(state.rows());
  const Vector times = times_of(settings);
  const Eigen::Vector3d drift(options.drift.data());
  const Multipoles multipoles = Multipoles::of(state);
  Matrix chances(spin.dimension(), settings.size());
  for (Index k = 0; k < times.size(); ++k) {
    WorkScope::check();
    Operator unitary = settings[k].unitary(spin);
    if (drift.norm() > 0) {
      const Direction about = Direction::of_vector(drift.x(), drift.y(), drift.z());
      unitary = detail::operator_product(unitary, rotation(spin, about, times[k] * drift.norm()));
    }
    const Operator faded = multipoles.scaled(kept_of_ranks(spin, 1 - options.contrast_loss * times[k])).to_operator();
    chances.col(k) = detail::operator_product(unitary, faded).cwiseProduct(unitary.conjugate()).real().rowwise().sum();
  }
  return detail::inner_product(detail::Detector(spin).to_probabilities(spin.two_j()), chances);
}

// The coefficients of the channel. Its three kinds of noise commute.
Vector noisy_gate(const detail::StateSpace& space, const Operator& gate, const SimulateOptions& options) {
  const Index d = gate.rows();
  Operator choi = choi_matrix(gate) / static_cast<double>(d);
  for (Index column = 0; column < choi.cols(); ++column) {
    for (Index row = 0; row < choi.rows(); ++row)
      choi(row, column) *= std::pow(1 - options.dephase, std::pow(row % d - column % d, 2));
  }
  Vector coefficients = space.coefficients_of({choi});
  const Vector kept = (1 - options.depolarise) * kept_of_ranks(space.spin(), 1 - options.isotropic_noise);
  for (Index rank = 1; rank < d; ++rank) coefficients.segment(space.start(rank), space.size(rank)) *= kept[rank];
  return coefficients;
}

void add_faults(const SimulateOptions& options, detail::Detector& detector) {
  detector.add(options.flips);
  // Calibration counts stand for their frequencies here.
  if (options.readout) detector.add(Readout(detector.spin(), options.readout->matrix(), options.readout->outcomes()));
}

Matrix probabilities_of(const Operator& state, const Settings& settings, const SimulateOptions& options) {
  const Spin spin = Spin::from_dimension(state.rows());
  detail::Detector detector(spin);
  // White noise on a particle is the same along every axis, so it acts like a detector that misreads it.
  detector.add(Flips{options.depolarise / 2, options.depolarise / 2});
  add_faults(options, detector);
  const Matrix moments = settings.turn_whole_spin()
                             ? moments_along_axes(state, settings, options)
                             : moments_after_unitaries(state, settings.defined_by(options.settings, spin), options);
  return detail::product(detector.to_probabilities(spin.two_j()), moments);
}

Simulation signals_of(const Matrix& probabilities, const Response& response, std::span<const std::int64_t> shots,
                      double signal_noise, std::mt19937_64& engine) {
  Simulation simulation;
  simulation.signals.setZero(response.rows().rows(), probabilities.cols());
  simulation.signal_errors = simulation.signals;
  std::normal_distribution<double> normal;
  for (Index row = 0; row < response.rows().rows(); ++row) {
    const Vector values = response.rows().row(row);
    const Matrix counts = draw(probabilities, shots, engine);
    for (Index k = 0; k < counts.cols(); ++k) {
      const double each = std::max(static_cast<double>(shots[k]), 1.0);
      const Vector offsets = values.array() - values.dot(probabilities.col(k));
      const double variance = offsets.cwiseAbs2().dot(probabilities.col(k).cwiseMax(0)) + signal_noise * signal_noise;
      simulation.signals(row, k) = values.dot(counts.col(k)) / each + signal_noise / std::sqrt(each) * normal(engine);
      simulation.signal_errors(row, k) = std::sqrt(variance / each);
    }
  }
  return simulation;
}

Vector noisy_outcomes(const Matrix& all_counts, double sigma, std::mt19937_64& engine) {
  const Spin spin = Spin::from_dimension(all_counts.rows());
  Vector outcomes(std::llround(all_counts.sum()));
  std::normal_distribution<double> noise(0, sigma);
  double* next = outcomes.data();
  for (const auto& counts : all_counts.colwise()) {
    double* const first = next;
    for (Index level = 0; level < counts.size(); ++level)
      next = std::generate_n(next, std::llround(counts[level]), [&] { return spin.m(level) + noise(engine); });
    std::shuffle(first, next, engine);
  }
  return outcomes;
}

Matrix summaries_of(const Simulation& simulation) {
  const Vector levels = projections(Spin::from_dimension(simulation.counts.rows()));
  Matrix summaries(2, simulation.counts.cols());
  for (Index k = 0, first = 0; k < summaries.cols(); ++k) {
    const double shots = simulation.counts.col(k).sum();
    const bool is_listed = simulation.outcomes.size() > 0;
    const Vector values = is_listed ? Vector(simulation.outcomes.segment(first, std::llround(shots))) : levels;
    const Vector counts = is_listed ? Vector::Ones(values.size()) : Vector(simulation.counts.col(k));
    first += values.size();
    summaries(0, k) = values.dot(counts) / std::max(shots, 1.0);
    summaries(1, k) = (values.array() - summaries(0, k)).square().matrix().dot(counts) / std::max(shots - 1, 1.0);
  }
  return summaries;
}

Simulation read_out(const Matrix& probabilities, std::span<const std::int64_t> shots, const SimulateOptions& options) {
  std::mt19937_64 engine(options.seed);
  if (options.response) return signals_of(probabilities, *options.response, shots, options.signal_noise, engine);
  Simulation simulation{draw(probabilities, shots, engine), {}};
  if (options.detection_noise > 0)
    simulation.outcomes = noisy_outcomes(simulation.counts, options.detection_noise, engine);
  if (options.summaries) simulation.summaries = summaries_of(simulation);
  return simulation;
}

}  // namespace

Matrix simulate_counts(const Matrix& probabilities, std::int64_t shots, std::uint64_t seed) {
  check_shots(shots, 1);
  std::mt19937_64 engine(seed);
  return draw(probabilities, std::vector(probabilities.cols(), shots), engine);
}

Simulation simulate(const Operator& state, std::span<const Direction> axes, std::span<const std::int64_t> shots,
                    const SimulateOptions& options) {
  return simulate(state, Settings({axes.begin(), axes.end()}), shots, options);
}

Simulation simulate(const Operator& state, const Settings& settings, std::span<const std::int64_t> shots,
                    const SimulateOptions& options) {
  check_for_state(options, settings);
  check(state, settings, shots, options);
  return read_out(probabilities_of(state, settings, options), shots, options);
}

Simulation simulate_process(const Operator& gate, const Settings& settings, std::span<const std::int64_t> shots,
                            const SimulateOptions& options) {
  check_for_gate(options, settings);
  check(gate, settings, shots, options);
  const Spin spin = Spin::from_dimension(gate.rows());
  const auto space = detail::StateSpace::channel(spin);
  detail::Detector detector(spin);
  add_faults(options, detector);
  const Settings defined = settings.defined_by(options.settings, options.preparations, spin);
  const detail::Model model(space, defined, detector, options.pulses);
  return read_out(model.probabilities(noisy_gate(space, checked_gate(spin, gate), options)), shots, options);
}

}  // namespace spintomo
