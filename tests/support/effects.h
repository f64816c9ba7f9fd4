#pragma once

// Any experiment as a plain list of operators, each of whose means is one reading.

#include "spintomo/spin/states.h"
#include "support/sampling.h"

namespace spintomo::oracle {

/// Setting by setting, and in each a row of the response at a time.
using Effects = std::vector<Operator>;

inline Effects effects_of(const std::vector<Operator>& unitaries, const Matrix& response) {
  Effects effects;
  for (const Operator& unitary : unitaries) {
    for (Index row = 0; row < response.rows(); ++row) {
      const Operator diagonal = response.row(row).cast<Complex>().asDiagonal();
      effects.push_back(times(unitary.adjoint(), times(diagonal, unitary)));
    }
  }
  return effects;
}

inline std::vector<Operator> unitaries_of(Spin spin, const Directions& axes) {
  std::vector<Operator> unitaries;
  for (const Direction axis : axes) unitaries.emplace_back(oracle::frame(spin, axis).adjoint());
  return unitaries;
}

inline std::vector<Operator> unitaries_of(Spin spin, const Settings& settings) {
  std::vector<Operator> unitaries;
  for (Index k = 0; k < settings.size(); ++k) unitaries.push_back(settings[k].unitary(spin));
  return unitaries;
}

inline Settings pulses_of(Spin spin, const std::vector<std::string>& sequences) {
  Settings settings;
  for (const std::string& sequence : sequences) settings.push_back(Setting::of_pulses(spin, sequence));
  return settings;
}

/// With `rows` readings in each column.
inline Matrix readings(const Operator& rho, const Effects& effects, Index rows) {
  Matrix values(rows, std::ssize(effects) / rows);
  for (Index k = 0; k < values.size(); ++k) values(k) = trace_of_product(rho, effects[k]);
  return values;
}

inline Operator weighted_sum(const Effects& effects, const Matrix& factors) {
  Operator sum = 0.0 * effects[0];
  for (Index k = 0; k < factors.size(); ++k) sum += factors(k) * effects[k];
  return sum;
}

/// shots · (λ_max(R) − 1)
inline double likelihood_gap(const Operator& rho, const Effects& effects, const Matrix& counts) {
  const Matrix ratios = (counts.array() > 0).select(counts.cwiseQuotient(readings(rho, effects, counts.rows())), 0);
  return eigenvalues(weighted_sum(effects, ratios)).maxCoeff() - counts.sum();
}

/// `data` with a column of `values` for each setting.
inline Measurements filled(Measurements data, const Settings& settings, const Matrix& values, double shots = 0) {
  for (Index k = 0; k < values.cols(); ++k) {
    data.add(settings[k], {values.col(k).data(), static_cast<std::size_t>(values.rows())}, std::nullopt,
             shots > 0 ? Precision{shots} : Precision{});
  }
  return data;
}

}  // namespace spintomo::oracle
