#include "spintomo/client/input_files.h"
#include "support/oracle.h"
#include "support/served.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The rules by which a file is doubted or refused, each from both sides of its threshold.

std::string doubts_about(const std::string& content, client::ReadOptions options = {}) {
  std::string doubts;
  options.on_doubt = [&](const std::string& doubt) { doubts += doubt; };
  const std::string refusal = complaint([&] { client::read_measurements(Scratch().file(content), options); });
  return refusal.empty() ? doubts : "refused: " + refusal;
}

std::string with_angles(const std::vector<Direction>& axes, const std::string& remark = "") {
  std::string content = remark + "theta,phi,m=+1/2,m=-1/2\n";
  for (const Direction axis : axes) content += text(exact(axis.theta), ',', exact(axis.phi), ",5,7\n");
  return content;
}

TEST(Doubts, ALargeAzimuthIsDoubtedUnlessItStepsLikeASpiralOrAScan) {
  const double golden = kPi * (3 - std::sqrt(5));
  for (const double step : {golden, 2 * kPi - golden, golden / 2, 2 * kPi - golden / 2, kPi / 24})
    EXPECT_EQ(doubts_about(with_angles({{2, 101 * step}, {1, 103 * step}})), "") << step;
  EXPECT_THAT(doubts_about(with_angles({{2, 12.9}})), HasSubstr("second angle reaches 12.9"));
  EXPECT_EQ(doubts_about(with_angles({{2, 12.5}})), "");
}

TEST(Doubts, SmallAnglesMayBeInAnotherUnit) {
  EXPECT_THAT(doubts_about(with_angles({{90, 6.285}}), {.degrees = true}), HasSubstr("stays below 2 pi"));
  EXPECT_EQ(doubts_about(with_angles({{90, 6.5}}), {.degrees = true}), "");
  EXPECT_THAT(doubts_about(with_angles({{0, 0}, {0.5, 1}, {1, 2.001}})), HasSubstr("No angle is above 2"));
  EXPECT_EQ(doubts_about(with_angles({{0, 0}, {0.5, 1}, {1, 2.1}})), "");
}

TEST(Doubts, ARemarkOnTheUnitIsFollowedOnlyIfTheAnglesSuitIt) {
  const std::string degrees = "# angles in degrees\n";
  EXPECT_THAT(doubts_about(with_angles({{6.5, 0}}, degrees)), HasSubstr("taken from the remark"));
  EXPECT_EQ(doubts_about(with_angles({{6.285, 6.285}}, degrees)), "");
  EXPECT_THAT(doubts_about(with_angles({{3, 6.5}}, degrees)), HasSubstr("despite the remark"));
  const std::string of_pi = "# angles in units of pi\n";
  EXPECT_THAT(doubts_about(with_angles({{1.0005, 2.001}}, of_pi)), HasSubstr("taken from the remark"));
  EXPECT_THAT(doubts_about(with_angles({{1.1, 2}}, of_pi)), HasSubstr("despite the remark"));
  EXPECT_THAT(doubts_about(with_angles({{1, 2.1}}, of_pi)), HasSubstr("despite the remark"));
}

TEST(Doubts, APolarAngleMayBeAWholeTurnAndEachAngleMayHaveItsUnit) {
  EXPECT_EQ(doubts_about(with_angles({{6.285, 0}})), "");
  EXPECT_THAT(doubts_about(with_angles({{6.29, 0}})), HasSubstr("refused"));
  EXPECT_EQ(doubts_about(with_angles({{359, 90}}), {.degrees = true}), "");
  EXPECT_THAT(doubts_about(with_angles({{361, 90}}), {.degrees = true}), HasSubstr("more than a whole turn"));
  const v1::Batch read =
      client::read_measurements(Scratch().file(with_angles({{0.25, 90}})), {.angle_unit = "turns,deg"}).batches(0);
  EXPECT_DOUBLE_EQ(read.theta(0), kPi / 2);
  EXPECT_DOUBLE_EQ(read.phi(0), kPi / 2);
  const v1::Batch alike =
      client::read_measurements(Scratch().file(with_angles({{0.25, 0.5}})), {.angle_unit = "turns"}).batches(0);
  EXPECT_DOUBLE_EQ(alike.phi(0), kPi);
  EXPECT_THAT(doubts_about("theta,phi (deg),m,count\n1,2,0.5,3\n"),
              HasSubstr("'phi (deg)' has a unit but 'theta' has none"));
}

TEST(Doubts, AnIgnoredColumnIsDoubtedIfMostAxesListSeveralOutcomesEquallyOften) {
  for (const auto& [with_both, doubted] : {std::pair(2, false), {3, true}}) {
    std::string rows = "theta,phi,m,photons\n";
    for (int axis = 0; axis < 4; ++axis) {
      rows += text(axis, ",0,0.5,7\n", axis, ",0,0.5,3\n");
      if (axis < with_both) rows += text(axis, ",0,-0.5,9\n", axis, ",0,-0.5,2\n");
    }
    EXPECT_EQ(doubts_about(rows).find("a column of numbers was ignored") != std::string::npos, doubted) << rows;
  }
}

