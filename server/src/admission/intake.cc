#include "admission/intake.h"

#include "labels.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

bool is_map(v1::ValueKind kind) { return kind == v1::VALUE_KIND_HUSIMI || kind == v1::VALUE_KIND_WIGNER; }
bool is_table(v1::ValueKind kind) { return !is_map(kind) && kind != v1::VALUE_KIND_OUTCOMES; }

ValueKind core_kind(v1::ValueKind kind) {
  if (kind == v1::VALUE_KIND_COUNTS) return ValueKind::kCounts;
  return kind == v1::VALUE_KIND_PROBABILITIES ? ValueKind::kProbabilities : ValueKind::kPopulations;
}

std::optional<double> entry(const Doubles& list, int axis) {
  return list.empty() ? std::nullopt : std::optional(list[axis]);
}

void check_list(const Doubles& list, std::string_view name, std::int64_t length, bool suits, v1::ValueKind kind) {
  if (list.empty()) return;
  if (!suits) throw InvalidInput(text("a batch of ", v1::ValueKind_Name(kind), " has no ", name));
  if (list.size() != length)
    throw InvalidInput(text("there are ", list.size(), ' ', name, "; give ", length, " or none"));
}

}  // namespace

std::int64_t bytes_of(const System& system, v1::ValueKind kind, std::int64_t axes) {
  return 8 * axes * (is_table(kind) ? system.two_j + 4 : 4);
}

v1::ValueKind kind_of(const v1::Batch& batch) {
  return batch.kind() == v1::VALUE_KIND_UNSPECIFIED ? v1::VALUE_KIND_COUNTS : batch.kind();
}

std::int64_t checked_size(const System& system, v1::ValueKind kind, std::int64_t axes, const Limits& limits) {
  limits.require(&Limits::max_axes, static_cast<double>(axes), "the number of axes");
  const std::int64_t bytes = bytes_of(system, kind, axes);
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
  if (!std::holds_alternative<detail::PooledCounts>(data_)) return bytes_of(system_, kind_, axes_);
  return 2 * bytes_of(system_, kind_, size()) + kIndexBytes * size();
}

void Intake::check_shape(const v1::Batch& batch) const {
  const v1::ValueKind kind = kind_of(batch);
  if (!v1::ValueKind_IsValid(kind)) throw InvalidInput(text("the kind ", kind, " is not a ValueKind"));
  check_lengths(batch.theta(), batch.phi(), batch.weights());
  const std::int64_t axes = batch.theta_size();
  if (axes > 0 && axes_ > 0 && kind != kind_) {
    throw InvalidInput(text("its kind is ", v1::ValueKind_Name(kind), " but earlier batches are ",
                            v1::ValueKind_Name(kind_), "; one measurement holds one kind"));
  }
  const bool outcomes = kind == v1::VALUE_KIND_OUTCOMES;
  if (axes > 0 && !outcomes && !system_.spin) read_spin(system_.two_j, *limits_);
  if (!batch.levels().empty()) {
    if (!batch.values().empty() || kind != v1::VALUE_KIND_COUNTS || batch.levels_size() != axes) {
      throw InvalidInput(text("there are ", batch.levels_size(), " levels for ", axes,
                              " axes; levels are counts with one shot an axis, and take the place of values"));
    }
  } else if (!is_table(kind)) {
    if (batch.values_size() != axes) {
      throw InvalidInput(text("there are ", batch.values_size(), " values for ", axes,
                              outcomes ? " axes; outcomes are one for each" : " points; a map has one for each"));
    }
  } else if (const std::int64_t d = system_.two_j + 1; batch.values_size() != axes * d) {
    throw InvalidInput(text("there are ", batch.values_size(), " values, but ", detail::counted(axes, "axis", "axes"),
                            " of spin ", half_integer_name(static_cast<double>(system_.two_j) / 2), " must have ",
                            axes * d, " (", d, " each)"));
  }
  check_list(batch.weights(), "weights", axes, !outcomes, kind);
  check_list(batch.shots(), "shots", axes, outcomes || kind == v1::VALUE_KIND_PROBABILITIES, kind);
  check_list(batch.errors(), "errors", batch.values_size(), is_table(kind) && kind != v1::VALUE_KIND_COUNTS, kind);
  check_list(batch.particles(), "particles", axes, outcomes, kind);
  detail::check_labels(batch);
}

