#include "layout/evidence.h"

#include <algorithm>

#include "layout/hints.h"
#include "spintomo/estimate/measurements.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

bool sum_to_one(std::span<const double> values, double scale) {
  std::vector<double> scaled;
  for (const double value : values) scaled.push_back(value / scale);
  try {
    checked_total(Spin::from_dimension(std::ssize(values)), ValueKind::kProbabilities, scaled);
  } catch (const InvalidInput&) {
    return false;
  }
  return true;
}

}  // namespace

void Evidence::see_m(double m, std::int64_t line) {
  if (first_line_ == 0) {
    first_m_ = m;
    first_line_ = line;
  }
  // Every row comes here, and a conversion is quicker than rounding.
  const auto is_whole = [](double x) { return x == static_cast<double>(static_cast<std::int64_t>(x)); };
  if (!(std::abs(m) <= 1e9) || !is_whole(2 * m)) {
    table_.fail_at(line, text("m is ", detail::exact(m),
                              "; it must be a whole or half number from -j to j. For real m, give "
                              "--particles or --spin, with --method moments or --detection-noise"));
  }
  if (!is_whole(m - first_m_)) {
    table_.fail_at(line, text("m is ", half_integer_name(m), " but line ", first_line_, " has ",
                              half_integer_name(first_m_), "; the outcomes of one spin differ by whole numbers"));
  }
  has_negative_ = has_negative_ || m < 0;
  if (std::abs(m) > largest_) {
    largest_ = std::abs(m);
    largest_line_ = line;
  }
}

void Evidence::see_wide_row(std::span<const double> values) {
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) return;
  all_counts_ = all_counts_ && std::ranges::all_of(values, is_count);
  all_probabilities_ = all_probabilities_ && sum_to_one(values, 1);
  all_per_cent_ = all_per_cent_ && layout_.family == "p" && sum_to_one(values, 100);
}

bool Evidence::in_per_cent() const {
  return layout_.form == Form::kWide && layout_.kind == v1::VALUE_KIND_UNSPECIFIED && all_per_cent_ &&
         !all_probabilities_;
}

Spin Evidence::spin() const {
  if (layout_.two_j) return table_.at_line(table_.header_line(), [this] { return Spin::from_two_j(*layout_.two_j); });
  if (!has_negative_) {
    table_.fail_at(table_.header_line(),
                   "no m is negative, so the spin is unclear and these may be level numbers; give --spin, "
                   "and for level numbers also --levels descending (level 0 is m = +j) or ascending");
  }
  if (2 * largest_ > Spin::kMaxTwoJ) {
    table_.fail_at(largest_line_,
                   text("|m| is ", half_integer_name(largest_), ", above the limit of spin ", Spin::kMaxTwoJ / 2,
                        "; for many particles, give --particles and --method moments"));
  }
  return Spin::from_two_j(std::llround(2 * largest_));
}

v1::ValueKind Evidence::kind() const {
  if (layout_.kind != v1::VALUE_KIND_UNSPECIFIED && layout_.kind != v1::VALUE_KIND_OUTCOMES) return layout_.kind;
  if (layout_.form != Form::kWide) return v1::VALUE_KIND_COUNTS;
  if (layout_.likely_kind == v1::VALUE_KIND_POPULATIONS ||
      (layout_.likely_kind == v1::VALUE_KIND_PROBABILITIES && all_probabilities_))
    return layout_.likely_kind;
  if (all_counts_ && layout_.family != "p" && layout_.family != "population") return v1::VALUE_KIND_COUNTS;
  return all_probabilities_ || in_per_cent() ? v1::VALUE_KIND_PROBABILITIES : v1::VALUE_KIND_POPULATIONS;
}

std::vector<std::string> Evidence::doubts(const AxisTally& tally) const {
  std::vector<std::string> doubts;
  if (tally.axes == 0) return doubts;
  const bool counts = kind() == v1::VALUE_KIND_COUNTS;
  if (layout_.family == "p" && layout_.kind == v1::VALUE_KIND_UNSPECIFIED && kind() == v1::VALUE_KIND_POPULATIONS) {
    doubts.emplace_back(
        "The columns are named like probabilities but do not sum to 1, so they were read as populations. Settle it "
        "with --values counts or --values populations.");
  }
  // Over the whole sphere, every state gives each m the same share, 1/d. Far less at both ends looks like a tail.
  const auto d = static_cast<double>(spin().dimension());
  const bool tail = tally.at_ends > 0 && tally.share_at_ends < static_cast<double>(tally.axes) / (2 * d);
  if (!layout_.two_j && !layout_.of_bits && tail && (tally.short_axes > 0 || (counts && tally.at_ends < 10))) {
    doubts.push_back(text("The spin was taken to be ", spin().name(),
                          ", the largest |m|. That is rare in these data, so larger ones "
                          "may only have been missed. Settle it with --spin or --particles."));
  }
  const bool fewer = counts && tally.axes > 2 && tally.last_total < tally.common_total;
  const bool cut = layout_.form == Form::kLong && !layout_.of_bits && tally.last_is_short &&
                   ((tally.short_axes == 1 && tally.axes > 2 && tally.last_total != tally.common_total) || fewer);
  if (cut || (fewer && layout_.form != Form::kSingleShots && table_.table().unended())) {
    doubts.emplace_back(
        "The last axis seems cut short, as by an aborted run, and what it lacks was taken as zero. If so, remove its "
        "rows; if not, list its zeros and end the last line.");
  }
  return doubts;
}

