#include "estimate/pooling.h"

#include <algorithm>
#include <bit>
#include <numbers>
#include <utility>

#include "estimate/frequencies.h"

namespace spintomo::detail {
namespace {

// Angles that differ by less than this are one direction.
constexpr double kAngleStep = 1e-10;
// Beyond it a count is refused.
constexpr double kMostPooledShots = 1e15;

DirectionKey key_of(const Measurements& rows, std::int64_t row) {
  const double weight_of_a_shot = rows.weights()[row] / rows.shots()[row];
  const Settings& settings = rows.settings();
  const bool are_plain = !settings.have_names() && settings.prepared_count() == 0;
  return are_plain ? DirectionKey(rows.directions()[row], weight_of_a_shot)
                   : DirectionKey(settings[row], weight_of_a_shot);
}

// Rings and spirals go from north to south, and then no direction can repeat.
bool are_in_rising_order(const std::vector<Direction>& directions) {
  DirectionKey last(directions[0]);
  for (const Direction direction : std::span(directions).subspan(1)) {
    const DirectionKey next(direction);
    if (std::pair(next.digits[0], next.digits[1]) <= std::pair(last.digits[0], last.digits[1])) return false;
    last = next;
  }
  return true;
}

std::int64_t steps_in(double value) { return static_cast<std::int64_t>(value / kAngleStep + 1e12 + 0.5); }  // NOLINT

}  // namespace

DirectionKey::DirectionKey(Direction direction, double weight_of_a_shot) {
  constexpr double kTurn = 2 * std::numbers::pi;
  const double turns = direction.phi / kTurn + kAngleStep;
  digits = {steps_in(direction.theta), std::abs(direction.theta) < kAngleStep ? 0 : steps_in(turns - std::floor(turns)),
            weight_of_a_shot == 1 ? steps_in(0) : steps_in(std::log(weight_of_a_shot + 1e-300) / 10)};
}

std::size_t DirectionKey::Hash::operator()(const DirectionKey& key) const {
  std::uint64_t hash = key.fingerprint;
  for (const std::int64_t digit : key.digits) hash = (hash ^ static_cast<std::uint64_t>(digit)) * 0x9E3779B97F4A7C15U;
  return hash ^ hash >> 32U;
}

void add_counts(Measurements& table, const Setting& setting, const Vector& counts, std::optional<double> weight) {
  const bool whole = table.kind() == ValueKind::kCounts;
  const double shots = std::round(counts.sum());
  const Vector values = whole ? Vector(counts.array().rint()) : Vector(counts / counts.sum());
  table.add(setting, {values.data(), static_cast<std::size_t>(values.size())}, weight,
            whole ? Precision() : Precision{shots});
}

std::int64_t distinct_settings(const Measurements& rows) {
  if (rows.size() == 0 || are_in_rising_order(rows.directions())) return rows.size();
  // A table of hashes alone needs no allocation for each row. They are made first, so that its misses can overlap.
  std::vector<std::size_t> hashes(rows.size());
  for (std::int64_t row = 0; row < rows.size(); ++row) hashes[row] = DirectionKey::Hash()(key_of(rows, row)) | 1U;
  std::vector<std::size_t> seen(std::bit_ceil(2 * hashes.size()));
  std::int64_t count = 0;
  for (const std::size_t hash : hashes) {
    std::size_t slot = (hash >> 1U) & (seen.size() - 1);
    while (seen[slot] != 0 && seen[slot] != hash) slot = (slot + 1) & (seen.size() - 1);
    if (std::exchange(seen[slot], hash) != hash) ++count;
  }
  return count;
}

std::optional<PooledCounts> PooledCounts::of(const Measurements& rows) {
  if (rows.shots().empty() || distinct_settings(rows) == rows.size()) return std::nullopt;
  PooledCounts pooled(rows.spin());
  pooled.add(rows);
  return pooled;
}

void PooledCounts::add(const Measurements& rows) {
  const std::int64_t before = row_count_ + std::ssize(empty_axes_);
  for (const std::int64_t number : rows.empty_axes()) empty_axes_.push_back(before + number);
  add(rows, 0, rows.size());
}

void PooledCounts::add(const Measurements& rows, std::int64_t first, std::int64_t end) {
  kind_ = rows.kind();
  outcomes_ = rows.outcomes();
  const Index d = rows.outcome_count();
  AxisFrequencies frequencies(rows);
  Vector counts(d);
  for (std::int64_t row = first; row < end; ++row, ++row_count_) {
    const double shots = rows.shots()[row];
    const auto [place, fresh] = places_.try_emplace(key_of(rows, row), axes_.size());
    if (fresh || axes_[place->second].shots + shots > kMostPooledShots) {
      place->second = axes_.size();
      axes_.push_back({rows.settings()[row], 0, 0, Vector::Zero(d)});
      pooled_rows_.push_back({.first_row = row_count_, .timed_counts = Vector::Zero(d)});
    }
    counts = shots * frequencies.of(row);
    if (kind_ == ValueKind::kCounts) counts = counts.array().rint();
    if (!rows.repeats().empty()) axis_of_row_.push_back(static_cast<Index>(place->second));
    Axis& axis = axes_[place->second];
    axis.weight += rows.weights()[row];
    axis.shots += shots;
    axis.counts += counts;
    const auto time = static_cast<double>(row_count_);
    PooledRows& sums = pooled_rows_[place->second];
    sums.rows += 1;
    sums.inverse_shots += 1 / shots;
    sums.inverse_square_shots += 1 / (shots * shots);
    sums.squares += counts.squaredNorm() / shots;
    sums.time += shots * time;
    sums.square_time += shots * time * time;
    sums.timed_counts += time * counts;
  }
}

Measurements PooledCounts::axes() const {
  Measurements pooled(spin_, kind_, outcomes_);
  pooled.reserve(std::ssize(axes_));
  for (const Axis& axis : axes_) add_counts(pooled, axis.setting, axis.counts, std::min(axis.weight, 1e150));
  return pooled;
}

}  // namespace spintomo::detail
