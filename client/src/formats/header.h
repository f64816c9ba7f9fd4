#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::client {

enum class Role {
  kUnknown,
  kTheta,
  kPhi,
  kNx,
  kNy,
  kNz,
  kPulseArea,
  kPulsePhase,
  kM,
  kLevel,
  kCount,
  kProbability,
  kPopulation,
  kHusimi,
  kWigner,
  kWeight,
  /// One outcome of the wide form.
  kOutcome,
};

struct Column {
  Role role = Role::kUnknown;
  /// As written, in UTF-8.
  std::string name;
  /// In lower case, such as "deg"; empty if none is given.
  std::string unit;
  /// For kOutcome.
  double m = 0;

  bool operator==(const Column&) const = default;
};

/// A line of column names.
struct Header {
  std::vector<Column> columns;
  char delimiter = ',';
  /// The line starts with a blank, as it does above an unnamed index.
  bool indented = false;

  std::optional<std::size_t> find(Role role) const;
  /// The roles that give the direction, in order; empty if there is no whole set.
  std::vector<Role> direction_roles() const;
};

/// The header that `line` is, if it names the columns of a direction under some delimiter and encoding.
std::optional<Header> parse_header(std::string_view line);

/// The column that one name stands for.
Column parse_column(std::string_view name);

/// A unit's name without brackets and spaces, in lower case.
std::string unit_name(std::string_view unit);

/// Radians in one `unit`; nothing if it is not a unit of angle.
std::optional<double> radians_in(std::string_view unit);

/// The key, in lower case, and the value of a line like "# spin: 7/2".
std::optional<std::pair<std::string, std::string>> parse_setting(std::string_view line);

}  // namespace spintomo::client
