#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "spintomo/model/setting.h"
#include "spintomo/spin/direction.h"

namespace spintomo {

/// Throws InvalidInput unless the number of particles is from 1 to Outcomes::kMostParticles.
void check_particles(double particles);

/// Shots whose m may be any real number, as a camera gives it for many particles, in the order measured.
class Outcomes {
 public:
  static constexpr double kMostParticles = 1e7;

  /// N, or 2j of one spin. Leave it out if every shot gives its own.
  explicit Outcomes(std::optional<double> particles = std::nullopt);

  /// Adds `shots` shots that gave m, each with that many `particles`: give those for every row or for none. A row of
  /// no shots is skipped. If it throws InvalidInput, nothing has changed.
  void add(Direction axis, double m, double shots = 1, std::optional<double> particles = std::nullopt);
  /// The same for any turn of the whole spin.
  void add(const Setting& setting, double m, double shots = 1, std::optional<double> particles = std::nullopt);
  /// The first setting, and the first that was not one pulse. They stand for all in ReconstructOptions::check.
  const Settings& examples() const { return examples_; }

  /// As in Measurements.
  void set_repeat(std::int64_t repeat);
  bool has_repeats() const { return repeat_.has_value(); }

  /// Rows that follow each other along one direction, within one repeat and one preparation.
  struct Stretch {
    Direction axis;
    /// The index after its last row.
    std::int64_t end = 0;
    std::int64_t repeat = 0;
    /// Over its shots, if they gave their own numbers of particles.
    double particle_sum = 0;
    Preparation preparation = {};
  };
  const std::vector<Stretch>& stretches() const { return stretches_; }
  std::int64_t size() const { return std::ssize(m_); }
  double m(std::int64_t row) const { return m_[row]; }
  double shots(std::int64_t row) const { return shots_[row]; }
  double shot_count() const { return shot_count_; }
  /// The mean over the shots, if they gave their own.
  double particles() const { return particles_vary_ ? particle_sum_ / shot_count_ : particles_.value_or(0); }
  bool particles_vary() const { return particles_vary_; }

 private:
  void add_row(const Setting& setting, double m, double shots, std::optional<double> particles);

  std::optional<double> particles_;
  std::optional<std::int64_t> repeat_;
  Settings examples_;
  std::vector<Stretch> stretches_;
  std::vector<double> m_;
  std::vector<double> shots_;
  double shot_count_ = 0;
  double particle_sum_ = 0;
  bool particles_vary_ = false;
};

}  // namespace spintomo
