#pragma once

// What the labels along one side of a table, an array or a matrix say about its levels.

#include <optional>

#include "sources/arrays.h"

namespace spintomo::client {

/// Every m in words such as "prepared m=-1/2", "|+1>" or "down up". A `cell` may also end in a bare number.
std::vector<double> numbers_in_label(std::string words, bool cell);

/// The one number that a label gives its level.
std::optional<double> number_of_label(std::string_view label);

/// Whether an array or a dimension of this name holds labels of levels, as "outcome" and "m_values" do.
bool is_name_of_levels(std::string_view name);

enum class LabelKind {
  /// Values of m, which level numbers cannot be: one is negative, or they are halves.
  kProjections,
  /// Consecutive from 0 or from 1, in any order.
  kLevelNumbers,
  kBitStrings,
  kUnknown,
};

struct LevelLabels {
  /// A label that is missing counts for nothing. With `spelled_bits`, any texts are bit strings.
  LevelLabels(const ArrayValues& labels, bool spelled_bits);

  /// Whether they are every m of one spin, once each.
  bool is_whole_spin() const;

  LabelKind kind = LabelKind::kUnknown;
  /// Empty unless each label gives a number. NaN for one that is missing.
  std::vector<double> numbers;
};

}  // namespace spintomo::client
