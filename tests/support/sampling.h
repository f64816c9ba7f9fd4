#pragma once

// Data without sampling noise, and slow ways to the noise that they would have.

#include <functional>

#include "spintomo/reconstruct.h"
#include "statistics/scorer.h"
#include "support/oracle.h"

namespace spintomo::oracle {

/// The normal distribution's 97.5% point, from the tables.
inline constexpr double kZ = 1.959964;
/// Student's, for the three degrees of freedom of four repeats.
inline constexpr double kStudentOfFour = 3.182446;

using Directions = std::vector<Direction>;
using OfFrequencies = std::function<double(const Matrix&)>;

/// These have a column for each axis. The shots repeat if they are fewer than the axes.
Measurements counted(const Matrix& counts, const Directions& axes);
Measurements with_shots(const Matrix& probabilities, const Directions& axes, const std::vector<double>& shots);
Measurements with_errors(const Matrix& values, const Directions& axes, const Matrix& errors);
Measurements populations(const Matrix& values, const Directions& axes);
/// The exact probabilities of a state, as if from that many shots.
Measurements ideal(const Operator& rho, const Directions& axes, double shots);
/// Multinomial counts, by the standard library's generators.
Matrix drawn(const Matrix& probabilities, int shots, std::uint64_t seed);

Directions repeated(const Directions& axes, int times);
Operator noisy(const Operator& rho, double share);
/// Of a spin 1/2, from its Bloch vector.
Operator qubit(double x, double y, double z);

/// Visits every table of counts with so many shots an axis, with its chance.
void for_each_outcome(const Matrix& probabilities, int shots, const std::function<void(const Matrix&, double)>& visit);

/// The derivative of a figure as an axis's frequencies move towards each outcome, by central differences.
Matrix influence_of(const OfFrequencies& figure, const Matrix& frequencies);
/// Of two figures with such influences, for multinomial counts (the delta method).
double covariance_of(const Matrix& first, const Matrix& second, const Matrix& frequencies,
                     const std::vector<double>& shots);

/// The least variance of an unbiased estimate of Tr ρA, from the dense Fisher information. Further unknowns change
/// the probabilities by `nuisances`. With an empty A it is that of the first of those.
double cramer_rao(const Operator& rho, const Directions& axes, const std::vector<double>& shots,
                  const Operator& observable, const std::vector<Matrix>& nuisances = {});
/// The derivative of the probabilities in a pulse error, by central differences.
Matrix pulse_derivative(const Operator& rho, const Directions& axes, double PulseErrors::*parameter);
Directions really_measured(Directions aimed, PulseErrors pulses);

/// Within that share of `expected`.
inline auto close_to(double expected, double share = 1e-6) {
  return testing::DoubleNear(expected, share * std::abs(expected) + 1e-14);
}

/// Measurements with their model and their linear fit.
struct Sampled {
  explicit Sampled(Measurements given, const ReconstructOptions& options = {});
  Sampled(const Sampled&) = delete;
  Sampled& operator=(const Sampled&) = delete;

  Vector probe_of(const Operator& observable) const { return model.space().probe_of({observable}); }

  Measurements data;
  detail::Detector detector;
  detail::Model model;
  detail::LinearFit fit;
  detail::Sample sample;
};

}  // namespace spintomo::oracle

namespace spintomo {
using oracle::close_to;
using oracle::Directions;
using oracle::kStudentOfFour;
using oracle::kZ;
using oracle::qubit;
using oracle::Sampled;
inline const Directions kXyzAxes = {{kPi / 2, 0}, {kPi / 2, kPi / 2}, {0, 0}};
}  // namespace spintomo
