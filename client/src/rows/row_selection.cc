#include "rows/row_selection.h"

#include <utility>

#include "support/text.h"
#include "text/label_cells.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::size_t kMostWatchedColumns = 50;

}  // namespace

std::string split_doubt(const std::string& column, const ReadOptions& options) {
  const auto flag = [](std::string_view name, const std::string& value) {
    const bool is_plain = value.find_first_of(" \"'()[]<>|&;$*?`\\") == kNowhere;
    return text("--", name, ' ', is_plain ? value : in_quotes(value));
  };
  if (!options.process && parse_preparation(column).role != Role::kUnknown) {
    return text("The column ", in_quotes(column), " says what was prepared, and all preparations were pooled. For the ",
                options.for_run ? "channel, give --process" : "channel, use spintomo process",
                "; for each state, give ", flag(options.for_run ? "labels" : "by", column), "; or give ",
                flag("ignore", column), " to pool them.");
  }
  if (!options.for_run) return detail::split_in_words(column, flag);
  return text("The column ", in_quotes(column),
              " splits the data into groups that measure the same directions, and the run does not keep it. Give ",
              flag("labels", column), " to keep it, or ", flag("ignore", column), " to pool the groups.");
}

RowSelection::RowSelection(TableReader& table, const Layout& layout, const ReadOptions& options, std::string file_name)
    : table_(table), options_(options), file_name_(std::move(file_name)) {
  for (const std::string& words : options.where) {
    const detail::Condition condition(words);
    const bool is_of_points = std::ranges::count(options.by, condition.column()) > 0;
    (is_of_points ? of_points_ : of_rows_).push_back({condition, labels_named(condition.column(), "--where")});
  }
  const auto add_labels = [this](const std::string& name, std::string_view flag) {
    if (std::ranges::count(labels_, name, &Labels::name) == 0) labels_.push_back(labels_named(name, flag));
  };
  for (const std::string& name : options.by) add_labels(name, "--by");
  if (labels_.size() < options.by.size()) throw InvalidInput("--by names a column twice");
  if (!options.repeats.empty()) add_labels(options.repeats, "--repeats");
  for (const std::string& name : options.labels) add_labels(name, "--labels");
  for (const std::string& name : options.ignore) labels_named(name, "--ignore");
  values_.resize(labels_.size());
  if (options.process) preparations_.emplace(table, options);
  key_.resize(labels_.size() + (preparations_ ? 1 : 0));

  const Header& header = table.header();
  for (std::size_t column = 0; column < header.columns.size(); ++column) {
    const Column& about = header.columns[column];
    if (about.name.empty() || !meaning_of(column).empty() || !layout.meaning_of(header, column).empty()) continue;
    spare_columns_.push_back(column);
    const bool may_split = about.role == Role::kUnknown && !detail::is_name_of_row_numbers(about.name);
    if (may_split && watched_.size() < kMostWatchedColumns) watched_.push_back(column);
  }
  if (layout.form == Form::kLong || layout.form == Form::kSingleShots)
    outcome_columns_ = layout.of_bits ? header.find_all(Role::kBits) : std::vector{layout.m_column};
  if (layout.form == Form::kSignals) outcome_columns_ = header.find_all(Role::kName);
}

std::string_view RowSelection::meaning_of(std::size_t column) const {
  if (preparations_ && !preparations_->meaning_of(column).empty()) return preparations_->meaning_of(column);
  return std::ranges::count(named_, column) > 0 ? "label" : "";
}

RowSelection::Labels RowSelection::labels_named(const std::string& name, std::string_view flag) {
  const Header& header = table_.header();
  const std::optional<std::size_t> column = column_named(header, plain_text(name));
  if (column) named_.push_back(*column);
  if (column || name == kFileColumn) return {name, column};
  std::vector<std::string> names;
  for (const Column& other : header.columns) {
    if (!other.name.empty()) names.insert(other.role == Role::kUnknown ? names.begin() : names.end(), other.name);
  }
  const bool is_twice = std::ranges::count(names, name) > 1;
  table_.fail_at(
      table_.header_line(),
      text(flag, " names ", in_quotes(name), is_twice ? ", and several columns have" : ", but no column has",
           " that name. The columns are ", detail::listed_in_words(names),
           name.starts_with("register_") ? "; choose the measured register with --columns bitstring=register_N" : ""));
}

bool RowSelection::read(Labels& labels) const {
  const std::string_view cell = labels.column ? table_.cell(*labels.column) : file_name_;
  if (labels.cell == cell) return false;
  labels.cell = cell;
  labels.label = labels.column ? table_.label(*labels.column) : label_in_cell(cell);
  return true;
}

bool RowSelection::meets(std::vector<Test>& tests) {
  for (Test& test : tests) {
    if (read(test.labels))
      test.verdict = table_.at_line(table_.line(), [&] { return test.condition.holds(test.labels.label); });
    if (!test.verdict) return false;
  }
  return true;
}

