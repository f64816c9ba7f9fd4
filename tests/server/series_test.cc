#include "support/served.h"

namespace spintomo {
namespace {

// Along z, where ⟨Jz⟩ is half of (up − down) over their sum.
v1::Batch along_z(double up, double down, const std::string& wait) {
  return labelled(batch_of({{0, 0}}, {up, down}), "wait", {wait});
}

v1::ReconstructRequest by_wait(int two_j, const std::vector<v1::Batch>& batches) {
  v1::ReconstructRequest request = request_of(two_j, batches);
  request.mutable_options()->add_by("wait");
  return request;
}

double jz_of(const v1::Reconstruction& result) { return operator_of(result.rho())(0, 0).real() - 0.5; }

std::vector<std::string> waits_of(const v1::Series& series) {
  std::vector<std::string> waits;
  for (const v1::SeriesPoint& point : series.points()) waits.push_back(point.labels(0));
  return waits;
}

class Series : public testing::Test {
 protected:
  Served served;
  const client::Client& client = served.client;
};

TEST_F(Series, EachPointIsWhatItsRowsGiveAloneInWhateverOrderTheyAreStreamed) {
  constexpr int kPoints = 300;
  std::vector<v1::Batch> halves;
  halves.reserve(std::size_t{2} * kPoints);
  for (int k = 0; k < 2 * kPoints; ++k) halves.push_back(simulated_batch(client, 2, "random:1", "cone", 40, k + 1));
  client::SeriesStream stream = client.start_series(2, by_wait(2, {}).options());
  for (int k = 0; k < 2 * kPoints; ++k)
    stream.send(labelled(halves[k], "wait", {std::to_string(k < kPoints ? k : 2 * kPoints - 1 - k)}));
  std::vector<std::int64_t> progress;
  const v1::Series series = stream.finish([&](std::int64_t done, std::int64_t total) {
    EXPECT_EQ(total, kPoints);
    progress.push_back(done);
  });
  ASSERT_EQ(series.points_size(), kPoints);
  EXPECT_TRUE(progress.size() > 1 && progress.back() == kPoints && std::ranges::is_sorted(progress));
  for (int k = 0; k < kPoints; k += 37) {
    v1::Reconstruction alone = client.reconstruct(request_of(2, {halves[k], halves[2 * kPoints - 1 - k]}));
    EXPECT_EQ(series.points(k).labels(0), std::to_string(k));
    alone.set_compute_seconds(series.points(k).reconstruction().compute_seconds());
    EXPECT_EQ(series.points(k).reconstruction().DebugString(), alone.DebugString());
  }
}

TEST_F(Series, SpellingsOfOneNumberAreOnePointAndAListOfPointsGivesTheOrder) {
  const v1::Series series = client.reconstruct_series(by_wait(
      1, {labelled({}, "wait", {"7", "1.0", "9"}), along_z(9, 1, "1"), along_z(5, 5, "7"), along_z(7, 3, "1e0")}));
  EXPECT_THAT(waits_of(series), ElementsAre("7", "1", "9"));
  EXPECT_NEAR(jz_of(series.points(1).reconstruction()), 0.3, 1e-6);
  EXPECT_THAT(series.points(2).error(), HasSubstr("no measurements"));
}

TEST_F(Series, APointThatIsEmptyOrFailsSpoilsNoOther) {
  v1::ReconstructRequest request = by_wait(1, {});
  for (const auto& [wait, repeat, ok] : std::vector<std::array<std::string, 3>>{
           {"0", "a", "1"}, {"0", "b", "1"}, {"1", "a", "0"}, {"2", "a", "1"}, {"3", "a", "1"}, {"0", "c", "0"}})
    *request.add_batches() = labelled(labelled(along_z(8, 2, wait), "run", {repeat}), "ok", {ok});
  request.mutable_options()->add_where("ok=1");
  request.mutable_options()->add_where("wait<3");
  request.mutable_options()->set_repeats("run");
  const v1::Series series = client.reconstruct_series(request);
  ASSERT_THAT(waits_of(series), ElementsAre("0", "1", "2"));
  EXPECT_EQ(series.points(0).reconstruction().repeat_count(), 2);
  EXPECT_THAT(series.points(1).error(), HasSubstr("no measurements"));
  EXPECT_THAT(series.points(2).error(), HasSubstr("repeat"));
  EXPECT_FALSE(series.points(2).has_reconstruction());
}

TEST_F(Series, EachPointHasItsOwnTarget) {
  v1::ReconstructRequest request = by_wait(1, {along_z(9, 1, "0"), along_z(7, 3, "1"), along_z(7, 3, "2")});
  for (const char* name : {"dicke:1/2", "dicke:-1/2"}) request.mutable_options()->add_targets()->set_name(name);
  EXPECT_THAT(complaint([&] { client.reconstruct_series(request); }), HasSubstr("2 states, and the series has 3"));
  request.mutable_options()->add_targets()->set_name("dog");
  const v1::Series series = client.reconstruct_series(request);
  const auto fidelity = [&](int point) {
    const auto& quantities = series.points(point).reconstruction().quantities();
    return std::ranges::find(quantities, "fidelity", &v1::Quantity::name)->value();
  };
  EXPECT_NEAR(fidelity(0), 0.9, 1e-6);
  EXPECT_NEAR(fidelity(1), 0.3, 1e-6);
  EXPECT_THAT(series.points(2).error(), HasSubstr("its target"));
}

TEST_F(Series, ALabelThatSplitsTheDataIsADoubtUnlessAnOptionNamesIt) {
  v1::ReconstructRequest request = request_of(1, {along_z(8, 2, "0"), along_z(6, 4, "5")});
  const auto doubts = [&] {
    const v1::Reconstruction result = client.reconstruct(request);
    return std::ranges::count(result.warnings(), "DOUBTFUL_INPUT", &v1::Warning::code);
  };
  EXPECT_EQ(doubts(), 1);
  request.mutable_options()->add_ignore("wait");
  EXPECT_EQ(doubts(), 0);
  request.mutable_options()->clear_ignore();
  request.mutable_options()->add_where("wait=5");
  EXPECT_EQ(doubts(), 0);
  EXPECT_NEAR(jz_of(client.reconstruct(request)), 0.1, 1e-6);
}

TEST_F(Series, OptionsThatFitNoDataAreRefused) {
  v1::ReconstructRequest request = request_of(1, {along_z(8, 2, "0"), batch_of({{0, 0}}, {1, 1})});
  const auto refusal = [&] { return complaint([&] { client.reconstruct(request); }); };
  request.mutable_options()->add_where("delay=1");
  EXPECT_THAT(refusal(), HasSubstr("`where` names 'delay', but the data have only the labels 'wait'"));
  request.mutable_options()->set_where(0, "wait=1");
  EXPECT_THAT(refusal(), HasSubstr("`where`"));
  request.mutable_options()->clear_where();
  request.mutable_options()->set_repeats("wait");
  EXPECT_THAT(refusal(), HasSubstr("batch 2: axis 1 has no label 'wait'"));
  request.mutable_options()->add_by("wait");
  EXPECT_THAT(complaint([&] { client.reconstruct_series(request); }), HasSubstr("'wait'"));
  client::SeriesStream stream = client.start_series(1, {});
  stream.send(along_z(1, 1, "0"));
  EXPECT_THAT(complaint([&] { stream.finish(); }), HasSubstr("`by`"));
}

TEST(SeriesLimits, PointsAndRepeatsAreRefusedAtTheFirstThatIsTooMany) {
  server::ServerOptions options;
  options.limits.max_points = 2;
  const Served served(options);
  v1::ReconstructRequest request = by_wait(1, {along_z(1, 1, "0"), along_z(1, 1, "1")});
  EXPECT_EQ(served.client.reconstruct_series(request).points_size(), 2);
  *request.add_batches() = along_z(1, 1, "2");
  EXPECT_THAT(complaint<LimitExceeded>([&] { served.client.reconstruct_series(request); }),
              AllOf(HasSubstr("number of points"), HasSubstr("--max-points")));
  request.mutable_options()->clear_by();
  request.mutable_options()->set_repeats("wait");
  EXPECT_THAT(complaint<LimitExceeded>([&] { served.client.reconstruct(request); }), HasSubstr("number of repeats"));
}

}  // namespace
}  // namespace spintomo
