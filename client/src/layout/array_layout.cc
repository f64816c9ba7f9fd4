#include "layout/array_layout.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "labels.h"
#include "layout/named_columns.h"
#include "layout/outcome_side.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::size_t kMostSides = 8;
constexpr std::size_t kMostIgnored = 100;
constexpr std::size_t kMostOutcomes = 1U << 20U;

bool is_outcome(Role role) {
  return role == Role::kM || role == Role::kLevel || role == Role::kBits || role == Role::kName;
}
bool is_of_shots(Role role) { return is_outcome(role) || role == Role::kUp || role == Role::kDown; }
bool is_of_axis(Role role) {
  return is_signal(role) || role == Role::kOutcome || role == Role::kLabel || role == Role::kNamedValue ||
         role == Role::kMean || role == Role::kVariance;
}

bool is_name_of_particles(const Side& side) {
  const std::string name = detail::lower_case(name_of(side));
  return std::ranges::any_of(detail::split("particle qubit ion atom site bit", ' '),
                             [&name](std::string_view word) { return name.starts_with(word); });
}

// A member with its place in the frame.
struct Placed {
  const Member* member;
  Places places;
  std::shared_ptr<const ArrayValues> values = nullptr;

  Role role() const { return member->column.role; }
  bool runs_along(std::optional<std::size_t> side) const { return side && std::ranges::count(places, *side) > 0; }
};

class Arranger {
 public:
  Arranger(const Source& source, const ReadOptions& options)
      : source_(source),
        options_(options),
        members_(members_of(source, choices_of(options))),
        header_(header_of(members_)),
        direction_roles_(header_.direction_roles()),
        named_(named_columns(options)) {
    for (const Member& member : members_) {
      if (!member.array.fault.empty() && is_needed(member.column.role) && member.column.role != Role::kName)
        values_of(member.array, source_.file);
    }
    choose_lead();
    demote_labels_of_levels();
    place_directions();
    place_others();
    find_inner_sides();
    order_rows();
    for (Placed& placed : placed_) add_columns(placed);
    add_labels();
    add_dimensions();
    add_settings();
    list_ignored();
  }

  ArrayLayout layout;

 private:
  bool is_direction(Role role) const { return std::ranges::count(direction_roles_, role) > 0; }

  bool is_named(const std::string& name) const {
    return std::ranges::count(named_, name) > 0 || is_of_preparations(name);
  }

  bool is_of_preparations(const std::string& name) const {
    return options_.process &&
           (parse_preparation(name).role != Role::kUnknown ||
            std::ranges::count(preparation_choices(options_.columns), name, &ColumnChoice::name) > 0);
  }

  // Whether the result could change without it.
  bool is_needed(Role role) const {
    const bool has_counts = header_.find(Role::kCount) && options_.kind <= v1::VALUE_KIND_COUNTS;
    if (role == Role::kProbability || role == Role::kPopulation || role == Role::kShots || role == Role::kError ||
        role == Role::kOutcomeError || role == Role::kHusimi || role == Role::kWigner)
      return !has_counts;
    return is_direction(role) || is_of_shots(role) || is_of_axis(role) || role == Role::kCount || role == Role::kWeight;
  }

  [[noreturn]] void refuse_shape(const Member& member) const {
    source_.file.fail(text("the array ", listed(member.array), " does not fit ", listed(lead_->array), ". ",
                           arrays_in_words(source_)));
  }

  // The largest array of data gives the frame. A file of axes has only its directions.
  void choose_lead() {
    const auto rank = [this](const Member& member) {
      const Role role = member.column.role;
      const std::size_t size = size_of(member.array.shape);
      const bool of_data = is_needed(role) && size != 1 && (is_value(role) || is_of_shots(role) || is_of_axis(role));
      return std::tuple(of_data, of_data || is_direction(role), size, role == Role::kCount, is_value(role));
    };
    lead_ = &*std::ranges::max_element(members_, {}, rank);
    frame_.sides = sides_of(lead_->array);
    if (frame_.sides.size() > kMostSides) refuse_array(lead_->array.path, "has too many dimensions", source_.file);
    if (size_of(lead_->array.shape) == 0) refuse_array(lead_->array.path, "is empty", source_.file);
    if (size_of(lead_->array.shape) > kMostElements) refuse_as_too_large(source_.file);
  }

