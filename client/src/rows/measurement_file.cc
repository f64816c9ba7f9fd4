#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "layout/bit_strings.h"
#include "layout/evidence.h"
#include "layout/named_columns.h"
#include "rows/axis_assembler.h"
#include "rows/signal_rows.h"
#include "rows/table_contents.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::text;

// The spin and the kind of values may have to be inferred from the rows. The first rows nearly always show them,
// so those are surveyed, and then the file is read and sent. Only if a later row disagrees is all of it read twice.
class MeasurementReader {
 public:
  MeasurementReader(const Source& source, TableReader& table, const ReadOptions& options, std::string file_name)
      : source_(source),
        table_(table),
        layout_(table, options),
        evidence_(table, layout_),
        names_(table, layout_),
        options_(options),
        file_name_(std::move(file_name)),
        selection_(std::make_unique<RowSelection>(table, layout_, options, file_name_)) {
    if (layout_.of_bits) bits_.emplace(table, options, layout_.two_j);
  }

  FileSummary read(BatchSink& sink) {
    constexpr std::int64_t kCellsToSurvey = 20'000;
    selection_->require_a_row();
    survey(kCellsToSurvey);
    if (!send(sink)) {
      survey(std::numeric_limits<std::int64_t>::max());
      if (!send(sink)) table_.fail("the file changed while it was read");
    }
    constexpr std::array kFormNames = {"long form", "single shots", "wide form",
                                       "signals",   "atom numbers", "means and variances"};
    FileSummary summary{static_cast<int>(system().two_j),
                        rows_,
                        layout_.is_map() ? "sampled map" : kFormNames[static_cast<std::size_t>(layout_.form)],
                        {},
                        system(),
                        source_.contents.format,
                        {},
                        table_.doubts()};
    for (std::size_t column = 0; column < table_.header().columns.size(); ++column) {
      const Column& about = table_.header().columns[column];
      std::string meaning = (real_ || layout_.form == Form::kSummaries) && about.role == Role::kWeight
                                ? ""
                                : layout_.meaning_of(table_.header(), column);
      if (meaning.empty()) meaning = selection_->meaning_of(column);
      if (!meaning.empty()) summary.columns.emplace_back(meaning, about.name);
      if (meaning.empty() && !about.name.empty()) summary.ignored_columns.push_back(about.name);
    }
    std::ranges::copy(table_.table().ignored, std::back_inserter(summary.ignored_columns));
    if (bits_) std::ranges::move(bits_->doubts(), std::back_inserter(summary.doubts));
    if (!options_.lost.empty() && all_shots_ > 0) summary.lost_share = lost_shots_ / all_shots_;
    if (!options_.where.empty()) summary.rows_dropped = selection_->rows_dropped();
    std::ranges::move(selection_->doubts(), std::back_inserter(summary.doubts));
    if (hidden_doubt_) summary.doubts.push_back(*hidden_doubt_);
    std::ranges::move(doubts_, std::back_inserter(summary.doubts));
    if (options_.on_doubt) std::ranges::for_each(summary.doubts, options_.on_doubt);
    return summary;
  }

 private:
  std::int64_t line() const { return table_.line(); }

  // For the surveys.
  bool next_kept() {
    while (table_.next()) {
      if (selection_->keeps()) return true;
    }
    return false;
  }

  MeasuredSystem system() const {
    if (layout_.form == Form::kAtoms) return {layout_.two_j.value_or(0), true, true};
    return {layout_.two_j ? *layout_.two_j : evidence_.spin().two_j(), layout_.particles, false,
            layout_.form == Form::kSummaries};
  }

  // NaN for a shot that lost a particle.
  double label() {
    if (layout_.of_names) return names_.number();
    if (!bits_) return table_.number(layout_.m_column);
    const std::optional<int> downs = bits_->downs();
    if (!layout_.two_j) layout_.two_j = bits_->size();
    const double shots = options_.lost.empty() ? 0 : value();
    if (shots > 0) {
      all_shots_ += shots;
      lost_shots_ += downs ? 0 : shots;
    }
    return downs ? *downs : NAN;
  }

