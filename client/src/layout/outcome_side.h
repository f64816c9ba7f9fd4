#pragma once

// The labels of the side of an array that runs over the outcomes.

#include "layout/array_choice.h"
#include "layout/array_frame.h"
#include "layout/level_labels.h"
#include "spintomo/client/input_files.h"

namespace spintomo::client {

/// The lists that could label this side of `array`: its coordinate first, then others along its dimension, and then
/// those beside it that have its size and no dimension.
std::vector<const Array*> lists_along(const Source& source, const Array& array, const Side& side);

/// Whether the file itself says that the side runs over outcomes, by its name or by its coordinate.
bool is_outcome_side(const Source& source, const Side& side);

struct OutcomeSide {
  /// The m of each place along the side or, with --levels, its level number. Empty for bit strings.
  std::vector<double> labels;
  std::optional<ArrayValues> bit_strings;
  /// The path of the array that labelled it.
  std::string source;
  std::optional<std::string> doubt;
};

/// `named` is the array that its name or --columns makes the list of m, of levels or of bit strings, or null.
/// `has_other_use` tells the lists that cannot be labels.
OutcomeSide label_outcomes(const Source& source, const Array& values, const Side& side, const Member* named,
                           const std::function<bool(const Array&)>& has_other_use, const ReadOptions& options);

}  // namespace spintomo::client
