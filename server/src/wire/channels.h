#pragma once

// Gates and preparations, from the proto's messages to the core's types.

#include "spintomo/estimate/preparation_design.h"
#include "wire/conversions.h"

namespace spintomo::server {

using NamedStates = google::protobuf::RepeatedPtrField<v1::NamedState>;

/// Its name is pulses, or its matrix a unitary.
Operator read_gate(const v1::State& gate, Spin spin);
/// A gate if the options are of a process, and otherwise a state.
Operator read_target(const v1::State& target, const v1::ReconstructOptions& options, Spin spin);

/// In one spelling. Throws InvalidInput if it cannot be one.
std::string name_of_preparation(const std::string& given);
std::vector<Preparation> read_preparations(const NamedStates& states, Spin spin);

/// How many the axes "preparations" or "preparations:N" are; nothing for any others.
std::optional<std::int64_t> count_preparations(const v1::Axes& axes, Spin spin);

}  // namespace spintomo::server
