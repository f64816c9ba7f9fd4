// The table that the arrays of one group make: a row for each axis, or for each shot.

#include <algorithm>
#include <map>
#include <numeric>

#include "layout/hints.h"
#include "sources/arrays.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

struct Member {
  const Array* array;
  Column column;
  ArrayValues values = {};
  // How far the index moves with θ, with φ or the axis, and with the outcome or shot.
  std::array<std::size_t, 3> strides = {};
  std::size_t width = 1;
};

Member member_of(const Array& array, const std::string& name) {
  Column column = parse_column(name);
  const bool angle = column.role == Role::kTheta || column.role == Role::kPhi || column.role == Role::kPulseArea ||
                     column.role == Role::kPulsePhase;
  if (column.unit.empty() && !array.unit.empty() && (angle || array.unit == "%"))
    column = parse_column(text(name, " (", array.unit, ')'));
  return {&array, column};
}

Header header_of(const std::vector<Member>& members) {
  Header header;
  for (const Member& member : members) header.columns.push_back(member.column);
  return header;
}

std::vector<Member> chosen_members(std::span<const Array> arrays, const Request& request) {
  std::vector<Member> members;
  for (const ColumnChoice& choice : parse_choices(request.options.columns)) {
    std::string path = choice.name.substr(choice.name.starts_with('/') ? 1 : 0);
    const auto find = [&] {
      const auto exact = std::ranges::find(arrays, path, &Array::path);
      return exact != arrays.end() || std::ranges::count(arrays, path, leaf_of) != 1
                 ? exact
                 : std::ranges::find(arrays, path, leaf_of);
    };
    if (find() == arrays.end()) std::ranges::replace(path, '.', '/');
    if (find() == arrays.end())
      request.file.fail(text("--columns names ", in_quotes(choice.name), ", but it holds ", listed(arrays)));
    members.push_back(member_of(*find(), choice.meaning.name));
  }
  const Header chosen = header_of(members);
  for (const Array& array : arrays) {
    const Member other = member_of(array, leaf_of(array));
    const auto beside = [&array](const Member& member) { return group_of(*member.array) == group_of(array); };
    if (std::ranges::count(members, &array, &Member::array) == 0 && !chosen.overrides(other.column) &&
        std::any_of(members.begin(), members.begin() + std::ssize(chosen.columns), beside))
      members.push_back(other);
  }
  return members;
}

std::vector<Member> members_of(std::span<const Array> arrays, const Request& request) {
  std::map<std::string, std::vector<Member>> groups;
  if (!request.options.columns.empty()) {
    groups[""] = chosen_members(arrays, request);
  } else {
    for (const Array& array : arrays) groups[group_of(array)].push_back(member_of(array, leaf_of(array)));
  }
  std::erase_if(groups, [](const auto& group) { return header_of(group.second).direction_roles().empty(); });
  if (groups.size() > 1) {
    request.file.fail(text("both ", in_quotes(to_utf8(groups.begin()->first)), " and ",
                           in_quotes(to_utf8(groups.rbegin()->first)),
                           " hold axes; choose one by writing FILE::GROUP"));
  }
  if (groups.empty()) {
    std::vector<ColumnSample> names;
    for (const Array& array : arrays) names.push_back({to_utf8(array.path), {}, 0, squeezed(array).size() > 1});
    request.file.fail(text("it holds ", listed(arrays), ", and no group of them names a direction; name them, as in ",
                           suggested_columns(names)));
  }
  return groups.begin()->second;
}

bool has_outcomes(Role role) {
  return role == Role::kCount || role == Role::kProbability || role == Role::kPopulation || role == Role::kError;
}
bool has_shots(Role role) {
  return role == Role::kM || role == Role::kLevel || role == Role::kBits || role == Role::kUp || role == Role::kDown;
}

class Tabulator {
 public:
  Tabulator(std::span<const Array> arrays, const Request& request)
      : file_(request.file), levels_(request.options.levels), members_(members_of(arrays, request)) {
    rows_.columns_chosen = true;
    find_axes();
    take_labels();
    std::erase_if(members_, [this](Member& member) { return !take(member); });
    add_settings(arrays);
    for (const Array& array : arrays) {
      if (std::ranges::count(members_, &array, &Member::array) == 0 && std::ranges::count(used_, &array) == 0 &&
          rows_.ignored.size() < 100)
        rows_.ignored.push_back(to_utf8(array.path));
    }
  }

