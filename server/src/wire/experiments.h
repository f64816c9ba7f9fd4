#pragma once

// Settings and detectors, between the proto's messages and the core's types.

#include "spintomo/model/response.h"
#include "spintomo/plan.h"
#include "wire/conversions.h"

namespace spintomo::server {

using Texts = google::protobuf::RepeatedPtrField<std::string>;
using NamedUnitaries = google::protobuf::RepeatedPtrField<v1::NamedUnitary>;

/// Throws InvalidInput if one cannot be the name of an outcome.
std::vector<std::string> read_outcomes(const Texts& names);

/// Nothing if `values` is empty.
std::optional<Readout> read_readout(const Doubles& values, const Texts& outcomes, Spin spin);
/// Nothing if it is empty.
std::optional<Response> read_response(const v1::Response& response, Spin spin);
std::vector<Setting> read_unitaries(const NamedUnitaries& unitaries, Spin spin);

/// kGiven unless the response is named, and has a kind of values of its own.
SignalKind signal_kind_of(const v1::Response& response);
/// Nothing unless the values are one signal for each axis.
std::optional<SignalKind> signal_kind_of(v1::ValueKind kind);
v1::ValueKind value_kind_of(SignalKind kind);

/// Whether they are pulses or matrices, by a list or by the name of a set. With no axes at all, the `unitaries` are.
bool lists_settings(const v1::Axes& axes, const NamedUnitaries& unitaries);
/// Their number, of whatever kind they are. Throws LimitExceeded if that many values on each are too many.
double limit_settings(const v1::Axes& axes, const NamedUnitaries& unitaries, Spin spin, int values_each,
                      const Limits& limits);
/// With the shots that they have, if any.
ListedSettings read_settings(const v1::Axes& axes, const NamedUnitaries& unitaries, Spin spin);

/// Adds that of one axis to a v1::Batch or to v1::Residuals, if it is given.
template <typename Message>
void write_preparation(const Preparation& preparation, Message& out) {
  if (!preparation.is_given()) return;
  if (!preparation.name().empty()) return out.add_prepared(std::string(preparation.name()));
  out.add_prep_theta(preparation.direction().theta);
  out.add_prep_phi(preparation.direction().phi);
}

/// Adds one to a v1::Axes or a v1::Batch, as it was given.
template <typename Message>
void write_setting(const Setting& setting, Message& out) {
  if constexpr (std::is_same_v<Message, v1::Batch>) write_preparation(setting.preparation(), out);
  if (setting.name().empty()) {
    out.add_theta(setting.axis().theta);
    out.add_phi(setting.axis().phi);
  } else if (setting.kind() == Setting::Kind::kMatrix) {
    out.add_settings(std::string(setting.name()));
  } else {
    out.add_pulses(std::string(setting.name()));
  }
}

}  // namespace spintomo::server
