#include "rows/preparation_columns.h"

#include <algorithm>

#include "support/text.h"

namespace spintomo::client {

using detail::in_quotes;
using detail::text;

PreparationColumns::PreparationColumns(TableReader& table, const ReadOptions& options)
    : table_(table), options_(options) {
  const std::optional<Found> theta = find(Role::kTheta);
  const std::optional<Found> phi = find(Role::kPhi);
  const bool has_angles = theta && phi && options.preparations.empty();
  const std::optional<Found> names = has_angles ? std::nullopt : find(Role::kName);
  if (has_angles) {
    take_angles(*theta, *phi);
  } else if (names) {
    columns_ = {names->column};
  } else {
    table.fail_at(table.header_line(),
                  text(options.preparations.empty()
                           ? "a channel needs the columns prep_theta and prep_phi, or prepared. "
                           : "--preparations needs the column prepared, with the name of each row's state. ",
                       "If they have other names, give those with --columns. ", table.table().columns_in_words()));
  }
  for (const std::size_t column : columns_) {
    const Column& about = table.header().columns[column];
    if (about.role != Role::kUnknown)
      table.fail_at(table.header_line(),
                    in_quotes(about.name) + " is a part of the measurement, not of the preparation");
  }
  last_cells_.resize(columns_.size());
}

std::optional<PreparationColumns::Found> PreparationColumns::find(Role role) const {
  const std::vector<Column>& all = table_.header().columns;
  for (const ColumnChoice& choice : preparation_choices(options_.columns)) {
    if (choice.meaning.role != role) continue;
    const std::optional<std::size_t> column =
        choice.number > 0 ? std::optional(choice.number - 1) : column_named(table_.header(), choice.name);
    if (!column || *column >= all.size()) {
      table_.fail_at(table_.header_line(), text("--columns names ", in_quotes(choice.name), ", which is no column. ",
                                                table_.table().columns_in_words()));
    }
    const std::string& name = all[*column].name;
    const std::string unit = unit_name(name.substr(std::min(name.find_first_of("([/"), name.size())));
    return Found{*column, {role, name, radians_in(unit) ? unit : choice.meaning.unit}};
  }
  std::optional<Found> found;
  for (std::size_t column = 0; column < all.size(); ++column) {
    const Column about = parse_preparation(all[column].name);
    if (about.role != role) continue;
    // The same angle in two units says the same twice.
    if (found && radians_in(found->about.unit) == radians_in(about.unit)) {
      table_.fail_at(table_.header_line(), text("the columns ", in_quotes(found->about.name), " and ",
                                                in_quotes(about.name), " mean the same; choose one with --columns"));
    }
    if (!found) found = {column, about};
  }
  return found;
}

void PreparationColumns::take_angles(const Found& theta, const Found& phi) {
  const Header& header = table_.header();
  columns_ = {theta.column, phi.column};
  std::array about = {theta.about, phi.about};
  for (std::size_t part = 0; part < 2; ++part) {
    // That of an array's attribute.
    const std::string& stated = header.columns[columns_[part]].unit;
    if (!stated.empty() && !about[part].unit.empty() && radians_in(stated) != radians_in(about[part].unit))
      table_.fail_at(table_.header_line(), in_quotes(about[part].name) + " is named for one unit, and has another");
    if (!stated.empty()) about[part].unit = stated;
  }
  angles_ = table_.angle_pair({theta.column, phi.column}, about, options_);
  const bool is_open = about[0].unit.empty() && options_.angle_unit.empty() && angles_->units.in_radians(0);
  for (const Role role : header.direction_roles()) {
    const Column& axis = header.columns[header.find(role).value_or(0)];
    if (is_open && radians_in(axis.unit).value_or(1) != 1) {
      table_.fail_at(table_.header_line(),
                     text(in_quotes(axis.name), " has a unit but ", in_quotes(about[0].name),
                          " has none; give all angles a unit, or pass --degrees or --angle-unit"));
    }
  }
}

std::string_view PreparationColumns::meaning_of(std::size_t column) const {
  if (column == columns_[0]) return angles_ ? "prep_theta" : "prepared";
  return column == columns_.back() ? "prep_phi" : "";
}

int PreparationColumns::number_of_name() {
  const std::string name = detail::canonical_label(table_.label(columns_[0]));
  const int known = names_.size();
  const int number = names_.number_of(name);
  if (number < known) return number;
  if (name.empty())
    table_.fail(text("the cell for ", in_quotes(table_.header().columns[columns_[0]].name), " is empty"));
  table_.at_line(table_.line(), [&] { detail::check_label_text(name, "the preparation"); });
  if (!options_.preparations.empty() && std::ranges::count(options_.preparations, name) == 0) {
    table_.fail(text("the preparation ", in_quotes(name), " is not in the file of --preparations, which has ",
                     detail::listed_in_words(options_.preparations)));
  }
  return number;
}

int PreparationColumns::number_of_direction() {
  const Direction direction = table_.angles(angles_.value(), "prep_theta");
  const auto [place, fresh] = numbers_.try_emplace({direction.theta, direction.phi}, directions_.size());
  if (fresh) directions_.push_back(direction);
  return place->second;
}

int PreparationColumns::number() {
  bool is_same = last_number_ >= 0;
  for (std::size_t k = 0; k < columns_.size(); ++k) is_same = is_same && table_.cell(columns_[k]) == last_cells_[k];
  if (is_same) return last_number_;
  for (std::size_t k = 0; k < columns_.size(); ++k) last_cells_[k] = table_.cell(columns_[k]);
  last_number_ = angles_ ? number_of_direction() : number_of_name();
  return last_number_;
}

void PreparationColumns::write(int number, v1::Batch& batch) const {
  if (!angles_) return batch.add_prepared(names_.texts()[number]);
  batch.add_prep_theta(directions_[number].theta);
  batch.add_prep_phi(directions_[number].phi);
}

std::vector<std::string> PreparationColumns::doubts() const {
  std::vector<std::string> doubts = angles_ ? angles_->units.doubts() : std::vector<std::string>();
  for (std::string& doubt : doubts) doubt.insert(0, "Of the preparations: ");
  return doubts;
}

}  // namespace spintomo::client
