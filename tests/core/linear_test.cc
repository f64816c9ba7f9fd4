#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "spintomo/reconstruct.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"
#include "support/oracle.h"

namespace spintomo {
namespace {

Measurements exact_data(const Operator& rho, const Axes& axes) {
  return oracle::measured(tomogram(rho, axes.directions), axes, ValueKind::kProbabilities);
}

Operator rho_from(const Measurements& data) {
  ReconstructOptions options;
  options.rho_only = true;
  return reconstruct(data, options).rho;
}

Axes equator_and_pole(int count) {
  Axes axes{{{0, 0}}, {}};
  for (int k = 0; k < count; ++k) axes.directions.push_back({kPi / 2, kPi * k / count});
  return axes;
}

TEST(Linear, GivesRandomComplexStatesBackOnEveryKindOfAxes) {
  for (const int two_j : {1, 2, 3, 8, 21, 60}) {
    const Spin spin = spin_of(two_j);
    const Operator rho = random_state(spin, two_j, 2);
    for (const Axes& axes :
         {gauss_axes(spin), cone_axes(spin), fibonacci_axes(3 * two_j + 3), grid_axes(two_j + 3, 2 * two_j + 2),
          Axes{oracle::random_axes(2 * two_j + 2, two_j), {}}}) {
      const Reconstruction result = reconstruct(exact_data(rho, axes));
      EXPECT_LT(distance(result.rho, rho), 1e-10) << two_j << ' ' << axes.directions.size();
      EXPECT_EQ(result.determined_parameters, rho.size());
    }
  }
}

TEST(Linear, GivesTheLargestSpinBackFromTheCone) {
  const Operator rho = random_state(spin_of(2000), 1, 2);
  EXPECT_LT(distance(rho_from(exact_data(rho, cone_axes(spin_of(2000)))), rho), 1e-10);
}

TEST(Linear, OnAQuadratureIsThePapersFormulaTermForTerm) {
  const Spin spin = spin_of(5);
  const Axes grid = gauss_axes(spin);
  const Matrix counts = simulate_counts(tomogram(random_state(spin, 1), grid.directions), 50, 1);
  const Matrix f = oracle::chebyshev_table(spin);
  Operator expected = Operator::Zero(6, 6);
  for (int rank = 0; rank <= 5; ++rank) {
    for (Index k = 0; k < counts.cols(); ++k) {
      expected += (2 * rank + 1) * grid.weights[k] * f.row(rank).dot(counts.col(k) / 50) *
                  oracle::spectral(spin, f.row(rank), grid.directions[k]);
    }
  }
  EXPECT_LT(distance(rho_from(oracle::measured(counts, grid, ValueKind::kCounts)), expected), 1e-12);
}

TEST(Linear, IsLeastSquaresOnRingsAndOnRepeatedOppositeOrTooFewAxesWithUnequalShots) {
  const Spin spin = spin_of(3);
  Axes repeated{oracle::random_axes(9, 2), {}};
  repeated.directions.push_back(repeated.directions[0]);
  repeated.directions.push_back({kPi - repeated.directions[1].theta, repeated.directions[1].phi + kPi});
  for (const Axes& axes :
       {repeated, cone_axes(spin), grid_axes(5, 7), grid_axes(5, 4), oracle::kXyz, equator_and_pole(6)}) {
    for (const bool equal_shots : {true, false}) {
      Matrix counts = simulate_counts(tomogram(random_state(spin, 3, 2), axes.directions), 200, 5);
      for (Index k = 0; k < counts.cols() && !equal_shots; ++k) counts(k % 4, k) += static_cast<double>(37 * k);
      const Measurements data = oracle::measured(counts, axes, ValueKind::kCounts);
      const Matrix frequencies = counts.array().rowwise() / counts.colwise().sum().array();
      EXPECT_LT(distance(rho_from(data), oracle::least_squares(frequencies, axes.directions, data.shots())), 1e-8)
          << counts.cols();
    }
  }
}

TEST(Linear, PopulationsAreNormalisedForEachAxisAndMayDipBelowZero) {
  const Matrix populations{{1010, 3, 0.25}, {-10, 3, 0.75}};
  const Operator rho = rho_from(oracle::measured(populations, oracle::kXyz, ValueKind::kPopulations));
  EXPECT_LT(distance(rho, Operator{{0.25, 0.51}, {0.51, 0.75}}), 1e-14);
}

TEST(Linear, WarnsOfWhatTheUserMustKnow) {
  EXPECT_THAT(reconstruct(oracle::xyz_counts({50, 50, 60, 40, 80, 20})).warnings, IsEmpty());
  EXPECT_THAT(codes(reconstruct(oracle::xyz_counts({100, 0, 50, 50, 100, 0})).warnings), Contains("NOT_POSITIVE"));
  const Reconstruction gap = reconstruct(oracle::xyz_counts({50, 50, 0, 0, 80, 20}));
  EXPECT_THAT(codes(gap.warnings), ElementsAre("INCOMPLETE", "EMPTY_AXIS"));
  EXPECT_EQ(gap.determined_parameters, 3);
  EXPECT_THAT(gap.warnings[0].message, HasSubstr("rank 1 is short"));
  EXPECT_THAT(gap.warnings[1].message, HasSubstr("number 2"));
  const Axes flat{{{kPi / 2, 0}, {kPi / 2, 2}, {kPi / 2 - 0.01, 4}}, {}};
  EXPECT_THAT(codes(reconstruct(exact_data(mixed_state(spin_of(1)), flat)).warnings), ElementsAre("ILL_CONDITIONED"));
}

TEST(Linear, RoundedAnglesDoNotPassForACompleteMeasurement) {
  const Operator rho = random_state(spin_of(6), 2);
  const Axes exact = equator_and_pole(12);
  const std::int64_t determined = reconstruct(exact_data(rho, exact)).determined_parameters;
  ASSERT_LT(determined, 49);
  const Matrix w = tomogram(rho, exact.directions);
  for (const double scale : {1e2, 1e3, 1e4, 1e6}) {
    Axes typed = exact;
    for (Direction& axis : typed.directions)
      axis = {std::round(axis.theta * scale) / scale, std::round(axis.phi * scale) / scale};
    for (const Measurements& data :
         {oracle::measured(w, typed, ValueKind::kProbabilities),
          oracle::measured(simulate_counts(w, 1'000'000'000, 1), typed, ValueKind::kCounts)}) {
      const Reconstruction result = reconstruct(data);
      EXPECT_EQ(result.determined_parameters, determined) << scale;
      EXPECT_LT(distance(result.rho, rho_from(exact_data(rho, exact))), 3 / scale + 1e-4);
    }
  }
}

TEST(Linear, WhatNoiseWouldSwampIsUndeterminedWithOrWithoutShotNumbers) {
  Axes axes = equator_and_pole(40);
  axes.directions[0] = {kPi / 2 - 1e-3, 0.123456789012};
  const Matrix counts = simulate_counts(tomogram(mixed_state(spin_of(1)), axes.directions), 100, 1);
  for (const ValueKind kind : {ValueKind::kCounts, ValueKind::kPopulations}) {
    const Reconstruction result = reconstruct(oracle::measured(counts, axes, kind));
    EXPECT_EQ(result.determined_parameters, 3);
    EXPECT_LT(distance(result.rho, mixed_state(spin_of(1))), 0.05);
  }
}

TEST(Measurements, RefuseBadValuesAndStayAsTheyWere) {
  Measurements counts(spin_of(1), ValueKind::kCounts);
  const auto refusal = [](Measurements& data, Direction axis, std::vector<double> values) {
    return complaint([&] { data.add(axis, values); });
  };
  EXPECT_THAT(refusal(counts, {}, {1, -3}), AllOf(HasSubstr("m = -1/2"), HasSubstr("negative")));
  EXPECT_THAT(refusal(counts, {}, {1.5, 3}), HasSubstr("not a whole number"));
  EXPECT_THAT(refusal(counts, {}, {NAN, 3}), HasSubstr("finite"));
  EXPECT_THAT(refusal(counts, {}, {1, 2, 3}), HasSubstr("2 outcomes"));
  EXPECT_THAT(refusal(counts, {90, 0}, {1, 2}), HasSubstr("degrees"));
  EXPECT_EQ(counts.size(), 0);
  EXPECT_THAT(complaint([&] { reconstruct(counts); }), HasSubstr("no measurements"));
  Measurements probabilities(spin_of(2), ValueKind::kProbabilities);
  EXPECT_EQ(refusal(probabilities, {}, {0.33, 0.33, 0.33}), "");
  EXPECT_THAT(refusal(probabilities, {}, {0.3301, 0.3301, 0.3301}), HasSubstr("sum to 0.9903"));
  EXPECT_THAT(refusal(probabilities, {}, {0.5, 0.4, 0}), HasSubstr("sum to 0.9"));
}

TEST(WorkScope, StopsAReconstruction) {
  const Measurements data = exact_data(mixed_state(spin_of(9)), fibonacci_axes(41));
  const WorkScope scope([] { return true; });
  EXPECT_THROW(reconstruct(data), Cancelled);
}

}  // namespace
}  // namespace spintomo