TEST(Doubts, ShotsThatNeverRepeatInOverFortyStepsAreRefusedAsAListOfOutcomes) {
  for (const auto& [axes, refused] : {std::pair(40, false), {41, true}}) {
    std::string rows = "theta,phi,m,photons\n";
    for (int axis = 0; axis < axes; ++axis) {
      const double first = axis % 2 == 0 ? 0.5 : -0.5;
      rows += text("1,", 0.1 * axis, ',', first, ",7\n1,", 0.1 * axis, ',', -first, ",3\n");
    }
    EXPECT_EQ(doubts_about(rows).starts_with("refused"), refused) << axes;
  }
}

TEST(Doubts, TheLargestMIsDoubtedIfTheEndsHoldUnderAQuarterOfTheirShare) {
  for (const auto& [middle, doubted] : {std::pair(19, false), {21, true}}) {
    const std::string rows = text("0,0,1,1\n0,0,0,", middle, "\n0,0,-1,3\n");
    EXPECT_EQ(doubts_about("theta,phi,m,count\n" + rows).find("The spin was taken") != std::string::npos, doubted);
  }
  EXPECT_THAT(doubts_about("theta,phi,m,count\n0,0,1001,1\n0,0,-1,1\n"), HasSubstr("above the limit of spin 1000"));
}

TEST(Doubts, SingleShotsThatListEveryOutcomeOnceMayLackTheirCounts) {
  for (const auto& [axes, doubted] : {std::pair(3, false), {4, true}}) {
    std::string content = "theta,phi,m\n";
    for (int k = 0; k < axes; ++k) content += text("2,", k, ",1\n2,", k, ",0\n2,", k, ",-1\n");
    EXPECT_EQ(doubts_about(content).find("as if a column of counts") != std::string::npos, doubted);
  }
  EXPECT_THAT(doubts_about("theta,phi,m,x\n2,0,1,5\n2,0,-1,9\n2,1,1,2\n2,1,-1,4\n"),
              HasSubstr("give --columns count=4"));
}

TEST(Doubts, AtomNumbersWithOneSumMayBeCounts) {
  EXPECT_THAT(doubts_about("theta,phi,up,down\n0,0,7,3\n2,0,4,6\n"), HasSubstr("always have the same sum"));
  EXPECT_EQ(doubts_about("theta,phi,up,down\n0,0,7,3\n2,0,4,7\n"), "");
  EXPECT_EQ(doubts_about("theta,phi,up,down\n0,0,7,4\n2,0,4,6\n"), "");
}

TEST(Columns, AreChosenByNameNumberOrRange) {
  const std::string content = "a,b,c,d,e (%)\n2,1,20,30,50\n";
  for (const auto& [columns, levels] : {std::pair("theta=1,phi=b,m=+1=c,m=0=4,m=-1=5", client::Levels::kNone),
                                        {"theta=a,phi=2,population=c:e (%)", client::Levels::kDescending},
                                        {"theta=a,phi=2,population=3:5", client::Levels::kDescending}}) {
    const v1::Batch read =
        client::read_measurements(Scratch().file(content), {.levels = levels, .columns = columns}).batches(0);
    EXPECT_THAT(read.values(), ElementsAre(20, 30, 0.5)) << columns;
  }
}

TEST(Rows, LostShotsLeaveTheProbabilitiesAndTheShotsOfThoseKept) {
  const std::string content = "axis,bitstring,probability,shots\nZ,0,0.6,1000\nZ,1,0.2,1000\nZ,x,0.21,1000\n";
  const v1::Batch read = client::read_measurements(Scratch().file(content), {.lost = "x"}).batches(0);
  EXPECT_THAT(read.values(), ElementsAre(testing::DoubleEq(0.75), testing::DoubleEq(0.25)));
  EXPECT_THAT(read.shots(), ElementsAre(792));
}

TEST(Rows, SingleShotsJoinTablesAndGiveTheirAxesWeights) {
  v1::Batch singles = batch_of({{0, 0}, {1, 0}}, {});
  singles.add_levels(2);
  singles.add_levels(1);
  v1::Batch whole = singles;
  client::extend_batch(whole, batch_of({{2, 0}}, {4, 5, 6}), 2);
  client::extend_batch(whole, singles, 2);
  EXPECT_THAT(whole.values(), ElementsAre(0, 0, 1, 0, 1, 0, 4, 5, 6, 0, 0, 1, 0, 1, 0));
  EXPECT_THAT(client::read_measured_axes(Scratch().file(with_angles({{2, 0}, {2, 1}}) + "2,2,30,1\n")).weights(),
              ElementsAre(12, 12, 31));
}

}  // namespace
}  // namespace spintomo::detail
