#include "layout/outcome_side.h"

#include <algorithm>
#include <numeric>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::size_t kMostLists = 200;

struct Candidate {
  const Array* array;
  ArrayValues values;
  LevelLabels labels;
  // The file says that it labels the side, by a name or a dimension.
  bool is_stated;
};

// The first is m = +j, unless --levels says otherwise.
std::vector<double> by_place(std::size_t count, Levels levels) {
  std::vector<double> labels(count);
  std::iota(labels.begin(), labels.end(), 0);
  if (levels != Levels::kNone) return labels;
  for (double& label : labels) label = static_cast<double>(count - 1) / 2 - label;
  return labels;
}

std::vector<Candidate> candidates_for(const Source& source, const Array& values, const Side& side,
                                      const std::function<bool(const Array&)>& has_other_use, bool spelled_bits) {
  std::vector<Candidate> candidates;
  for (const Array* list : lists_along(source, values, side)) {
    if (has_other_use(*list)) continue;
    const bool is_stated = list->path == side.dimension || is_name_of_levels(leaf_of(*list));
    try {
      ArrayValues own = values_of(*list, source.file);
      const LevelLabels labels(own, spelled_bits && is_stated);
      candidates.push_back({list, std::move(own), labels, is_stated});
    } catch (const Error&) {
      if (is_stated) throw;
    }
  }
  return candidates;
}

// Labels that say which m each outcome is come before those that leave it open.
const Candidate* best_of(const std::vector<Candidate>& candidates, const Array& values, const InputFile& file) {
  const Candidate* best = nullptr;
  for (const Candidate& each : candidates) {
    if (!each.labels.is_whole_spin()) continue;
    if (best == nullptr || (each.is_stated && !best->is_stated)) best = &each;
    if (each.labels.numbers != best->labels.numbers && each.is_stated == best->is_stated) {
      file.fail(text("both ", in_quotes(name_of(*best->array)), " and ", in_quotes(name_of(*each.array)),
                     " could label the outcomes of ", in_quotes(name_of(values)),
                     ", and they differ; choose one with --columns m=NAME"));
    }
  }
  if (best != nullptr) return best;
  const auto is_telling = [](const Candidate& each) {
    return each.labels.kind == LabelKind::kBitStrings ||
           (each.is_stated && each.labels.kind == LabelKind::kProjections);
  };
  const auto is_of_note = [](const Candidate& each) { return each.is_stated || !each.values.texts.empty(); };
  auto found = std::ranges::find_if(candidates, is_telling);
  if (found == candidates.end()) found = std::ranges::find_if(candidates, is_of_note);
  return found == candidates.end() ? nullptr : &*found;
}

OutcomeSide side_from(const Candidate& chosen, Levels levels, const InputFile& file) {
  const std::size_t count = chosen.values.size();
  const std::string name = in_quotes(name_of(*chosen.array));
  const LevelLabels& labels = chosen.labels;
  OutcomeSide side{by_place(count, levels), std::nullopt, chosen.array->path, std::nullopt};
  if (labels.kind == LabelKind::kBitStrings) {
    side.labels.clear();
    side.bit_strings = chosen.values;
  } else if (labels.kind == (levels == Levels::kNone ? LabelKind::kProjections : LabelKind::kLevelNumbers)) {
    side.labels = labels.numbers;
  } else if (levels == Levels::kNone) {
    const bool numbered = labels.kind == LabelKind::kLevelNumbers;
    side.doubt = text("The labels ", name, numbered ? " are level numbers, and" : "",
                      " do not say which m each outcome is, so the first was taken for m = +j. Settle it with --levels "
                      "descending or ascending.");
  } else if (labels.is_whole_spin()) {
    const bool agrees = levels == Levels::kAscending ? std::ranges::is_sorted(labels.numbers)
                                                     : std::ranges::is_sorted(labels.numbers, std::greater());
    if (!agrees) file.fail(text("--levels contradicts the labels ", name, ", which are values of m; drop it"));
  }
  return side;
}

}  // namespace

std::vector<const Array*> lists_along(const Source& source, const Array& array, const Side& side) {
  std::vector<const Array*> lists;
  for (const Array& other : source.contents.arrays) {
    const std::vector<Side> sides = sides_of(other);
    // One that cannot be read has no known size.
    if (!other.fault.empty() && (other.path == side.dimension || is_beside(other, array))) lists.push_back(&other);
    if (sides.size() != 1 || sides[0].size != side.size || other.path == array.path) continue;
    const bool is_along =
        !side.dimension.empty() && (other.path == side.dimension || sides[0].dimension == side.dimension);
    const bool may_be_along = (side.dimension.empty() || sides[0].dimension.empty()) && is_beside(other, array);
    if (is_along || may_be_along) lists.push_back(&other);
  }
  const auto distance = [&side](const Array* list) {
    if (list->path == side.dimension) return 0;
    return !side.dimension.empty() && std::ranges::count(list->dimensions, side.dimension) > 0 ? 1 : 2;
  };
  std::ranges::stable_sort(lists, {}, distance);
  lists.resize(std::min(lists.size(), kMostLists));
  return lists;
}

bool is_outcome_side(const Source& source, const Side& side) {
  if (side.dimension.empty()) return false;
  if (is_name_of_levels(name_of(side))) return true;
  const auto coordinate = std::ranges::find(source.contents.arrays, side.dimension, &Array::path);
  return coordinate != source.contents.arrays.end() && squeezed(*coordinate) == std::vector{side.size} &&
         parse_column(name_of(side)).role == Role::kUnknown &&
         LevelLabels(values_of(*coordinate, source.file), false).is_whole_spin();
}

OutcomeSide label_outcomes(const Source& source, const Array& values, const Side& side, const Member* named,
                           const std::function<bool(const Array&)>& has_other_use, const ReadOptions& options) {
  const bool spelled_bits = !options.up.empty() || !options.lost.empty();
  if (named != nullptr) {
    ArrayValues own = values_of(named->array, source.file);
    if (named->column.role == Role::kBits) return {{}, std::move(own), named->array.path, std::nullopt};
    if (std::ranges::any_of(own.re, [](double m) { return std::isinf(m); }) ||
        (own.texts.empty() && std::ranges::any_of(own.re, [](double m) { return std::isnan(m); })))
      refuse_array(named->array.path, "lacks a label; give one for every outcome", source.file);
    if (own.texts.empty()) return {own.re, std::nullopt, named->array.path, std::nullopt};
    const LevelLabels labels(own, spelled_bits);
    return side_from({&named->array, std::move(own), labels, true}, options.levels, source.file);
  }
  const std::vector<Candidate> candidates = candidates_for(source, values, side, has_other_use, spelled_bits);
  if (const Candidate* best = best_of(candidates, values, source.file))
    return side_from(*best, options.levels, source.file);
  OutcomeSide unlabelled{by_place(side.size, options.levels), std::nullopt, "", std::nullopt};
  const auto nameless = std::ranges::find(source.contents.arrays, kUnknownName, &Array::path);
  if (nameless != source.contents.arrays.end() && options.levels == Levels::kNone) {
    unlabelled.doubt =
        text("The first outcome was taken for m = +j, but the file may label them: one of its variables ",
             nameless->fault, ". Or settle it with --levels descending or ascending.");
  }
  return unlabelled;
}

}  // namespace spintomo::client