void Intake::begin(const v1::Batch& batch, std::int64_t axes) {
  kind_ = kind_of(batch);
  if (kind_ == v1::VALUE_KIND_OUTCOMES) {
    data_.emplace<Outcomes>(system_.two_j > 0 ? std::optional<double>(system_.two_j) : std::nullopt);
  } else if (is_map(kind_)) {
    data_.emplace<SampledMap>(system_.spin.value(),
                              kind_ == v1::VALUE_KIND_HUSIMI ? MapKind::kHusimi : MapKind::kWigner);
  } else if (pools_ && (kind_ == v1::VALUE_KIND_COUNTS || !batch.shots().empty())) {
    data_.emplace<detail::PooledCounts>(system_.spin.value());
  } else {
    data_.emplace<Measurements>(system_.spin.value(), core_kind(kind_)).reserve(axes);
  }
}

void Intake::add_axis(const v1::Batch& batch, int axis, Measurements& table) const {
  const Direction direction{batch.theta(axis), batch.phi(axis)};
  const auto d = static_cast<std::size_t>(table.spin().dimension());
  const auto row = [&](const Doubles& list) {
    return list.empty() ? std::span<const double>() : std::span(list.data() + axis * d, d);
  };
  if (batch.levels().empty())
    return table.add(direction, row(batch.values()), entry(batch.weights(), axis),
                     {entry(batch.shots(), axis), row(batch.errors())});
  const int level = batch.levels(axis);
  if (level < 0 || level > system_.two_j)
    throw InvalidInput(text("the level is ", level, "; it runs from 0 to ", system_.two_j));
  std::vector<double> counts(d);
  counts[level] = 1;
  table.add(direction, counts, entry(batch.weights(), axis));
}

void Intake::add(const v1::Batch& batch, Budget::Lease& memory, const std::string& label) {
  ++batches_;
  const auto place = [&] { return label.empty() ? text("batch ", batches_) : label; };
  at_place(place, [&] { check_shape(batch); });
  if (batch.theta().empty()) return;
  checked_size(system_, kind_of(batch), axes_ + batch.theta_size(), *limits_);
  memory.grow_to(bytes() + bytes_of(system_, kind_of(batch), batch.theta_size()));
  add_axes(batch, nullptr, place);
}

void Intake::add(const v1::Batch& batch, const Part& part, const std::string& label) {
  if (!part.axes.empty()) add_axes(batch, &part, [&label] { return label; });
}

// Without a part, all of the batch.
void Intake::add_axes(const v1::Batch& batch, const Part* part, const std::function<std::string()>& place) {
  const int count = part != nullptr ? static_cast<int>(part->axes.size()) : batch.theta_size();
  const bool has_repeats = part != nullptr && !part->repeats.empty();
  if (axes_ == 0) begin(batch, count);
  const auto for_each_axis = [&](auto& data, const auto& add_one) {
    for (int k = 0; k < count; ++k) {
      const int axis = part != nullptr ? part->axes[k] : k;
      if constexpr (requires { data.set_repeat(0); }) {
        if (has_repeats) data.set_repeat(part->repeats[k]);
      }
      at_place([&] { return text(place(), ", axis ", axis + 1); }, [&] { add_one(axis); });
    }
  };
  if (auto* map = std::get_if<SampledMap>(&data_)) {
    if (has_repeats)
      throw InvalidInput("Q and W get no error bars that could hold a scatter; give `ignore` in place of `repeats`");
    for_each_axis(*map, [&](int k) {
      map->add({batch.theta(k), batch.phi(k)}, batch.values(k), entry(batch.weights(), k));
    });
  } else if (auto* outcomes = std::get_if<Outcomes>(&data_)) {
    for_each_axis(*outcomes, [&](int k) {
      outcomes->add({batch.theta(k), batch.phi(k)}, batch.values(k), entry(batch.shots(), k).value_or(1),
                    entry(batch.particles(), k));
    });
    shots_ = outcomes->shot_count();
  } else if (auto* table = std::get_if<Measurements>(&data_)) {
    // Growing by doubling copies everything once more, so a stream past 0.5 MB gets room for 24 MB at once.
    const std::int64_t axes_in_a_megabyte = (1 << 17) / table->spin().dimension();
    if (part == nullptr && 2 * axes_ > axes_in_a_megabyte) table->reserve(24 * axes_in_a_megabyte);
    for_each_axis(*table, [&](int k) { add_axis(batch, k, *table); });
    shots_ = table->shot_count();
  } else {
    Measurements rows(system_.spin.value(), core_kind(kind_));
    for_each_axis(rows, [&](int k) { add_axis(batch, k, rows); });
    std::get<detail::PooledCounts>(data_).add(rows);
    shots_ += rows.shot_count();
  }
  if (has_repeats) repeats_.insert(part->repeats.begin(), part->repeats.end());
  axes_ += count;
}

}  // namespace spintomo::server
