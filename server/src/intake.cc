#include "intake.h"

#include "conversions.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

bool is_map(v1::ValueKind kind) { return kind == v1::VALUE_KIND_HUSIMI || kind == v1::VALUE_KIND_WIGNER; }

ValueKind core_kind(v1::ValueKind kind) {
  if (kind == v1::VALUE_KIND_COUNTS) return ValueKind::kCounts;
  return kind == v1::VALUE_KIND_PROBABILITIES ? ValueKind::kProbabilities : ValueKind::kPopulations;
}

}  // namespace

v1::ValueKind kind_of(const v1::Batch& batch) {
  return batch.kind() == v1::VALUE_KIND_UNSPECIFIED ? v1::VALUE_KIND_COUNTS : batch.kind();
}

std::int64_t checked_size(Spin spin, v1::ValueKind kind, std::int64_t axes, const Limits& limits) {
  limits.require(&Limits::max_axes, static_cast<double>(axes), "the number of axes");
  const std::int64_t bytes = 8 * axes * (is_map(kind) ? 4 : spin.dimension() + 3);
  limits.require(&Limits::max_stream_bytes, static_cast<double>(bytes), "the measurement's size in bytes");
  return bytes;
}

void Intake::check_shape(const v1::Batch& batch) const {
  if (!v1::ValueKind_IsValid(batch.kind())) throw InvalidInput(text("the kind ", batch.kind(), " is not a ValueKind"));
  check_lengths(batch.theta(), batch.phi(), batch.weights());
  const std::int64_t axes = batch.theta_size();
  if (axes > 0 && axes_ > 0 && kind_of(batch) != kind_) {
    throw InvalidInput(text("its kind is ", v1::ValueKind_Name(kind_of(batch)), " but earlier batches are ",
                            v1::ValueKind_Name(kind_), "; one measurement holds one kind"));
  }
  if (!batch.levels().empty()) {
    if (!batch.values().empty() || kind_of(batch) != v1::VALUE_KIND_COUNTS || batch.levels_size() != axes) {
      throw InvalidInput(text("there are ", batch.levels_size(), " levels for ", axes,
                              " axes; levels are counts with one shot an axis, and take the place of values"));
    }
  } else if (is_map(batch.kind())) {
    if (batch.values_size() != axes)
      throw InvalidInput(
          text("there are ", batch.values_size(), " values for ", axes, " points; a map has one for each"));
  } else if (batch.values_size() != axes * spin_.dimension()) {
    throw InvalidInput(text("there are ", batch.values_size(), " values, but ", detail::counted(axes, "axis", "axes"),
                            " of spin ", spin_.name(), " must have ", axes * spin_.dimension(), " (", spin_.dimension(),
                            " each)"));
  }
}

void Intake::add_axis(const v1::Batch& batch, int axis) {
  const Direction direction{batch.theta(axis), batch.phi(axis)};
  const auto weight = batch.weights().empty() ? std::nullopt : std::optional(batch.weights(axis));
  if (map_) return map_->add(direction, batch.values(axis), weight);
  const auto d = static_cast<std::size_t>(spin_.dimension());
  if (batch.levels().empty()) {
    measurements_->add(direction, {batch.values().data() + axis * d, d}, weight);
    return;
  }
  const int level = batch.levels(axis);
  if (level < 0 || level > spin_.two_j())
    throw InvalidInput(text("the level is ", level, "; it runs from 0 to ", spin_.two_j()));
  std::vector<double> counts(d);
  counts[level] = 1;
  measurements_->add(direction, counts, weight);
}

void Intake::add(const v1::Batch& batch, const std::string& label) {
  ++batches_;
  const auto place = [&] { return label.empty() ? text("batch ", batches_) : label; };
  at_place(place, [&] { check_shape(batch); });
  if (batch.theta().empty()) return;
  memory_.grow_to(checked_size(spin_, batch.kind(), axes_ + batch.theta_size(), limits_));
  if (axes_ == 0) {
    kind_ = kind_of(batch);
    if (is_map(kind_)) {
      map_.emplace(spin_, kind_ == v1::VALUE_KIND_HUSIMI ? MapKind::kHusimi : MapKind::kWigner);
    } else {
      measurements_.emplace(spin_, core_kind(kind_)).reserve(batch.theta_size());
    }
  }
  // Growing by doubling copies everything once more, so a stream past 0.5 MB gets room for 24 MB at once.
  const std::int64_t axes_in_a_megabyte = (1 << 17) / spin_.dimension();
  if (measurements_ && 2 * axes_ > axes_in_a_megabyte) measurements_->reserve(24 * axes_in_a_megabyte);
  for (int axis = 0; axis < batch.theta_size(); ++axis) {
    at_place([&] { return text(place(), ", axis ", axis + 1); }, [&] { add_axis(batch, axis); });
  }
  axes_ += batch.theta_size();
}

const Measurements& Intake::measurements() const {
  if (!measurements_) throw InvalidInput("there are no measurements; give at least one batch with an axis in it");
  return *measurements_;
}

}  // namespace spintomo::server
