#include "live_view.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "labels.h"
#include "leading_figures.h"
#include "options.h"
#include "pictures/sections.h"
#include "pictures/series_sections.h"
#include "support/text.h"
#include "text/encoding.h"
#include "writers/series_table.h"
#include "writers/wording.h"

namespace spintomo::web {
namespace {

using nlohmann::json;

constexpr std::size_t kMostViews = 8;
constexpr std::size_t kMostPoints = 400;
// A run up to this size gets the points from before the page was opened, in this many steps.
constexpr std::int64_t kMostReplayedBytes = 20 << 20;
constexpr int kReplayedPoints = 16;

std::string choice(const std::map<std::string, std::string>& choices, const std::string& name) {
  const auto found = choices.find(name);
  return found == choices.end() ? "" : client::to_utf8(found->second);
}

std::string dumped(const json& value) { return value.dump(-1, ' ', false, json::error_handler_t::replace); }

void add_point(const v1::Reconstruction& result, const std::string& name, std::vector<client::HistoryPoint>& history) {
  const auto found = std::ranges::find(result.quantities(), name, &v1::Quantity::name);
  const auto amount = static_cast<double>(result.shot_count() > 0 ? result.shot_count() : result.axis_count());
  if (found != result.quantities().end()) history.push_back({amount, *found});
  for (std::size_t k = 1; history.size() > kMostPoints && k < kMostPoints / 2; ++k)
    history.erase(history.begin() + static_cast<std::ptrdiff_t>(k));
}

// A list that the page leaves empty keeps its default.
void choose_list(const std::string& words, google::protobuf::RepeatedPtrField<std::string>& list) {
  if (!words.empty()) list.Clear();
  for (const std::string_view entry : detail::split(words, ',')) {
    if (!detail::trimmed(entry).empty()) list.Add(std::string(detail::trimmed(entry)));
  }
}

std::vector<std::string> with_first(const std::string& chosen, std::vector<std::string> names) {
  if (chosen.empty()) return names;
  std::erase(names, chosen);
  names.insert(names.begin(), chosen);
  return names;
}

// The command's own conditions stand in no field of the page.
std::string title_of(const v1::Run& run, const v1::ReconstructOptions& options) {
  std::string title = client::run_in_words(run);
  for (int k = 0; k < options.where_size(); ++k) title += (k == 0 ? " Only rows with " : " and ") + options.where(k);
  return options.where().empty() ? title : title + '.';
}

// The sphere shows the last point that has a state, as that is the one being measured.
json view_of_series(const client::Client& client, const v1::Series& series, const std::string& quantity) {
  const std::vector<std::string> wanted = with_first(quantity, wording::leading_names(series));
  const auto last = std::find_if(series.points().rbegin(), series.points().rend(), [](const v1::SeriesPoint& point) {
    return point.reconstruction().rho().dimension() > 0;
  });
  const v1::SeriesPoint& shown = last == series.points().rend() ? v1::SeriesPoint::default_instance() : *last;
  const client::StateSection state(client, shown.reconstruction(), false);
  const auto others = wanted.begin() + (wanted.empty() ? 0 : 1);
  return {{"answer", client::series_table_html(series, wanted)},
          {"history", client::series_charts_html(series, {wanted.begin(), others})},
          {"pictures", client::series_charts_html(series, {others, wanted.end()})},
          {"caveat", detail::text("At ", detail::point_in_words(series, shown), ". ", state.caveat)},
          {"texture", state.texture},
          {"theta", state.facing.theta},
          {"phi", state.facing.phi},
          {"quantities", client::known_quantities(series)}};
}

std::vector<client::HistoryPoint> earlier_points(const client::Client& client, const v1::Run& run,
                                                 v1::ReconstructOptions options, const std::string& name) {
  std::vector<client::HistoryPoint> history;
  if (run.stored_bytes() > kMostReplayedBytes) return history;
  const bool has_selection = !options.where().empty() || !options.repeats().empty() || !options.ignore().empty();
  std::vector<v1::Batch> batches;
  client.export_run(run.name(), [&](const v1::ExportRunResponse& page) {
    for (int k = 0; k < page.batches_size(); ++k) {
      v1::Batch& batch = batches.emplace_back(page.batches(k));
      if (has_selection) detail::set_label(detail::kBatchLabel, page.batch_ids(k), batch);
    }
  });
  v1::ReconstructRequest request;
  request.set_two_j(run.two_j());
  options.set_particles(options.particles() || run.particles());
  options.set_process(run.process());
  options.set_scan(false);
  options.clear_quantities();
  options.add_quantities(name);
  // The intervals do not depend on the estimator.
  if (options.method() == v1::METHOD_MLE) options.set_method(v1::METHOD_LINEAR);
  *request.mutable_options() = options;
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(3);
  std::int64_t axes = 0;
  for (std::size_t k = 0; k < batches.size() && (axes += detail::axes_in(batches[k])) < run.axis_count(); ++k) {
    *request.add_batches() = std::move(batches[k]);
    if ((k + 1) % (1 + batches.size() / kReplayedPoints) != 0 || std::chrono::steady_clock::now() > end) continue;
    try {
      add_point(client.reconstruct(request), name, history);
    } catch (const InvalidInput&) {
      continue;  // The first batches may be empty.
    }
  }
  return history;
}

}  // namespace

std::string names_of_runs(const client::Client& client) {
  std::vector<v1::Run> all = client.list_runs();
  std::ranges::stable_sort(all, std::greater(), &v1::Run::update_time);
  json names = json::array();
  for (const v1::Run& run : all) names.push_back(run.name());
  return dumped(names);
}

v1::ReconstructOptions LiveView::options_for(const std::map<std::string, std::string>& choices) const {
  v1::ReconstructOptions options = defaults_;
  // The page may name a state, but never a file.
  if (const std::string target = choice(choices, "target"); !target.empty()) {
    options.clear_target();
    options.clear_targets();
    options.mutable_target()->set_name(target);
  }
  if (choice(choices, "model") == "particles") options.set_particles(true);
  cli::TypedOptions typed;
  for (const char* name : {"method", "error_bars", "calibrate"}) typed.set(name, {choice(choices, name)});
  cli::set_choices(typed, options);
  if (options.method() == v1::METHOD_MOMENTS) options.clear_target();
  choose_list(choice(choices, "where"), *options.mutable_where());
  choose_list(choice(choices, "by"), *options.mutable_by());
  if (const std::string repeats = choice(choices, "repeats"); !repeats.empty()) options.set_repeats(repeats);
  options.set_scan(options.by().empty());
  return options;
}

void LiveView::renew(const client::Client& client, const v1::Run& run, const v1::ReconstructOptions& options,
                     const std::string& quantity, Kept& kept) {
  json view = {{"title", title_of(run, options)}, {"version", kept.version}};
  if (run.batch_count() == 0) {
    kept.json = dumped(view);
    return;
  }
  const v1::EstimateRunResponse response = client.estimate_run(run.name(), options);
  if (response.has_series()) {
    view.update(view_of_series(client, response.series(), quantity));
    kept.json = dumped(view);
    return;
  }
  const v1::Reconstruction& result = response.reconstruction();
  std::vector<std::string> wanted;
  for (const v1::Quantity* leading : wording::leading_quantities(result)) wanted.push_back(leading->name());
  wanted = with_first(quantity, wanted);
  const std::string followed = wanted.empty() ? "" : wanted[0];
  if (kept.history.empty() || kept.history.back().quantity.name() != followed) {
    v1::ReconstructOptions same = options;
    if (result.method() == "moments") same.set_method(v1::METHOD_MOMENTS);
    kept.history =
        followed.empty() ? std::vector<client::HistoryPoint>() : earlier_points(client, response.run(), same, followed);
  }
  add_point(result, followed, kept.history);
  const client::StateSection state(client, result, false);
  view.update(
      {{"title", title_of(response.run(), options)},
       {"answer", client::answer_html(result, wanted)},
       {"history", client::image_html("history", "The quantity against the shots",
                                      client::history_png(kept.history, result.shot_count() > 0 ? "shots" : "axes"))},
       {"pictures", state.others + client::transfer_html(result) + client::data_html(result)},
       {"caveat", state.caveat},
       {"texture", state.texture},
       {"theta", state.facing.theta},
       {"phi", state.facing.phi},
       {"quantities", json::array()}});
  for (const v1::Quantity& each : result.quantities()) {
    if (each.interval_known()) view["quantities"].push_back(each.name());
  }
  kept.json = dumped(view);
}

std::string LiveView::view(const client::Client& client, const std::map<std::string, std::string>& choices) {
  const v1::Run run = client.get_run(choice(choices, "run"));
  const v1::ReconstructOptions options = options_for(choices);
  const std::string quantity = choice(choices, "quantity");
  // A retraction changes the history too.
  const std::int64_t stored = run.batch_count() + run.retracted_batch_ids_size();
  const std::int64_t retractions = std::max<std::int64_t>(run.revision() - stored, 0);
  const std::string key = detail::text(retractions, '\n', run.name(), '\n', detail::exact(run.create_time()), '\n',
                                       quantity, '\n', options.SerializeAsString());
  const std::string version = detail::text(std::hash<std::string>()(key), '-', run.batch_count());
  if (choice(choices, "shown") == version) return dumped({{"version", version}});

  const std::shared_ptr<Slot> slot = slot_for(key);
  const std::lock_guard lock(slot->mutex);
  if (slot->kept.version != version) {
    Kept fresh{version, "", slot->kept.history};
    renew(client, run, options, quantity, fresh);
    slot->kept = std::move(fresh);
  }
  return slot->kept.json;
}

std::shared_ptr<LiveView::Slot> LiveView::slot_for(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(slots_, key, &Slot::key);
  if (found != slots_.end()) {
    slots_.splice(slots_.begin(), slots_, found);
    return slots_.front();
  }
  if (slots_.size() == kMostViews) slots_.pop_back();
  slots_.push_front(std::make_shared<Slot>());
  slots_.front()->key = key;
  return slots_.front();
}

}  // namespace spintomo::web