  // A list named "outcome" beside a table of values labels levels, unless it names rows of the detector.
  void demote_labels_of_levels() {
    const std::optional<std::size_t> place = header_.find(Role::kName);
    if (!place || !is_value(lead_->column.role) || size_of(members_[*place].array.shape) == size_of(lead_->array.shape))
      return;
    Member& names = members_[*place];
    if (names.array.fault.empty() && size_of(names.array.shape) > 0 &&
        size_of(names.array.shape) <= kMostNoteElements) {
      const std::string first = detail::canonical_label(values_of(names.array, source_.file).cell(0));
      if (std::ranges::count(options_.outcomes, first) > 0) return;
    }
    names.column.role = Role::kUnknown;
    header_ = header_of(members_);
  }

  // A list without a dimension of its own is the coordinate of the dimension that has its name.
  std::vector<Side> own_sides(const Member& member) const {
    std::vector<Side> sides = sides_of(member.array);
    if (sides.size() == 1 && sides[0].dimension.empty()) sides[0].dimension = member.array.path;
    return sides;
  }

  // The directions are a list, or two angles whose every pair is an axis.
  void place_directions() {
    std::vector<const Member*> directions;
    for (const Role role : direction_roles_) directions.push_back(&members_[header_.find(role).value_or(0)]);
    std::ranges::stable_sort(directions, std::greater(),
                             [](const Member* each) { return squeezed(each->array).size(); });
    for (const Member* direction : directions) {
      std::optional<Places> places = frame_.by_name(own_sides(*direction));
      if (!places) places = guess_places(*direction);
      if (!places) refuse_shape(*direction);
      for (const std::size_t side : *places) {
        if (std::ranges::count(axis_sides_, side) == 0) axis_sides_.push_back(side);
      }
      placed_.push_back({direction, *places});
    }
  }

  std::optional<Places> guess_places(const Member& direction) {
    const std::vector<Side> sides = sides_of(direction.array);
    if (squeezed(direction.array) == squeezed(lead_->array)) return frame_.without({});
    Places free = frame_.without(axis_sides_);
    std::erase_if(free, [this](std::size_t k) { return is_outcome_side(source_, frame_.sides[k]); });
    const std::size_t sides_of_grid = is_of_axis(lead_->column.role) && !header_.find(Role::kName) ? 2 : 3;
    const bool may_be_grid = direction_roles_.size() == 2 && sides.size() == 1 && frame_.sides.size() >= sides_of_grid;
    const bool shares_dimension = sides.size() == 1 && !placed_.empty() && !sides[0].dimension.empty() &&
                                  placed_.back().member->array.dimensions == direction.array.dimensions;
    std::optional<Places> along_axes = frame_.by_size(sides, axis_sides_);
    std::optional<Places> apart = frame_.by_size(sides, free);
    if (along_axes && !(apart && may_be_grid && axis_sides_.size() == 1 && !shares_dimension)) return along_axes;
    if (apart && may_be_grid && frame_.by_size(sides, without(free, *apart))) {
      add_doubt(text("Two sides of ", in_quotes(name_of(lead_->array)),
                     " are equally long, and were taken in the order theta, phi, m."));
    }
    if (apart || sides.size() < 2) return apart;
    const std::array flat = {Side{size_of(direction.array.shape)}};
    flattened_shape_ = squeezed(direction.array);
    if (direction.array.by_column || source_.contents.format == "MAT")
      add_doubt(
          "The angles are matrices and the values a list, so the angles were read row by row. Save lists of both.");
    return frame_.by_size(flat, axis_sides_.empty() ? free : axis_sides_);
  }