HiddenValues::HiddenValues(const TableReader& table, const Layout& layout, std::span<const std::size_t> spare_columns)
    : table_(table), layout_(layout) {
  for (const std::size_t column : spare_columns) {
    const Role role = table.header().columns[column].role;
    if (role != Role::kError && role != Role::kOutcomeError && spares_.size() < 50) spares_.push_back({column});
  }
}

void HiddenValues::see(Direction direction, double m, double value) {
  if (!first_value_) first_value_ = value;
  values_vary_ = values_vary_ || value != *first_value_;
  if (values_vary_) return;
  ++listed_[{direction.theta, direction.phi}][m];
  if (last_shot_ && last_shot_->first == direction)
    ++(m > last_shot_->second ? steps_up_ : m < last_shot_->second ? steps_down_ : repeats_);
  last_shot_ = {direction, m};
  for (Spare& spare : spares_) {
    const std::optional<double> number = spare.numeric ? table_.maybe_number(spare.column) : std::nullopt;
    spare = {spare.column, number.value_or(NAN), spare.rises || (number && *number > spare.last),
             spare.falls || (number && *number < spare.last),
             number || (spare.numeric && table_.is_empty(spare.column))};
  }
}

bool HiddenValues::lists_every_outcome_once() const {
  // Fewer shots can fall so by chance.
  constexpr std::size_t kFewestRows = 12;
  if (listed_.empty()) return false;
  const auto& first = listed_.begin()->second;
  // The rows that were seen may end within an axis.
  const auto unlike = std::ranges::count_if(listed_, [&first](const auto& axis) { return axis.second != first; });
  return first.size() > 1 && listed_.size() * first.size() >= kFewestRows && unlike <= (listed_.size() > 10 ? 1 : 0) &&
         std::ranges::all_of(first, [](const auto& outcome) { return outcome.second == 1; });
}

std::optional<std::string> HiddenValues::doubt() const {
  const bool single = layout_.form == Form::kSingleShots;
  if (values_vary_ || (single && layout_.kind != v1::VALUE_KIND_UNSPECIFIED)) return std::nullopt;
  if (spares_.empty()) {
    if (!single || !lists_every_outcome_once()) return std::nullopt;
    return "Each row was read as one shot, but every axis lists the same outcomes once each, as if a column of counts "
           "were missing. If each row is one shot, give --values counts.";
  }
  // An index or a time only rises.
  const auto name_of = [this](const Spare& spare) { return table_.header().columns[spare.column].name; };
  const auto like_values = [](const Spare& spare) { return spare.numeric && spare.rises && spare.falls; };
  auto suspect = std::ranges::find_if(
      spares_, [&](const Spare& spare) { return like_values(spare) && is_name_of_values(name_of(spare)); });
  const bool named = suspect != spares_.end();
  if (!named) suspect = std::ranges::find_if(spares_, like_values);
  const bool evident = named || std::ranges::count_if(spares_, like_values) == 1;
  const std::string advice =
      text(evident ? in_quotes(name_of(*suspect)) : "a column",
           " holds the values, give --columns count=", evident ? text(suspect->column + 1) : "COLUMN",
           " (or probability or population)", single ? "; if each row is one shot, --values counts" : "");
  const bool in_turn = repeats_ == 0 && steps_up_ + steps_down_ > 0 &&
                       (steps_up_ == 0 || steps_down_ == 0 || steps_up_ + steps_down_ > 40);
  if (single && in_turn) {
    table_.fail_at(
        table_.header_line(),
        "each axis lists its outcomes in turn, but no column is named count, probability or population; if " + advice);
  }
  std::size_t outcomes = 0;
  bool evenly = true;
  for (const auto& [direction, counts] : listed_) {
    outcomes += counts.size();
    evenly = evenly && std::ranges::all_of(
                           counts, [&own = counts](const auto& each) { return each.second == own.begin()->second; });
  }
  if (suspect == spares_.end() || !(named || (evenly && 2 * outcomes > 3 * listed_.size()))) return std::nullopt;
  return text(single ? "Each row was read as one shot" : "Every row has the same value",
              ", and a column of numbers was ignored. If ", advice, '.');
}

}  // namespace spintomo::client
