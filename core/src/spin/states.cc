#include "spintomo/spin/states.h"

#include <numbers>
#include <random>

#include "spintomo/error.h"
#include "support/dense.h"
#include "support/text.h"

namespace spintomo {
namespace {

// A number, or a multiple of pi such as -3pi/4.
std::optional<double> angle_in(std::string_view words) {
  const std::size_t at = words.find("pi");
  if (at == std::string_view::npos) return detail::to_number(words);
  std::string before(detail::trimmed(words.substr(0, at)));
  if (before.size() > 1 && before.ends_with('*')) before.pop_back();
  if (before.empty() || before == "-" || before == "+") before += '1';
  const std::string_view after = detail::trimmed(words.substr(at + 2));
  if (!after.empty() && !after.starts_with('/')) return std::nullopt;
  const std::optional<double> factor = detail::to_number(before);
  const std::optional<double> divisor = after.empty() ? 1.0 : detail::to_number(after.substr(1));
  if (!factor || !divisor || *divisor <= 0) return std::nullopt;
  return *factor * std::numbers::pi / *divisor;
}

}  // namespace

using detail::in_quotes;
using detail::text;

Ket dicke_ket(Spin spin, double m) { return Ket::Unit(spin.dimension(), spin.level(m)); }

Ket coherent_ket(Spin spin, Direction axis) {
  check_direction(axis);
  // The amplitudes are roots of binomial probabilities. Stepping out from the largest avoids underflow.
  const int n = spin.two_j();
  const double cosine = std::cos(axis.theta / 2);
  const double sine = std::sin(axis.theta / 2);
  const int peak = static_cast<int>(std::lround(n * sine * sine));
  Vector amplitude(n + 1);
  amplitude[peak] = std::pow(std::copysign(1.0, cosine), n - peak) * std::pow(std::copysign(1.0, sine), peak);
  for (int k = peak; k < n; ++k) amplitude[k + 1] = amplitude[k] * std::sqrt((n - k) / (k + 1.0)) * sine / cosine;
  for (int k = peak; k > 0; --k) amplitude[k - 1] = amplitude[k] * std::sqrt(k / (n - k + 1.0)) * cosine / sine;
  amplitude.normalize();
  return Ket::NullaryExpr(n + 1, [&](Index k) {
    return std::abs(amplitude[k]) < 1e-100 ? 0 : amplitude[k] * std::polar(1.0, -axis.phi * spin.m(k));
  });
}

Ket cat_ket(Spin spin, double phase) {
  Ket ket = Ket::Zero(spin.dimension());
  ket[0] = std::sqrt(0.5);
  ket[spin.two_j()] = std::polar(std::sqrt(0.5), phase);
  return ket;
}

Ket twisted_ket(Spin spin, double chi) {
  Ket ket = coherent_ket(spin, {std::numbers::pi / 2, 0});
  for (Index k = 0; k < ket.size(); ++k) ket[k] *= std::polar(1.0, -chi * spin.m(k) * spin.m(k));
  return ket;
}

Operator pure_state(const Ket& ket) {
  const double norm = ket.squaredNorm();
  if (!(norm > 0 && std::isfinite(norm))) throw InvalidInput("the state vector is zero or not finite");
  return ket.lazyProduct(ket.adjoint()) / norm;
}

Operator mixed_state(Spin spin) {
  return Operator::Identity(spin.dimension(), spin.dimension()) / static_cast<double>(spin.dimension());
}

Operator random_state(Spin spin, std::uint64_t seed, int rank) {
  if (rank < 1 || rank > spin.dimension()) {
    throw InvalidInput(text("a random state of spin ", spin.name(), " has a rank from 1 to ", spin.dimension()));
  }
  // Box–Muller by hand: a seed must name the same state under every standard library.
  std::mt19937_64 engine(seed);
  const auto uniform = [&engine] { return (static_cast<double>(engine() >> 11U) + 0.5) * 0x1p-53; };
  Operator a(spin.dimension(), rank);
  for (Complex& element : a.reshaped()) {
    const double radius = std::sqrt(-std::log(uniform()));
    element = std::polar(radius, 2 * std::numbers::pi * uniform());
  }
  return checked_state(detail::operator_product(a, a.adjoint()) / a.squaredNorm());
}

Operator named_state(Spin spin, std::string_view name) {
  const std::size_t colon = name.find(':');
  const std::string kind = detail::lower_case(detail::trimmed(name.substr(0, colon)));
  std::vector<std::string_view> parts;
  if (colon != std::string_view::npos) parts = detail::split(name.substr(colon + 1), ',');
  const auto angle = [&](std::size_t index) {
    const std::optional<double> value = angle_in(parts[index]);
    if (!value || std::abs(*value) > 1e9) {
      throw InvalidInput(text("in the state ", in_quotes(name), ", ", in_quotes(parts[index]),
                              " is not an angle in radians, such as 0.3 or 3pi/4"));
    }
    return *value;
  };
  if (kind == "mixed" && parts.empty()) return mixed_state(spin);
  if (kind == "dicke" && parts.size() == 1) return pure_state(dicke_ket(spin, parse_half_integer(parts[0], "m")));
  if (kind == "cat" && parts.size() <= 1) return pure_state(cat_ket(spin, parts.empty() ? 0 : angle(0)));
  if (kind == "twisted" && parts.size() == 1) return pure_state(twisted_ket(spin, angle(0)));
  if (kind == "coherent" && parts.size() == 2) {
    if (std::abs(angle(0)) > 6.29) {
      throw InvalidInput(
          text("in the state ", in_quotes(name), ", theta is too large: a state's angles are radians, never degrees"));
    }
    return pure_state(coherent_ket(spin, {angle(0), angle(1)}));
  }
  if (kind == "random" && (parts.size() == 1 || parts.size() == 2)) {
    const std::int64_t rank = parts.size() == 2 ? detail::to_count(parts[1], "the random state's rank") : 1;
    return random_state(spin, static_cast<std::uint64_t>(detail::to_count(parts[0], "the random state's seed")),
                        static_cast<int>(std::min<std::int64_t>(rank, Spin::kMaxTwoJ + 2)));
  }
  throw InvalidInput(text(in_quotes(name),
                          " is not a state; give dicke:M, coherent:THETA,PHI, cat[:PHASE], twisted:CHI, "
                          "mixed, random:SEED[,RANK], or a matrix (a .json or .npy file)"));
}

Operator checked_state(const Operator& matrix) {
  if (matrix.rows() != matrix.cols()) {
    throw InvalidInput(text("the state is ", matrix.rows(), " by ", matrix.cols(), "; a density matrix is square"));
  }
  const Spin spin = Spin::from_dimension(matrix.rows());
  if (!(matrix.squaredNorm() < 1e100)) throw InvalidInput("the state holds a number that is huge or not finite");
  Index row = 0;
  Index column = 0;
  if ((matrix - matrix.adjoint()).cwiseAbs2().maxCoeff(&row, &column) > 1e-8) {
    throw InvalidInput(text("the state is not Hermitian: element (", row, ", ", column, ") is ", matrix(row, column),
                            " and element (", column, ", ", row, ") is ", matrix.transpose()(row, column)));
  }
  const double trace = matrix.trace().real();
  if (std::abs(trace - 1) > std::min(0.02, 1e-3 * spin.dimension())) {
    throw InvalidInput(text("the state's trace is ", trace, "; divide it by its trace"));
  }
  return (matrix + matrix.adjoint()) / (2 * trace);
}

Operator nearest_state(const Operator& hermitian) {
  const auto [values, vectors] = detail::hermitian_spectrum(hermitian);
  const Vector weights = detail::nearest_probabilities(values);
  const Index kept = (weights.array() > 0).count();
  const Operator state = detail::from_spectrum(vectors.leftCols(kept), weights.head(kept).cast<Complex>());
  return (state + state.adjoint()) * 0.5;
}

Operator physical_state(const Operator& state, std::string_view subject, std::vector<Warning>& warnings) {
  Operator nearest = nearest_state(state);
  const double distance = (nearest - state).norm();
  if (distance > 1e-6) {
    warnings.push_back(
        {"NOT_POSITIVE",
         text(subject, " has negative eigenvalues, so the nearest physical state took its place, at a distance of ",
              detail::rounded(distance), ".")});
  }
  return nearest;
}

}  // namespace spintomo
