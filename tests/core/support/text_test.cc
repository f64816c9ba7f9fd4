#include "support/text.h"

#include "support/oracle.h"

namespace spintomo::detail {
namespace {

TEST(Text, NeighbouringNumbersAreJoinedIntoAtMostEightRanges) {
  EXPECT_EQ(ranges({1, 2, 3, 5, 7, 8}), "1-3, 5, 7-8");
  EXPECT_EQ(ranges({1, 3, 5, 7, 9, 11, 13, 15, 17}), "1, 3, 5, 7, 9, 11, 13, 15, ...");
}

}  // namespace
}  // namespace spintomo::detail
