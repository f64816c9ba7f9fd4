#pragma once

#include <unordered_map>

#include "admission/resources.h"
#include "wire/experiments.h"

namespace spintomo::server {

/// What the names in one batch stand for.
struct Meanings {
  /// One for each axis; empty if the batch has angles.
  std::vector<Setting> settings;
  /// One for each axis, or empty.
  std::vector<Preparation> preparations;
  std::vector<std::string> outcomes;
  /// Null unless the batch defines them.
  std::shared_ptr<const Response> response;
  std::shared_ptr<const Readout> readout;

  Setting setting_of(const v1::Batch& batch, int axis) const {
    const Setting setting = settings.empty() ? Setting({batch.theta(axis), batch.phi(axis)}) : settings[axis];
    return preparations.empty() ? setting : setting.after(preparations[axis]);
  }
};

/// Looks up the names in batches. It keeps each distinct setting and preparation once, however many batches have it.
class Glossary {
 public:
  /// The batch must have a sound shape. `reserve` is told bytes() whenever they grow, and may throw. Throws
  /// InvalidInput for a name that is unknown.
  Meanings read(const v1::Batch& batch, const System& system, const std::function<void(std::int64_t)>& reserve);
  std::int64_t bytes() const { return bytes_; }

 private:
  void read_settings(const v1::Batch& batch, Spin spin, const std::function<void(std::int64_t)>& reserve,
                     Meanings& meanings);
  void read_preparations(const v1::Batch& batch, Spin spin, const std::function<void(std::int64_t)>& reserve,
                         Meanings& meanings);

  std::unordered_map<std::string, Setting> by_pulses_;
  std::unordered_map<std::uint64_t, Setting> by_fingerprint_;
  std::unordered_map<std::uint64_t, Preparation> preparations_;
  std::int64_t bytes_ = 0;
};

}  // namespace spintomo::server