  Rows rows() && {
    for (const Member& member : members_) add_names(member);
    rows_.end_row();
    rows_.added_lines = std::ranges::count(rows_.text, '\n');
    for (std::size_t k = 0; k < rings_ * each_ * shots_; ++k) {
      for (const Member& member : members_) {
        const std::size_t first = k / shots_ / each_ * member.strides[0] + k / shots_ % each_ * member.strides[1];
        const bool wide = has_outcomes(member.column.role) && shots_ == 1;
        for (std::size_t last = wide ? 0 : k % shots_; last < (wide ? member.width : k % shots_ + 1); ++last)
          add_value(member.values, first + last * member.strides[2]);
      }
      rows_.end_row();
    }
    return std::move(rows_);
  }

 private:
  void add_value(const ArrayValues& values, std::size_t index) {
    return values.texts.empty() ? rows_.add_cell(values.re[index], file_) : rows_.add_cell(values.texts[index], file_);
  }

  // The directions are a list, or two angles whose every pair is an axis.
  void find_axes() {
    const Header header = header_of(members_);
    std::vector<std::size_t> sizes;
    for (const Role role : header.direction_roles()) {
      directions_.push_back(members_[header.find(role).value_or(0)].array);
      sizes.push_back(size_of(directions_.back()->shape));
    }
    each_ = std::ranges::max(sizes);
    list_shape_ = squeezed(*directions_[std::ranges::max_element(sizes) - sizes.begin()]);
    const auto over_pairs = [](const Member& member) {
      const bool map = member.column.role == Role::kHusimi || member.column.role == Role::kWigner;
      return (map || has_outcomes(member.column.role)) && squeezed(*member.array).size() == (map ? 2U : 3U);
    };
    if (sizes.size() == 2 && list_shape_.size() == 1 && std::ranges::min(sizes) > 1 &&
        std::ranges::any_of(members_, over_pairs))
      std::tie(rings_, each_) = std::pair(sizes[0], sizes[1]);
  }

  // A list of m beside a table of values labels its columns.
  void take_labels() {
    const auto table = std::ranges::find_if(members_, [this](const Member& member) {
      return has_outcomes(member.column.role) && size_of(member.array->shape) > rings_ * each_;
    });
    const auto labels = std::ranges::find_if(members_, [](const Member& member) {
      return (member.column.role == Role::kM || member.column.role == Role::kLevel) &&
             squeezed(*member.array).size() == 1;
    });
    if (table == members_.end() || labels == members_.end()) return;
    labels_ = values_of(*labels->array, file_).re;
    used_.push_back(labels->array);
    members_.erase(labels);
  }

  // False if the array does not run along the axes.
  bool find_strides(Member& member) {
    std::vector<std::size_t> sides = squeezed(*member.array);
    if (list_shape_.size() > 1 && sides.size() >= list_shape_.size() &&
        std::ranges::equal(list_shape_, std::span(sides).first(list_shape_.size()))) {
      sides.erase(sides.begin() + 1, sides.begin() + std::ssize(list_shape_));
      sides[0] = each_;
    }
    if (rings_ > 1 && std::ranges::count(directions_, member.array) > 0) {
      member.strides[member.array == directions_[0] ? 0 : 1] = 1;
      return true;
    }
    if (sides.empty()) return member.column.role != Role::kUnknown;
    if (each_ == 1) sides.insert(sides.begin(), 1);
    if (rings_ == 1) sides.insert(sides.begin(), 1);
    if (sides.size() == 2) sides.push_back(1);
    if (sides.size() != 3) return false;
    const std::array<std::size_t, 3> steps = {sides[1] * sides[2], sides[2], 1};
    std::array<std::size_t, 3> order = {0, 1, 2};
    int matches = 0;
    do {
      if (sides[order[0]] != rings_ || sides[order[1]] != each_ || matches++ > 0) continue;
      member.width = sides[order[2]];
      member.strides = {steps[order[0]], steps[order[1]], member.width > 1 ? steps[order[2]] : 0};
    } while (std::ranges::next_permutation(order).found);
    if (matches > 1 && rings_ > 1)
      rows_.doubts.push_back(text("Two sides of ", in_quotes(member.column.name),
                                  " are equally long, and were taken in the order theta, phi, m."));
    return matches > 0 && (member.width == 1 || has_outcomes(member.column.role) || has_shots(member.column.role));
  }