  double value() const { return layout_.form == Form::kLong ? table_.number_or_missing(layout_.value_columns[0]) : 1; }

  double m_of(double own_label) const {
    const double j = static_cast<double>(layout_.two_j.value_or(0)) / 2;
    return layout_.levels == Levels::kNone         ? own_label
           : layout_.levels == Levels::kDescending ? j - own_label
                                                   : own_label - j;
  }

  bool is_level(double own_label) const {
    const double level = static_cast<double>(layout_.two_j.value_or(0)) / 2 - m_of(own_label);
    return is_count(level) && level <= static_cast<double>(layout_.two_j.value_or(0));
  }

  bool may_be_real() const {
    return layout_.two_j && !layout_.of_names && evidence_.kind() == v1::VALUE_KIND_COUNTS &&
           (options_.real_outcomes != RealOutcomes::kNever || layout_.kind == v1::VALUE_KIND_OUTCOMES);
  }

  bool has_readings() const { return layout_.form == Form::kSignals || layout_.form == Form::kSummaries; }

  void survey(std::int64_t most_cells) {
    table_.rewind();
    if (layout_.is_map()) survey_noise_of_map(table_, layout_);
    if (has_readings()) return;
    if (layout_.form == Form::kWide) survey_wide(most_cells);
    if (layout_.form == Form::kLong || layout_.form == Form::kSingleShots) survey_long(most_cells);
    const bool preferred =
        options_.real_outcomes == RealOutcomes::kIfPossible || layout_.kind == v1::VALUE_KIND_OUTCOMES;
    real_ = real_ || layout_.form == Form::kAtoms || (preferred && may_be_real());
    survey_precision();
  }

  void survey_long(std::int64_t most_cells) {
    constexpr std::int64_t kRowsToSuspect = 20'000;
    if (layout_.of_bits && layout_.levels == Levels::kNone) layout_.levels = Levels::kDescending;
    const bool spin_open = !layout_.two_j && !layout_.of_bits;
    // Any row may bring a name of its own.
    if (layout_.of_names && layout_.names.empty()) most_cells = std::numeric_limits<std::int64_t>::max();
    std::set<double> listed;
    HiddenValues hidden(table_, layout_, selection_->spare_columns());
    for (std::int64_t row = 0; (row < most_cells || (spin_open && !evidence_.has_negative_m())) && next_kept(); ++row) {
      const Direction direction = table_.direction();
      const double m = label();
      if (std::isnan(m)) continue;
      if (layout_.of_names) listed.insert(m);
      if (spin_open) evidence_.see_m(m, line());
      real_ = real_ || (may_be_real() && !is_level(m));
      if (row < kRowsToSuspect) hidden.see(direction, m, value());
    }
    layout_.particles = layout_.particles || (layout_.of_bits && layout_.two_j > 1 && !options_.spin);
    hidden_doubt_ = hidden.doubt();
    if (listed.size() == 1 && layout_.form == Form::kLong && !table_.next()) refuse_one_outcome(*listed.begin());
  }

  // Each axis would seem to give that outcome in every shot.
  [[noreturn]] void refuse_one_outcome(double number) const {
    table_.fail_at(table_.header_line(),
                   text("only the outcome ", detail::in_quotes(names_.names()[static_cast<std::size_t>(number)]),
                        " is listed; give the others their rows too, or give its share as a signal with --response"));
  }

  void survey_wide(std::int64_t most_cells) {
    if (layout_.of_names) {
      wide_levels_.clear();
      for (const std::size_t column : layout_.value_columns)
        wide_levels_.push_back(static_cast<int>(
            std::ranges::find(layout_.names, table_.header().columns[column].family) - layout_.names.begin()));
    } else {
      find_wide_levels();
    }
    values_.assign(outcome_count(), 0);
    if (layout_.kind != v1::VALUE_KIND_UNSPECIFIED) return;
    for (std::int64_t cells = 0; cells < most_cells && next_kept(); cells += std::ssize(values_)) read_wide_row();
  }

