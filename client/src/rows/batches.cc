#include "labels.h"
#include "spintomo/client/input_files.h"

namespace spintomo::client {
namespace {

void expand_levels(v1::Batch& batch, int dimension) {
  if (batch.levels().empty()) return;
  batch.mutable_values()->Resize(batch.levels_size() * dimension, 0);
  for (int axis = 0; axis < batch.levels_size(); ++axis)
    batch.mutable_values()->at(axis * dimension + batch.levels(axis)) = 1;
  batch.clear_levels();
}

}  // namespace

void extend_batch(v1::Batch& whole, v1::Batch part, Spin spin) { extend_batch(whole, std::move(part), spin.two_j()); }

void extend_batch(v1::Batch& whole, v1::Batch part, std::int64_t two_j) {
  if (!whole.values().empty() || !part.values().empty()) {
    expand_levels(whole, static_cast<int>(two_j + 1));
    expand_levels(part, static_cast<int>(two_j + 1));
  }
  if (part.kind() == v1::VALUE_KIND_OUTCOMES && (!whole.shots().empty() || !part.shots().empty())) {
    for (v1::Batch* batch : {&whole, &part}) batch->mutable_shots()->Resize(batch->theta_size(), 1);
  }
  detail::extend_labels(whole, part);
  whole.MergeFrom(part);
}

}  // namespace spintomo::client
