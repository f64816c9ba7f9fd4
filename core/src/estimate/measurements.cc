#include "spintomo/estimate/measurements.h"

#include <algorithm>
#include <cmath>

#include "kernels/kernels.h"
#include "spintomo/error.h"
#include "spintomo/model/readout.h"
#include "support/rounding.h"
#include "support/text.h"

namespace spintomo {
namespace {

using detail::exact;
using detail::text;

constexpr double kLargestCount = 1e15;
constexpr double kLargestValue = 1e150;
// Totals are reported as 64-bit integers.
constexpr double kMostShots = 9e18;
// With fewer shots than this for each outcome, a list of those seen takes half the memory of a table at most.
constexpr double kMostSeenShare = 0.2;

std::pair<double, double> range_of(ValueKind kind) {
  if (kind == ValueKind::kCounts) return {0, kLargestCount};
  return kind == ValueKind::kProbabilities ? std::pair(-1e-9, 1 + 1e-6) : std::pair(-kLargestValue, kLargestValue);
}

double total_of(ValueKind kind, std::span<const double> values, const auto& name_of_outcome) {
  const auto [least, most] = range_of(kind);
  const double total = kernels::sum_within(std::ssize(values), values.data(), least, most, kind == ValueKind::kCounts);
  for (std::int64_t outcome = 0; std::isnan(total) && outcome < std::ssize(values); ++outcome) {
    try {
      check_outcome(kind, values[outcome]);
    } catch (const InvalidInput& error) {
      throw InvalidInput(text("at ", name_of_outcome(outcome), ", ", error.what()));
    }
  }
  const double excess = std::abs(total - 1);
  if (kind == ValueKind::kProbabilities && total != 0 && excess > 1e-6 && excess > detail::rounding_allowance(values)) {
    throw InvalidInput(text("the probabilities sum to ", detail::rounded(total, 7),
                            ", not 1; add the missing outcomes, or give them as populations to have them normalised"));
  }
  return total;
}

}  // namespace

std::string_view name_of(ValueKind kind) {
  if (kind == ValueKind::kCounts) return "counts";
  return kind == ValueKind::kProbabilities ? "probabilities" : "populations";
}

void check_outcome(ValueKind kind, double value) {
  const auto [least, most] = range_of(kind);
  if (value >= least && value <= most &&
      (kind != ValueKind::kCounts || static_cast<double>(static_cast<std::int64_t>(value)) == value))
    return;
  if (!std::isfinite(value)) throw InvalidInput(text("the value is ", value, "; give a finite number"));
  const char* noun = kind == ValueKind::kCounts          ? "count"
                     : kind == ValueKind::kProbabilities ? "probability"
                                                         : "population";
  if (kind == ValueKind::kPopulations || value > kLargestCount) {
    throw InvalidInput(text("the ", noun, ' ', exact(value), " is too large"));
  }
  const char* fault = value < 0 ? "negative" : kind == ValueKind::kCounts ? "not a whole number" : "above 1";
  throw InvalidInput(text("the ", noun, ' ', exact(value), " is ", fault,
                          "; give values on another scale, or with a background taken off, as populations"));
}

double checked_total(Spin spin, ValueKind kind, std::span<const double> values) {
  if (std::ssize(values) != spin.dimension()) {
    throw InvalidInput(
        text("there are ", values.size(), " values, but spin ", spin.name(), " has ", spin.dimension(), " outcomes"));
  }
  return total_of(kind, values, [spin](std::int64_t level) { return "m = " + half_integer_name(spin.m(level)); });
}

double checked_total(const std::vector<std::string>& outcomes, ValueKind kind, std::span<const double> values) {
  if (values.size() != outcomes.size())
    throw InvalidInput(text("there are ", values.size(), " values for ", outcomes.size(), " outcomes"));
  return total_of(kind, values, [&outcomes](std::int64_t k) { return detail::in_quotes(outcomes[k]); });
}

void check_weight(double weight) {
  if (!(weight >= 0 && weight <= kLargestValue)) {
    throw InvalidInput(text("the weight is ", weight, "; give a finite number that is not negative"));
  }
}

void Precision::check(ValueKind kind, std::size_t count) const {
  if (shots && kind != ValueKind::kProbabilities)
    throw InvalidInput(text("shots go with probabilities, and these are ", name_of(kind)));
  if (shots && !(*shots >= 0 && *shots <= kLargestCount && *shots == std::floor(*shots)))
    throw InvalidInput(text("the number of shots is ", exact(*shots), "; give a whole number"));
  if (errors.empty()) return;
  if (shots || kind == ValueKind::kCounts)
    throw InvalidInput("shots show their own noise, so give no errors with them");
  if (errors.size() != count) throw InvalidInput(text("there are ", errors.size(), " errors for ", count, " values"));
  for (const double error : errors) {
    if (!(error >= 0 && error <= kLargestValue))
      throw InvalidInput(text("the error is ", error, "; give a finite number that is not negative"));
  }
}

Measurements::Measurements(Spin spin, ValueKind kind, std::vector<std::string> outcomes)
    : spin_(spin), kind_(kind), outcomes_(std::move(outcomes)) {
  check_outcome_names(outcomes_);
}

void Measurements::add(Direction axis, std::span<const double> values, std::optional<double> weight) {
  add(Setting(axis), values, weight);
}

void Measurements::add(Direction axis, std::span<const double> values, std::optional<double> weight,
                       const Precision& precision) {
  add(Setting(axis), values, weight, precision);
}

void Measurements::add(const Setting& setting, std::span<const double> values, std::optional<double> weight,
                       const Precision& precision) {
  check_direction(setting.axis());
  precision.check(kind_, values.size());
  const double total =
      outcomes_.empty() ? checked_total(spin_, kind_, values) : checked_total(outcomes_, kind_, values);
  if (weight) check_weight(*weight);
  if (size() > 0 && weight.has_value() != weights_given_) {
    throw InvalidInput("some axes have a weight and others have none; give a weight for every axis or for none");
  }
  const std::optional<double> shots = kind_ == ValueKind::kCounts ? total : precision.shots;
  if (size() > 0 && (shots.has_value() == shots_.empty() || precision.errors.empty() != errors_.empty()))
    throw InvalidInput("some axes have shots or errors and others do not; give them for every axis or for none");
  if (shot_count_ + shots.value_or(0) > kMostShots) throw InvalidInput("the counts add up to more than 9e18 shots");
  // Populations that cancel are a background with no signal in it.
  const bool empty =
      kind_ == ValueKind::kPopulations ? total <= 1e-9 * std::ranges::max(values) || total < 1e-300 : total <= 0;
  if (empty || weight == 0.0 || shots == 0.0) {
    empty_axes_.push_back(size() + std::ssize(empty_axes_) + 1);
    return;
  }
  weights_given_ = weight.has_value();
  settings_.push_back(setting);
  if (repeat_) repeats_.push_back(*repeat_);
  weights_.push_back(weight.value_or(shots.value_or(1)));
  if (shots) {
    shots_.push_back(*shots);
    shot_count_ += *shots;
  }
  using Layout = detail::FrequencyTable::Layout;
  const bool are_few_seen =
      kind_ == ValueKind::kCounts && shot_count_ <= kMostSeenShare * static_cast<double>(size() * outcome_count());
  frequencies_.add(values, 1 / total, are_few_seen ? Layout::kSeenOutcomes : Layout::kAllOutcomes);
  // Probabilities sum to 1, so their errors are tied. Independent ones of σ/√(1 − p) give σ after normalising, exactly
  // so for two outcomes and for shot noise.
  for (std::size_t k = 0; k < precision.errors.size(); ++k) {
    const double untied = kind_ == ValueKind::kProbabilities ? std::sqrt(std::max(1 - values[k], 1e-6)) : total;
    errors_.push_back(std::min(precision.errors[k] / untied, 1e50));
  }
}

void Measurements::set_repeat(std::int64_t repeat) {
  if (size() > 0 && !repeat_) throw InvalidInput("the earlier axes belong to no repeat; give one for all or for none");
  repeat_ = repeat;
}

void Measurements::reserve(std::int64_t axes) {
  settings_.reserve(axes);
  weights_.reserve(axes);
  frequencies_.reserve(axes * outcome_count());
}

Measurements Measurements::with_outcomes(std::vector<std::string> outcomes) const {
  check_outcome_names(outcomes);
  std::vector<Index> places;
  for (const std::string& name : outcomes_) {
    places.push_back(std::ranges::find(outcomes, name) - outcomes.begin());
    if (places.back() == std::ssize(outcomes))
      throw InvalidInput(text("the outcome ", detail::in_quotes(name), " is no row of `readout`"));
  }
  if (places.empty()) throw InvalidInput("the outcomes are levels, and have no names");
  Measurements other = *this;
  other.outcomes_ = std::move(outcomes);
  const auto spread = [&](const std::vector<double>& own) {
    if (own.empty()) return own;
    std::vector<double> wider(size() * other.outcome_count());
    Eigen::Map<Matrix>(wider.data(), other.outcome_count(), size())(places, Eigen::all) =
        Eigen::Map<const Matrix>(own.data(), outcome_count(), size());
    return wider;
  };
  other.frequencies_ = detail::FrequencyTable(spread(frequencies()));
  other.errors_ = spread(errors_);
  return other;
}

std::int64_t Measurements::axis_number(std::int64_t index) const {
  std::int64_t number = index + 1;
  for (const std::int64_t skipped : empty_axes_) number += skipped <= number ? 1 : 0;
  return number;
}

}  // namespace spintomo
