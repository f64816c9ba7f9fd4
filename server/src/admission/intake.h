#pragma once

#include <optional>
#include <set>
#include <variant>

#include "admission/glossary.h"
#include "admission/resources.h"
#include "estimate/pooling.h"
#include "wire/conversions.h"

namespace spintomo::server {

/// With the default made explicit.
v1::ValueKind kind_of(const v1::Batch& batch);

/// The bytes that so many axes like those of the batch take in memory.
std::int64_t bytes_of(const System& system, const v1::Batch& like, std::int64_t axes);
/// The same for a whole measurement. Throws LimitExceeded if it is too large.
std::int64_t checked_size(const System& system, const v1::Batch& like, std::int64_t axes, const Limits& limits);

/// Gathers batches into one measurement, within the limits.
class Intake {
 public:
  /// With `pools`, counts are added up by direction, and their rows are not kept.
  Intake(System system, const Limits& limits, bool pools = false) : system_(system), limits_(&limits), pools_(pools) {}

  /// Throws InvalidInput that names the batch, the axis and the value. A batch without axes only takes a number.
  /// `label` names the batch in place of that number. `memory` grows to bytes() first.
  void add(const v1::Batch& batch, Budget::Lease& memory, const std::string& label = "");

  /// Some axes of a batch, and the repeat of each or of none.
  struct Part {
    std::vector<int> axes;
    std::vector<std::int64_t> repeats = {};
  };
  /// The same for a part of a batch. The caller keeps to the limits.
  void add(const v1::Batch& batch, const Meanings& meanings, const Part& part, const std::string& label);
  /// Throws InvalidInput unless its lists fit each other, the system and the earlier batches.
  void check_shape(const v1::Batch& batch) const;

  using Data = std::variant<std::monostate, Measurements, detail::PooledCounts, Outcomes, Signals, Summaries>;
  const Data& data() const { return data_; }
  const System& system() const { return system_; }
  v1::ValueKind kind() const { return kind_; }
  /// With the empty ones.
  std::int64_t axis_count() const { return axes_; }
  /// Without them, and with each direction of pooled counts once.
  std::int64_t size() const;
  std::int64_t repeat_count() const { return std::ssize(repeats_); }
  double shot_count() const { return shots_; }
  std::int64_t bytes() const;
  /// Whether some setting is no turn of the whole spin.
  bool has_unitaries() const { return has_unitaries_; }
  /// Whether the axes are turns of the whole spin in one state, and the outcomes have no names.
  bool reads_levels_along_axes() const { return !has_unitaries_ && !has_preparations_ && outcome_count_ == 0; }

  /// The options with the response or the readout matrix that the batches define, where they have none; nothing if they
  /// serve as they are. Throws InvalidInput if the batches differ in that.
  std::optional<ReconstructOptions> completed(const ReconstructOptions& options) const;

 private:
  void check_lists(const v1::Batch& batch) const;
  void begin(const v1::Batch& batch, const Meanings& meanings, std::int64_t axes);
  void take_definitions(const Meanings& meanings);
  void add_axes(const v1::Batch& batch, const Meanings& meanings, const Part* part,
                const std::function<std::string()>& place);

  System system_;
  const Limits* limits_;
  bool pools_;
  std::int64_t batches_ = 0;
  std::int64_t axes_ = 0;
  double shots_ = 0;
  v1::ValueKind kind_ = v1::VALUE_KIND_UNSPECIFIED;
  std::set<std::int64_t> repeats_;
  Data data_;
  // For whole batches.
  Glossary glossary_;
  // The first two that differ.
  std::vector<std::shared_ptr<const Response>> responses_;
  std::vector<std::shared_ptr<const Readout>> readouts_;
  bool has_unitaries_ = false;
  bool has_preparations_ = false;
  // Of those with names.
  std::int64_t outcome_count_ = 0;
  std::int64_t bytes_of_axis_ = 0;
};

}  // namespace spintomo::server