void RowSelection::require_a_row() {
  constexpr int kMostListedValues = 9;
  if (options_.where.empty()) return;
  Labels first = (of_points_.empty() ? of_rows_ : of_points_)[0].labels;
  detail::Dictionary values;
  std::int64_t rows = 0;
  for (table_.rewind(); table_.next(); ++rows) {
    if (keeps()) return;
    if (values.size() < kMostListedValues && read(first)) values.number_of(first.label);
  }
  if (rows == 0) return;
  std::string conditions;
  for (const std::string& condition : options_.where)
    conditions += text(conditions.empty() ? "" : " and ", in_quotes(condition));
  try {
    table_.fail_at(0, text("no row meets ", conditions, " of --where. The column ", in_quotes(first.name), " has ",
                           detail::listed_in_words(values.texts())));
  } catch (const InvalidInput& error) {
    throw NoRowSelected(error.what(), rows);
  }
}

void RowSelection::find_group(bool is_kept) {
  bool is_other = groups_.empty();
  if (preparations_ && is_kept) {
    const int preparation = preparations_->number();
    is_other = std::exchange(key_.back(), preparation) != preparation || is_other;
  }
  for (std::size_t k = 0; k < labels_.size(); ++k) {
    if (!read(labels_[k])) continue;
    is_other = true;
    const int known = values_[k].size();
    key_[k] = values_[k].number_of(detail::canonical_label(labels_[k].label));
    if (key_[k] == known)
      table_.at_line(table_.line(), [&] { detail::check_label_text(labels_[k].label, in_quotes(labels_[k].name)); });
  }
  if (!is_other) return;
  const auto [place, fresh] = group_numbers_.try_emplace(key_, static_cast<int>(groups_.size()));
  group_ = place->second;
  if (!fresh) return;
  groups_.push_back(key_);
  if (!options_.by.empty() && points_.emplace(key_.begin(), key_.begin() + std::ssize(options_.by)).second)
    new_points_.push_back(group_);
}

bool RowSelection::takes() {
  const bool is_of_a_point = meets(of_points_);
  const bool is_kept = is_of_a_point && meets(of_rows_);
  // A point keeps its place even if all its rows are dropped.
  if (!key_.empty() && (is_kept || (is_of_a_point && !options_.by.empty()))) find_group(is_kept);
  rows_dropped_ += is_kept ? 0 : 1;
  if (!is_kept || options_.repeats.empty()) return is_kept;
  if (std::ranges::find(labels_, options_.repeats, &Labels::name)->label.empty())
    table_.fail(
        text("the cell for ", in_quotes(options_.repeats), " is empty; --repeats needs the repeat of every row"));
  return true;
}

void RowSelection::watch_row(Direction direction, bool is_single_shot, bool is_real) {
  std::uint64_t outcome = 0;
  for (const std::size_t column : outcome_columns_)
    outcome = 31 * outcome + std::hash<std::string_view>()(table_.cell(column));
  if (!splits_.next({direction, static_cast<std::uint64_t>(group_), is_real ? 0 : outcome, is_single_shot})) return;
  for (std::size_t k = 0; k < watched_.size(); ++k) splits_.see(k, table_.cell(watched_[k]));
}

void RowSelection::write_labels(std::span<const int> groups, v1::Batch& batch) const {
  for (std::size_t k = 0; k < labels_.size(); ++k) {
    v1::LabelColumn& column = *batch.add_labels();
    column.set_name(labels_[k].name);
    std::unordered_map<int, int> places;
    for (const int group : groups) {
      const auto [place, fresh] = places.try_emplace(groups_[group][k], column.values_size());
      if (fresh) column.add_values(values_[k].texts()[groups_[group][k]]);
      column.add_indices(place->second);
    }
  }
}

void RowSelection::describe(std::span<const int> groups, v1::Batch& batch) const {
  write_labels(groups, batch);
  if (!preparations_) return;
  for (const int group : groups) preparations_->write(groups_[group].back(), batch);
}

std::optional<v1::Batch> RowSelection::new_points() {
  if (new_points_.empty()) return std::nullopt;
  v1::Batch points;
  write_labels(std::exchange(new_points_, {}), points);
  while (points.labels_size() > std::ssize(options_.by)) points.mutable_labels()->RemoveLast();
  return points;
}

std::vector<std::string> RowSelection::doubts() const {
  std::vector<std::string> doubts = preparations_ ? preparations_->doubts() : std::vector<std::string>();
  for (std::size_t k = 0; k < watched_.size(); ++k) {
    if (splits_.splits(k)) doubts.push_back(split_doubt(table_.header().columns[watched_[k]].name, options_));
  }
  return doubts;
}

}  // namespace spintomo::client
