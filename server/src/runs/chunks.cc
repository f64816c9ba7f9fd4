#include "runs/chunks.h"

#include <numeric>

#include "admission/intake.h"
#include "labels.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

// The most that an axis's labels can take, in units of a number's eight bytes.
int room_for_labels(const v1::Batch& batch) {
  int room = 0;
  for (const v1::LabelColumn& column : batch.labels()) {
    std::size_t longest = 0;
    for (int axis = 0; axis < detail::axes_in(batch); ++axis)
      longest = std::max(longest, column.values(detail::label_index(column, axis)).size());
    room += 2 + static_cast<int>(longest / 8);
  }
  return room;
}

// The same for its pulses, its unitary, its preparation and the name of its signal.
int room_for_names(const v1::Batch& batch) {
  std::size_t bytes = 0;
  for (const auto* names : {&batch.pulses(), &batch.settings(), &batch.response_rows(), &batch.prepared()}) {
    if (!names->empty()) bytes += 8 + std::ranges::max(*names, {}, &std::string::size).size();
  }
  if (!batch.prep_theta().empty()) bytes += 2 * sizeof(double);
  // A chunk holds each definition once, so a few of them take no more room however many axes there are.
  constexpr std::size_t kFewBytes = 1U << 19U;
  const auto largest = [](const auto& definitions) {
    std::size_t most = 0;
    for (const auto& definition : definitions) most = std::max(most, definition.ByteSizeLong());
    return most;
  };
  if (batch.definitions().ByteSizeLong() > kFewBytes)
    bytes += largest(batch.definitions().settings()) + largest(batch.definitions().preparations());
  return static_cast<int>(bytes / 8);
}

}  // namespace

std::vector<std::string> chunks_of(const v1::Batch& batch) {
  const int each = (batch.values_size() + batch.errors_size()) / detail::axes_in(batch) + room_for_labels(batch);
  const int axes_in_chunk = std::max((1 << 17) / (each + room_for_names(batch) + 4), 1);
  std::vector<std::string> chunks;
  for (int first = 0; first < detail::axes_in(batch); first += axes_in_chunk) {
    std::vector<int> axes(std::min(axes_in_chunk, detail::axes_in(batch) - first));
    std::iota(axes.begin(), axes.end(), first);
    v1::Batch part = detail::axes_of_batch(batch, axes);
    part.set_kind(kind_of(batch));
    chunks.push_back(part.SerializeAsString());
  }
  return chunks;
}

void parse_chunk(const Chunk& chunk, v1::Batch& batch) {
  if (batch.ParseFromString(chunk.data)) return;
  throw StoreDamaged(
      detail::text("the store is damaged: the batch ", detail::in_quotes(chunk.batch_id), " cannot be read"));
}

}  // namespace spintomo::server
