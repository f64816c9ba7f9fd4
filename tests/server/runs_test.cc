#include <future>

#include "support/oracle.h"
#include "support/served.h"

namespace spintomo {
namespace {

class Runs : public testing::Test {
 protected:
  server::ServerOptions stored() const {
    server::ServerOptions options;
    options.store = scratch.path("runs.db");
    return options;
  }

  Scratch scratch;
  Served served{stored()};
  const client::Client& client = served.client;
};

TEST_F(Runs, GiveWhatTheSameBatchesGiveAtOnce) {
  const v1::Batch first = simulated_batch(client, 4, "random:1", "fibonacci:30000", 3);
  const v1::Batch second = simulated_batch(client, 4, "random:1", "cone", 50);
  client.create_run("a", 4);
  EXPECT_THAT(complaint([&] { client.estimate_run("a"); }), HasSubstr("no measurements"));
  for (const char* id : {"1", "2", "3", "1"}) client.append("a", first, id);
  EXPECT_FALSE(client.append("a", second).duplicate());
  EXPECT_EQ(distance(operator_of(client.estimate_run("a").reconstruction().rho()),
                     operator_of(client.reconstruct(request_of(4, {first, first, first, second})).rho())),
            0);

  int pages = 0;
  v1::Batch exported;
  client.export_run("a", [&](const v1::ExportRunResponse& page) {
    ++pages;
    EXPECT_LT(page.ByteSizeLong(), 4'000'000);
    for (const v1::Batch& part : page.batches()) exported.MergeFrom(part);
    client.append("a", second);  // The export does not chase these.
  });
  v1::Batch all;
  for (const v1::Batch& batch : {first, first, first, second}) all.MergeFrom(batch);
  EXPECT_GT(pages, 1);
  EXPECT_TRUE(exported.SerializeAsString() == all.SerializeAsString());
}

TEST_F(Runs, RefuseWhatWouldSpoilThemAndStayAsTheyWere) {
  client.create_run("a", 1);
  client.create_run("a", 1);
  client.append("a", batch_of({{0, 0}}, {1, 2}), "x");
  v1::Batch weighted = batch_of({{0, 0}}, {1, 2});
  weighted.add_weights(1);
  const auto refusal = [&](const v1::Batch& batch) { return complaint([&] { client.append("a", batch, "y"); }); };
  EXPECT_THAT(refusal(batch_of({{0, 0}, {1, 1}}, {1, 2, 3, -4})), HasSubstr("batch 'y', axis 2"));
  EXPECT_THAT(refusal(batch_of({{0, 0}}, {0.5, 0.5}, v1::VALUE_KIND_PROBABILITIES)), HasSubstr("one kind"));
  EXPECT_THAT(refusal(weighted), HasSubstr("weight"));
  EXPECT_THAT(refusal({}), HasSubstr("no axes"));
  EXPECT_THROW(client.append("a", batch_of({{0, 0}}, {2, 1}), "x"), AlreadyExists);
  EXPECT_THROW(client.create_run("a", 1), AlreadyExists);
  EXPECT_THROW(client.create_run("a", 2, true), AlreadyExists);
  EXPECT_THROW(client.create_run("a\nb", 1), InvalidInput);
  EXPECT_EQ(client.create_run("a", 1, true).shot_count(), 3);
  client.delete_run("a");
  EXPECT_THROW(client.delete_run("a"), NotFound);
}

TEST_F(Runs, AreListedInPages) {
  for (int k = 0; k < 205; ++k) client.create_run(std::to_string(k), 1);
  EXPECT_EQ(client.list_runs().size(), 205);
}

TEST_F(Runs, AWatcherHearsHeartbeatsAndEndsWhenTheErrorIsSmall) {
  client.create_run("a", 1);
  v1::WatchRunRequest request;
  request.set_name("a");
  request.set_until_quantity("jz");
  request.set_until_error(0.021);
  request.set_interval_seconds(0.01);
  request.set_heartbeat_seconds(0.01);
  std::vector<std::int64_t> shots;
  // Each append waits for a heartbeat after the last estimate, and is made while the watcher does not read.
  client.watch_run(request, [&](const v1::WatchRunResponse& update) {
    if (!update.heartbeat()) shots.push_back(update.reconstruction().shot_count());
    if (update.heartbeat() && client.get_run("a").batch_count() == std::ssize(shots))
      client.append("a", batch_of({{0, 0}}, {100, 100}));
    return true;
  });
  EXPECT_THAT(shots, ElementsAre(200, 400, 600));
  request.set_until_quantity("fisher_theta");
  EXPECT_THAT(complaint([&] { client.watch_run(request, [](const auto&) { return true; }); }),
              HasSubstr("no quantity with an error bar"));
}

TEST_F(Runs, ASlowWatcherGetsTheNewestEstimate) {
  client.create_run("a", 1);
  client.append("a", batch_of({{0, 0}}, {1, 1}));
  v1::WatchRunRequest request;
  request.set_name("a");
  request.set_interval_seconds(0.01);
  std::vector<std::int64_t> batches;
  client.watch_run(request, [&](const v1::WatchRunResponse& update) {
    batches.push_back(update.run().batch_count());
    for (int k = 0; k < 5 && batches.size() == 1; ++k) {
      client.append("a", batch_of({{0, 0}}, {1, 1}));
      std::this_thread::sleep_for(std::chrono::milliseconds(k < 4 ? 200 : 1500));
    }
    return batches.size() == 1;
  });
  EXPECT_THAT(batches, ElementsAre(1, 6));
}

TEST(Server, CountsEmptyBatchesBeforeItParsesThem) {
  server::ServerOptions options;
  options.limits.max_stream_bytes = 10'000'000;
  EXPECT_THAT(complaint<LimitExceeded>(
                  [&] { Served(options).client.reconstruct(request_of(1, std::vector<v1::Batch>(600'000))); }),
              HasSubstr("--max-stream-bytes"));
}

TEST_F(Runs, AStoredBatchCountsItsMessageAndItsIdInARowAndTwoIndexes) {
  client.create_run("a", 4);
  const v1::Batch batch = batch_of(oracle::random_axes(7, 1), std::vector(35, 1.0));
  EXPECT_EQ(client.append("a", batch, std::string(20, 'x')).run().stored_bytes(), batch.ByteSizeLong() + 3 * 20 + 150);
}

TEST_F(Runs, EmptyAxesKeepTheirNumbersWhenARunIsPooled) {
  client.create_run("a", 1);
  const v1::Batch batch = batch_of(oracle::kXyz.directions, {5, 5, 0, 0, 9, 1});
  for (int round = 0; round < 3; ++round) client.append("a", batch);
  EXPECT_THAT(client.estimate_run("a").DebugString(), HasSubstr("2, 5, 8"));
}

}  // namespace
}  // namespace spintomo
