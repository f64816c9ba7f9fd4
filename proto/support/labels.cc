#include "labels.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// The entries of a list that belong to those axes.
template <typename List>
void copy_entries(const List& from, int axis_count, std::span<const int> axes, List& to) {
  const int width = from.size() / axis_count;
  to.Reserve(width * static_cast<int>(axes.size()));
  for (const int axis : axes) to.Add(from.begin() + axis * width, from.begin() + (axis + 1) * width);
}

void copy_labels(const v1::LabelColumn& from, std::span<const int> axes, v1::LabelColumn& to) {
  Dictionary values;
  to.set_name(from.name());
  for (const int axis : axes) to.add_indices(values.number_of(from.values(label_index(from, axis))));
  for (const std::string& value : values.texts()) to.add_values(value);
  if (values.size() == 1) to.clear_indices();
}

template <typename Named>
void copy_named(const Named& from, const google::protobuf::RepeatedPtrField<std::string>& names, Named& to) {
  std::set<std::string> named;
  for (const std::string& name : names) named.insert(canonical_label(name));
  for (const auto& definition : from) {
    if (named.contains(canonical_label(definition.name()))) *to.Add() = definition;
  }
}

// Without the unitaries and the states that the part does not name.
void copy_definitions(const v1::Definitions& from, v1::Batch& part) {
  v1::Definitions& to = *part.mutable_definitions();
  copy_named(from.settings(), part.settings(), *to.mutable_settings());
  copy_named(from.preparations(), part.prepared(), *to.mutable_preparations());
  if (from.response().ByteSizeLong() > 0) *to.mutable_response() = from.response();
  *to.mutable_readout() = from.readout();
  *to.mutable_readout_outcomes() = from.readout_outcomes();
  to.DiscardUnknownFields();
}

void spell_out_indices(v1::LabelColumn& column, int rows) {
  if (!column.indices().empty()) return;
  for (int row = 0; row < rows; ++row) column.add_indices(column.values_size() == 1 ? 0 : row);
}

void add_missing_columns(const v1::Batch& other, v1::Batch& batch) {
  for (const v1::LabelColumn& column : other.labels()) {
    if (find_label(batch, column.name()) == nullptr) set_label(column.name(), "", batch);
  }
}

}  // namespace

void check_label_text(std::string_view words, std::string_view what) {
  const auto is_control = [](unsigned char letter) { return letter < ' ' || letter == 0x7F; };
  if (words.size() <= kLongestLabel && std::ranges::none_of(words, is_control)) return;
  throw InvalidInput(
      text(what, " is ", in_quotes(words), "; give up to ", kLongestLabel, " bytes, without control characters"));
}

void check_labels(const v1::Batch& batch) {
  if (batch.labels_size() > kMostLabelColumns)
    throw InvalidInput(text("there are ", batch.labels_size(), " columns of labels; give up to ", kMostLabelColumns));
  const int rows = labelled_rows(batch);
  for (const v1::LabelColumn& column : batch.labels()) {
    check_label_text(column.name(), "the name of a label");
    if (column.name().empty()) throw InvalidInput("a column of labels has no name");
    const std::string what = "the label " + in_quotes(column.name());
    if (find_label(batch, column.name()) != &column) throw InvalidInput(what + " is given twice");
    for (const std::string& value : column.values()) check_label_text(value, what);
    const int given = column.indices().empty() ? column.values_size() : column.indices_size();
    if (given != rows && !(column.indices().empty() && given == 1)) {
      throw InvalidInput(text(what, " has ", given, " entries for ", counted(rows, "axis", "axes"),
                              "; give one for each, or one value for all"));
    }
    for (const int index : column.indices()) {
      if (index < 0 || index >= column.values_size())
        throw InvalidInput(
            text(what, " has the index ", index, ", and ", counted(column.values_size(), "value", "values")));
    }
  }
}

std::optional<double> number_in_label(std::string_view label) {
  constexpr std::size_t kMostExactDigits = 15;
  const std::string_view digits = label.substr(label.starts_with('-') || label.starts_with('+') ? 1 : 0);
  const bool is_whole = digits.find_first_not_of("0123456789") == std::string_view::npos;
  if (is_whole && digits.size() > 1 && (digits[0] == '0' || digits.size() > kMostExactDigits)) return std::nullopt;
  return to_number(label);
}

std::string canonical_label(std::string_view label) {
  const std::optional<double> number = number_in_label(label);
  if (!number) return std::string(label);
  const bool is_whole = std::abs(*number) < 1e15 && *number == std::floor(*number);
  return is_whole ? std::to_string(static_cast<std::int64_t>(*number)) : exact(*number);
}

Direction identity_of(std::string_view setting) {
  // No angle is so large, and 52 bits fit a double.
  constexpr double kBeyondAngles = 1e3;
  return {kBeyondAngles, static_cast<double>(std::hash<std::string_view>()(setting) >> 12U)};
}

