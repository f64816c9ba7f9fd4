#include "watch.h"

#include <future>
#include <thread>

#include "spintomo/work_scope.h"
#include "support/distributions.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr auto kPoll = std::chrono::milliseconds(100);

void check_goal(const v1::WatchRunRequest& request) {
  const std::string& name = request.until_quantity();
  if (name.empty() && request.until_error() == 0) return;
  if (!(request.until_error() > 0))
    throw InvalidInput(text("the error to stop at is ", request.until_error(), "; give a positive number"));
  std::vector<std::string> known = {"fidelity", "purity",       "jx",           "jy",           "jz",
                                    "parity",   "coherence_re", "coherence_im", "squeezing_db", "fisher_information"};
  for (const char* letters : {"xx", "xy", "xz", "yy", "yz", "zz"}) {
    for (const char* stem : {"second_moment_", "covariance_"}) known.push_back(text(stem, letters));
  }
  if (std::ranges::count(known, name) == 0)
    throw InvalidInput(
        text(detail::in_quotes(name), " is no quantity with an error bar; give one such as fidelity, purity or jz"));
  if (request.options().rho_only()) throw InvalidInput("rho alone has no error bars to stop at");
  const v1::State& target = request.options().target();
  if (name == "fidelity" && target.name().empty() && target.ket_re().empty() && target.matrix().re().empty())
    throw InvalidInput("the fidelity needs a pure target");
}

// A standard error from a few shots can be zero by chance, which the interval is not.
bool meets_goal(const v1::WatchRunRequest& request, const v1::Reconstruction& result) {
  return std::ranges::any_of(result.quantities(), [&](const v1::Quantity& quantity) {
    return quantity.name() == request.until_quantity() && quantity.interval_known() &&
           std::max(quantity.standard_error(), (quantity.high() - quantity.low()) / (2 * detail::kZ95)) <=
               request.until_error();
  });
}

double seconds_or(double given, double fallback, std::string_view what) {
  if (!(given >= 0 && given < 1e6))
    throw InvalidInput(text(what, " is ", given, "; give a number of seconds, or 0 for the default"));
  return given == 0 ? fallback : given;
}

}  // namespace

void watch_run(Runs& runs, const v1::WatchRunRequest& request,
               const std::function<void(const v1::WatchRunResponse&)>& send) {
  check_goal(request);
  const Seconds interval(seconds_or(request.interval_seconds(), 1, "the interval"));
  const Seconds heartbeat(seconds_or(request.heartbeat_seconds(), 10, "the time between heartbeats"));
  RunRecord run = runs.find(request.name());
  std::int64_t estimated = -1;
  Clock::time_point last_estimate;
  Clock::time_point last_sent = Clock::now();

  // Estimates are made on another thread, so that heartbeats go on meanwhile.
  std::atomic<bool> ended = false;
  std::future<v1::WatchRunResponse> pending;
  const std::unique_ptr<std::atomic<bool>, void (*)(std::atomic<bool>*)> stop_on_exit(
      &ended, [](std::atomic<bool>* flag) { *flag = true; });
  while (true) {
    WorkScope::check();
    if (!pending.valid() && run.batches != estimated && (estimated < 0 || Clock::now() - last_estimate >= interval)) {
      estimated = run.batches;
      last_estimate = Clock::now();
      pending = std::async(std::launch::async, [&runs, &request, &ended, run] {
        const WorkScope scope([&ended] { return ended.load(); });
        v1::WatchRunResponse update;
        write_run(run, *update.mutable_run());
        update.set_heartbeat(
            !runs.estimate(run, request.options(), ComputePool::Caller::kStream, *update.mutable_reconstruction()));
        update.set_finished(meets_goal(request, update.reconstruction()));
        return update;
      });
    }
    if (!pending.valid()) std::this_thread::sleep_for(kPoll);
    v1::WatchRunResponse update;
    if (pending.valid() && pending.wait_for(kPoll) == std::future_status::ready) {
      update = pending.get();
    } else if (Clock::now() - last_sent >= heartbeat) {
      update.set_heartbeat(true);
      write_run(run, *update.mutable_run());
    }
    if (update.has_run()) {
      send(update);
      if (update.finished()) return;
      last_sent = Clock::now();
    }
    const std::int64_t id = run.id;
    run = runs.find(request.name());
    if (run.id != id) throw NotFound(text("the run ", detail::in_quotes(run.name), " was deleted"));
  }
}

}  // namespace spintomo::server
