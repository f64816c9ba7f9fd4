// One measurement from one file, or from several.

#include <filesystem>
#include <numeric>
#include <utility>

#include "figure_words.h"
#include "labels.h"
#include "layout/named_columns.h"
#include "rows/row_selection.h"
#include "rows/table_contents.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;

class RequestSink final : public BatchSink {
 public:
  void begin(Spin spin) override { begin_system({spin.two_j()}); }
  void begin_system(const MeasuredSystem& system) override {
    request.Clear();
    request.set_two_j(static_cast<int>(system.two_j));
    if (system.particles) request.mutable_options()->set_particles(true);
    if (system.particles_vary || system.of_summaries) request.mutable_options()->set_method(v1::METHOD_MOMENTS);
  }
  void add(v1::Batch batch) override { *request.add_batches() = std::move(batch); }

  v1::ReconstructRequest request;
};

FileSummary read_file(const std::string& path, const std::string& name, const ReadOptions& options, BatchSink& sink) {
  Source source(path, Wanted::kTable);
  TableReader table(source, options);
  return read_measurements(source, table, options, name, sink);
}

// Without their folders, unless two would then be the same.
std::vector<std::string> names_of_files(const std::vector<std::string>& paths) {
  std::vector<std::string> whole;
  std::vector<std::string> names;
  for (const std::string& path : paths) {
    if (std::ranges::count(whole, to_utf8(path)) > 0) throw InvalidInput(to_utf8(path) + " is given twice");
    whole.push_back(to_utf8(path));
    const std::size_t part = std::min(path.find("::"), path.size());
    names.push_back(to_utf8(std::filesystem::path(path.substr(0, part)).filename().string() + path.substr(part)));
  }
  return std::set(names.begin(), names.end()).size() == names.size() ? names : whole;
}

template <typename Item>
void add_new(const std::vector<Item>& items, std::vector<Item>& all) {
  std::ranges::copy_if(items, std::back_inserter(all),
                       [&all](const Item& item) { return std::ranges::count(all, item) == 0; });
}

// A late row may make a file start again, so each is read whole before it is passed on.
class FileJoiner {
 public:
  FileJoiner(const ReadOptions& options, BatchSink& sink) : options_(options), sink_(sink) {
    options_.on_doubt = nullptr;
  }

  void add(const std::string& path, const std::string& name) {
    RequestSink whole;
    FileSummary own;
    try {
      own = read_file(path, name, options_, whole);
    } catch (const NoRowSelected& error) {
      no_rows_ = error.what();
      dropped_ += error.rows;
      return keep_place_of(name);
    }
    merge(own, path);
    for (v1::Batch& batch : *whole.request.mutable_batches()) {
      watch(batch, path, name);
      sink_.add(std::move(batch));
    }
  }

  FileSummary finish() {
    if (first_path_.empty()) throw InvalidInput(no_rows_);
    summary_.rows += dropped_;
    if (summary_.rows_dropped) *summary_.rows_dropped += dropped_;
    if (summary_.lost_share) *summary_.lost_share /= all_shots_;
    if (splits_.splits(0) && std::ranges::count(named_columns(options_), kFileColumn) == 0)
      summary_.doubts.push_back(split_doubt(kFileColumn, options_));
    return summary_;
  }

 private:
  void keep_place_of(const std::string& name) {
    const auto is_on_files = [](const std::string& words) { return detail::Condition(words).column() == kFileColumn; };
    if (options_.by != std::vector<std::string>{kFileColumn} || std::ranges::any_of(options_.where, is_on_files))
      return;
    detail::set_label(kFileColumn, name, empty_points_.emplace_back());
    if (!first_path_.empty()) send_empty_points();
  }

  void send_empty_points() {
    for (v1::Batch& point : std::exchange(empty_points_, {})) sink_.add(std::move(point));
  }

