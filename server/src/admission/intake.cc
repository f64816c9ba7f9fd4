#include "admission/intake.h"

#include <numeric>

#include "labels.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

bool is_table(v1::ValueKind kind) {
  return kind == v1::VALUE_KIND_COUNTS || kind == v1::VALUE_KIND_PROBABILITIES || kind == v1::VALUE_KIND_POPULATIONS;
}

ValueKind core_kind(v1::ValueKind kind) {
  if (kind == v1::VALUE_KIND_COUNTS) return ValueKind::kCounts;
  return kind == v1::VALUE_KIND_PROBABILITIES ? ValueKind::kProbabilities : ValueKind::kPopulations;
}

std::optional<double> entry(const Doubles& list, int axis) {
  return list.empty() ? std::nullopt : std::optional(list[axis]);
}

void check_list(const auto& list, std::string_view name, std::int64_t length, bool suits, v1::ValueKind kind) {
  if (list.empty()) return;
  if (!suits) throw InvalidInput(text("a batch of ", v1::ValueKind_Name(kind), " has no ", name));
  if (list.size() != length)
    throw InvalidInput(text("there are ", list.size(), ' ', name, "; give ", length, " or none"));
}

std::int64_t values_each(const System& system, const v1::Batch& batch) {
  if (!is_table(kind_of(batch))) return batch.kind() == v1::VALUE_KIND_SUMMARIES ? 2 : 1;
  return batch.outcomes().empty() ? system.two_j + 1 : batch.outcomes_size();
}

void check_values(const System& system, const v1::Batch& batch) {
  const std::int64_t axes = detail::axes_in(batch);
  const std::int64_t each = values_each(system, batch);
  if (!batch.levels().empty()) {
    if (batch.values().empty() && kind_of(batch) == v1::VALUE_KIND_COUNTS && batch.levels_size() == axes) return;
    throw InvalidInput(text("there are ", batch.levels_size(), " levels for ", axes,
                            " axes; levels are counts with one shot an axis, and take the place of values"));
  }
  if (batch.values_size() == axes * each) return;
  const std::string given = text("there are ", batch.values_size(), " values");
  if (batch.kind() == v1::VALUE_KIND_OUTCOMES)
    throw InvalidInput(text(given, " for ", axes, " axes; outcomes are one for each"));
  if (signal_kind_of(batch.kind()))
    throw InvalidInput(text(given, " for ", axes, " points; a map or a signal has one for each"));
  const bool is_of_levels = is_table(kind_of(batch)) && batch.outcomes().empty();
  throw InvalidInput(text(given, ", but ", detail::counted(axes, "axis", "axes"),
                          is_of_levels ? " of spin " + half_integer_name(static_cast<double>(system.two_j) / 2) : "",
                          " must have ", axes * each, " (", each, " each)"));
}

// Adds the axes of one batch to a table, whose outcomes may be more than the batch's, and in another order.
class TableFiller {
 public:
  TableFiller(const v1::Batch& batch, const Meanings& meanings, Measurements& table)
      : batch_(batch),
        meanings_(meanings),
        table_(table),
        is_in_order_(meanings.outcomes == table.outcomes()),
        places_(is_in_order_ ? table.outcome_count() : std::ssize(meanings.outcomes)) {
    std::iota(places_.begin(), places_.end(), 0);
    for (std::size_t k = 0; !is_in_order_ && k < places_.size(); ++k)
      places_[k] = std::ranges::find(table.outcomes(), meanings.outcomes[k]) - table.outcomes().begin();
  }

  void add(int axis) {
    const Setting setting = meanings_.setting_of(batch_, axis);
    if (batch_.levels().empty()) {
      table_.add(setting, row_of(batch_.values(), axis, values_), entry(batch_.weights(), axis),
                 {entry(batch_.shots(), axis), row_of(batch_.errors(), axis, errors_)});
      return;
    }
    const int level = batch_.levels(axis);
    if (level < 0 || level >= std::ssize(places_))
      throw InvalidInput(text("the level is ", level, "; it runs from 0 to ", places_.size() - 1));
    values_.assign(table_.outcome_count(), 0);
    values_[places_[level]] = 1;
    table_.add(setting, values_, entry(batch_.weights(), axis));
  }

