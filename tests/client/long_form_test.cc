#include <sstream>

#include "spintomo/client/input_files.h"
#include "spintomo/client/output_files.h"
#include "support/served.h"

namespace spintomo {
namespace {

std::vector<double> values_in(const std::string& content, const client::ReadOptions& options = {}) {
  const v1::ReconstructRequest request = client::read_measurements(Scratch().file(content), options);
  std::vector<double> values;
  for (const v1::Batch& batch : request.batches())
    values.insert(values.end(), batch.values().begin(), batch.values().end());
  return values;
}

TEST(LongForm, RowsMayComeInAnyOrderAndZerosMayBeLeftOut) {
  EXPECT_THAT(values_in("theta,phi,m,count\n0,0,-1,3\n1,0,1,4\n0,0,1,5\n1,0,0,6\n"), ElementsAre(5, 0, 3, 4, 6, 0));
  EXPECT_THAT(values_in("count,note,m,phi,theta\n3,a,-1/2,0,0\n5,b,+1/2,0,0\n"), ElementsAre(5, 3));
}

TEST(LongForm, ARepeatedDirectionAndMStartsAnotherMeasurement) {
  EXPECT_THAT(values_in("theta,phi,m,count\n0,0,0.5,1\n0,0,-0.5,2\n0,0,0.5,3\n0,0,-0.5,4\n"), ElementsAre(1, 2, 3, 4));
  // The second sweep starts with an outcome that the first one left out.
  EXPECT_THAT(values_in("theta,phi,m,count\n0,0,-0.5,2\n1,0,0.5,7\n0,0,0.5,3\n0,0,-0.5,4\n"),
              ElementsAre(0, 2, 7, 0, 3, 4));
}

TEST(LongForm, TheSpinIsStatedOrIsTheLargestM) {
  EXPECT_THAT(values_in("# spin: 3/2\ntheta,phi,m,count\n0,0,0.5,7\n"), ElementsAre(0, 7, 0, 0));
  std::string late = "theta,phi,m,count\n";
  for (int k = 0; k < 30'000; ++k) late += "1," + std::to_string(k) + ",-1,2\n";
  const std::vector<double> values = values_in(late + "0,0,2,9\n");
  ASSERT_EQ(values.size(), 5 * 30'001);
  EXPECT_EQ(values[3], 2);
  EXPECT_EQ(values[values.size() - 5], 9);
}

TEST(LongForm, NumberedLevelsKeepTheirMeaningAsRealOutcomes) {
  for (const auto& [levels, sign] : {std::pair(client::Levels::kDescending, 1), {client::Levels::kAscending, -1}}) {
    client::ReadOptions options{.levels = levels};
    options.real_outcomes = client::RealOutcomes::kIfPossible;
    EXPECT_THAT(values_in("# spin: 3/2\ntheta,phi,m\n0,0,0.25\n0,0,0.25\n0,0,2\n", options),
                ElementsAre(sign * 1.25, sign * 1.25, sign * -0.5));
  }
}

TEST(LongForm, AtomsUpAndDownGiveHalfTheirDifferenceAndTheirSum) {
  const v1::Batch batch =
      client::read_measurements(Scratch().file("theta,phi,n_up,n_down\n0,0,70,30\n0,0,0,0\n0,0,41,60\n"), {})
          .batches(0);
  EXPECT_THAT(batch.values(), ElementsAre(20, -9.5));
  EXPECT_THAT(batch.particles(), ElementsAre(100, 101));
}

TEST(LongForm, AFaultIsReportedWithItsLineAndCause) {
  for (const auto& [row, cause] : {std::pair("90,0,0.5,10", "--degrees"),
                                   {"1,0,0.5,-3", "negative"},
                                   {"1,0,0.5,nan", "'nan'"},
                                   {"1,0,0.25,3", "half number"},
                                   {"1,0,1,3", "differ by whole numbers"},
                                   {"1,0,0.5", "missing"},
                                   {"1,0,0.5,2.5", "whole number"},
                                   {"1,5,0,0.5,3", "5 cells"}}) {
    const std::string content = std::string("theta,phi,m,count\n0,0,0.5,7\n0,0,-0.5,3\n") + row;
    const std::string message = complaint([&] { values_in(content); });
    EXPECT_THAT(message, AllOf(HasSubstr("line 4"), HasSubstr(cause)));
  }
  EXPECT_THAT(complaint([] { values_in("theta,phi,m,probability\n0,0,0.5,0.7\n0,0,-0.5,0.1\n"); }),
              HasSubstr("line 2: the probabilities sum to 0.8"));
  EXPECT_THAT(complaint([] { values_in(""); }), HasSubstr("empty"));
  EXPECT_THAT(complaint([] { values_in("a,b\n1,2\n"); }), HasSubstr("theta,phi"));
}

TEST(LongForm, WhatIsWrittenReadsBackExactly) {
  const v1::Batch batch = simulated_batch(Served().client, 3, "random:1", "gauss", 1'000'000);
  std::ostringstream csv;
  client::write_csv(client::batch_table(batch, 3), csv);
  const Scratch scratch;
  EXPECT_EQ(client::read_measurements(scratch.file(csv.str())).batches(0).SerializeAsString(),
            batch.SerializeAsString());
  EXPECT_THAT(client::read_axes(scratch.file(csv.str())).phi(), testing::ElementsAreArray(batch.phi()));
}

TEST(StateFiles, EveryFormatThatIsWrittenReadsBackExactly) {
  const Served served;
  const v1::Reconstruction result =
      served.client.reconstruct(request_of(2, {simulated_batch(served.client, 2, "random:1", "cone", 100)}));
  const Scratch scratch;
  client::write_file(scratch.path("a.json"), [&](std::ostream& out) { out << client::to_json(result); });
  client::write_file(scratch.path("a.npy"), [&](std::ostream& out) { client::write_npy(result.rho(), out); });
  client::write_file(scratch.path("a.csv"),
                     [&](std::ostream& out) { client::write_csv(client::matrix_table(result.rho()), out); });
  for (const char* name : {"a.json", "a.npy", "a.csv"}) {
    EXPECT_EQ(distance(operator_of(client::read_state(scratch.path(name)).matrix()), operator_of(result.rho())), 0)
        << name;
  }
  EXPECT_THAT(complaint([&] { client::read_state(scratch.file(R"({"re": [[1, 0], [0]]})", "b.json")); }),
              HasSubstr("row 2"));
  EXPECT_THAT(complaint([&] { client::read_state(scratch.file("{", "b.json")); }), HasSubstr("not JSON"));
}

TEST(OutputFiles, AFailedWriteLeavesTheOldFileAndNoOther) {
  const Scratch scratch;
  const std::string path = scratch.file("old");
  const auto failing = [](std::ostream& out) {
    out << "half" << std::flush;
    throw Error("interrupted");
  };
  EXPECT_THROW(client::write_file(path, failing), Error);
  EXPECT_EQ(std::filesystem::file_size(path), 3);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}), 1);
}

}  // namespace
}  // namespace spintomo