  static Places without(Places places, const Places& taken) {
    std::erase_if(places, [&taken](std::size_t side) { return std::ranges::count(taken, side) > 0; });
    return places;
  }

  void add_doubt(const std::string& doubt) {
    if (std::ranges::count(layout.doubts, doubt) == 0) layout.doubts.push_back(doubt);
  }

  std::optional<Places> places_of(const Member& member) const {
    if (std::optional<Places> named = frame_.by_name(own_sides(member))) return named;
    const Role role = member.column.role;
    std::vector<Side> sides = sides_of(member.array);
    if (role == Role::kUnknown && !sides[0].dimension.empty()) return std::nullopt;
    if (squeezed(member.array) == squeezed(lead_->array)) return frame_.without({});
    if (squeezed(member.array) == flattened_shape_) sides = {Side{size_of(member.array.shape)}};
    // A list of m beside a table of values labels its outcomes, even if there are as many axes.
    const Places inner = frame_.without(axis_sides_);
    Places among = axis_sides_;
    among.insert(is_outcome(role) && sides.size() == 1 ? among.begin() : among.end(), inner.begin(), inner.end());
    return frame_.by_size(sides, among);
  }

  void place_others() {
    for (const Member& member : members_) {
      const Role role = member.column.role;
      const bool is_placed = std::ranges::count(placed_, &member, &Placed::member) > 0;
      const bool is_spare_number =
          role == Role::kUnknown && squeezed(member.array).empty() && !is_named(member.column.name);
      if (is_placed || !member.array.fault.empty() || is_spare_number) continue;
      const std::optional<Places> places = places_of(member);
      const bool must_fit = is_needed(role) && role != Role::kError && role != Role::kShots && !is_of_axis(role);
      if (!places && (must_fit || role == Role::kOutcome || may_hold_values(member))) refuse_shape(member);
      if (places) placed_.push_back({&member, *places});
    }
    std::ranges::sort(placed_, {}, &Placed::member);
  }

  // A list of m that is as long as the list of axes would pass for single shots.
  bool may_hold_values(const Member& member) const {
    return is_outcome(lead_->column.role) && frame_.sides.size() == 1 && member.column.role == Role::kUnknown &&
           squeezed(member.array) == std::vector(2, frame_.sides[0].size);
  }

  // What names the outcomes: the bit strings, m, or with --levels the level.
  const Placed* outcome_member() const {
    const bool levels_first = options_.levels != Levels::kNone;
    for (const Role role : {Role::kBits, levels_first ? Role::kLevel : Role::kM, Role::kM, Role::kLevel, Role::kName}) {
      const auto found = std::ranges::find(placed_, role, &Placed::role);
      if (found != placed_.end()) return &*found;
    }
    return nullptr;
  }

  // The sides that are left run over the outcomes, the shots or the particles, and any further ones are columns.
  void find_inner_sides() {
    Places left = frame_.without(axis_sides_);
    if (left.empty()) return;
    const Role role = lead_->column.role;
    if (role == Role::kBits) find_particle_side(left);
    if (is_value(role) || (role == Role::kSignal && outcome_member() != nullptr))
      inner_side_ = outcome_side_among(left);
    if (is_of_shots(role) && !left.empty()) inner_side_ = left.back();
    if (inner_side_) std::erase(left, *inner_side_);
    for (const std::size_t side : left) {
      const auto lists_preparations = [&](const Placed& each) {
        return each.runs_along(side) && is_of_preparations(each.member->column.name);
      };
      if (frame_.sides[side].dimension.empty() && std::ranges::none_of(placed_, lists_preparations)) {
        source_.file.fail(text("the array ", listed(lead_->array), " has a side of ", frame_.sides[side].size,
                               " that runs over neither the axes nor the outcomes; save one measurement to a file"));
      }
    }
    further_sides_ = left;
    const Placed* named = outcome_member();
    const bool lists_outcomes =
        !lead_->array.keys.empty() || (named != nullptr && (named->places.size() > 1 || named->role() == Role::kName));
    if (is_value(role) && inner_side_ && !lists_outcomes) label_inner_side(named);
  }

