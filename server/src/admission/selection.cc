#include "admission/selection.h"

#include <algorithm>

#include "labels.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::server {

using detail::in_quotes;
using detail::text;

Selection::Selection(const v1::ReconstructOptions& options)
    : by(options.by().begin(), options.by().end()),
      repeats(options.repeats()),
      ignore(options.ignore().begin(), options.ignore().end()) {
  if (std::max({options.where_size(), options.by_size(), options.ignore_size()}) > detail::kMostLabelColumns)
    throw InvalidInput(text("`where`, `by` and `ignore` may each have up to ", detail::kMostLabelColumns, " entries"));
  for (const std::string& condition : options.where()) where.emplace_back(condition);
  for (const auto& [option, name] : names()) {
    detail::check_label_text(name, text("a name in `", option, '`'));
    if (name.empty()) throw InvalidInput(text("a name in `", option, "` is empty"));
  }
  for (const std::string& name : by) {
    if (name == repeats) throw InvalidInput(text("`by` and `repeats` both name ", in_quotes(name), "; drop one"));
    if (std::ranges::count(by, name) > 1) throw InvalidInput(text("`by` names ", in_quotes(name), " twice"));
  }
}

std::vector<std::pair<std::string_view, std::string>> Selection::names() const {
  std::vector<std::pair<std::string_view, std::string>> all;
  all.reserve(where.size() + by.size() + ignore.size() + 1);
  for (const detail::Condition& condition : where) all.emplace_back("where", condition.column());
  for (const std::string& name : by) all.emplace_back("by", name);
  if (!repeats.empty()) all.emplace_back("repeats", repeats);
  for (const std::string& name : ignore) all.emplace_back("ignore", name);
  return all;
}

bool Selection::has_name(std::string_view label) const {
  return std::ranges::any_of(names(), [label](const auto& entry) { return entry.second == label; });
}

std::string Selection::key() const {
  std::string key;
  for (const auto& [option, name] : names()) key += text(option, '\n', name, '\n');
  for (const detail::Condition& condition : where) key += text(condition.words().size(), ':', condition.words());
  return key;
}

ConditionOnBatch::ConditionOnBatch(const detail::Condition& condition, const v1::Batch& batch)
    : condition_(&condition),
      labels_(detail::find_label(batch, condition.column())),
      verdicts_(labels_ != nullptr ? labels_->values_size() : 1) {}

bool ConditionOnBatch::holds(int axis) {
  const int index = labels_ != nullptr ? detail::label_index(*labels_, axis) : 0;
  std::optional<bool>& verdict = verdicts_[index];
  if (!verdict) verdict = condition_->holds(labels_ != nullptr ? std::string_view(labels_->values(index)) : "");
  return *verdict;
}

std::vector<int> axes_where(std::span<const detail::Condition> conditions, const v1::Batch& batch) {
  std::vector<ConditionOnBatch> tests;
  for (const detail::Condition& condition : conditions) tests.emplace_back(condition, batch);
  std::vector<int> axes;
  for (int axis = 0; axis < detail::axes_in(batch); ++axis) {
    if (std::ranges::all_of(tests, [axis](ConditionOnBatch& test) { return test.holds(axis); })) axes.push_back(axis);
  }
  return axes;
}

}  // namespace spintomo::server
