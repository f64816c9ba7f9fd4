#include "admission/costs.h"

#include "spintomo/estimate/map_samples.h"
#include "support/oracle.h"
#include "support/served.h"

namespace spintomo::detail {
namespace {

using server::Cost;
using Directions = std::vector<Direction>;

v1::Axes named_axes_of(const std::string& name) {
  v1::Axes axes;
  axes.set_name(name);
  return axes;
}

// A cost is a rough upper bound. It must cover the least that the work can take, and not overstate that wildly.
auto covers(double least, double most_times = 10) { return AllOf(testing::Ge(least), testing::Le(most_times * least)); }

Cost less(const Cost& with, const Cost& without) {
  return {with.operations - without.operations, with.bytes - without.bytes};
}

// A complex matrix takes 16d² bytes, a product 8d³ operations, and the eigenvectors about four times that.
TEST(Costs, OfMatricesAndPassesCoverTheirArithmetic) {
  constexpr double kLevels = 200;
  const Spin spin = spin_of(199);
  EXPECT_THAT(server::matrix_cost(spin).operations, covers(32 * std::pow(kLevels, 3), 2));
  EXPECT_THAT(server::matrix_cost(spin).bytes, covers(8 * 16 * kLevels * kLevels, 2));
  const Cost pass = server::pass_cost(spin, false, 1000);
  EXPECT_THAT(pass.operations, covers(6 * 1000 * kLevels * kLevels, 2));
  EXPECT_THAT(pass.bytes, covers(4 * 8 * 1000 * (kLevels + 3), 2));
  // The blocks of N particles have (N + 1)(N + 2)(N + 3)/6 elements.
  EXPECT_THAT(server::pass_cost(spin, true, 1000).operations / pass.operations, covers(201 * 202 / 6.0 / kLevels, 1.1));
}

TEST(Costs, OfAForecastCoverANormalMatrixAndItsInverseForEachRank) {
  for (const auto& [particles, count] : {std::pair(false, 5000), {false, 150}, {true, 5000}}) {
    double operations = 0;
    double bytes = 0;
    for (int rank = 0; rank < 80; ++rank) {
      const double unknowns = particles ? (rank + 1) * (rank + 2) / 2 : 2 * rank + 1;
      const double side = std::min<double>(unknowns, count);
      operations += unknowns * side * count + 4 * std::pow(side, 3);
      bytes += 8 * unknowns * side;
    }
    const v1::Axes axes = named_axes_of("fibonacci:" + std::to_string(count));
    const Cost listing = server::design_cost(spin_of(79), particles, axes, 0, false);
    const Cost forecast = less(server::design_cost(spin_of(79), particles, axes, 0, true), listing);
    EXPECT_THAT(forecast.operations, covers(operations, 3)) << count;
    EXPECT_THAT(forecast.bytes, covers(std::min(bytes, 1.2e9), 2)) << count;
    EXPECT_THAT(listing.bytes, covers(100 * count));
    EXPECT_THAT(listing.operations, covers(20 * count));
  }
  const v1::Axes rings = named_axes_of("cone");
  const Cost with_earlier = server::design_cost(spin_of(79), false, rings, 4841, true);
  EXPECT_EQ(with_earlier.bytes,
            server::design_cost(spin_of(79), false, named_axes_of("fibonacci:5000"), 0, true).bytes);
  EXPECT_LT(server::design_cost(spin_of(79), false, rings, 0, true).operations, 1e5);
}

TEST(Costs, OfASearchCoverItsBudgetAndItsLeastSteps) {
  for (const auto& [two_j, particles] : {std::pair(7, false), {199, false}, {39, true}}) {
    const auto cost_of = [&, &size = two_j, &all = particles](const char* name, bool forecast) {
      return server::design_cost(spin_of(size), all, named_axes_of(name), 0, forecast);
    };
    const Cost step = cost_of("fibonacci:1000", true);
    EXPECT_THAT(cost_of("optimal:1000", false).operations, covers(4e10 + 100 * step.operations, 2));
    // It keeps each rank's normal matrix, and the harmonics of three sets of axes.
    const double unknowns = particles ? 40 * 41 / 2 : 2 * two_j + 1;
    EXPECT_THAT(cost_of("optimal:1000", false).bytes, covers(8 * unknowns * (unknowns * two_j / 4 + 9000), 3));
  }
  for (const double axes : {10.0, 1e5}) {
    const Cost plan = server::plan_cost(spin_of(99), false, axes);
    EXPECT_THAT(plan.operations, covers(3e11 + 400 * server::pass_cost(spin_of(99), false, axes).operations, 2));
    EXPECT_THAT(plan.bytes, covers(3e7 + 3 * 8 * std::min(axes * 1e4, 2e7), 3));
  }
}

TEST(Costs, OfAMapCoverItsValuesAndAreLessOnRings) {
  const Spin spin = spin_of(399);
  const Cost of_state = server::matrix_cost(spin);
  const Cost tomogram = less(server::map_cost(spin, named_axes_of("grid:1000x1000"), 400), of_state);
  EXPECT_THAT(tomogram.operations, covers(6 * 1e6 * 400 * 400, 2));
  EXPECT_THAT(tomogram.bytes, covers(3 * 8 * 1e6 * 400, 2));
  EXPECT_THAT(less(server::map_cost(spin, named_axes_of("grid:1000x1000"), 1), of_state).operations,
              covers(5 * 1e6 * 400, 2));
}

class CostOfData : public testing::Test {
 protected:
  void take(int two_j, const Directions& axes, v1::ValueKind kind = v1::VALUE_KIND_COUNTS) {
    intake_.emplace(server::System{two_j, spin_of(two_j)}, limits_);
    const std::size_t each = kind == v1::VALUE_KIND_WIGNER ? 1 : two_j + 1;
    intake_->add(batch_of(axes, std::vector(axes.size() * each, 1.0), kind), memory_);
  }
  Cost cost(const ReconstructOptions& options) const { return server::reconstruction_cost(intake_.value(), options); }

