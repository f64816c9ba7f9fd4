#pragma once

// An option is declared once, as a row of a table beside the struct that holds it. Its check, its flag, its help and
// its way over the wire follow from that row. docs/architecture.md has the steps for a new one.

#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace spintomo::detail {

/// The numbers that an option can take.
struct Range {
  enum class Ends { kIncluded, kExcluded };

  /// What to give, such as "a share".
  std::string_view what;
  double least = 0;
  double most = INFINITY;
  Ends ends = Ends::kIncluded;

  bool holds(double number) const;
};

inline constexpr Range kPositive{"a positive number", 0, INFINITY, Range::Ends::kExcluded};
inline constexpr Range kShare{"a share", 0, 1};

/// A command takes all options of a topic, or none.
enum class Topic {
  kApparatus,
  kQuestion,
  kMethod,
  kEstimate,
  kSelection,
  kSeries,
  kProcess,
  kSimulation,
  kPlan,
  kListedPlan
};

struct Option {
  /// An option that is more than a switch or one number has code of its own at each end of the wire.
  struct Words {
    /// With commas between; empty if any text will do.
    std::string_view choices = {};
  };
  /// The same, but it may be given several times.
  struct List {
    bool split_at_commas = false;
  };
  /// For a plain option: where its value lies. What a new struct holds there is the default.
  using Member = std::variant<Words, List, bool*, int*, double*, std::optional<int>*, std::optional<double>*>;

  Topic topic;
  /// That of the field on the wire, of Python's keyword and, with dashes, of the flag.
  std::string_view name;
  Member member;
  /// What stands for the value in the help.
  std::string_view placeholder;
  std::string_view help;
  Range range = {};

  bool is_switch() const { return std::holds_alternative<bool*>(member); }
  bool is_plain() const { return !std::holds_alternative<Words>(member) && !std::holds_alternative<List>(member); }
  /// "--max-rank"
  std::string flag() const;
  /// Nothing unless it is a number that is set.
  std::optional<double> number() const;
  /// Throws InvalidInput unless the option can take that number.
  void check(double given) const;
  /// Of a plain option. A switch is set by any number but 0.
  void set(double given) const;
};

using OptionTable = std::vector<Option>;

/// Throws InvalidInput with the reason, and the advice to drop the option.
void refuse_if(bool is_given, std::string_view option, std::string_view reason);

/// Throws InvalidInput if a number lies outside its range.
void check_ranges(std::span<const Option> options);

/// The same for a struct of options, which is only read although its table could set it.
template <typename Options>
void check_ranges(const Options& options, OptionTable (*table_of)(Options&)) {
  check_ranges(table_of(const_cast<Options&>(options)));
}

}  // namespace spintomo::detail