Direction identity_of(const v1::Batch& batch, int axis) {
  if (!batch.theta().empty()) return {batch.theta(axis), batch.phi(axis)};
  return identity_of(batch.pulses().empty() ? batch.settings(axis) : batch.pulses(axis));
}

std::uint64_t hash_of_preparation(const v1::Batch& batch, int axis) {
  if (!batch.prepared().empty()) return std::hash<std::string>()(batch.prepared(axis));
  if (batch.prep_theta().empty()) return 0;
  return 31 * std::hash<double>()(batch.prep_theta(axis)) + std::hash<double>()(batch.prep_phi(axis));
}

int labelled_rows(const v1::Batch& batch) {
  if (axes_in(batch) > 0) return axes_in(batch);
  int rows = 0;
  for (const v1::LabelColumn& column : batch.labels())
    rows = std::max(rows, column.indices().empty() ? column.values_size() : column.indices_size());
  return rows;
}

const v1::LabelColumn* find_label(const v1::Batch& batch, std::string_view name) {
  const auto found = std::ranges::find(batch.labels(), name, &v1::LabelColumn::name);
  return found == batch.labels().end() ? nullptr : &*found;
}

void set_label(const std::string& name, const std::string& value, v1::Batch& batch) {
  const auto found = std::ranges::find(*batch.mutable_labels(), name, &v1::LabelColumn::name);
  v1::LabelColumn& column = found != batch.mutable_labels()->end() ? *found : *batch.add_labels();
  column.Clear();
  column.set_name(name);
  column.add_values(value);
}

v1::Batch axes_of_batch(const v1::Batch& batch, std::span<const int> axes) {
  // A stored batch must lose nothing, so a new field has to be copied here.
  constexpr int kFieldsCopied = 18;
  if (v1::Batch::descriptor()->field_count() != kFieldsCopied) throw Error("a field of the batch cannot be copied");
  v1::Batch part;
  part.set_kind(batch.kind());
  if (axes.empty()) return part;
  const int count = axes_in(batch);
  copy_entries(batch.theta(), count, axes, *part.mutable_theta());
  copy_entries(batch.phi(), count, axes, *part.mutable_phi());
  copy_entries(batch.values(), count, axes, *part.mutable_values());
  copy_entries(batch.weights(), count, axes, *part.mutable_weights());
  copy_entries(batch.levels(), count, axes, *part.mutable_levels());
  copy_entries(batch.shots(), count, axes, *part.mutable_shots());
  copy_entries(batch.errors(), count, axes, *part.mutable_errors());
  copy_entries(batch.particles(), count, axes, *part.mutable_particles());
  copy_entries(batch.pulses(), count, axes, *part.mutable_pulses());
  copy_entries(batch.settings(), count, axes, *part.mutable_settings());
  copy_entries(batch.response_rows(), count, axes, *part.mutable_response_rows());
  copy_entries(batch.prep_theta(), count, axes, *part.mutable_prep_theta());
  copy_entries(batch.prep_phi(), count, axes, *part.mutable_prep_phi());
  copy_entries(batch.prepared(), count, axes, *part.mutable_prepared());
  *part.mutable_outcomes() = batch.outcomes();
  if (batch.definitions().ByteSizeLong() > 0) copy_definitions(batch.definitions(), part);
  for (const v1::LabelColumn& column : batch.labels()) copy_labels(column, axes, *part.add_labels());
  return part;
}

void extend_labels(v1::Batch& whole, v1::Batch& part) {
  if (axes_in(whole) == 0) whole.clear_labels();
  if (axes_in(whole) == 0 || axes_in(part) == 0) {
    if (axes_in(whole) == 0) whole.mutable_labels()->Swap(part.mutable_labels());
    part.clear_labels();
    return;
  }
  add_missing_columns(part, whole);
  add_missing_columns(whole, part);
  for (v1::LabelColumn& column : *whole.mutable_labels()) {
    const v1::LabelColumn& added = *find_label(part, column.name());
    spell_out_indices(column, axes_in(whole));
    for (int row = 0; row < axes_in(part); ++row) column.add_indices(column.values_size() + label_index(added, row));
    column.mutable_values()->MergeFrom(added.values());
  }
  part.clear_labels();
}

std::string point_in_words(const v1::Series& series, const v1::SeriesPoint& point) {
  std::string words;
  for (int k = 0; k < std::min(series.label_names_size(), point.labels_size()); ++k) {
    const std::string& label = point.labels(k);
    words += text(k > 0 ? ", " : "", series.label_names(k), " = ", number_in_label(label) ? label : in_quotes(label));
  }
  return words;
}

std::string listed_in_words(std::span<const std::string> texts) {
  constexpr std::size_t kMostListed = 8;
  std::string words;
  for (std::size_t k = 0; k < std::min(texts.size(), kMostListed); ++k)
    words += text(k > 0 ? ", " : "", in_quotes(texts[k]));
  return texts.size() > kMostListed ? text(words, " and more") : words;
}

}  // namespace spintomo::detail
