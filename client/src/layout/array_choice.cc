#include "layout/array_choice.h"

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "layout/hints.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::size_t kMostListed = 12;

// Nothing that is only looked at may end the reading.
ArrayValues values_if_readable(const Array& array, const InputFile& file) {
  constexpr std::size_t kMostLookedAt = 1U << 20U;
  try {
    return size_of(array.shape) <= kMostLookedAt ? values_of(array, file) : ArrayValues();
  } catch (const Error&) {
    return {};
  }
}

// The array's own attribute; else a text beside it, such as theta_unit or angle_unit.
std::string unit_of_angle(const Source& source, const Array& array) {
  if (!array.unit.empty()) return array.unit;
  const std::string name = detail::lower_case(leaf_of(array));
  for (const std::string& key : std::vector<std::string>{name + "_unit", name + "_units", "angle_unit", "angle_units",
                                                         "angles", "unit", "units"}) {
    const Array* stated = stated_beside(source, array, key);
    const ArrayValues values = stated != nullptr ? values_if_readable(*stated, source.file) : ArrayValues();
    if (values.size() == 1 && radians_in(unit_name(values.cell(0)))) return values.cell(0);
  }
  return "";
}

void add_unit(const Source& source, Member& member) {
  Column& column = member.column;
  // It may be an angle of a preparation. As a label it must keep its name.
  if (column.role == Role::kUnknown) {
    const Role role = parse_preparation(column.name).role;
    if (role == Role::kTheta || role == Role::kPhi || radians_in(unit_name(member.array.unit)))
      column.unit = unit_name(unit_of_angle(source, member.array));
    return;
  }
  const bool is_angle = column.role == Role::kTheta || column.role == Role::kPhi || column.role == Role::kPulseArea ||
                        column.role == Role::kPulsePhase;
  const std::string stated = is_angle ? unit_of_angle(source, member.array) : member.array.unit;
  const std::string unit = unit_name(stated) == "percent" ? "%" : unit_name(stated);
  if (unit.empty() || !(is_angle || unit == "%")) return;
  if (column.unit.empty()) {
    column.unit = unit;
    column.name += text(" (", stated, ')');
  } else if (radians_in(unit) && radians_in(unit) != radians_in(column.unit)) {
    refuse_array(
        member.array.path,
        text("is named for one unit, but the file gives it the unit ", in_quotes(stated), "; mend one of them"),
        source.file);
  }
}

// One matrix as a table. A list of texts beside it may name its columns.
std::vector<Array> columns_of(const Array& matrix, const Source& source) {
  const std::size_t width = matrix.shape[1];
  if (width > kMostFields) refuse_as_too_large(source.file);
  std::vector<std::string> names;
  for (const Array& other : source.contents.arrays) {
    if (names.empty() && squeezed(other) == std::vector{width} && is_beside(other, matrix))
      names = values_if_readable(other, source.file).texts;
  }
  const auto whole = std::make_shared<const ArrayValues>(values_of(matrix, source.file));
  std::vector<Array> columns;
  for (std::size_t k = 0; k < width; ++k) {
    const auto load = [whole, k, width] {
      ArrayValues column;
      for (std::size_t at = k; at < whole->size(); at += width) {
        column.re.push_back(whole->re[at]);
        if (!whole->im.empty()) column.im.push_back(whole->im[at]);
        if (!whole->texts.empty()) column.texts.push_back(whole->texts[at]);
      }
      return column;
    };
    const std::string name = names.empty() ? text("column ", k + 1) : path_part(names[k]);
    columns.push_back({text(matrix.path, '/', name), {matrix.shape[0]}, load});
  }
  return columns;
}

// Those of the part. If one matrix is all the data that there are, its columns.
std::vector<Array> table_arrays(const Source& source) {
  std::vector<Array> arrays = arrays_in_part(source);
  const auto is_matrix = [](const Array& array) { return array.shape.size() == 2 && !array.is_note; };
  const auto matrix = std::ranges::find_if(arrays, is_matrix);
  if (std::ranges::count_if(arrays, is_matrix) != 1 || parse_column(leaf_of(*matrix)).role != Role::kUnknown)
    return arrays;
  const auto is_about_it = [&](const Array& array) {
    if (&array == &*matrix || array.is_note || squeezed(array).empty()) return true;
    return squeezed(array) == std::vector{matrix->shape[1]} && parse_column(leaf_of(array)).role == Role::kUnknown &&
           !values_if_readable(array, source.file).texts.empty();
  };
  const auto names_a_role = [](const Array& array) {
    return parse_column(leaf_of(array)).role != Role::kUnknown && !array.is_note;
  };
  if (std::ranges::any_of(arrays, names_a_role) || !std::ranges::all_of(arrays, is_about_it)) return arrays;
  return columns_of(*matrix, source);
}