 private:
  server::Limits limits_;
  server::Budget budget_{limits_, &server::Limits::max_buffer_bytes, ""};
  server::Budget::Lease memory_{budget_};
  std::optional<server::Intake> intake_;
};

TEST_F(CostOfData, GrowsByWhatEachOptionAdds) {
  constexpr double kLevels = 60;
  constexpr double kTable = 8 * 2000 * kLevels;
  take(59, oracle::random_axes(2000, 1));
  const double pass = server::pass_cost(spin_of(59), false, 2000).operations;
  const double factors = server::design_cost(spin_of(59), false, named_axes_of("fibonacci:2000"), 0, true).operations;
  const Cost plain = cost({});
  EXPECT_THAT(cost({.rho_only = true}).operations, covers(pass + factors, 1.1));
  EXPECT_THAT(less(plain, cost({.rho_only = true})).operations, covers(10 * pass, 2));
  EXPECT_THAT(less(plain, cost({.max_rank = 29})).operations, covers(0.85 * factors, 1.1));
  const Cost of_adapting = less(cost({.error_bars = ErrorBars::kAdapted}), plain);
  EXPECT_THAT(of_adapting.operations, covers(1000 * pass, 2));
  EXPECT_THAT(of_adapting.bytes, covers(80 * kTable, 2));
  const Cost of_likelihood =
      less(cost({.method = Method::kMaximumLikelihood, .max_iterations = 100}), cost({.method = Method::kProjected}));
  const Cost matrix = server::matrix_cost(spin_of(59));
  EXPECT_THAT(of_likelihood.operations, covers(100 * (2 * pass + matrix.operations), 1.1));
  EXPECT_THAT(of_likelihood.bytes, covers(8 * kTable + 2 * matrix.bytes, 1.2));
  const Cost of_elements = less(cost({.elements = true}), plain);
  EXPECT_THAT(of_elements.operations, covers(2 * kLevels * kLevels * pass + 8 * std::pow(kLevels, 4), 1.1));
  EXPECT_THAT(of_elements.bytes, covers(8 * 6 * (kLevels + 10) * kLevels * kLevels, 1.2));
  EXPECT_THAT(less(cost({.calibrate_area = true}), plain).operations, covers(9 * factors, 1.2));
  EXPECT_THAT(less(cost({.detection_noise = 10}), plain).bytes, covers(4 * 8 * 2000 * 140, 1.1));
  EXPECT_THAT(cost({.elements = true, .particles = true}).bytes - cost({.particles = true}).bytes,
              covers(8 * 6 * 10 * std::pow(kLevels, 3), 1.3));
  const Cost moments = cost({.method = Method::kMoments});
  EXPECT_THAT(moments.operations, covers(3e4 * 2000, 1.1));
  EXPECT_THAT(moments.bytes, covers(300 * 2000, 3));
}

TEST_F(CostOfData, OnFewAxesIsMostlyThatOfTwoMatricesForEachBlock) {
  take(119, {{1, 2}});
  const Cost matrix = server::matrix_cost(spin_of(119));
  for (const auto& [particles, blocks] : {std::pair(false, 1), {true, 21}}) {
    const Cost found = cost({.rho_only = true, .particles = particles});
    EXPECT_THAT(found.operations, covers(2 * blocks * matrix.operations, 1.01));
    EXPECT_THAT(found.bytes, covers(2 * blocks * matrix.bytes, 1.05));
  }
}

TEST_F(CostOfData, OfASampledMapIsADenseSystemUnlessItsRingsAreFull) {
  constexpr double kUnknowns = 20 * 20;
  for (const int azimuths : {38, 39}) {
    Directions points;
    for (int k = 0; k < 30 * azimuths; ++k)
      points.push_back({0.1 * (1 + k % 30), 2 * kPi * (k - k % 30) / (30 * azimuths)});
    take(19, points, v1::VALUE_KIND_WIGNER);
    const double count = 30 * azimuths;
    const Cost own = less(cost({.rho_only = true}), {2 * server::matrix_cost(spin_of(19)).operations,
                                                     2 * server::matrix_cost(spin_of(19)).bytes});
    const bool full = azimuths == 39;
    EXPECT_THAT(own.operations,
                covers(full ? count * 20 * 100 : (2 * count + 9 * kUnknowns) * kUnknowns * kUnknowns, 1.3));
    EXPECT_THAT(own.bytes, covers(300 * count + 8 * kUnknowns * (full ? 40 : 6 * kUnknowns), 1.1));
  }
}

}  // namespace
}  // namespace spintomo::detail
