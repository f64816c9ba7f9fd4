#pragma once

// Axes that follow the data would bias an estimate that treats them as fixed. So each round gets its own unbiased
// estimate, with scores and a weight that depend only on the rounds before it. Their errors then form a martingale,
// whose variance is the sum of the rounds' own (Hadad and others, arXiv:1911.02768).

#include "analysis/tangents.h"
#include "model/detector.h"
#include "spintomo/plan.h"

namespace spintomo::detail {

/// A round has at least this share of the shots before it, which bounds their number. A smaller one joins the next.
inline constexpr double kLeastGrowth = 0.1;

struct Loop {
  const PlanOptions& options;
  StateSpace space;
  Detector detector;
};

/// What is known of the state before a round: a guess, and the share of white noise to add to it.
struct Pilot {
  Blocks state;
  double noise = 1;
};

/// From the target and the rows before `end`.
Pilot pilot_before(const Loop& loop, const Measurements& rows, std::int64_t end);

/// Nothing for the whole state, or for a quantity that is not linear before anything is known.
std::optional<Tangent> tangent_at(const Loop& loop, const Pilot& pilot);

struct RoundsEstimate {
  /// Nothing until a round fixes the quantity.
  std::optional<Quantity> quantity = std::nullopt;
  /// Whether the rounds differ by more than their shot noise. The interval then holds their scatter, as with `repeats`.
  bool disagree = false;
};

/// `ends` has the index after each round.
RoundsEstimate estimate_from_rounds(const Loop& loop, const Measurements& rows, std::span<const std::int64_t> ends);

}  // namespace spintomo::detail