  std::size_t outcome_count() const { return layout_.of_names ? names_.names().size() : evidence_.spin().dimension(); }

  void find_wide_levels() {
    for (const double m : layout_.labels) {
      if (!layout_.two_j) evidence_.see_m(m, table_.header_line());
    }
    const Spin spin = evidence_.spin();
    wide_levels_.clear();
    for (const double m : layout_.labels)
      wide_levels_.push_back(table_.at_line(table_.header_line(), [&] { return layout_.level_of(m, spin); }));
    const bool unsure = layout_.levels == Levels::kNone && std::ranges::min(layout_.labels) >= 0 &&
                        table_.header().columns[layout_.value_columns[0]].role == Role::kLabel;
    if (unsure)
      table_.fail_at(
          table_.header_line(),
          "the columns may be numbered by level; give --levels descending (the first is m = +j) or ascending");
    if (!layout_.two_j && std::ssize(wide_levels_) != spin.dimension()) {
      table_.fail_at(table_.header_line(),
                     text("spin ", spin.name(), " has ", spin.dimension(), " outcomes but only ", wide_levels_.size(),
                          " have a column; add the others, or give --spin to take them as zero"));
    }
  }

  // A column named shots or error may hold something else, such as an index or a flag, and is then left alone.
  void survey_precision() {
    constexpr int kRows = 2000;
    const v1::ValueKind kind = evidence_.kind();
    if (kind != v1::VALUE_KIND_PROBABILITIES) layout_.shots_column.reset();
    if (kind != v1::VALUE_KIND_PROBABILITIES && kind != v1::VALUE_KIND_POPULATIONS) layout_.error_columns.clear();
    table_.rewind();
    std::optional<Direction> last_direction;
    std::vector<std::string> of_axis;
    double last_shots = 0;
    bool any_fraction = false;
    bool any_large = false;
    for (int row = 0; row < kRows && (layout_.shots_column || !layout_.error_columns.empty()) && next_kept(); ++row) {
      const Direction direction = table_.direction();
      if (std::isnan(table_.number_or_missing(layout_.value_columns[0]))) continue;
      const std::string outcome(layout_.form == Form::kLong ? table_.cell(layout_.m_column) : "");
      if (std::exchange(last_direction, direction) != direction || std::ranges::count(of_axis, outcome) > 0)
        of_axis.clear();
      of_axis.push_back(outcome);
      refuse_uncalculated_precision();
      const double shots = layout_.shots_column ? table_.maybe_number(*layout_.shots_column).value_or(-1) : 0;
      if (!is_count(shots) || (std::exchange(last_shots, shots) != shots && of_axis.size() > 1))
        layout_.shots_column.reset();
      bool numeric = true;
      for (const std::size_t column : layout_.error_columns) {
        const double error = table_.maybe_number(column).value_or(-1);
        numeric = numeric && error >= 0;
        any_fraction = any_fraction || !is_count(error);
        any_large = any_large || error > 1;
      }
      if (!numeric) layout_.error_columns.clear();
    }
    const bool per_cent =
        table_.header().columns[layout_.value_columns.empty() ? 0 : layout_.value_columns[0]].unit == "%" ||
        evidence_.in_per_cent();
    if (layout_.shots_column || !(any_fraction || (any_large && (per_cent || kind == v1::VALUE_KIND_POPULATIONS))))
      layout_.error_columns.clear();
    error_scale_ =
        per_cent && !layout_.error_columns.empty() && table_.header().columns[layout_.error_columns[0]].unit != "%"
            ? 0.01
            : 1;
  }

  // Such a column must not pass for one that holds something else.
  void refuse_uncalculated_precision() const {
    std::vector<std::size_t> columns = layout_.error_columns;
    if (layout_.shots_column) columns.push_back(*layout_.shots_column);
    for (const std::size_t column : columns) {
      if (table_.cell(column) == kUncalculated) table_.number(column);
    }
  }

