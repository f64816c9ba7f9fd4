#pragma once

// Labels are the further columns of a measurement: users' text, which may also be a number.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "spintomo/spin/direction.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::detail {

inline constexpr int kMostLabelColumns = 32;
inline constexpr std::size_t kLongestLabel = 200;
/// In a stored run, the id of each batch is a label of this name.
inline constexpr const char* kBatchLabel = "batch";

/// Throws InvalidInput, naming `what`, if it is too long or has a control character.
void check_label_text(std::string_view words, std::string_view what);
/// Throws InvalidInput unless the batch's labels are sound and fit its axes.
void check_labels(const v1::Batch& batch);

/// The number that a label stands for. Digits that a number would lose, as in "007" or a very long id, make it text.
std::optional<double> number_in_label(std::string_view label);
/// One spelling for each number, so that "1.0" and "1" are one label.
std::string canonical_label(std::string_view label);

/// The number of axes in a v1::Batch or in v1::Axes, however they are given.
template <typename Message>
int axes_in(const Message& message) {
  return message.theta_size() + message.pulses_size() + message.settings_size();
}
/// Stands for the setting of an axis where only its identity counts: its angles, or else a hash of its name.
Direction identity_of(const v1::Batch& batch, int axis);
/// The same for a name.
Direction identity_of(std::string_view setting);

inline bool has_preparations(const v1::Batch& batch) {
  return !batch.prep_theta().empty() || !batch.prepared().empty();
}
/// Stands for the preparation of an axis where only its identity counts; 0 for none.
std::uint64_t hash_of_preparation(const v1::Batch& batch, int axis);

/// The axes of a batch or, if it has none, the points that it lists.
int labelled_rows(const v1::Batch& batch);
/// Null if the batch has no such column.
const v1::LabelColumn* find_label(const v1::Batch& batch, std::string_view name);
/// The place of a row's label among the column's values.
inline int label_index(const v1::LabelColumn& column, int row) {
  if (!column.indices().empty()) return column.indices(row);
  return column.values_size() == 1 ? 0 : row;
}

/// Numbers distinct texts from 0, in the order in which they first occur.
class Dictionary {
 public:
  int number_of(const std::string& words) {
    const auto [place, fresh] = numbers_.try_emplace(words, size());
    if (fresh) texts_.push_back(words);
    return place->second;
  }
  int size() const { return static_cast<int>(texts_.size()); }
  const std::vector<std::string>& texts() const { return texts_; }

 private:
  std::unordered_map<std::string, int> numbers_;
  std::vector<std::string> texts_;
};

/// Gives every axis of the batch this label, in place of any that it has of that name.
void set_label(const std::string& name, const std::string& value, v1::Batch& batch);

/// Those axes of a sound batch, with their labels in one canonical form.
v1::Batch axes_of_batch(const v1::Batch& batch, std::span<const int> axes);

/// Adds the labels of `part` to those of `whole`, before its axes are added. Where one lacks a column, that is empty.
/// It empties the labels of `part`.
void extend_labels(v1::Batch& whole, v1::Batch& part);

/// Such as "wait_us = 5, qubit = 'a'".
std::string point_in_words(const v1::Series& series, const v1::SeriesPoint& point);
/// The first few, as in "'0', '5', '10' and more".
std::string listed_in_words(std::span<const std::string> texts);

}  // namespace spintomo::detail
