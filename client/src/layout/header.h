#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::client {

struct ReadOptions;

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
  // Files may have these names for other things, so each counts only where nothing else takes its place.
  kAxis,
  kBits,
  kUp,
  kDown,
  /// An outcome whose name has a number but no "m=", such as "N_+1" or "P0".
  kLabel,
  kSignal,
  kParity,
  kMean,
  kVariance,
  /// The values of one outcome or signal of the wide form, whose name is the column's family.
  kNamedValue,
  kShots,
  kError,
  kOutcomeError,
  /// The name of the row's outcome.
  kName,
  kPulses,
  kSetting,
  // Of a matrix or a ket.
  kRow,
  kColumn,
  kRe,
  kIm,
  kAmplitude,
};

/// The number of lines among which a header is looked for.
inline constexpr int kLongestPreamble = 10'000;

/// The key of the line that makes a file one of particles.
inline constexpr const char* kParticlesSetting = "two-level particles";

struct Column {
  Role role = Role::kUnknown;
  /// As written, in UTF-8.
  std::string name;
  /// In lower case, such as "deg"; empty if none is given.
  std::string unit;
  /// For an outcome: its number, and the word before that, such as "p" or "population". The family of an error is the
  /// name of the signal that it belongs to, if its own name says so.
  double m = 0;
  std::string family = {};

  bool operator==(const Column&) const = default;
};

/// A line of column names.
struct Header {
  std::vector<Column> columns;
  char delimiter = ',';
  /// The line starts with a blank, as it does above an unnamed index.
  bool indented = false;

  /// It is that of a matrix or a ket, whose elements take the place of a direction.
  bool of_matrix = false;

  std::optional<std::size_t> find(Role role) const;
  std::vector<std::size_t> find_all(Role role) const;
  int known_count() const;
  /// Whether one of these columns takes the place of another.
  bool overrides(const Column& other) const;
  /// Makes the columns unknown that only look like known ones here.
  void drop_spare_roles();
  /// The roles that give the direction, in order; empty if there is no whole set.
  std::vector<Role> direction_roles() const;

 private:
  void drop_spare_roles_of_levels();
};

/// One entry of --columns.
struct ColumnChoice {
  Column meaning;
  std::string name;
  /// If the name is a number from 1, or a range of them; otherwise 0.
  std::size_t number = 0;
  std::size_t last = 0;
  /// It comes from the names in another file, and counts only if there is such a column.
  bool is_implied = false;
};
/// The family of the outcomes or the particles in such a range.
inline constexpr const char* kRangeFamily = "range";

/// Without those of preparations, which the next gives.
std::vector<ColumnChoice> parse_choices(std::string_view words);
std::vector<ColumnChoice> preparation_choices(std::string_view words);
/// Those of --columns, and then those that the names of outcomes and of settings imply.
std::vector<ColumnChoice> choices_of(const ReadOptions& options);
/// Whether it is such as "register_2", a part of the bit strings.
bool names_register(const ColumnChoice& choice);
/// With or without its unit, and exactly if that can be had.
std::optional<std::size_t> column_named(const Header& header, const std::string& name);
/// False unless the header has every chosen column. A register that it lacks is left for later.
bool apply_choices(const std::vector<ColumnChoice>& choices, Header& header);

/// The header that `line` is, if it names the columns of a direction under some delimiter and encoding.
std::optional<Header> parse_header(std::string_view line, const std::vector<ColumnChoice>& choices = {},
                                   bool of_matrix = false);
/// Such a line is no header. Trying every code page on each line of a binary file would take minutes.
bool is_binary(std::string_view line);
std::vector<std::string> column_names(std::string_view line, char delimiter);

/// As a file would name it, such as "theta".
std::string_view name_of(Role role);
/// A count, a probability or a population.
bool is_value(Role role);
/// One real reading: Q, W, the parity or any signal.
bool is_signal(Role role);
/// Pulses or the name of a unitary, which take the place of a direction.
inline bool is_named_setting(Role role) { return role == Role::kPulses || role == Role::kSetting; }

/// The column that one name stands for.
Column parse_column(std::string_view name);

/// The same for a name such as "prep_theta", "phi_prep (deg)" or "prepared", whose role is then kTheta, kPhi or kName.
/// It is kUnknown for any other. In a header these columns have no role, as only the reader of a channel looks for
/// them.
Column parse_preparation(std::string_view name);

/// A unit's name without brackets and spaces, in lower case.
std::string unit_name(std::string_view unit);

/// Radians in one `unit`; nothing if it is not a unit of angle.
std::optional<double> radians_in(std::string_view unit);

/// The key, in lower case, and the value of a line like "# spin: 7/2".
std::optional<std::pair<std::string, std::string>> parse_setting(std::string_view line);

}  // namespace spintomo::client
