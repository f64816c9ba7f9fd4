#pragma once

#include <CLI/CLI.hpp>

#include "arguments.h"
#include "support/option.h"

namespace spintomo::cli {

inline constexpr const char* kStates =
    "dicke:M, coherent:THETA,PHI, cat[:PHASE], twisted:CHI, mixed, random:SEED[,RANK], or a file";
inline constexpr const char* kAxes =
    "gauss, cone, fibonacci:N, grid:NTHETAxNPHI, optimal:N, two-level[:adjacent], or a file of directions, pulses or "
    "settings";

inline constexpr const char* kSelecting = "Selecting and grouping";

/// Declares the flags, and the groups of flags, that several commands have.
class SharedFlags {
 protected:
  explicit SharedFlags(Arguments& arguments) : a_(arguments) {}

  void connection_flags(CLI::App& app);
  static CLI::Option* choice(CLI::App& app, const char* flag, std::string& value, const char* meaning,
                             const std::vector<std::string>& choices);
  CLI::Option* spin(CLI::App& app);
  // A list is given as one word with commas, and a negative number must not pass for a flag.
  static CLI::Option* text_flag(CLI::App& app, const char* flag, std::string& value, const char* type,
                                const char* group, const std::string& meaning);
  void particles(CLI::App& app);
  void json(CLI::App& app);
  void table_flags(CLI::App& app);
  void measurement_flags(CLI::App& app);
  CLI::Option* state_and_axes(CLI::App& app);
  void flag_of(CLI::App& app, const detail::Option& option);
  void flags_of(CLI::App& app, const detail::OptionTable& table, std::initializer_list<detail::Topic> topics);
  void plan_flags(CLI::App& app);
  void analysis_flags(CLI::App& app);
  void estimate_flags(CLI::App& app);
  // The flag of one option, for a command that takes no others of its topic.
  CLI::Option* lone_flag(CLI::App& app, std::string_view name);
  void lone_flags(CLI::App& app, std::initializer_list<std::string_view> names);
  void labels(CLI::App& app);
  void store(CLI::App& app);

  Arguments& a_;
};

}  // namespace spintomo::cli
