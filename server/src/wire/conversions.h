#pragma once

// Between the proto's messages and the core's types. Limits are checked before anything is allocated.

#include <optional>

#include "spintomo/error.h"
#include "spintomo/matrix.h"
#include "spintomo/model/readout.h"
#include "spintomo/reconstruct.h"
#include "spintomo/server/limits.h"
#include "spintomo/sphere/axes.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

using Doubles = google::protobuf::RepeatedField<double>;
using Warnings = google::protobuf::RepeatedPtrField<v1::Warning>;

/// Runs `work`, and puts the text of `place()` before any complaint about the input.
template <typename Place, typename Work>
auto at_place(const Place& place, const Work& work) {
  try {
    return work();
  } catch (const InvalidInput& error) {
    throw InvalidInput(std::string(place()) + ": " + error.what());
  }
}

Spin read_spin(std::int64_t two_j, const Limits& limits);

/// What is measured.
struct System {
  /// Or the number of particles; 0 if every shot gives its own.
  std::int64_t two_j = 0;
  /// Nothing if only the method of moments can serve it.
  std::optional<Spin> spin;
};
System read_system(std::int64_t two_j, const v1::ReconstructOptions& options, const Limits& limits);
/// Of any number of particles, or of 0.
System ensemble_of(std::int64_t particles, const Limits& limits);

/// As in v1::Reconstruction, and empty for VALUE_KIND_UNSPECIFIED.
std::string kind_name(std::int64_t kind);

bool is_given(const v1::State& state);
/// The spin of a request with a state: `two_j`, or if that is 0, what the state's size shows. An `optional` state
/// may be empty.
Spin read_spin(std::int64_t two_j, const v1::State& state, const Limits& limits, bool optional = false);
Operator read_matrix(const v1::ComplexMatrix& matrix);
Operator read_state(const v1::State& state, Spin spin);

/// Nothing if `values` is empty.
std::optional<Readout> read_readout(const Doubles& values, Spin spin);

std::int64_t count_axes(const v1::Axes& axes, Spin spin);
/// Throws LimitExceeded if that many values on each are too many for an answer. Returns their number.
double limit_axes(const v1::Axes& axes, Spin spin, int values_each, const Limits& limits);
Axes read_axes(const v1::Axes& axes, Spin spin);

/// Throws InvalidInput unless the lists of angles and weights are equally long.
void check_lengths(const Doubles& theta, const Doubles& phi, const Doubles& weights);

/// In storage order, which for one column an axis is the wire's order.
void write_values(const Eigen::Ref<const Matrix>& values, Doubles& out);
void write_matrix(const Operator& matrix, v1::ComplexMatrix& out);
void write_warnings(const std::vector<Warning>& warnings, Warnings& out);

/// `Message` is v1::Axes or v1::Batch.
template <typename Message>
void write_axes(const Axes& axes, Message& out) {
  out.mutable_theta()->Reserve(static_cast<int>(axes.directions.size()));
  out.mutable_phi()->Reserve(static_cast<int>(axes.directions.size()));
  for (const Direction& direction : axes.directions) {
    out.add_theta(direction.theta);
    out.add_phi(direction.phi);
  }
  out.mutable_weights()->Add(axes.weights.begin(), axes.weights.end());
}

}  // namespace spintomo::server
