#include "support/rounding.h"

#include "support/sampling.h"

namespace spintomo::detail {
namespace {

TEST(Rounding, ASumMayBeOffByHalfAStepOfEachValue) {
  EXPECT_THAT(rounding_allowance(std::array{0.333, 0.6667, 0.0, 0.0}), close_to((1e-3 + 3e-4) / 2 + 1e-6));
  EXPECT_THAT(rounding_allowance(std::array{0.5, 0.5}), close_to(0.01 + 1e-6));
  EXPECT_THAT(rounding_allowance(std::vector(50, 0.02)), close_to(0.1 + 1e-6));
}

TEST(Rounding, TheErrorFollowsTheDecimalsTheDigitsOrSinglePrecision) {
  EXPECT_THAT(rounding_error(std::array{0.123, -0.007, 0.05}), close_to(0.3e-3));
  EXPECT_THAT(rounding_error(std::array{567.0, 0.00123}), close_to(567 / std::sqrt(2) * 1e-3));
  EXPECT_THAT(rounding_error(std::array<double, 1>{5.1F}), close_to(5.1 * 3e-8));
  EXPECT_EQ(rounding_error(std::array{0.5, 0.25}), 0);
}

}  // namespace
}  // namespace spintomo::detail
