#include <algorithm>

#include "labels.h"
#include "spintomo/client/input_files.h"
#include "spintomo/error.h"

namespace spintomo::client {
namespace {

void expand_levels(v1::Batch& batch, int dimension) {
  if (batch.levels().empty()) return;
  batch.mutable_values()->Resize(batch.levels_size() * dimension, 0);
  for (int axis = 0; axis < batch.levels_size(); ++axis)
    batch.mutable_values()->at(axis * dimension + batch.levels(axis)) = 1;
  batch.clear_levels();
}

// With those outcomes, among which are all of its own.
void spread_over(const google::protobuf::RepeatedPtrField<std::string>& outcomes, v1::Batch& batch) {
  if (std::ranges::equal(outcomes, batch.outcomes())) return;
  std::vector<int> places;
  for (const std::string& name : batch.outcomes())
    places.push_back(static_cast<int>(std::ranges::find(outcomes, name) - outcomes.begin()));
  for (int& level : *batch.mutable_levels()) level = places.at(level);
  for (google::protobuf::RepeatedField<double>* list : {batch.mutable_values(), batch.mutable_errors()}) {
    if (list->empty()) continue;
    google::protobuf::RepeatedField<double> wider;
    wider.Resize(detail::axes_in(batch) * outcomes.size(), 0);
    const int own = batch.outcomes_size();
    for (int k = 0; k < list->size(); ++k) wider[k / own * outcomes.size() + places[k % own]] = list->Get(k);
    list->Swap(&wider);
  }
  *batch.mutable_outcomes() = outcomes;
}

void check_alike(const v1::Batch& whole, const v1::Batch& part) {
  if (detail::axes_in(whole) == 0 || detail::axes_in(part) == 0) return;
  if (whole.theta().empty() != part.theta().empty() || whole.pulses().empty() != part.pulses().empty())
    throw InvalidInput("the axes are given in different ways; give all as angles, as pulses or as settings");
  if (whole.prep_theta().empty() != part.prep_theta().empty() || whole.prepared().empty() != part.prepared().empty())
    throw InvalidInput("the preparations are given in different ways; give all as angles, or all by name");
  if (whole.outcomes().empty() != part.outcomes().empty() ||
      whole.response_rows().empty() != part.response_rows().empty())
    throw InvalidInput("some of the data name their outcomes and others do not; name all or none");
}

}  // namespace

void extend_batch(v1::Batch& whole, v1::Batch part, Spin spin) { extend_batch(whole, std::move(part), spin.two_j()); }

void extend_batch(v1::Batch& whole, v1::Batch part, std::int64_t two_j) {
  check_alike(whole, part);
  google::protobuf::RepeatedPtrField<std::string> outcomes = whole.outcomes();
  for (const std::string& name : part.outcomes()) {
    if (std::ranges::count(outcomes, name) == 0) *outcomes.Add() = name;
  }
  const bool has_values = !whole.values().empty() || !part.values().empty();
  for (v1::Batch* batch : {&whole, &part}) {
    spread_over(outcomes, *batch);
    if (has_values) expand_levels(*batch, outcomes.empty() ? static_cast<int>(two_j + 1) : outcomes.size());
  }
  part.clear_outcomes();
  part.clear_definitions();
  if (part.kind() == v1::VALUE_KIND_OUTCOMES && (!whole.shots().empty() || !part.shots().empty())) {
    for (v1::Batch* batch : {&whole, &part}) batch->mutable_shots()->Resize(detail::axes_in(*batch), 1);
  }
  detail::extend_labels(whole, part);
  whole.MergeFrom(part);
}

}  // namespace spintomo::client
