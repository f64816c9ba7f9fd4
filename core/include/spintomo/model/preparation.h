#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "spintomo/matrix.h"
#include "spintomo/spin/direction.h"
#include "spintomo/spin/spin.h"

namespace spintomo {

/// The state that goes into a channel. It is taken as exact. Copies are cheap.
class Preparation {
 public:
  /// None, as in the tomography of a state.
  Preparation() = default;
  /// |n, j⟩. Throws InvalidInput for angles that are no direction.
  static Preparation coherent(Direction direction);
  /// Throws InvalidInput unless the matrix is a density operator, up to rounded digits.
  static Preparation of_state(std::string name, const Operator& state);
  /// Its state is the one of that name in ReconstructOptions::preparations.
  static Preparation of_name(std::string name);

  bool is_given() const { return parts_ != nullptr; }
  /// Empty for a coherent state.
  std::string_view name() const { return parts_ ? parts_->name : std::string_view(); }
  /// Of a coherent state; otherwise z.
  Direction direction() const { return parts_ ? parts_->direction : Direction(); }
  /// Empty if it has only a name.
  Operator state(Spin spin) const;
  /// Preparations with the same fingerprint are the same. That of none is 0.
  std::uint64_t fingerprint() const { return parts_ ? parts_->fingerprint : 0; }

  /// With the state that its name has among `states`, if any. Throws InvalidInput if it is left without one of that
  /// spin.
  Preparation defined_by(const std::vector<Preparation>& states, Spin spin) const;
  /// "the preparation 'plus'", or "the preparation along theta 1.571, phi 0".
  std::string in_words() const;

 private:
  struct Parts {
    std::string name = {};
    Direction direction = {};
    Operator state = {};
    std::uint64_t fingerprint = 0;
  };
  explicit Preparation(Parts parts);

  std::shared_ptr<const Parts> parts_;
};

}  // namespace spintomo
