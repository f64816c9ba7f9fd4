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

void extend_batch(v1::Batch& whole, v1::Batch part, Spin spin) {
  if (!whole.values().empty() || !part.values().empty()) {
    expand_levels(whole, spin.dimension());
    expand_levels(part, spin.dimension());
  }
  whole.MergeFrom(part);
}

}  // namespace spintomo::client