// By its path, with / or . between groups; or by its last part, if no other has that.
const Array* array_named(std::span<const Array> arrays, std::string name) {
  if (name.starts_with('/')) name.erase(0, 1);
  std::string with_slashes = name;
  std::ranges::replace(with_slashes, '.', '/');
  for (const std::string& path : {name, with_slashes}) {
    const auto exact = std::ranges::find(arrays, path, [](const Array& array) { return name_of(array); });
    if (exact != arrays.end()) return &*exact;
    if (std::ranges::count(arrays, path, leaf_of) == 1) return &*std::ranges::find(arrays, path, leaf_of);
  }
  return nullptr;
}

// Attributes give no columns, but for the number of shots.
bool may_be_column(const Array& array) { return !array.is_note || leaf_of(array) == "shots"; }

std::vector<Member> members_in(std::span<const Array> arrays, const std::set<std::string>& groups) {
  std::vector<Member> members;
  for (const Array& array : arrays) {
    if (groups.contains(group_of(array)) && may_be_column(array))
      members.push_back({array, parse_column(leaf_of(array))});
  }
  // xarray keeps the attributes of a lone array with that array.
  const Header header = header_of(members);
  const std::optional<std::size_t> shares = header.find(Role::kProbability);
  if (!shares || header.find(Role::kShots)) return members;
  const auto shots = std::ranges::find(arrays, members[*shares].array.path + "/shots", &Array::path);
  if (shots != arrays.end() && shots->is_note) members.push_back({*shots, parse_column("shots")});
  return members;
}

// The groups that could be the table, with those that have values before those that have only a direction.
std::vector<std::string> likely_groups(std::span<const Array> arrays, bool needs_direction) {
  std::map<std::string, Header> headers;
  for (const Array& array : arrays) {
    if (may_be_column(array)) headers[group_of(array)].columns.push_back(parse_column(leaf_of(array)));
  }
  std::vector<std::string> with_values;
  std::vector<std::string> with_direction;
  std::vector<std::string> all;
  for (const auto& [group, header] : headers) {
    all.push_back(group);
    if (header.direction_roles().empty()) continue;
    // Files keep notes on the apparatus under such names, so they count only beside values.
    if (is_named_setting(header.direction_roles()[0]) && header.known_count() == 1 && headers.size() > 1) continue;
    with_direction.push_back(group);
    if (header.known_count() > std::ssize(header.direction_roles())) with_values.push_back(group);
  }
  if (!with_values.empty()) return with_values;
  return with_direction.empty() && !needs_direction ? all : with_direction;
}

std::string only_group(const Source& source, std::span<const Array> arrays, bool needs_direction) {
  const std::vector<std::string> groups = likely_groups(arrays, needs_direction);
  if (groups.empty()) source.file.fail("no group of its arrays names a direction. " + arrays_in_words(source));
  if (groups.size() > 1) {
    source.file.fail(text("both ", in_quotes(plain_text(groups.front())), " and ", in_quotes(plain_text(groups.back())),
                          " could hold the axes; choose one by writing FILE::GROUP"));
  }
  return groups[0];
}

std::vector<Member> chosen_members(const Source& source, std::span<const Array> arrays,
                                   std::vector<ColumnChoice> choices) {
  std::vector<const Array*> named;
  std::set<std::string> groups;
  for (const ColumnChoice& choice : choices) {
    named.push_back(choice.number == 0 ? array_named(arrays, choice.name) : nullptr);
    if (named.back() != nullptr && !named.back()->is_note) groups.insert(group_of(*named.back()));
  }
  const bool numbered = std::ranges::any_of(choices, &ColumnChoice::number);
  if (groups.empty()) {
    const auto nested = std::ranges::find_if(named, [](const Array* array) { return array != nullptr; });
    // The fields of a dictionary belong to the records that hold it.
    const std::string within = nested != named.end() ? group_of(**nested) : "";
    groups.insert(within.empty() ? only_group(source, arrays, !numbered)
                                 : within.substr(0, within.rfind('/', within.size() - 2) + 1));
  }
  std::vector<Member> members = members_in(arrays, groups);
  for (std::size_t k = 0; k < choices.size(); ++k) {
    if (named[k] == nullptr) continue;
    const auto is_it = [&](const Member& member) { return member.array.path == named[k]->path; };
    if (std::ranges::none_of(members, is_it)) members.push_back({*named[k], parse_column(leaf_of(*named[k]))});
    choices[k].number = choices[k].last = std::ranges::find_if(members, is_it) - members.begin() + 1;
  }
  Header header = header_of(members);
  if (!apply_choices(choices, header))
    source.file.fail("it does not have each array of --columns once. " + arrays_in_words(source));
  for (std::size_t k = 0; k < members.size(); ++k) members[k].column = header.columns[k];
  return members;
}

}  // namespace

