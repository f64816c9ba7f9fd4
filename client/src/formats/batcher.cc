#include "formats/batcher.h"

#include <utility>

namespace spintomo::client {

ValueKind core_kind(v1::ValueKind kind) {
  if (kind == v1::VALUE_KIND_COUNTS) return ValueKind::kCounts;
  return kind == v1::VALUE_KIND_PROBABILITIES ? ValueKind::kProbabilities : ValueKind::kPopulations;
}

void Batcher::add(Direction axis, std::span<const double> values, std::optional<double> weight, std::int64_t line) {
  constexpr int kValuesInBatch = 1 << 15;
  const bool map = kind_ == v1::VALUE_KIND_HUSIMI || kind_ == v1::VALUE_KIND_WIGNER;
  const double total = map ? 0 : table_.at_line(line, [&] { return checked_total(spin_, core_kind(kind_), values); });
  one_shot_each_ = one_shot_each_ && kind_ == v1::VALUE_KIND_COUNTS && total == 1;
  if (!weight && table_.header().find(Role::kWeight)) {
    table_.lines().fail_at(line, "the weight is empty; give one for every axis, or remove the column");
  }
  batch_.add_theta(axis.theta);
  batch_.add_phi(axis.phi);
  if (weight) batch_.add_weights(*weight);
  batch_.mutable_values()->Add(values.begin(), values.end());
  if (batch_.values_size() >= kValuesInBatch) flush();
}

void Batcher::flush() {
  if (batch_.theta().empty()) return;
  batch_.set_kind(kind_);
  if (std::exchange(one_shot_each_, true)) {
    for (int k = 0; k < batch_.values_size(); ++k) {
      if (batch_.values(k) != 0) batch_.add_levels(k % spin_.dimension());
    }
    batch_.clear_values();
  }
  sink_.add(std::exchange(batch_, {}));
}

}  // namespace spintomo::client
