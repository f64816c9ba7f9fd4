#include "wire/conversions.h"

#include "model/state_space.h"
#include "spintomo/spin/states.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

Ket read_numbers(const Doubles& re, const Doubles& im) {
  if (!im.empty() && im.size() != re.size()) {
    throw InvalidInput(text("there are ", re.size(), " real parts but ", im.size(), " imaginary parts"));
  }
  Ket numbers(re.size());
  for (int k = 0; k < re.size(); ++k) numbers[k] = {re[k], im.empty() ? 0 : im[k]};
  return numbers;
}

bool has_matrix(const v1::State& state) { return !state.matrix().re().empty() || !state.matrix().im().empty(); }
bool has_ket(const v1::State& state) { return !state.ket_re().empty() || !state.ket_im().empty(); }

// 0 for a named state.
std::int64_t dimension_of(const v1::State& state) {
  if (static_cast<int>(!state.name().empty()) + static_cast<int>(has_matrix(state)) +
          static_cast<int>(has_ket(state)) !=
      1) {
    throw InvalidInput("give the state in exactly one way: by name, as a matrix or as a ket");
  }
  if (!state.name().empty()) return 0;
  const v1::ComplexMatrix& matrix = state.matrix();
  const std::int64_t dimension = has_ket(state)            ? state.ket_re_size()
                                 : matrix.dimension() != 0 ? matrix.dimension()
                                                           : std::llround(std::sqrt(matrix.re_size()));
  if (has_matrix(state) && dimension * dimension != matrix.re_size()) {
    throw InvalidInput(
        text("the state's matrix has ", matrix.re_size(), " elements, which is not ", dimension, " by ", dimension));
  }
  if (dimension < 2)
    throw InvalidInput(text("the state has the dimension ", dimension, "; the smallest is 2, for spin 1/2"));
  return dimension;
}

}  // namespace

Spin read_spin(std::int64_t two_j, const Limits& limits) {
  if (two_j == 0)
    throw InvalidInput("the spin is missing; give two_j, which is twice the spin (--spin on the command line)");
  if (two_j <= Spin::kMaxTwoJ) limits.require(&Limits::max_two_j, static_cast<double>(two_j), "2j");
  return Spin::from_two_j(two_j);
}

System ensemble_of(std::int64_t particles, const Limits& limits) {
  if (particles != 0) check_particles(static_cast<double>(particles));
  const bool has_spin = particles > 0 && particles <= std::min<std::int64_t>(limits.max_two_j, Spin::kMaxTwoJ);
  return {particles, has_spin ? std::optional(Spin::from_two_j(particles)) : std::nullopt};
}

System read_system(std::int64_t two_j, const v1::ReconstructOptions& options, const Limits& limits) {
  if (options.method() == v1::METHOD_MOMENTS) return ensemble_of(two_j, limits);
  if (options.particles()) detail::StateSpace::check_particles(two_j);
  return {two_j, read_spin(two_j, limits)};
}

std::string kind_name(std::int64_t kind) {
  constexpr std::array kNames = {"",  "counts",   "probabilities", "populations", "Q",
                                 "W", "outcomes", "signals",       "parity",      "summaries"};
  static_assert(kNames.size() == v1::ValueKind_ARRAYSIZE);
  return kind < std::ssize(kNames) ? kNames[kind] : "unknown";
}

bool is_given(const v1::State& state) { return !state.name().empty() || has_matrix(state) || has_ket(state); }

Spin read_spin(std::int64_t two_j, const v1::State& state, const Limits& limits, bool optional) {
  if (optional && !is_given(state)) return read_spin(two_j, limits);
  return read_spin(two_j != 0 ? two_j : std::max<std::int64_t>(dimension_of(state) - 1, 0), limits);
}

Operator read_matrix(const v1::ComplexMatrix& matrix) {
  const std::int64_t side = matrix.dimension() != 0 ? matrix.dimension() : std::llround(std::sqrt(matrix.re_size()));
  if (side < 1 || side * side != matrix.re_size())
    throw InvalidInput(text("the matrix has ", matrix.re_size(), " elements, which is not ", side, " by ", side));
  const Ket elements = read_numbers(matrix.re(), matrix.im());
  return Eigen::Map<const Operator>(elements.data(), side, side).transpose();
}

