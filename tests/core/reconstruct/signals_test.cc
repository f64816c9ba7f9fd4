#include "support/effects.h"

namespace spintomo {
namespace {

class Signal : public testing::Test {
 protected:
  oracle::Effects effects(const Response& response) const {
    return oracle::effects_of(oracle::unitaries_of(spin, axes), response.rows());
  }
  Matrix exact(const Response& response) const {
    return oracle::readings(rho, effects(response), response.rows().rows());
  }
  Matrix with_noise(Matrix values, double error) {
    for (double& value : values.reshaped()) value += error * std::normal_distribution()(generator);
    return values;
  }
  Signals signals(const Matrix& values, Reading each, SignalKind kind = SignalKind::kGiven) const {
    Signals data(spin, kind);
    for (Index k = 0; k < values.size(); ++k) {
      each.value = values(k);
      if (values.rows() > 1) each.outcome = lines.outcomes()[k % values.rows()];
      data.add(Setting(axes[k / values.rows()]), each);
    }
    return data;
  }

  const Spin spin = spin_of(3);
  const Directions axes = oracle::random_axes(40, 1);
  const Operator target = random_state(spin, 1);
  const Operator rho = oracle::noisy(target, 0.02);
  const Response lines{spin, Matrix{{1, -1, 0, 0}, {0, 2, -2, 0}, {5, 5, 6, 5}}, {"upper", "central", "offset"}};
  std::mt19937_64 generator{1};
};

TEST_F(Signal, OfSeveralLinesGivesTheStateOfLeastSquares) {
  EXPECT_LT(distance(reconstruct(signals(exact(lines), {}), {.response = lines}).rho, rho), 1e-11);
  const Matrix values = with_noise(exact(lines), 0.05);
  const Operator found = reconstruct(signals(values, {}), {.response = lines}).rho;
  // The slope of χ² has no part that keeps the trace.
  const Operator slope = oracle::weighted_sum(effects(lines), values - oracle::readings(found, effects(lines), 3));
  EXPECT_LT(distance(slope, slope.trace() / 4.0 * oracle::identity(spin)), 1e-9);
}

TEST_F(Signal, HasTheErrorsThatItsStatedOnesPropagateTo) {
  for (const auto& [kind, response] : {std::pair(SignalKind::kGiven, lines),
                                       {SignalKind::kWigner, Response::wigner(spin)},
                                       {SignalKind::kHusimi, Response::husimi(spin)}}) {
    const ReconstructOptions options{.target = target,
                                     .response = kind == SignalKind::kGiven ? std::optional(lines) : std::nullopt};
    const auto fidelity = [&, own = kind](const Matrix& values) {
      return *reconstruct(signals(values, {.error = 1e-3}, own), options).quantity("fidelity");
    };
    const Matrix values = exact(response);
    const Quantity centre = fidelity(values);
    double variance = 0;
    for (Index k = 0; k < values.size(); ++k) {
      Matrix moved = values;
      moved(k) += 1e-5;
      variance += std::pow(100 * (*fidelity(moved).unbiased - *centre.unbiased), 2);
    }
    EXPECT_NEAR(*centre.unbiased, 0.985, 1e-9) << name_of(kind);
    EXPECT_THAT(centre.interval->standard_error, close_to(std::sqrt(variance), 1e-3)) << name_of(kind);
  }
}

TEST_F(Signal, ByLikelihoodIsThePhysicalStateOfLeastSquaresWithinItsStatedGap) {
  const Matrix values = with_noise(exact(lines), 0.1);
  const Reconstruction found =
      reconstruct(signals(values, {.error = 0.1}), {.method = Method::kMaximumLikelihood, .response = lines});
  const Operator slope =
      oracle::weighted_sum(effects(lines), (values - oracle::readings(found.rho, effects(lines), 3)) / 0.01);
  EXPECT_GT(found.eigenvalues.minCoeff(), -1e-14);
  EXPECT_TRUE(found.fit.convergence->converged);
  EXPECT_NEAR(found.fit.convergence->optimality_gap,
              oracle::eigenvalues(slope).maxCoeff() - oracle::trace_of_product(slope, found.rho), 1e-6);
}

TEST_F(Signal, IsTestedAgainstItsStatedErrors) {
  const Matrix values = with_noise(exact(lines), 0.05);
  const auto warnings = [&](double error) {
    return codes(reconstruct(signals(values, {.error = error}), {.response = lines}).warnings);
  };
  EXPECT_THAT(warnings(0.05), Not(Contains("POOR_FIT")));
  EXPECT_THAT(warnings(0.025), Contains("POOR_FIT"));
}

TEST_F(Signal, OfTwoValuesWithShotsIsCounts) {
  const Response response(spin, Matrix{{7, 3, 3, 3}});
  const Matrix readout{{1, 0, 0, 0}, {0, 1, 1, 1}};
  const Matrix counts = oracle::drawn(readout.lazyProduct(oracle::tomogram(rho, axes)), 50, 1);
  const Matrix means = 3 + 4 * counts.row(0).array() / 50;
  const Quantity of_signal =
      *reconstruct(signals(means, {.shots = 50}), {.target = target, .response = response}).quantity("fidelity");
  const Quantity of_counts =
      *reconstruct(oracle::filled({spin, ValueKind::kCounts, {"a", "b"}}, Settings(axes), counts),
                   {.readout = Readout(spin, readout, {"a", "b"}), .target = target})
           .quantity("fidelity");
  EXPECT_THAT(of_signal.value, close_to(of_counts.value));
  EXPECT_THAT(of_signal.interval->low, close_to(of_counts.interval->low));
}

TEST_F(Signal, DeterminesOnlyTheRanksOfItsResponse) {
  const Response of_m = Response::projection(spin);
  const Reconstruction found = reconstruct(signals(exact(of_m), {.error = 0.01}), {.target = target, .response = of_m});
  EXPECT_EQ(found.determined_parameters, 4);
  EXPECT_NEAR(found.quantity("jy")->value, oracle::trace_of_product(rho, oracle::along(spin, kXyzAxes[1])), 1e-12);
  EXPECT_FALSE(found.quantity("fidelity")->determined || found.quantity("covariance_zz")->determined);
  // The parity of a half-integer spin has the odd ranks alone.
  EXPECT_EQ(reconstruct(signals(exact(Response::parity(spin)), {}, SignalKind::kParity)).determined_parameters,
            1 + 3 + 7);
}

TEST_F(Signal, IsRefusedWithoutItsRowOfTheResponse) {
  const Signals data = signals(exact(lines), {});
  EXPECT_THAT(complaint([&] { reconstruct(data); }), HasSubstr("needs `response`"));
  const Response other(spin, lines.rows(), {"upper", "middle", "offset"});
  EXPECT_THAT(complaint([&] { reconstruct(data, {.response = other}); }), HasSubstr("central"));
  EXPECT_THAT(complaint([&] { Response(spin, Matrix{{1, 0, 0}}); }), HasSubstr("response"));
}

class Summary : public testing::Test {
 protected:
  static Reconstruction of(std::vector<Summaries::Row> rows, std::optional<double> kurtosis = std::nullopt) {
    Summaries data(100);
    for (std::size_t k = 0; k < rows.size(); ++k) data.add(Setting(kXyzAxes[k]), rows[k]);
    return reconstruct(data, {.method = Method::kMoments, .particles = true, .kurtosis = kurtosis});
  }
};

TEST_F(Summary, HasTheTextbookErrorsForItsKurtosis) {
  constexpr double kShots = 2000;
  for (const double kurtosis : {3.0, 7.0}) {
    const Reconstruction found = of({{40, 9, kShots}, {1, 30, kShots}, {0, 16, kShots}}, kurtosis);
    EXPECT_THAT(found.quantity("covariance_zz")->value, close_to(16));
    EXPECT_THAT(found.quantity("jz")->interval->standard_error, close_to(std::sqrt(16 / kShots), 1e-3));
    EXPECT_THAT(found.quantity("covariance_zz")->interval->standard_error,
                close_to(16 * std::sqrt((kurtosis - 1) / kShots), 1e-3));
  }
  EXPECT_THAT(of({{40, 9, kShots}}).notes, Contains(HasSubstr("kurtosis of 3")));
}

TEST_F(Summary, NearTheEdgeLeansAwayFromIt) {
  const auto lean = [](double mean) {
    const Interval interval = *of({{mean, 0.2, 40}}).quantity("jx")->interval;
    return (mean - interval.low) / (interval.high - mean);
  };
  EXPECT_NEAR(lean(45), 1, 1e-6);
  EXPECT_GT(lean(49.8), 1.1);
  EXPECT_LT(lean(-49.8), 1 / 1.1);
}

}  // namespace
}  // namespace spintomo