  void merge(const FileSummary& own, const std::string& path) {
    if (first_path_.empty()) {
      first_path_ = to_utf8(path);
      summary_ = {own.two_j, 0, own.form, {}, own.system, own.format};
      sink_.begin_system(own.system);
      send_empty_points();
    }
    if (own.two_j != summary_.two_j || own.system.particles != summary_.system.particles) {
      throw InvalidInput(text(to_utf8(path), " is of ", system_of(own), ", and ", first_path_, " of ",
                              system_of(summary_), "; if both are of one system, give --spin or --particles"));
    }
    summary_.rows += own.rows;
    if (own.rows_dropped) summary_.rows_dropped = summary_.rows_dropped.value_or(0) + *own.rows_dropped;
    lost_share_ = own.lost_share.value_or(0);
    if (own.lost_share && !summary_.lost_share) summary_.lost_share = 0;
    add_new(own.columns, summary_.columns);
    add_new(own.ignored_columns, summary_.ignored_columns);
    for (const std::string& doubt : own.doubts) {
      if (doubts_.insert(doubt).second) summary_.doubts.push_back(text("In ", to_utf8(path), ": ", doubt));
    }
  }

  static std::string system_of(const FileSummary& summary) {
    return detail::lower_case(wording::system_in_words(summary.two_j, summary.system.particles ? summary.two_j : 0));
  }

  void watch(const v1::Batch& batch, const std::string& path, const std::string& name) {
    if (detail::axes_in(batch) == 0) return;
    if (kind_.value_or(batch.kind()) != batch.kind())
      throw InvalidInput(
          text(to_utf8(path), " holds another kind of values than ", first_path_, "; settle it with --values"));
    kind_ = batch.kind();
    for (int axis = 0; axis < detail::axes_in(batch); ++axis) {
      std::uint64_t group = detail::hash_of_preparation(batch, axis);
      for (const v1::LabelColumn& column : batch.labels())
        group = 31 * group + std::hash<std::string>()(column.values(detail::label_index(column, axis)));
      const std::uint64_t signal =
          batch.response_rows().empty() ? 0 : std::hash<std::string>()(batch.response_rows(axis));
      if (splits_.next({detail::identity_of(batch, axis), group, signal})) splits_.see(0, name);
    }
    if (!summary_.lost_share) return;
    const double shots = kept_shots(batch) / std::max(1 - lost_share_, 1e-300);
    all_shots_ += shots;
    *summary_.lost_share += lost_share_ * shots;
  }

  static double kept_shots(const v1::Batch& batch) {
    if (!batch.shots().empty()) return std::reduce(batch.shots().begin(), batch.shots().end());
    const bool one_each = batch.kind() == v1::VALUE_KIND_OUTCOMES || !batch.levels().empty();
    return one_each ? detail::axes_in(batch) : std::reduce(batch.values().begin(), batch.values().end());
  }

  ReadOptions options_;
  BatchSink& sink_;
  FileSummary summary_;
  std::string first_path_;
  std::optional<v1::ValueKind> kind_;
  std::set<std::string> doubts_;
  detail::SplitFinder splits_;
  // Of the files of which no row was kept.
  std::string no_rows_;
  std::int64_t dropped_ = 0;
  std::vector<v1::Batch> empty_points_;
  // That of the last file, and the shots of all with those that were lost.
  double lost_share_ = 0;
  double all_shots_ = 1e-300;
};

}  // namespace

FileSummary read_measurements(const std::string& path, const ReadOptions& options, BatchSink& sink) {
  return read_file(path, names_of_files({path})[0], options, sink);
}

v1::ReconstructRequest read_measurements(const std::string& path, const ReadOptions& options) {
  RequestSink sink;
  read_measurements(path, options, sink);
  for (const std::string& name : options.by) sink.request.mutable_options()->add_by(name);
  if (options.process) sink.request.mutable_options()->set_process(true);
  if (!options.repeats.empty()) sink.request.mutable_options()->set_repeats(options.repeats);
  return std::move(sink.request);
}

FileSummary read_measurement_files(const std::vector<std::string>& paths, const ReadOptions& options, BatchSink& sink) {
  if (paths.empty()) throw InvalidInput("there is no file to read");
  if (paths.size() == 1) return read_measurements(paths[0], options, sink);
  const std::vector<std::string> names = names_of_files(paths);
  FileJoiner joiner(options, sink);
  for (std::size_t k = 0; k < paths.size(); ++k) joiner.add(paths[k], names[k]);
  FileSummary summary = joiner.finish();
  if (options.on_doubt) std::ranges::for_each(summary.doubts, options.on_doubt);
  return summary;
}

}  // namespace spintomo::client