  void read_wide_row() {
    std::ranges::fill(values_, 0);
    for (std::size_t k = 0; k < wide_levels_.size(); ++k)
      values_[wide_levels_[k]] = table_.number_or_missing(layout_.value_columns[k]);
    if (std::ranges::all_of(wide_levels_, [this](int level) { return std::isnan(values_[level]); }))
      std::ranges::fill(values_, NAN);
    if (layout_.kind == v1::VALUE_KIND_UNSPECIFIED) evidence_.see_wide_row(values_);
  }

  AxisNumbers axis_numbers() {
    if (!layout_.shots_column) return {.weight = table_.weight(), .group = selection_->group()};
    const double shots = table_.number_or_missing(*layout_.shots_column);
    return {table_.weight(),
            std::isnan(shots) && std::isnan(table_.number_or_missing(layout_.value_columns[0])) ? 0 : shots,
            selection_->group()};
  }

  double error(std::size_t k) const {
    if (layout_.error_columns.empty()) return 0;
    return (table_.cell(layout_.error_columns[k]).ends_with('%') ? 1 : error_scale_) *
           table_.number_or_missing(layout_.error_columns[k]);
  }

  bool next_row() {
    do {
      if (rows_ % 1024 == 0 && options_.progress) options_.progress(table_.table().bytes_read(), source_.file.size());
      if (!table_.next()) return false;
      ++rows_;
    } while (selects_ && !selection_->takes());
    return true;
  }

  // False if a row contradicts the survey.
  bool send(BatchSink& sink) {
    table_.rewind();
    selection_ = std::make_unique<RowSelection>(table_, layout_, options_, file_name_);
    rows_ = 0;
    all_shots_ = lost_shots_ = 0;
    if (!real_ && layout_.form != Form::kSummaries) evidence_.spin();
    sink.begin_system(system());
    Batcher batcher(real_ ? v1::VALUE_KIND_OUTCOMES : evidence_.kind(), !layout_.error_columns.empty(), system().two_j,
                    layout_.of_names && !has_readings() ? names_.names() : std::vector<std::string>(), table_,
                    *selection_, sink);
    if (has_readings()) {
      send_all_readings(batcher);
    } else if (layout_.form == Form::kAtoms) {
      send_atoms(batcher);
    } else if (layout_.form == Form::kWide) {
      if (!send_wide(batcher)) return false;
    } else if (real_) {
      send_outcomes(batcher);
    } else if (!send_long(batcher)) {
      return false;
    }
    batcher.flush();
    std::ranges::move(evidence_.doubts(batcher.tally()), std::back_inserter(doubts_));
    std::ranges::move(batcher.doubts(), std::back_inserter(doubts_));
    return true;
  }

  void send_all_readings(Batcher& batcher) {
    std::int64_t left_out = 0;
    while (next_row()) {
      const Direction direction = table_.direction();
      selection_->watch(direction, /*is_single_shot=*/false);
      if (!send_readings(table_, layout_, direction, names_, batcher)) ++left_out;
    }
    if (left_out > 0)
      doubts_.push_back(text("Left out the missing values of ", detail::counted(left_out, "row", "rows"), '.'));
  }

  void send_outcomes(Batcher& batcher) {
    while (next_row()) {
      const Direction direction = table_.direction();
      const double own = label();
      if (std::isnan(own)) continue;
      const double shots = value();
      selection_->watch(direction, shots == 1, !is_level(own));
      batcher.add_outcome(direction, m_of(own), shots);
    }
  }

  bool send_wide(Batcher& batcher) {
    const v1::ValueKind kind = evidence_.kind();
    const bool per_cent = evidence_.in_per_cent();
    std::vector<double> errors(batcher.takes_errors() ? values_.size() : 0);
    while (next_row()) {
      const Direction direction = table_.direction();
      read_wide_row();
      if (evidence_.kind() != kind || evidence_.in_per_cent() != per_cent) return false;
      selection_->watch(direction, kind == v1::VALUE_KIND_COUNTS && std::reduce(values_.begin(), values_.end()) == 1);
      for (std::size_t k = 0; k < wide_levels_.size(); ++k) {
        double& value = values_[wide_levels_[k]];
        if (per_cent) value /= 100;
        if (!errors.empty()) errors[wide_levels_[k]] = error(k);
        if (real_ && !std::ranges::all_of(values_, [](double each) { return std::isnan(each); }))
          batcher.add_outcome(direction, m_of(layout_.labels[k]), value);
      }
      if (!real_) batcher.add(direction, values_, errors, axis_numbers(), line(), values_.size());
    }
    return true;
  }

