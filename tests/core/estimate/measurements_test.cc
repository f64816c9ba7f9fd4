#include "estimate/binning.h"
#include "estimate/linear_fit.h"
#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Measurements, ErrorsOfProbabilitiesAreUntiedAndThoseOfPopulationsScaled) {
  Measurements probabilities(spin_of(1), ValueKind::kProbabilities);
  probabilities.add({0, 0}, std::array{0.36, 0.64}, std::nullopt, {std::nullopt, std::array{0.04, 0.03}});
  EXPECT_THAT(probabilities.errors(), ElementsAre(close_to(0.05), close_to(0.05)));
  EXPECT_THAT(oracle::with_errors(Matrix{{30}, {10}}, {{0, 0}}, Matrix{{4}, {2}}).errors(), ElementsAre(0.1, 0.05));
}

TEST(Measurements, EmptyAxesKeepTheirNumbersAndAProbabilityMayPassOneByRounding) {
  const Measurements data =
      oracle::populations(Matrix{{1, 0, 1e6, 2, 1e6}, {1, 0, 1e-4 - 1e6, 1, 1 - 1e6}}, Directions(5, {0, 0}));
  EXPECT_THAT(data.empty_axes(), ElementsAre(2, 3));
  EXPECT_EQ(data.axis_number(1), 4);
  EXPECT_NO_THROW(check_outcome(ValueKind::kProbabilities, 1 + 1e-7));
}

TEST(Measurements, RefuseMoreShotsThanCanBeCounted) {
  Measurements data(spin_of(1), ValueKind::kCounts);
  Outcomes outcomes(1);
  EXPECT_THAT(complaint([&] {
                for (int k = 0; k < 4501; ++k) data.add({0, 0}, std::array{1e15, 1e15});
              }),
              HasSubstr("9e18"));
  EXPECT_THAT(complaint([&] {
                for (int k = 0; k < 8001; ++k) outcomes.add({0, 0}, 0.5, 1e15);
              }),
              HasSubstr("8e18"));
}

TEST(Outcomes, TheParticlesAreAveragedOverTheShotsAndOneShotMayStrayPastTheLimit) {
  Outcomes outcomes;
  outcomes.add({0, 0}, 2e7, 3, 2e7);
  outcomes.add({0, 0}, 1, 9, 4e6);
  EXPECT_EQ(outcomes.particles(), 8e6);
}

TEST(Binning, RoundsToATableThatIsSevenDeviationsWider) {
  Outcomes outcomes(2);
  outcomes.add({0, 0}, 2.4, 3);
  outcomes.add({0, 0}, -0.6, 1);
  EXPECT_THAT(binned(outcomes, spin_of(2), 0.25).frequencies(), ElementsAre(0, 0.75, 0, 0, 0.25, 0, 0));
  EXPECT_THAT(complaint([&] { binned(outcomes, spin_of(2), 0); }), HasSubstr("shot 1 has m = 2.4"));
  EXPECT_EQ(margin_for(spin_of(1986), 1), 7);
  EXPECT_THROW(margin_for(spin_of(1987), 1), LimitExceeded);
  for (const auto& [m, on_a_level] : {std::pair(-1.0, true), {1, true}, {2, false}, {-2, false}, {0.5, false}}) {
    Outcomes one(2);
    one.add({0, 0}, m);
    EXPECT_EQ(lie_on_levels(one, spin_of(2)), on_a_level);
    EXPECT_EQ(complaint([&] { binned(one, spin_of(2), 0); }).empty(), on_a_level);
  }
}

TEST(Binning, ATableIsWidenedOnlyIfNoShotReachedItsEnds) {
  const Measurements wide = widened(oracle::counted(Matrix{{0}, {6}, {2}, {0}}, {{0, 0}}), 0.25).value();
  EXPECT_THAT(wide.frequencies(), ElementsAre(0, 0, 0, 0.75, 0.25, 0, 0, 0));
  EXPECT_EQ(wide.shot_count(), 8);
  EXPECT_FALSE(widened(oracle::counted(Matrix{{1}, {6}, {2}, {0}}, {{0, 0}}), 0.25));
  EXPECT_FALSE(widened(oracle::counted(Matrix{{0}, {6}, {2}, {1}}, {{0, 0}}), 0.25));
}

TEST(Measurements, SingleShotsAreListedUntilTheirTableIsAskedForOrTheShotsAreMany) {
  Measurements data(spin_of(9), ValueKind::kCounts);
  Matrix counts = Matrix::Zero(10, 4);
  counts(9, 0) = counts(2, 1) = counts(0, 2) = 1;
  counts(5, 1) = 3;
  counts(1, 3) = 50;
  const Matrix frequencies = counts * counts.colwise().sum().cwiseInverse().asDiagonal();
  const auto add = [&counts](Measurements& table, Index k) { table.add(Direction{1, 0}, {counts.col(k).data(), 10}); };
  add(data, 0);
  add(data, 2);
  add(data, 1);
  const std::vector<Index> order = {0, 2, 1};
  for (Index k = 0; k < 3; ++k) EXPECT_TRUE(AxisFrequencies(data).of(k) == frequencies.col(order[k]));
  EXPECT_TRUE(BlockFrequencies(data, std::span(order).last(1), 1).col(0) == frequencies.col(1));

  Measurements asked = data;
  const std::vector<double>& table = asked.frequencies();
  EXPECT_TRUE(table_of(asked).has_all() && !table_of(data).has_all());
  for (Measurements* each : {&data, &asked}) {
    add(*each, 3);
    EXPECT_TRUE(table_of(*each).has_all());
    EXPECT_TRUE(frequency_matrix(*each) == frequencies(Eigen::all, std::vector{0, 2, 1, 3}));
  }
  EXPECT_EQ(table.size(), 40);
}

TEST(Pooling, DistinctSettingsAreCountedInAnyOrder) {
  const auto count = [](const Directions& axes) {
    return distinct_settings(oracle::counted(Matrix::Ones(2, std::ssize(axes)), axes));
  };
  EXPECT_EQ(count({{0.5, 1}, {1, 0}, {1, 2}}), 3);
  EXPECT_EQ(count({{1, 2}, {0.5, 1}, {1, 0}}), 3);
  // These rise too, but the pole has one azimuth, and a whole turn is none.
  EXPECT_EQ(count({{0, 1}, {0, 2}, {1, 0}}), 2);
  EXPECT_EQ(count({{1, 0}, {1, 2}, {1, 2 * kPi}}), 2);
  EXPECT_EQ(count(oracle::repeated(oracle::random_axes(500, 1), 3)), 500);
}

}  // namespace
}  // namespace spintomo::detail