  std::optional<std::size_t> outcome_side_among(const Places& left) const {
    if (const Placed* named = outcome_member(); named != nullptr && !named->places.empty()) {
      const Places own = without(named->places, axis_sides_);
      return own.empty() ? std::nullopt : std::optional(own.back());
    }
    const auto stated =
        std::ranges::find_if(left, [this](std::size_t k) { return is_outcome_side(source_, frame_.sides[k]); });
    return stated != left.end() ? *stated : left.back();
  }

  void find_particle_side(Places& left) {
    const ArrayValues& bits = *load(*std::ranges::find(placed_, lead_, &Placed::member));
    const auto named =
        std::ranges::find_if(left, [this](std::size_t k) { return is_name_of_particles(frame_.sides[k]); });
    const bool has_values = std::ranges::any_of(placed_, [](const Placed& each) { return is_value(each.role()); });
    const auto is_string = [this](const std::string& words) {
      return words.size() > 1 && words != "true" && words != "false" && options_.up.size() < 2;
    };
    const auto size = static_cast<std::int64_t>(frame_.sides[left.back()].size);
    if (std::ranges::any_of(bits.texts, is_string) || std::ranges::any_of(bits.re, [](double bit) { return bit > 9; }))
      return;
    if (named != left.end() || left.size() > 1 || has_values || options_.particles == size) {
      particle_side_ = named != left.end() ? *named : left.back();
      std::erase(left, *particle_side_);
    } else if (!options_.spin && !options_.particles) {
      add_doubt(text("Each row of ", listed(lead_->array),
                     " was read as shots of one particle. If it is one shot, give ", "--particles ", size,
                     "; if not, --spin 1/2."));
    } else if (options_.particles > 1) {
      refuse_array(lead_->array.path,
                   text("has rows of ", size, " bits, and there are ", *options_.particles, " particles"),
                   source_.file);
    }
  }

  void label_inner_side(const Placed* named) {
    const std::size_t side = inner_side_.value_or(0);
    if (frame_.sides[side].size > kMostOutcomes) refuse_as_too_large(source_.file);
    const auto has_other_use = [this, side](const Array& list) {
      const auto placed =
          std::ranges::find(placed_, list.path, [](const Placed& each) { return each.member->array.path; });
      if (placed == placed_.end())
        return parse_column(leaf_of(list)).role > Role::kUnknown && !is_name_of_levels(leaf_of(list));
      const bool known_elsewhere = placed->role() != Role::kUnknown && !is_outcome(placed->role());
      // Where a list could as well run along the axes, only its name or values of m make it one of labels.
      const bool along_axes = !placed->runs_along(side) && !is_name_of_levels(leaf_of(list));
      return known_elsewhere || (along_axes && !LevelLabels(values_of(list, source_.file), false).is_whole_spin());
    };
    const Member* labels = named != nullptr && named->runs_along(side) ? named->member : nullptr;
    outcomes_ = label_outcomes(source_, lead_->array, frame_.sides[side], labels, has_other_use, options_);
    if (outcomes_->doubt) add_doubt(*outcomes_->doubt);
    if (!outcomes_->bit_strings) wide_side_ = side;
    used_.insert(outcomes_->source);
    std::erase_if(placed_, [this](const Placed& each) {
      return each.member->array.path == outcomes_->source || is_outcome(each.role());
    });
    if (wide_side_) doubt_if_transposed();
  }

