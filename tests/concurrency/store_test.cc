#include "store/run_store.h"
#include "support/oracle.h"
#include "support/scratch.h"
#include "support/threads.h"

namespace spintomo::server {
namespace {

// These run on SQLite, or on the store that SPINTOMO_TEST_STORE names.
class Store : public testing::Test {
 protected:
  Store() {
    const char* given = std::getenv("SPINTOMO_TEST_STORE");
    location = given != nullptr ? given : scratch.path("runs.db");
    store = make_store(location);
    for (const RunRecord& old : store->list("", 1000)) store->remove(old.name);
  }

  RunRecord create(const std::string& name) const {
    return store->create(name, 1, [](std::int64_t /*runs*/) {});
  }
  static void admit(RunRecord& run, std::int64_t /*stored*/) { ++run.axes; }

  std::vector<std::string> contents(const std::string& name) const {
    const RunRecord run = store->find(name);
    std::vector<std::string> all;
    while (std::ssize(all) < run.chunks) {
      for (const Chunk& chunk : store->read(run, std::ssize(all))) all.push_back(chunk.data);
    }
    return all;
  }

  Scratch scratch;
  std::string location;
  std::unique_ptr<RunStore> store;
};

TEST_F(Store, KeepsBytesAndNamesAsTheyAre) {
  const std::string name = "ρ'); DROP TABLE spintomo_runs; -- $1 \\";
  RunRecord run = create(name);
  const std::vector<std::string> chunks = {std::string("a\0\xFF", 3), "123", std::string(1 << 20, 'x'),
                                           std::string(1 << 20, 'y'), "z"};
  EXPECT_TRUE(store->append(run, "007", chunks, admit));
  store = make_store(location);
  EXPECT_EQ(contents(name), chunks);
  EXPECT_EQ(store->read(run, 0).size(), 4);
  EXPECT_EQ(store->read(run, 4).at(0).batch_id, "007");
}

TEST_F(Store, CountsAResentBatchOnceAndLeavesARunAsItWasAfterARefusal) {
  RunRecord run = create("a");
  EXPECT_TRUE(store->append(run, "1", {"one"}, admit));
  EXPECT_FALSE(store->append(run, "1", {"one"}, admit));
  EXPECT_THROW(store->append(run, "1", {"other"}, admit), AlreadyExists);
  EXPECT_THROW(store->append(run, "2", {"two"}, [](RunRecord&, std::int64_t) { throw LimitExceeded("full"); }),
               LimitExceeded);
  EXPECT_THROW(store->create("b", 1, [](std::int64_t) { throw LimitExceeded("full"); }), LimitExceeded);
  EXPECT_THAT(contents("a"), ElementsAre("one"));
  EXPECT_EQ(store->find("a").batches, 1);
  EXPECT_THROW(store->find("b"), NotFound);
}

TEST_F(Store, ListsInPagesAndTellsARunFromItsSuccessor) {
  for (const char* name : {"c", "a", "b", "Z"}) create(name);
  EXPECT_EQ(store->list("", 1).at(0).name, "Z");
  EXPECT_EQ(store->list("Z", 2).back().name, "b");
  EXPECT_EQ(store->list("b", 2).size(), 1);
  RunRecord old = create("a");
  store->append(old, "1", {"one"}, admit);
  store->remove("a");
  EXPECT_EQ(create("a").batches, 0);
  EXPECT_THROW(store->read(old, 0), NotFound);
  EXPECT_THROW(store->append(old, "2", {"two"}, admit), NotFound);
  EXPECT_THROW(store->remove("d"), NotFound);
}

TEST_F(Store, ARetractedBatchStaysOnDiskAndAnotherServerSeesIt) {
  const std::unique_ptr<RunStore> second = make_store(location);
  RunRecord run = create("a");
  store->append(run, "1", {"one"}, admit);
  store->append(run, "'; --", {"two", "three"}, admit);
  EXPECT_EQ(second->find("a").revision(), 2);
  EXPECT_THAT(store->chunks_of(run, "'; --"), testing::Pair(1, 3));
  EXPECT_THROW(store->chunks_of(run, "3"), NotFound);
  for (int time = 0; time < 2; ++time) store->retract(run, {"'; --", 4, 40});
  const RunRecord seen = second->list("", 1).at(0);
  EXPECT_THAT(seen.retracted.batch_ids, ElementsAre("'; --"));
  EXPECT_THAT((std::array{seen.retracted.axes, seen.retracted.shots, seen.revision()}), ElementsAre(4, 40, 3));
  EXPECT_THAT(contents("a"), ElementsAre("one", "two", "three"));
  second->retract(run, {"'; --", 4, 40, true});
  EXPECT_THAT(store->find("a").retracted.batch_ids, IsEmpty());
  EXPECT_EQ(store->find("a").retracted.shots, 0);
  EXPECT_EQ(store->find("a").revision(), 4);
  store->retract(run, {"1", 1, 1});
  store->remove("a");
  EXPECT_EQ(create("a").revision(), 0);
}

TEST_F(Store, TwoServersThatRaceStoreEachBatchOnce) {
  const std::unique_ptr<RunStore> second = make_store(location);
  std::atomic<int> fresh = 0;
  on_threads(8, [&](int thread) {
    RunStore& mine = thread % 2 == 0 ? *store : *second;
    RunRecord run = mine.create("a", 1, [](std::int64_t /*runs*/) {});
    for (int batch = 0; batch < 25; ++batch) {
      const std::string id = std::to_string(batch + 25 * (thread / 4));
      fresh += mine.append(run, id, {id, id}, admit) ? 1 : 0;
      EXPECT_EQ(contents("a").size() % 2, 0);
    }
  });
  EXPECT_EQ(fresh, 50);
  EXPECT_EQ(contents("a").size(), 100);
  EXPECT_EQ(store->find("a").axes, 50);
}

}  // namespace
}  // namespace spintomo::server
