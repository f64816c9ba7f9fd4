#pragma once

#include <span>
#include <string>
#include <vector>

#include "conditions.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// The options that choose and group axes by their labels.
struct Selection {
  Selection() = default;
  /// Throws InvalidInput.
  explicit Selection(const v1::ReconstructOptions& options);

  /// Every label that it names, with the option that does.
  std::vector<std::pair<std::string_view, std::string>> names() const;
  bool has_name(std::string_view label) const;
  bool empty() const { return where.empty() && by.empty() && repeats.empty() && ignore.empty(); }
  /// Equal for equal selections.
  std::string key() const;

  std::vector<detail::Condition> where;
  std::vector<std::string> by;
  std::string repeats;
  std::vector<std::string> ignore;
};

/// Tells which axes of a sound batch meet a condition.
class ConditionOnBatch {
 public:
  /// Both must outlive this.
  ConditionOnBatch(const detail::Condition& condition, const v1::Batch& batch);
  const std::string& column() const { return condition_->column(); }
  bool holds(int axis);

 private:
  const detail::Condition* condition_;
  const v1::LabelColumn* labels_;
  // For each of its values, once that was needed.
  std::vector<std::optional<bool>> verdicts_;
};

/// The axes that meet them all.
std::vector<int> axes_where(std::span<const detail::Condition> conditions, const v1::Batch& batch);

}  // namespace spintomo::server
