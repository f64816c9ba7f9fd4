#include "split_finder.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "support/text.h"

namespace spintomo::detail {
namespace {

constexpr std::size_t kSampledDirections = 64;
// A column with more values than a series may have points is a row number, or a reading.
constexpr std::size_t kMostWatchedValues = 100'000;
constexpr std::size_t kMostWatchedRows = 100'000;

// The finaliser of SplitMix64.
std::uint64_t mixed(std::uint64_t first, std::uint64_t second) {
  std::uint64_t hash = first * 0x9E3779B97F4A7C15U + second + 1;
  hash = (hash ^ hash >> 30U) * 0xBF58476D1CE4E5B9U;
  hash = (hash ^ hash >> 27U) * 0x94D049BB133111EBU;
  return hash ^ hash >> 31U;
}

std::uint64_t in_steps(double angle) {
  constexpr double kStepsInRadian = 1e6;
  return static_cast<std::uint64_t>(std::llround(std::clamp(angle, -1e9, 1e9) * kStepsInRadian));
}

// Such as "2026-03-01T12:00:00" or "12:00:03", or the time since 1970 in any usual unit.
bool is_time_stamp(std::string_view value) {
  constexpr double kYear2001 = 1e9;
  constexpr double kYear2039 = 2.2e9;
  constexpr std::size_t kDigitsOfSeconds = 10;
  if (std::ranges::count(value, ':') >= 2 && value[0] >= '0' && value[0] <= '9') return true;
  // A frequency in hertz may be as large, but is a round number.
  if (value.size() < kDigitsOfSeconds || value.ends_with("000") || value.ends_with("000.0")) return false;
  const double number = to_number(value).value_or(0);
  return std::ranges::any_of(std::array{1.0, 1e3, 1e6, 1e9},
                             [&](double unit) { return number > kYear2001 * unit && number < kYear2039 * unit; });
}

}  // namespace

std::uint64_t SplitFinder::bit_of(Direction direction) {
  direction_hash_ = mixed(in_steps(direction.theta), in_steps(direction.phi));
  const bool is_full = sampled_.size() == kSampledDirections;
  if (is_full && direction_hash_ > largest_sampled_) return 0;
  auto slot = std::ranges::find(sampled_, direction_hash_);
  if (slot != sampled_.end()) return std::uint64_t{1} << static_cast<unsigned>(slot - sampled_.begin());
  slot = is_full ? std::ranges::max_element(sampled_) : sampled_.emplace(sampled_.end());
  *slot = direction_hash_;
  largest_sampled_ = std::ranges::max(sampled_);
  const std::uint64_t bit = std::uint64_t{1} << static_cast<unsigned>(slot - sampled_.begin());
  for (Column& column : columns_) {
    if (!is_full) break;
    for (auto& [value, directions] : column.values) directions = {directions.seen & ~bit, directions.filled & ~bit};
    std::erase_if(column.values, [](const auto& entry) { return entry.second.seen == 0; });
  }
  return bit;
}

bool SplitFinder::next(const Row& row) {
  if (sampled_.empty() || row.direction != row_.direction) bit_ = bit_of(row.direction);
  row_ = row;
  return bit_ != 0;
}

void SplitFinder::see(std::size_t column, std::string_view value) {
  if (column >= columns_.size()) columns_.resize(column + 1);
  Column& own = columns_[column];
  if (own.is_ruled_out) return;
  const std::uint64_t hash = std::hash<std::string_view>()(value);
  const auto [place, fresh] = own.values.try_emplace(hash);
  if (fresh && (own.values.size() > kMostWatchedValues || (own.values.size() <= 2 && is_time_stamp(value)))) {
    own = {{}, {}, false, true};
    return;
  }
  Directions& directions = place->second;
  directions.filled |= row_.is_single_shot ? directions.seen & bit_ : bit_;
  directions.seen |= bit_;
  if (own.shares_rows) return;
  const std::uint64_t key = mixed(mixed(row_.group, direction_hash_), row_.outcome);
  const auto first = own.first_values.find(key);
  if (first == own.first_values.end()) {
    if (own.first_values.size() < kMostWatchedRows) own.first_values.emplace(key, hash);
  } else if (first->second != hash) {
    own.shares_rows = true;
    own.first_values = {};
  }
}

// A value is that of a whole measurement if it has most of the directions, where a coarse time stamp has a few. A
// shot's number has them all, but with one shot each.
bool SplitFinder::splits(std::size_t column) const {
  if (column >= columns_.size() || !columns_[column].shares_rows) return false;
  const auto count = static_cast<int>(sampled_.size());
  int whole_values = 0;
  int in_whole = 0;
  int in_all = 0;
  for (const auto& [value, directions] : columns_[column].values) {
    in_all += std::popcount(directions.seen);
    if (2 * std::popcount(directions.filled) <= count) continue;
    ++whole_values;
    in_whole += std::popcount(directions.seen);
  }
  return whole_values > 0 && 2 * in_whole >= in_all;
}

std::size_t SplitFinder::bytes() const {
  constexpr std::size_t kBytesOfEntry = 56;
  std::size_t entries = 0;
  for (const Column& column : columns_) entries += column.values.size() + column.first_values.size();
  return kBytesOfEntry * entries;
}

bool is_name_of_row_numbers(std::string_view name) {
  std::string bare = lower_case(name);
  std::erase_if(bare, [](char letter) { return letter < 'a' || letter > 'z'; });
  constexpr std::string_view kNames =
      "shot shotnumber shotno shotindex shotidx shotid row rownumber timestamp datetime";
  return std::ranges::count(split(kNames, ' '), bare) > 0;
}

std::string split_in_words(const std::string& column,
                           const std::function<std::string(std::string_view, const std::string&)>& option) {
  return text(
      "The column ", in_quotes(column),
      " splits the data into groups that measure the same directions, and all were pooled into one state. Give ",
      option("by", column), " for a result from each, ", option("repeats", column), " if they are repeats, ",
      option("where", column + "=VALUE"), " to keep one, or ", option("ignore", column), " to pool them.");
}

}  // namespace spintomo::detail