 private:
  std::span<const double> row_of(const Doubles& list, int axis, std::vector<double>& room) const {
    if (list.empty()) return {};
    const std::span<const double> given(list.data() + axis * places_.size(), places_.size());
    if (is_in_order_) return given;
    room.assign(table_.outcome_count(), 0);
    for (std::size_t k = 0; k < given.size(); ++k) room[places_[k]] = given[k];
    return room;
  }

  const v1::Batch& batch_;
  const Meanings& meanings_;
  Measurements& table_;
  bool is_in_order_;
  std::vector<std::ptrdiff_t> places_;
  std::vector<double> values_;
  std::vector<double> errors_;
};

void make_room_for(const std::vector<std::string>& outcomes, Measurements& table) {
  std::vector<std::string> all = table.outcomes();
  std::ranges::copy_if(outcomes, std::back_inserter(all),
                       [&table](const std::string& name) { return std::ranges::count(table.outcomes(), name) == 0; });
  if (all.size() > table.outcomes().size()) table = table.with_outcomes(std::move(all));
}

void add_signal(const v1::Batch& batch, const Meanings& meanings, int axis, Signals& signals) {
  std::string row;
  if (!batch.response_rows().empty()) {
    detail::check_label_text(batch.response_rows(axis), "the outcome");
    row = detail::canonical_label(batch.response_rows(axis));
  }
  signals.add(meanings.setting_of(batch, axis), {batch.values(axis), entry(batch.errors(), axis),
                                                 entry(batch.shots(), axis), entry(batch.weights(), axis), row});
}

}  // namespace

std::int64_t bytes_of(const System& system, const v1::Batch& like, std::int64_t axes) {
  const std::int64_t of_name = like.theta().empty() || detail::has_preparations(like) ? 6 : 0;
  const std::int64_t of_noise = is_table(kind_of(like)) || kind_of(like) == v1::VALUE_KIND_OUTCOMES
                                    ? 0
                                    : (like.errors().empty() ? 0 : 1) + (like.shots().empty() ? 0 : 1);
  return 8 * axes * (values_each(system, like) + 3 + of_name + of_noise);
}

v1::ValueKind kind_of(const v1::Batch& batch) {
  return batch.kind() == v1::VALUE_KIND_UNSPECIFIED ? v1::VALUE_KIND_COUNTS : batch.kind();
}

std::int64_t checked_size(const System& system, const v1::Batch& like, std::int64_t axes, const Limits& limits) {
  limits.require(&Limits::max_axes, static_cast<double>(axes), "the number of axes");
  const std::int64_t bytes = bytes_of(system, like, axes);
  limits.require(&Limits::max_stream_bytes, static_cast<double>(bytes), "the measurement's size in bytes");
  return bytes;
}

std::int64_t Intake::size() const {
  return std::visit(
      [](const auto& data) -> std::int64_t {
        if constexpr (requires { data.size(); }) return data.size();
        return 0;
      },
      data_);
}

std::int64_t Intake::bytes() const {
  // A pooled direction has two lists of counts, and its place in an index.
  constexpr std::int64_t kIndexBytes = 200;
  if (!std::holds_alternative<detail::PooledCounts>(data_)) return bytes_of_axis_ * axes_ + glossary_.bytes();
  return (2 * bytes_of_axis_ + kIndexBytes) * size() + glossary_.bytes();
}

void Intake::check_shape(const v1::Batch& batch) const {
  const v1::ValueKind kind = kind_of(batch);
  if (!v1::ValueKind_IsValid(kind)) throw InvalidInput(text("the kind ", kind, " is not a ValueKind"));
  const std::int64_t axes = detail::axes_in(batch);
  if (std::max({batch.theta_size(), batch.pulses_size(), batch.settings_size()}) < axes)
    throw InvalidInput("give the axes in one way: as theta and phi, as pulses, or as settings");
  check_lengths(batch.theta(), batch.phi(), axes == batch.theta_size() ? batch.weights() : Doubles());
  if (axes > 0 && axes_ > 0 && kind != kind_) {
    throw InvalidInput(text("its kind is ", v1::ValueKind_Name(kind), " but earlier batches are ",
                            v1::ValueKind_Name(kind_), "; one measurement holds one kind"));
  }
  const bool needs_spin =
      (kind != v1::VALUE_KIND_OUTCOMES && kind != v1::VALUE_KIND_SUMMARIES) || detail::has_preparations(batch);
  if (axes > 0 && (needs_spin || (kind == v1::VALUE_KIND_SUMMARIES && system_.two_j == 0)) && !system_.spin)
    read_spin(system_.two_j, *limits_);
  check_values(system_, batch);
  check_lists(batch);
  detail::check_labels(batch);
}