  // Nothing names the sides of a square table, and only its columns have equal sums.
  void doubt_if_transposed() {
    const std::size_t size = frame_.sides[0].size;
    const auto has_name = [](const Side& side) { return !side.dimension.empty(); };
    if (squeezed(lead_->array) != std::vector(2, size) || std::ranges::any_of(frame_.sides, has_name)) return;
    const ArrayValues& values = *load(*std::ranges::find(placed_, lead_, &Placed::member));
    std::vector<double> rows(size);
    std::vector<double> columns(size);
    for (std::size_t k = 0; k < values.size(); ++k) {
      rows[k / size] += values.re[k];
      columns[k % size] += values.re[k];
    }
    const auto are_equal = [](const std::vector<double>& sums) {
      return std::ranges::max(sums) - std::ranges::min(sums) <= 1e-6 * sums[0];
    };
    if (!are_equal(columns) || are_equal(rows)) return;
    add_doubt(text(listed(lead_->array),
                   " was read with a row for each axis, but it is its columns that have equal sums. ",
                   "If it has a column for each axis, save it transposed."));
  }

  void order_rows() {
    row_sides_ = further_sides_;
    row_sides_.insert(row_sides_.end(), axis_sides_.begin(), axis_sides_.end());
    if (inner_side_ && !wide_side_) row_sides_.push_back(*inner_side_);
    for (const std::size_t side : row_sides_) layout.sides.push_back(frame_.sides[side].size);
  }

  // Null if it cannot be read and is not needed.
  const ArrayValues* load(Placed& placed) {
    if (placed.values) return placed.values.get();
    const Array& array = placed.member->array;
    const bool needed = is_needed(placed.role()) || placed.member == lead_;
    if (!needed && (spare_elements_ += size_of(array.shape)) > kMostElements) return nullptr;
    try {
      ArrayValues values = values_of(array, source_.file);
      if (std::ranges::any_of(values.im, [](double part) { return part != 0; }))
        refuse_array(array.path, "is complex", source_.file);
      placed.values = std::make_shared<const ArrayValues>(std::move(values));
    } catch (const Error&) {
      if (needed) throw;
    }
    return placed.values.get();
  }

  ArrayColumn column_at(Column column, std::shared_ptr<const ArrayValues> values, const Places& places) const {
    const std::vector<std::size_t> strides = frame_.strides(places);
    ArrayColumn own{std::move(column), std::move(values)};
    for (const std::size_t side : row_sides_) own.strides.push_back(strides[side]);
    return own;
  }

  void add_columns(Placed& placed) {
    const Role role = placed.role();
    const bool is_wide = placed.runs_along(wide_side_);
    const bool of_particles = placed.runs_along(particle_side_);
    const bool fits = (!is_wide || is_value(role) || role == Role::kError) && (!of_particles || role == Role::kBits);
    if (!fits && (role == Role::kWeight || is_of_shots(role))) refuse_shape(*placed.member);
    if (!fits || load(placed) == nullptr) return;
    used_.insert(placed.member->array.path);
    ArrayColumn own = column_at(placed.member->column, placed.values, placed.places);
    const std::vector<std::size_t> strides = frame_.strides(placed.places);
    if (is_wide) return add_outcome_columns(own, strides[*wide_side_]);
    if (of_particles) {
      own.particles = frame_.sides[*particle_side_].size;
      own.particle_stride = strides[*particle_side_];
    }
    if (placed.member == lead_ && is_outcome(role) && inner_side_) layout.ragged_column = layout.columns.size();
    // Qiskit and others keep shares in a dictionary that they call counts.
    const auto is_fraction = [](double value) { return value > std::floor(value); };
    if (role == Role::kCount && !placed.member->array.keys.empty() && std::ranges::any_of(own.values->re, is_fraction))
      own.column = parse_column("probability");
    if (!placed.member->array.keys.empty() && placed.member != lead_) own.column.role = Role::kUnknown;
    layout.columns.push_back(std::move(own));
  }

  void add_outcome_columns(const ArrayColumn& whole, std::size_t stride) {
    for (std::size_t k = 0; outcomes_ && k < outcomes_->labels.size(); ++k) {
      ArrayColumn& own = layout.columns.emplace_back(whole);
      own.column = parse_column(text(name_of(whole.column.role), " m=", detail::exact(outcomes_->labels[k]),
                                     whole.column.unit == "%" ? " [%]" : ""));
      own.first = k * stride;
    }
  }

