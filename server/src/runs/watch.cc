#include "runs/watch.h"

#include <future>
#include <thread>
#include <utility>

#include "operations/options.h"
#include "spintomo/work_scope.h"
#include "statistics/distributions.h"
#include "statistics/scatter.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr auto kPoll = std::chrono::milliseconds(100);

void check_goal(const v1::WatchRunRequest& request, const ReconstructOptions& options) {
  if (request.until_quantity().empty() && request.until_error() == 0) return;
  if (!(request.until_error() > 0))
    throw InvalidInput(text("the error to stop at is ", request.until_error(), "; give a positive number"));
  options.check_quantity(request.until_quantity(), true);
  if (options.rho_only) throw InvalidInput("rho alone has no error bars to stop at");
  if (!options.quantities.empty() && std::ranges::count(options.quantities, request.until_quantity()) == 0)
    throw InvalidInput("the quantity to stop at is not among those that are asked for");
}

const v1::Quantity* goal_in(const v1::WatchRunRequest& request, const v1::Reconstruction& result) {
  const auto found = std::ranges::find(result.quantities(), request.until_quantity(), &v1::Quantity::name);
  return found == result.quantities().end() ? nullptr : &*found;
}

// Shot noise then promises an error that more shots cannot buy.
bool has_scatter_beyond_its_error_bars(const v1::Reconstruction& result) {
  return std::ranges::any_of(result.fit().tests(),
                             [](const v1::FaultTest& test) {
                               return test.name() == detail::kRepeatsTest && test.p_value_known() &&
                                      test.p_value() < detail::kAlarmBelow;
                             }) &&
         std::ranges::count(result.warnings(), "POOR_FIT", &v1::Warning::code) > 0;
}

double caution_for(const v1::Reconstruction& result) {
  return result.repeat_count() > 0 ? detail::caution_in_stopping(static_cast<double>(result.repeat_count() - 1)) : 1;
}

// Those of its points that have one.
std::vector<const v1::Reconstruction*> results_in(const v1::WatchRunResponse& update) {
  std::vector<const v1::Reconstruction*> results;
  if (update.has_reconstruction()) results.push_back(&update.reconstruction());
  for (const v1::SeriesPoint& point : update.series().points()) {
    if (point.has_reconstruction()) results.push_back(&point.reconstruction());
  }
  return results;
}

bool meets_goal(const v1::WatchRunRequest& request, const v1::Reconstruction& result) {
  const v1::Quantity* goal = goal_in(request, result);
  if (goal == nullptr || !(goal->standard_error() > 0) || has_scatter_beyond_its_error_bars(result)) return false;
  // Where a bound takes its place, the estimate's own interval says nothing.
  if (goal->from_positivity()) return false;
  const Interval interval{goal->standard_error(), goal->low(), goal->high(), goal->low_is_extreme(),
                          goal->high_is_extreme()};
  const double centre = goal->unbiased_known()     ? goal->unbiased()
                        : interval.high_is_extreme ? interval.low
                        : interval.low_is_extreme  ? interval.high
                                                   : (interval.low + interval.high) / 2;
  return caution_for(result) * interval.cautious_error(centre) <= request.until_error();
}

bool meets_goal(const v1::WatchRunRequest& request, const v1::WatchRunResponse& update) {
  if (!update.has_series()) return meets_goal(request, update.reconstruction());
  return update.series().points_size() >= request.options().targets_size() &&
         std::ranges::all_of(update.series().points(),
                             [&](const v1::SeriesPoint& point) { return meets_goal(request, point.reconstruction()); });
}

// The error bar of a costly quantity has to be asked for.
bool lacks_error_bar(const v1::WatchRunRequest& request, const v1::WatchRunResponse& update) {
  return std::ranges::any_of(results_in(update), [&](const v1::Reconstruction* result) {
    const v1::Quantity* goal = goal_in(request, *result);
    return goal == nullptr || (goal->determined() && !goal->from_positivity() && goal->standard_error() == 0 &&
                               (goal->convex() || goal->name() == "entropy"));
  });
}