Operator read_state(const v1::State& state, Spin spin) {
  const std::int64_t dimension = dimension_of(state);
  if (dimension == 0) return named_state(spin, state.name());
  if (dimension != spin.dimension()) {
    throw InvalidInput(text("the state has ", dimension, " levels, but spin ", spin.name(), " has ", spin.dimension()));
  }
  if (has_ket(state)) return pure_state(read_numbers(state.ket_re(), state.ket_im()));
  return checked_state(read_matrix(state.matrix()));
}

std::optional<Readout> read_readout(const Doubles& values, Spin spin) {
  if (values.empty()) return std::nullopt;
  const Index side = std::llround(std::sqrt(values.size()));
  if (side * side != values.size()) {
    throw InvalidInput(text("the readout matrix has the wrong size: it has ", values.size(), " elements, and spin ",
                            spin.name(), " needs ", spin.dimension(), " by ", spin.dimension()));
  }
  return Readout(spin, Eigen::Map<const Matrix>(values.data(), side, side).transpose());
}

void check_lengths(const Doubles& theta, const Doubles& phi, const Doubles& weights) {
  if (theta.size() != phi.size()) {
    throw InvalidInput(
        text("theta has ", theta.size(), " entries and phi has ", phi.size(), "; give one of each for every axis"));
  }
  if (!weights.empty() && weights.size() != theta.size()) {
    throw InvalidInput(
        text("there are ", weights.size(), " weights for ", theta.size(), " axes; give one for each, or none"));
  }
}

std::int64_t count_axes(const v1::Axes& axes, Spin spin) {
  check_lengths(axes.theta(), axes.phi(), axes.weights());
  if (!axes.pulses().empty() || !axes.settings().empty())
    throw InvalidInput("pulses and settings can be simulated and planned, but this needs directions");
  if (axes.name().empty() == axes.theta().empty()) {
    throw InvalidInput("give the axes in exactly one way: by name, such as \"gauss\", or as theta and phi");
  }
  if (!axes.shots().empty() && axes.shots_size() != axes.theta_size())
    throw InvalidInput(text("there are ", axes.shots_size(), " numbers of shots for ", axes.theta_size(), " axes"));
  return axes.name().empty() ? axes.theta_size() : named_axes_count(spin, axes.name());
}

double limit_axes(const v1::Axes& axes, Spin spin, int values_each, const Limits& limits) {
  const auto count = static_cast<double>(count_axes(axes, spin));
  limits.require(&Limits::max_map_points, count * (values_each + 2), "the number of values and angles in the answer");
  return count;
}

Axes read_axes(const v1::Axes& axes, Spin spin) {
  const std::int64_t count = count_axes(axes, spin);
  if (!axes.name().empty()) return named_axes(spin, axes.name());
  Axes result{{}, {axes.weights().begin(), axes.weights().end()}};
  for (int k = 0; k < count; ++k) {
    at_place([k] { return text("axis ", k + 1); },
             [&] {
               check_direction(result.directions.emplace_back(Direction{axes.theta(k), axes.phi(k)}));
               if (!result.weights.empty()) check_weight(result.weights[k]);
               if (!axes.shots().empty()) Precision{axes.shots(k)}.check(ValueKind::kProbabilities, 0);
             });
  }
  return result;
}

void write_values(const Eigen::Ref<const Matrix>& values, Doubles& out) {
  out.Resize(static_cast<int>(values.size()), 0);
  Eigen::Map<Matrix>(out.mutable_data(), values.rows(), values.cols()) = values;
}

void write_matrix(const Operator& matrix, v1::ComplexMatrix& out) {
  out.set_dimension(static_cast<int>(matrix.rows()));
  write_values(matrix.real().transpose(), *out.mutable_re());
  write_values(matrix.imag().transpose(), *out.mutable_im());
}

void write_warnings(const std::vector<Warning>& warnings, Warnings& out) {
  for (const Warning& warning : warnings) {
    v1::Warning& added = *out.Add();
    added.set_code(warning.code);
    added.set_message(warning.message);
    added.set_harmless(warning.harmless);
  }
}

}  // namespace spintomo::server