Header header_of(const std::vector<Member>& members) {
  Header header;
  for (const Member& member : members) header.columns.push_back(member.column);
  return header;
}

std::vector<Array> arrays_in_part(const Source& source) {
  std::string part = source.file.part();
  if (part.starts_with('/')) part.erase(0, 1);
  if (part.ends_with('/')) part.pop_back();
  std::vector<Array> within;
  std::ranges::copy_if(source.contents.arrays, std::back_inserter(within), [&part](const Array& array) {
    return part.empty() || name_of(array) == part || name_of(array).starts_with(part + '/');
  });
  if (within.empty())
    source.file.fail(text(part.empty() ? "" : "it has no such part; ", "it holds ", listed(source.contents.arrays)));
  return within;
}

std::vector<Member> members_of(const Source& source, const std::vector<ColumnChoice>& choices) {
  const std::vector<Array> arrays = table_arrays(source);
  std::vector<ColumnChoice> typed;
  std::vector<ColumnChoice> implied;
  std::ranges::partition_copy(choices, std::back_inserter(implied), std::back_inserter(typed),
                              &ColumnChoice::is_implied);
  std::vector<Member> members =
      typed.empty() ? members_in(arrays, {only_group(source, arrays, true)}) : chosen_members(source, arrays, typed);
  Header header = header_of(members);
  apply_choices(implied, header);
  if (header.direction_roles().empty())
    source.file.fail("no group of its arrays names a direction. " + arrays_in_words(source));
  header.drop_spare_roles();
  for (std::size_t k = 0; k < members.size(); ++k) {
    members[k].column = header.columns[k];
    add_unit(source, members[k]);
  }
  return members;
}

bool is_beside(const Array& other, const Array& array) {
  return other.path != array.path && (array.path + '/').starts_with(group_of(other));
}

const Array* stated_beside(const Source& source, const Array& array, std::string_view name) {
  const Array* nearest = nullptr;
  for (const Array& other : source.contents.arrays) {
    if (size_of(other.shape) != 1 || !is_beside(other, array) || detail::lower_case(leaf_of(other)) != name) continue;
    if (nearest == nullptr || other.path.size() > nearest->path.size()) nearest = &other;
  }
  return nearest;
}

std::string listed(std::span<const Array> arrays) {
  std::string words;
  std::size_t count = 0;
  for (const Array& array : arrays) {
    if (!array.is_note && ++count <= kMostListed) words += (words.empty() ? "" : ", ") + listed(array);
  }
  if (count == 0) return "no arrays";
  return count > kMostListed ? words + " and more" : words;
}

std::string arrays_in_words(const Source& source) {
  constexpr std::size_t kMostSampled = 100;
  constexpr std::size_t kCellsForHints = 200;
  const std::vector<Array> arrays = table_arrays(source);
  std::vector<ColumnSample> columns;
  std::string faults;
  for (const Array& array : arrays) {
    if (!array.fault.empty() && faults.empty()) faults = text(". ", in_quotes(name_of(array)), ' ', array.fault);
    if (array.is_note || squeezed(array).empty() || columns.size() == kMostSampled) continue;
    ColumnSample& column = columns.emplace_back(ColumnSample{name_of(array), {}, 0, squeezed(array).size() > 1});
    if (leaf_of(array) == text("column ", columns.size())) column = {leaf_of(array), {}, columns.size()};
    const ArrayValues values = values_if_readable(array, source.file);
    for (std::size_t k = 0; k < std::min(values.size(), kCellsForHints); ++k) {
      if (!values.is_missing(k)) column.cells.push_back(values.cell(k));
    }
  }
  return text("It holds ", listed(arrays), columns.empty() ? "" : "; name them, as in " + suggested_columns(columns),
              faults);
}

}  // namespace spintomo::client