void Intake::check_lists(const v1::Batch& batch) const {
  const v1::ValueKind kind = kind_of(batch);
  const std::int64_t axes = detail::axes_in(batch);
  const bool outcomes = kind == v1::VALUE_KIND_OUTCOMES;
  const bool signals = signal_kind_of(kind).has_value();
  check_list(batch.weights(), "weights", axes, signals || is_table(kind), kind);
  check_list(batch.shots(), "shots", axes, !is_table(kind) || kind == v1::VALUE_KIND_PROBABILITIES, kind);
  check_list(batch.errors(), "errors", batch.values_size(),
             signals || (is_table(kind) && kind != v1::VALUE_KIND_COUNTS), kind);
  check_list(batch.particles(), "particles", axes, outcomes, kind);
  check_list(batch.outcomes(), "names of outcomes", batch.outcomes_size(), is_table(kind), kind);
  check_list(batch.response_rows(), "response_rows", axes, kind == v1::VALUE_KIND_SIGNALS, kind);
  const bool may_be_prepared = kind != v1::VALUE_KIND_SUMMARIES;
  check_list(batch.prep_theta(), "prep_theta", axes, may_be_prepared, kind);
  check_list(batch.prepared(), "names of preparations", axes, may_be_prepared, kind);
  if (batch.prep_phi_size() != batch.prep_theta_size() || (!batch.prep_theta().empty() && !batch.prepared().empty()))
    throw InvalidInput("give the preparations in one way: as prep_theta and prep_phi for each axis, or as prepared");
}

void Intake::begin(const v1::Batch& batch, const Meanings& meanings, std::int64_t axes) {
  kind_ = kind_of(batch);
  if (kind_ == v1::VALUE_KIND_OUTCOMES) {
    data_.emplace<Outcomes>(system_.two_j > 0 ? std::optional<double>(system_.two_j) : std::nullopt);
  } else if (kind_ == v1::VALUE_KIND_SUMMARIES) {
    data_.emplace<Summaries>(system_.two_j);
  } else if (const std::optional<SignalKind> kind = signal_kind_of(kind_)) {
    data_.emplace<Signals>(system_.spin.value(), *kind);
  } else if (pools_ && meanings.outcomes.empty() && (kind_ == v1::VALUE_KIND_COUNTS || !batch.shots().empty())) {
    data_.emplace<detail::PooledCounts>(system_.spin.value());
  } else {
    data_.emplace<Measurements>(system_.spin.value(), core_kind(kind_), meanings.outcomes).reserve(axes);
  }
}

void Intake::take_definitions(const Meanings& meanings) {
  if (axes_ > 0 && meanings.outcomes.empty() != (outcome_count_ == 0))
    throw InvalidInput("some batches name their outcomes and others give m; one measurement holds one kind");
  if (auto* table = std::get_if<Measurements>(&data_); table != nullptr && !meanings.outcomes.empty()) {
    // Names that are new widen every earlier axis too.
    const auto widest = static_cast<double>(table->outcome_count() + std::ssize(meanings.outcomes));
    if (meanings.outcomes != table->outcomes())
      limits_->require(&Limits::max_stream_bytes, 8 * widest * static_cast<double>(axes_),
                       "the measurement's size in bytes");
    make_room_for(meanings.outcomes, *table);
    outcome_count_ = table->outcome_count();
  }
  if (axes_ > 0 && meanings.preparations.empty() == has_preparations_)
    throw InvalidInput("some batches say what was prepared and others do not; give it in all or in none");
  has_preparations_ = !meanings.preparations.empty();
  const auto note = [](const auto& definition, auto& known) {
    if (definition && (known.empty() || (known.size() == 1 && !(*known[0] == *definition))))
      known.push_back(definition);
  };
  note(meanings.response, responses_);
  note(meanings.readout, readouts_);
}