  // The column of outcomes of a long form, from a list of bit strings or from the keys of dictionaries.
  void add_labels() {
    if (outcomes_ && outcomes_->bit_strings && inner_side_) {
      const auto bits = std::make_shared<const ArrayValues>(*outcomes_->bit_strings);
      layout.columns.push_back(column_at(parse_column("bitstring"), bits, {*inner_side_}));
    }
    const auto keys = std::ranges::find(source_.contents.arrays, lead_->array.keys, &Array::path);
    if (lead_->array.keys.empty() || keys == source_.contents.arrays.end()) return;
    ArrayValues values = values_of(*keys, source_.file);
    const LevelLabels labels(values, !options_.up.empty() || !options_.lost.empty());
    const bool of_bits = labels.kind == LabelKind::kBitStrings || labels.numbers.empty();
    if (!of_bits) values = {labels.numbers};
    layout.ragged_column = layout.columns.size();
    layout.columns.push_back(column_at(parse_column(of_bits ? "bitstring" : "m"),
                                       std::make_shared<const ArrayValues>(std::move(values)), frame_.without({})));
  }

  // A dimension without a list of labels counts from 0.
  void add_dimensions() {
    for (const std::size_t side : row_sides_) {
      const std::string name = name_of(frame_.sides[side]);
      const auto is_its_list = [&](const ArrayColumn& each) { return each.column.name == name; };
      const bool is_wanted = is_named(name) || std::ranges::count(further_sides_, side) > 0;
      if (name.empty() || !is_wanted || std::ranges::any_of(layout.columns, is_its_list)) continue;
      ArrayValues numbers{std::vector<double>(frame_.sides[side].size)};
      std::iota(numbers.re.begin(), numbers.re.end(), 0);
      layout.columns.push_back(
          column_at({Role::kUnknown, name, ""}, std::make_shared<const ArrayValues>(std::move(numbers)), {side}));
    }
  }

  void add_settings() {
    for (const auto& [name, key] : {std::pair("spin", "spin"), {"particles", kParticlesSetting}}) {
      const Array* stated = stated_beside(source_, lead_->array, name);
      if (stated == nullptr || !stated->fault.empty()) continue;
      const std::string value = values_of(*stated, source_.file).cell(0);
      if (value.find_first_of("0123456789") != 0) continue;
      layout.settings[key] = value;
      used_.insert(stated->path);
    }
  }

  void list_ignored() {
    if (!std::ranges::count(source_.contents.arrays, lead_->array.path, &Array::path))
      used_.insert(group_of(lead_->array));
    for (const Array& array : arrays_in_part(source_)) {
      const bool is_used = used_.contains(array.path) || used_.contains(array.path + '/');
      const bool is_part_of_lead = array.path.starts_with(lead_->array.path + '/');
      if (!is_used && !is_part_of_lead && !array.is_note && layout.ignored.size() < kMostIgnored)
        layout.ignored.push_back(name_of(array));
    }
  }

  const Source& source_;
  const ReadOptions& options_;
  std::vector<Member> members_;
  Header header_;
  std::vector<Role> direction_roles_;
  std::vector<std::string> named_;
  const Member* lead_ = nullptr;
  Frame frame_;
  std::vector<Placed> placed_;
  // The shape of angles that are matrices beside a list of values.
  std::vector<std::size_t> flattened_shape_;
  Places axis_sides_;
  Places further_sides_;
  // That of the outcomes or the shots. If each outcome becomes a column, it is the wide side too.
  std::optional<std::size_t> inner_side_;
  std::optional<std::size_t> wide_side_;
  std::optional<std::size_t> particle_side_;
  Places row_sides_;
  std::optional<OutcomeSide> outcomes_;
  std::set<std::string> used_;
  std::size_t spare_elements_ = 0;
};

}  // namespace

ArrayLayout lay_out_arrays(const Source& source, const ReadOptions& options) {
  return Arranger(source, options).layout;
}

}  // namespace spintomo::client
