#include "admission/admission.h"

#include <future>
#include <latch>

#include "estimate/design_cache.h"
#include "spintomo/maps/maps.h"
#include "spintomo/model/simulate.h"
#include "spintomo/reconstruct.h"
#include "spintomo/spin/states.h"
#include "spintomo/work_scope.h"
#include "support/oracle.h"
#include "support/threads.h"

namespace spintomo::server {
namespace {

constexpr auto kUnaryCall = ComputePool::Caller::kUnary;

TEST(ComputePool, NeverExceedsItsWorkersOrItsMemory) {
  Limits limits;
  limits.workers = 3;
  limits.max_memory_bytes = 100;
  ComputePool pool(limits);
  std::atomic<int> running = 0;
  std::atomic<int> bytes = 0;
  on_threads(12, [&](int thread) {
    const int size = 10 + 7 * thread;
    for (int round = 0; round < 100; ++round) {
      pool.run({0, static_cast<double>(size)}, kUnaryCall, [&] {
        EXPECT_LE(++running, 3);
        EXPECT_LE(bytes += size, 100);
        std::this_thread::yield();
        bytes -= size;
        --running;
      });
    }
  });
  EXPECT_EQ(pool.load().bytes + pool.load().running + pool.load().queued, 0);
}

TEST(ComputePool, RefusesPastItsQueueAndForgetsACallerThatLeaves) {
  Limits limits;
  limits.workers = limits.max_queue = 1;
  ComputePool pool(limits);
  std::atomic<bool> leave = false;
  std::future<void> streamed;
  pool.run({}, kUnaryCall, [&] {
    auto waiting = std::async(std::launch::async, [&] {
      const WorkScope scope([&] { return leave.load(); });
      pool.run({}, kUnaryCall, [] { FAIL() << "it had left"; });
    });
    while (pool.load().queued < 1) std::this_thread::yield();
    EXPECT_THAT(complaint<Unavailable>([&] { pool.run({}, kUnaryCall, [] {}); }), HasSubstr("--max-queue"));
    streamed = std::async(std::launch::async, [&] { pool.run({}, ComputePool::Caller::kStream, [] {}); });
    while (pool.load().queued < 2) std::this_thread::yield();
    leave = true;
    EXPECT_THROW(waiting.get(), Cancelled);
  });
  EXPECT_NO_THROW(streamed.get());
}

TEST(ComputePool, LeavesTheCacheAQuarterOfItsMemoryOrWhatTheWorkSpares) {
  const std::size_t before = detail::design_cache_bytes();
  Limits limits;
  limits.max_memory_bytes = 1000;
  ComputePool pool(limits);
  pool.run({0, 900}, kUnaryCall, [] { EXPECT_EQ(detail::design_cache_bytes(), 100); });
  EXPECT_EQ(detail::design_cache_bytes(), 250);
  detail::set_design_cache_bytes(before);
}

TEST(Budget, IsSharedAndGivenBack) {
  Limits limits;
  limits.max_streams = 5;
  Budget budget(limits, &Limits::max_streams, "the streams");
  on_threads(8, [&](int /*thread*/) {
    for (int round = 0; round < 500; ++round) {
      complaint<Unavailable>([&] {
        const Budget::Lease lease(budget, 2);
        EXPECT_LE(budget.used(), 4);
      });
    }
  });
  EXPECT_EQ(budget.used(), 0);
  EXPECT_THAT(complaint<LimitExceeded>([&] { Budget::Lease(budget, 6); }), HasSubstr("--max-streams"));
}

TEST(Budget, ALeaseGrowsToWhatOthersLeaveAndAWishToHalfOfTheLimit) {
  Limits limits;
  limits.max_streams = 20;
  Budget budget(limits, &Limits::max_streams, "the streams");
  const Budget::Lease other(budget, 3);
  Budget::Lease lease(budget, 2);
  EXPECT_FALSE(lease.try_grow_to(8));
  EXPECT_TRUE(lease.try_grow_to(7));
  EXPECT_EQ(budget.used(), 10);
  EXPECT_THROW(lease.grow_to(18), Unavailable);
  lease.grow_to(17);
  EXPECT_EQ(budget.used(), 20);
}

TEST(Caches, GiveEveryThreadTheRightAnswer) {
  on_threads(6, [](int thread) {
    const WorkScope threads({}, [] { return 3; });
    for (int two_j = 1; two_j < 40; two_j += 1 + thread % 2) {
      const Operator rho = random_state(spin_of(two_j), thread);
      const Axes axes = two_j % 3 == 0 ? cone_axes(spin_of(two_j)) : fibonacci_axes(6 * two_j);
      EXPECT_LT(
          distance(reconstruct(oracle::measured(tomogram(rho, axes.directions), axes, ValueKind::kPopulations)).rho,
                   rho),
          1e-10);
    }
  });
}

TEST(Bounds, DoNotDependOnTheNumberOfThreads) {
  const Spin spin = spin_of(30);
  const Axes axes = fibonacci_axes(200);
  const Matrix counts = simulate_counts(tomogram(random_state(spin, 1), axes.directions), 5000, 1);
  const Measurements data = oracle::measured(counts, axes, ValueKind::kCounts);
  ReconstructOptions options;
  options.method = Method::kProjected;
  options.target = random_state(spin, 2);
  const auto with = [&](int count) {
    const WorkScope threads({}, [count] { return count; });
    return reconstruct(data, options);
  };
  const Reconstruction shared = with(4);
  const Reconstruction alone = with(1);
  for (const char* name : {"fisher_information", "wigner_negativity", "trace_distance"}) {
    const double low = alone.quantity(name)->interval.value().low;
    EXPECT_GT(low, 0) << name;
    EXPECT_EQ(shared.quantity(name)->interval.value().low, low) << name;
  }
}

}  // namespace
}  // namespace spintomo::server
