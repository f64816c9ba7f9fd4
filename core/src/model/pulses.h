#pragma once

// Sequences of pulses, as Setting::of_pulses spells them.

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo::detail {

struct Pulse {
  /// 0, 1 or 2 for x, y or z.
  int about = 0;
  /// In radians.
  double angle = 0;
  /// The up and the down of the spin 1/2 that it turns; nothing if it turns the whole spin.
  std::optional<std::array<Index, 2>> levels = std::nullopt;
};

/// In time order, without those that do nothing. Throws InvalidInput that names the pulse.
std::vector<Pulse> parse_pulses(Spin spin, std::string_view words);

Operator unitary_of(Spin spin, std::span<const Pulse> pulses);

/// For pulses on the whole spin: the n with U†JzU = n·J.
Direction axis_of(std::span<const Pulse> pulses);

/// The same with the pulse's area as θ, if at most one of them tilts the spin, and by no more than a whole turn.
std::optional<Direction> axis_of_one_pulse(std::span<const Pulse> pulses);

}  // namespace spintomo::detail