// One watcher's estimates.
class Estimator {
 public:
  Estimator(Runs& runs, const v1::WatchRunRequest& request, const RunRecord& run)
      : runs_(runs), request_(request), given_(request.options()), run_id_(run.id) {
    const Selection checked(given_);
    // Before the first batch, a run of many particles does not yet imply its method.
    if (run.batches == 0 && run.has(RunRecord::kOfParticles) && given_.method() == v1::METHOD_UNSPECIFIED) {
      join();
      return;
    }
    check_goal(request, runs.options_for(run, given_));
    join();
  }

  // An estimate of at least `least_revision`. One that another watcher began within `patience` will do.
  v1::WatchRunResponse next(const RunRecord& run, std::int64_t least_revision, Seconds patience) {
    v1::WatchRunResponse update = shared(run, least_revision, patience);
    if (!request_.until_quantity().empty() && !given_.all_quantities() && lacks_error_bar(request_, update)) {
      given_.set_all_quantities(true);
      join();
      update = shared(run, least_revision, patience);
    }
    update.set_finished(meets_goal(request_, update));
    return update;
  }

 private:
  void join() { latest_ = runs_.watched().join(run_id_, canonical_form(given_)); }

  v1::WatchRunResponse shared(const RunRecord& run, std::int64_t least_revision, Seconds patience) {
    const Clock::time_point asked = Clock::now();
    std::unique_lock turn(latest_->turn, std::defer_lock);
    while (!turn.try_lock_until(std::chrono::system_clock::now() + kPoll)) WorkScope::check();
    const std::int64_t revision = latest_->update.has_run() ? latest_->update.run().revision() : -1;
    if (revision == run.revision() || (revision >= least_revision && asked - latest_->begun < patience))
      return latest_->update;
    v1::WatchRunResponse update;
    write_run(run, *update.mutable_run());
    const Clock::time_point begun = Clock::now();
    update.set_heartbeat(run.batches == 0);
    if (run.batches > 0) {
      const ReconstructOptions options = runs_.options_for(run, given_);
      check_goal(request_, options);
      update.set_heartbeat(!runs_.estimate(run, given_, options, update));
    }
    latest_->begun = begun;
    return latest_->update = std::move(update);
  }

  Runs& runs_;
  const v1::WatchRunRequest& request_;
  v1::ReconstructOptions given_;
  std::int64_t run_id_;
  std::shared_ptr<SharedEstimates::Latest> latest_;
};

double seconds_or(double given, double fallback, std::string_view what) {
  if (!(given >= 0 && given < 1e6))
    throw InvalidInput(text(what, " is ", given, "; give a number of seconds, or 0 for the default"));
  return given == 0 ? fallback : given;
}

}  // namespace

void watch_run(Runs& runs, const v1::WatchRunRequest& request, const std::function<void(v1::WatchRunResponse&)>& send) {
  const Seconds interval(seconds_or(request.interval_seconds(), 1, "the interval"));
  const Seconds heartbeat(seconds_or(request.heartbeat_seconds(), 10, "the time between heartbeats"));
  RunRecord run = runs.find(request.name());
  Estimator estimator(runs, request, run);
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
    if (!pending.valid() && run.revision() > estimated && (estimated < 0 || Clock::now() - last_estimate >= interval)) {
      last_estimate = Clock::now();
      pending = std::async(std::launch::async, [&, run, least = estimated < 0 ? run.revision() : estimated + 1] {
        const WorkScope scope([&ended] { return ended.load(); });
        return estimator.next(run, least, interval);
      });
    }
    if (!pending.valid()) std::this_thread::sleep_for(kPoll);
    v1::WatchRunResponse update;
    if (pending.valid() && pending.wait_for(kPoll) == std::future_status::ready) {
      update = pending.get();
      estimated = update.run().revision();
    } else if (Clock::now() - last_sent >= heartbeat) {
      update.set_heartbeat(true);
      write_run(run, *update.mutable_run());
    }
    if (update.has_run()) {
      send(update);
      if (update.finished()) return;
      last_sent = Clock::now();
    }
    const RunRecord before = std::exchange(run, runs.find(request.name()));
    // A store that fell back to an older copy has lost batches.
    if (run.revision() < before.revision()) estimated = -1;
    if (run.id != before.id) throw NotFound(text("the run ", detail::in_quotes(run.name), " was deleted"));
  }
}

}  // namespace spintomo::server