  bool send_long(Batcher& batcher) {
    const Spin spin = evidence_.spin();
    const v1::ValueKind kind = evidence_.kind();
    const bool watches_m = may_be_real();
    const bool has_numbers = layout_.shots_column || table_.header().find(Role::kWeight);
    AxisNumbers numbers;
    const std::size_t outcomes = outcome_count();
    AxisAssembler assembler(outcomes, kind, layout_.form == Form::kSingleShots || layout_.of_bits, table_, batcher);
    while (next_row()) {
      const Direction direction = table_.direction();
      const double m = label();
      if (!layout_.two_j) evidence_.see_m(m, line());
      if (evidence_.exceeds(spin) || (layout_.of_names && m >= static_cast<double>(outcomes)) ||
          (watches_m && !std::isnan(m) && !is_level(m)))
        return false;
      const double own = value();
      const int level = table_.at_line(line(), [&] {
        if (!std::isnan(own)) check_outcome(core_kind(kind), own);
        if (layout_.of_names) return static_cast<int>(m);
        return std::isnan(m) ? assembler.lost_level() : layout_.level_of(m, spin);
      });
      if (has_numbers) numbers = axis_numbers();
      numbers.group = selection_->group();
      selection_->watch(direction, own == 1 && kind == v1::VALUE_KIND_COUNTS);
      assembler.add(direction, {level, own, error(0)}, numbers);
    }
    assembler.finish();
    return true;
  }

  void send_atoms(Batcher& batcher) {
    const std::optional<std::size_t> count = table_.header().find(Role::kCount);
    std::int64_t empty = 0;
    bool repeats = count.has_value();
    std::optional<Direction> last_direction;
    double least = INFINITY;
    double most = 0;
    while (next_row()) {
      const Direction direction = table_.direction();
      const double up = table_.number_or_missing(layout_.m_column);
      const double down = table_.number_or_missing(layout_.value_columns[0]);
      if (!(up + down > 0)) {
        ++empty;
        continue;
      }
      selection_->watch(direction, !count);
      batcher.add_outcome(direction, (up - down) / 2, count ? table_.number(*count) : 1, up + down);
      repeats = std::exchange(last_direction, direction) == direction || repeats;
      least = std::min(least, up + down);
      most = std::max(most, up + down);
    }
    if (empty > 0)
      doubts_.push_back(text("Left out ", detail::counted(empty, "shot", "shots"), " with no atoms or no numbers."));
    if (!repeats && least == most && !options_.particles) {
      doubts_.emplace_back(
          "Up and down were read as the atom numbers of one shot, but they always have the same sum. If they are the "
          "counts of a spin 1/2, give --spin 1/2; if not, --particles.");
    }
  }

  const Source& source_;
  TableReader& table_;
  Layout layout_;
  Evidence evidence_;
  OutcomeNames names_;
  const ReadOptions& options_;
  std::string file_name_;
  std::unique_ptr<RowSelection> selection_;
  bool selects_ = options_.process || !named_columns(options_).empty();
  std::optional<BitStrings> bits_;
  double all_shots_ = 0;
  double lost_shots_ = 0;
  // Whether the shots are sent as outcomes.
  bool real_ = false;
  double error_scale_ = 1;
  std::vector<int> wide_levels_;
  std::vector<double> values_;
  std::int64_t rows_ = 0;
  std::optional<std::string> hidden_doubt_;
  std::vector<std::string> doubts_;
};

}  // namespace

FileSummary read_measurements(const Source& source, TableReader& table, const ReadOptions& options,
                              const std::string& file_name, BatchSink& sink) {
  return MeasurementReader(source, table, options, file_name).read(sink);
}

}  // namespace spintomo::client
