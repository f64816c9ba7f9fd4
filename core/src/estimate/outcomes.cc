#include "spintomo/estimate/outcomes.h"

#include <cmath>

#include "spintomo/error.h"
#include "spintomo/estimate/measurements.h"
#include "support/text.h"

namespace spintomo {

using detail::text;

void check_particles(double particles) {
  if (!(particles >= 1 && particles <= Outcomes::kMostParticles))
    throw InvalidInput(text("the number of particles is ", detail::exact(particles), "; give from 1 to 10000000"));
}

Outcomes::Outcomes(std::optional<double> particles) : particles_(particles) {
  if (particles) check_particles(*particles);
}

void Outcomes::set_repeat(std::int64_t repeat) {
  if (size() > 0 && !repeat_) throw InvalidInput("the earlier shots belong to no repeat; give one for all or for none");
  repeat_ = repeat;
}

void Outcomes::add(const Setting& setting, double m, double shots, std::optional<double> particles) {
  if (!setting.turns_whole_spin()) {
    throw InvalidInput(text("the setting ", detail::in_quotes(setting.name()),
                            " is no turn of the whole spin, so its outcomes must be levels, and no real m"));
  }
  add_row(setting, m, shots, particles);
  if (setting.kind() != Setting::Kind::kAxis && examples_.are_single_pulses()) examples_.push_back(setting);
}

void Outcomes::add(Direction axis, double m, double shots, std::optional<double> particles) {
  add_row(Setting(axis), m, shots, particles);
}

void Outcomes::add_row(const Setting& setting, double m, double shots, std::optional<double> particles) {
  const Direction axis = setting.axis();
  const std::int64_t repeat = repeat_.value_or(0);
  const bool same = !stretches_.empty() && stretches_.back().axis == axis && stretches_.back().repeat == repeat &&
                    stretches_.back().preparation.fingerprint() == setting.preparation().fingerprint();
  if (!same) check_direction(axis);
  if (!(std::abs(m) <= 10 * kMostParticles)) throw InvalidInput(text("m is ", m, "; give a finite number, below 1e8"));
  if (shots != 1) check_outcome(ValueKind::kCounts, shots);
  if (shot_count_ + shots > 8e18) throw InvalidInput("the counts add up to more than 8e18 shots");
  // The mean must be within the limit, and a single shot may stray beyond it.
  if (particles && !(*particles > 0 && *particles <= 10 * kMostParticles))
    throw InvalidInput(text("the shot has ", *particles, " particles; give a positive number, below 1e8"));
  if (!particles && !particles_) throw InvalidInput("the number of particles is missing; give `particles`");
  if (size() > 0 && particles.has_value() != particles_vary_)
    throw InvalidInput("some shots give their number of particles and others do not; give it for all or for none");
  if (shots == 0) return;
  if (!same) stretches_.push_back({.axis = axis, .repeat = repeat, .preparation = setting.preparation()});
  if (size() == 0) examples_.push_back(Setting(axis).after(setting.preparation()));
  m_.push_back(m);
  shots_.push_back(shots);
  stretches_.back().end = size();
  stretches_.back().particle_sum += shots * particles.value_or(0);
  shot_count_ += shots;
  particles_vary_ = particles.has_value();
  particle_sum_ += shots * particles.value_or(0);
}

}  // namespace spintomo