std::optional<ReconstructOptions> Intake::completed(const ReconstructOptions& options) const {
  const bool needs_response = !options.response && !responses_.empty();
  const bool needs_readout = !options.readout && !readouts_.empty();
  if (!needs_response && !needs_readout) return std::nullopt;
  if ((needs_response ? responses_.size() : readouts_.size()) > 1) {
    throw InvalidInput(text("the batches differ in their `", needs_response ? "response" : "readout",
                            "`; give one for all, or keep those that agree with `where`"));
  }
  ReconstructOptions whole = options;
  if (needs_response) whole.response = *responses_[0];
  if (needs_readout) whole.readout = *readouts_[0];
  return whole;
}

void Intake::add(const v1::Batch& batch, Budget::Lease& memory, const std::string& label) {
  ++batches_;
  const auto place = [&] { return label.empty() ? text("batch ", batches_) : label; };
  at_place(place, [&] { check_shape(batch); });
  const int axes = detail::axes_in(batch);
  if (axes == 0) return;
  checked_size(system_, batch, axes_ + axes, *limits_);
  const auto reserve = [&](std::int64_t of_names) {
    limits_->require(&Limits::max_stream_bytes, static_cast<double>(of_names), "the size of the settings in bytes");
    memory.grow_to(bytes() + bytes_of(system_, batch, axes));
  };
  reserve(0);
  add_axes(batch, at_place(place, [&] { return glossary_.read(batch, system_, reserve); }), nullptr, place);
}

void Intake::add(const v1::Batch& batch, const Meanings& meanings, const Part& part, const std::string& label) {
  if (!part.axes.empty()) add_axes(batch, meanings, &part, [&label] { return label; });
}

// Without a part, all of the batch.
void Intake::add_axes(const v1::Batch& batch, const Meanings& meanings, const Part* part,
                      const std::function<std::string()>& place) {
  const int count = part != nullptr ? static_cast<int>(part->axes.size()) : detail::axes_in(batch);
  const bool has_repeats = part != nullptr && !part->repeats.empty();
  if (axes_ == 0) begin(batch, meanings, count);
  at_place(place, [&] { take_definitions(meanings); });
  const auto for_each_axis = [&](auto& data, const auto& add_one) {
    const double shots_before = data.shot_count();
    for (int k = 0; k < count; ++k) {
      const int axis = part != nullptr ? part->axes[k] : k;
      if (has_repeats) data.set_repeat(part->repeats[k]);
      if (!meanings.settings.empty() && !meanings.settings[axis].turns_whole_spin()) has_unitaries_ = true;
      at_place([&] { return text(place(), ", axis ", axis + 1); }, [&] { add_one(axis); });
    }
    shots_ += data.shot_count() - shots_before;
  };
  const auto fill = [&](Measurements& table) {
    TableFiller filler(batch, meanings, table);
    for_each_axis(table, [&](int k) { filler.add(k); });
  };
  if (auto* signals = std::get_if<Signals>(&data_)) {
    for_each_axis(*signals, [&](int k) { add_signal(batch, meanings, k, *signals); });
  } else if (auto* summaries = std::get_if<Summaries>(&data_)) {
    for_each_axis(*summaries, [&](int k) {
      summaries->add(meanings.setting_of(batch, k),
                     {batch.values(2 * k), batch.values(2 * k + 1), entry(batch.shots(), k)});
    });
  } else if (auto* outcomes = std::get_if<Outcomes>(&data_)) {
    for_each_axis(*outcomes, [&](int k) {
      outcomes->add(meanings.setting_of(batch, k), batch.values(k), entry(batch.shots(), k).value_or(1),
                    entry(batch.particles(), k));
    });
  } else if (auto* table = std::get_if<Measurements>(&data_)) {
    // Growing by doubling copies everything once more, so a stream past 0.5 MB gets room for 24 MB at once.
    const std::int64_t axes_in_a_megabyte = (1 << 17) / table->outcome_count();
    if (part == nullptr && 2 * axes_ > axes_in_a_megabyte) table->reserve(24 * axes_in_a_megabyte);
    fill(*table);
  } else {
    Measurements rows(system_.spin.value(), core_kind(kind_));
    fill(rows);
    std::get<detail::PooledCounts>(data_).add(rows);
  }
  if (has_repeats) repeats_.insert(part->repeats.begin(), part->repeats.end());
  axes_ += count;
  const std::int64_t of_other_names = 8 * std::max<std::int64_t>(outcome_count_ - batch.outcomes_size(), 0);
  bytes_of_axis_ = std::max(bytes_of_axis_, bytes_of(system_, batch, 1) + of_other_names);
}

}  // namespace spintomo::server
