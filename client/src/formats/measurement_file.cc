#include <limits>

#include "formats/axis_assembler.h"
#include "formats/measurement_layout.h"
#include "spintomo/client/input_files.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

// The spin and the kind of values may have to be inferred from the rows. The first rows nearly always show them,
// so those are surveyed, and then the file is read and sent. Only if a later row disagrees is all of it read twice.
class MeasurementReader {
 public:
  MeasurementReader(const std::string& path, const ReadOptions& options)
      : table_(path, options), layout_(table_, options), evidence_(table_, layout_), options_(options) {}

  FileSummary read(BatchSink& sink) {
    constexpr std::int64_t kCellsToSurvey = 20'000;
    survey(kCellsToSurvey);
    if (!send(sink)) {
      survey(std::numeric_limits<std::int64_t>::max());
      if (!send(sink)) table_.lines().fail("the file changed while it was read");
    }
    constexpr std::array kFormNames = {"long form", "single shots", "wide form", "sampled map"};
    return {evidence_.spin().two_j(), rows_, kFormNames[static_cast<std::size_t>(layout_.form)],
            layout_.ignored_columns};
  }

 private:
  std::int64_t line() const { return table_.lines().line_number(); }

  void survey(std::int64_t most_cells) {
    table_.rewind();
    if (layout_.form == Form::kWide) {
      survey_wide(most_cells);
      return;
    }
    const bool spin_open = !layout_.spin;
    if (!spin_open && layout_.form != Form::kSingleShots) return;
    for (std::int64_t row = 0; (row < most_cells || (spin_open && !evidence_.has_negative_m())) && table_.next();
         ++row) {
      const Direction direction = table_.direction();
      const double m = table_.number(layout_.m_column);
      if (spin_open) evidence_.see_m(m, line());
      if (layout_.form == Form::kSingleShots) evidence_.see_single_shot(direction, m);
    }
    evidence_.check_single_shots();
  }

  void survey_wide(std::int64_t most_cells) {
    const auto& columns = table_.header().columns;
    if (!layout_.spin) {
      for (const std::size_t column : layout_.value_columns) evidence_.see_m(columns[column].m, table_.header_line());
    }
    const Spin spin = evidence_.spin();
    wide_levels_.clear();
    for (const std::size_t column : layout_.value_columns) {
      wide_levels_.push_back(
          table_.at_line(table_.header_line(), [&] { return layout_.level_of(columns[column].m, spin); }));
    }
    if (!layout_.spin && std::ssize(wide_levels_) != spin.dimension()) {
      table_.lines().fail_at(
          table_.header_line(),
          detail::text("spin ", spin.name(), " has ", spin.dimension(), " outcomes but only ", wide_levels_.size(),
                       " have a column; add the others, or give --spin to take them as zero"));
    }
    values_.assign(spin.dimension(), 0);
    if (layout_.kind != v1::VALUE_KIND_UNSPECIFIED) return;
    for (std::int64_t cells = 0; cells < most_cells && table_.next(); cells += spin.dimension()) read_wide_row();
  }

  void read_wide_row() {
    for (std::size_t k = 0; k < wide_levels_.size(); ++k)
      values_[wide_levels_[k]] = table_.number(layout_.value_columns[k]);
    if (layout_.kind == v1::VALUE_KIND_UNSPECIFIED) evidence_.see_wide_row(values_);
  }

  // False if a row contradicts the survey.
  bool send(BatchSink& sink) {
    const Spin spin = evidence_.spin();
    const v1::ValueKind kind = evidence_.kind();
    table_.rewind();
    sink.begin(spin);
    Batcher batcher(spin, kind, table_, sink);
    AxisAssembler assembler(spin, kind, layout_.form == Form::kSingleShots, table_, batcher);
    for (rows_ = 0; table_.next(); ++rows_) {
      if (rows_ % 1024 == 0 && options_.progress)
        options_.progress(table_.lines().file().position(), table_.lines().file().size());
      const Direction direction = table_.direction();
      if (layout_.form == Form::kMap) {
        batcher.add(direction, std::array{table_.number(layout_.value_columns[0])}, table_.weight(), line());
        continue;
      }
      if (layout_.form == Form::kWide) {
        read_wide_row();
        if (evidence_.kind() != kind) return false;
        batcher.add(direction, values_, table_.weight(), line());
        continue;
      }
      const double m = table_.number(layout_.m_column);
      if (!layout_.spin) evidence_.see_m(m, line());
      if (evidence_.exceeds(spin)) return false;
      const double value = layout_.form == Form::kLong ? table_.number(layout_.value_columns[0]) : 1;
      const int level = table_.at_line(line(), [&] {
        check_outcome(core_kind(kind), value);
        return layout_.level_of(m, spin);
      });
      assembler.add(direction, level, value, table_.weight());
    }
    assembler.finish();
    batcher.flush();
    return true;
  }

  TableReader table_;
  Layout layout_;
  Evidence evidence_;
  const ReadOptions& options_;
  std::vector<int> wide_levels_;
  std::vector<double> values_;
  std::int64_t rows_ = 0;
};

class RequestSink final : public BatchSink {
 public:
  void begin(Spin spin) override {
    request.Clear();
    request.set_two_j(spin.two_j());
  }
  void add(v1::Batch batch) override { *request.add_batches() = std::move(batch); }

  v1::ReconstructRequest request;
};

}  // namespace

FileSummary read_measurements(const std::string& path, const ReadOptions& options, BatchSink& sink) {
  return MeasurementReader(path, options).read(sink);
}

v1::ReconstructRequest read_measurements(const std::string& path, const ReadOptions& options) {
  RequestSink sink;
  read_measurements(path, options, sink);
  return std::move(sink.request);
}

}  // namespace spintomo::client
