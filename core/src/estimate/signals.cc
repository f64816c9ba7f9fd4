#include "spintomo/estimate/signals.h"

#include <algorithm>
#include <array>

#include "spintomo/error.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/model/readout.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

std::string_view name_of(SignalKind kind) {
  constexpr std::array kNames = {"signals", "parity", "Q", "W"};
  return kNames.at(static_cast<std::size_t>(kind));
}

void Reading::check() const {
  if (!(std::abs(value) <= 1e100))
    throw InvalidInput(text("the value is ", value, "; give a finite number, below 1e100"));
  if (error) Precision{.errors = {&*error, 1}}.check(ValueKind::kPopulations, 1);
  if (shots) Precision{shots}.check(ValueKind::kProbabilities, 1);
  if (weight) check_weight(*weight);
}

int Signals::place_of(std::string_view outcome) {
  const auto place = static_cast<int>(std::ranges::find(outcomes_, outcome) - outcomes_.begin());
  if (place < std::ssize(outcomes_)) return place;
  std::vector<std::string> more = outcomes_;
  more.emplace_back(outcome);
  check_outcome_names(more);
  outcomes_ = std::move(more);
  return place;
}

void Signals::add(const Setting& setting, const Reading& reading) {
  check_direction(setting.axis());
  reading.check();
  const auto require = [this](bool is_given, bool was_given, const char* what) {
    if (size() == 0 || is_given == was_given) return;
    throw InvalidInput(
        text("some points have ", what, " and others have none; give ", what, " for every point or for none"));
  };
  require(reading.weight.has_value(), has_weights_, "a weight");
  require(reading.error.has_value(), !errors_.empty(), "an error");
  require(reading.shots.has_value(), !shots_.empty(), "a number of shots");
  require(!reading.outcome.empty(), !outcomes_.empty(), "an outcome");
  if (!reading.outcome.empty() && kind_ != SignalKind::kGiven)
    throw InvalidInput(text(name_of(kind_), " is one signal, and has no outcomes"));
  if (shot_count_ + reading.shots.value_or(0) > 8e18) throw InvalidInput("the shots add up to more than 8e18");
  if (reading.weight == 0.0 || reading.shots == 0.0) return;
  if (!reading.outcome.empty()) outcome_of_reading_.push_back(place_of(reading.outcome));
  has_weights_ = reading.weight.has_value();
  settings_.push_back(setting);
  values_.push_back(reading.value);
  weights_.push_back(reading.weight.value_or(1));
  if (reading.error) errors_.push_back(*reading.error);
  if (reading.shots) shots_.push_back(*reading.shots);
  if (repeat_) repeats_.push_back(*repeat_);
  shot_count_ += reading.shots.value_or(0);
}

void Signals::set_repeat(std::int64_t repeat) {
  if (size() > 0 && !repeat_)
    throw InvalidInput("the earlier points belong to no repeat; give one for all or for none");
  repeat_ = repeat;
}

}  // namespace spintomo