  bool take(Member& member) {
    const Role role = member.column.role;
    const bool needed = std::ranges::count(directions_, member.array) > 0 || role == Role::kWeight ||
                        role == Role::kOutcome || (has_outcomes(role) && role != Role::kError) || role == Role::kM;
    if (!find_strides(member)) {
      if (needed)
        file_.fail(text("the array ", listed({member.array, 1}), " does not fit the ", rings_ * each_, " axes"));
      return false;
    }
    try {
      member.values = values_of(*member.array, file_);
    } catch (const InvalidInput&) {
      if (role != Role::kUnknown) throw;
      return false;
    }
    if (std::ranges::any_of(member.values.im, [](double part) { return part != 0; })) {
      if (needed) file_.fail(text("the array ", in_quotes(member.column.name), " is complex"));
      return false;
    }
    if (has_shots(role)) shots_ = std::max(shots_, member.width);
    return true;
  }

  void add_settings(std::span<const Array> arrays) {
    for (const Array& array : arrays) {
      const std::string name = detail::lower_case(leaf_of(array));
      if (!squeezed(array).empty() || (name != "spin" && name != "particles") ||
          !group_of(*directions_[0]).starts_with(group_of(array)))
        continue;
      rows_.text += name == "spin" ? "# spin: " : text("# ", kParticlesSetting, ": ");
      add_value(values_of(array, file_), 0);
      rows_.end_row();
      used_.push_back(&array);
    }
  }

  void add_names(const Member& member) {
    if (member.width > 1 && shots_ > 1 && member.width != shots_)
      file_.fail(text("the array ", listed({member.array, 1}), " does not have the ", shots_,
                      " entries an axis of the others"));
    if (member.width == 1 || shots_ > 1) return rows_.add_cell(member.column.name, file_);
    if (!labels_.empty() && labels_.size() != member.width)
      file_.fail(text("there are ", labels_.size(), " values of m for the array ", listed({member.array, 1})));
    const Role role = member.column.role;
    for (std::size_t level = 0; level < member.width; ++level) {
      const double m = static_cast<double>(member.width - 1) / 2 - static_cast<double>(level);
      const double label = !labels_.empty()           ? labels_[level]
                           : levels_ != Levels::kNone ? static_cast<double>(level)
                                                      : m;
      rows_.add_cell(text(role == Role::kCount         ? "count"
                          : role == Role::kProbability ? "probability"
                          : role == Role::kError       ? "error"
                                                       : "population",
                          " m=", detail::exact(label), member.column.unit == "%" ? " [%]" : ""),
                     file_);
    }
  }

  const InputFile& file_;
  Levels levels_;
  std::vector<Member> members_;
  std::vector<const Array*> directions_;
  std::vector<const Array*> used_;
  std::vector<std::size_t> list_shape_;
  std::vector<double> labels_;
  // A list of axes is one ring.
  std::size_t rings_ = 1;
  std::size_t each_ = 1;
  std::size_t shots_ = 1;
  Rows rows_;
};

// One matrix whose columns --columns gives by number.
Rows bare_table(const Array& array, const InputFile& file) {
  const ArrayValues values = values_of(array, file);
  Rows rows;
  for (std::size_t k = 0; k < values.re.size(); ++k) {
    rows.add_cell(values.re[k], file);
    if ((k + 1) % array.shape[1] == 0) rows.end_row();
  }
  return rows;
}

}  // namespace

Rows table_of_arrays(std::span<const Array> arrays, const Request& request) {
  const std::vector<ColumnChoice> choices = parse_choices(request.options.columns);
  const bool numbered = std::ranges::all_of(choices, [](const ColumnChoice& choice) { return choice.number > 0; });
  if (arrays.size() == 1 && arrays[0].shape.size() == 2 && numbered) return bare_table(arrays[0], request.file);
  return Tabulator(arrays, request).rows();
}

}  // namespace spintomo::client
