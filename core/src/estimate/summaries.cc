#include "spintomo/estimate/summaries.h"

#include "spintomo/error.h"
#include "spintomo/estimate/measurements.h"
#include "spintomo/estimate/outcomes.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

Summaries::Summaries(double particles) : particles_(particles) { check_particles(particles); }

void Summaries::Row::check() const {
  if (!(std::abs(mean) <= 1e8)) throw InvalidInput(text("the mean is ", mean, "; give a finite number, below 1e8"));
  if (!(variance >= 0 && variance <= 1e16))
    throw InvalidInput(text("the variance is ", variance, "; give a number from 0 to 1e16"));
  if (shots) Precision{shots}.check(ValueKind::kProbabilities, 1);
  if (shots == 1.0 && variance > 0) throw InvalidInput("one shot has no variance; check the shots");
}

void Summaries::add(const Setting& setting, const Row& row) {
  check_direction(setting.axis());
  row.check();
  if (size() > 0 && row.shots.has_value() != rows_[0].shots.has_value())
    throw InvalidInput("some axes have shots and others do not; give them for every axis or for none");
  if (shot_count_ + row.shots.value_or(0) > 8e18) throw InvalidInput("the shots add up to more than 8e18");
  if (row.shots == 0.0) return;
  settings_.push_back(setting);
  rows_.push_back(row);
  if (repeat_) repeats_.push_back(*repeat_);
  shot_count_ += row.shots.value_or(0);
}

void Summaries::set_repeat(std::int64_t repeat) {
  if (size() > 0 && !repeat_) throw InvalidInput("the earlier axes belong to no repeat; give one for all or for none");
  repeat_ = repeat;
}

}  // namespace spintomo
