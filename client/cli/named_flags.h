#pragma once

// The command line's own declarations, for callers that give flags by name and have no words to parse.

#include <memory>
#include <mutex>

#include "arguments.h"

namespace spintomo::cli {

struct Flag {
  /// Without the dashes.
  std::string name;
  std::string help;
  /// What stands for the value in the help, such as "STATE".
  std::string placeholder;
  /// Its heading in the help; empty if the help leaves it out.
  std::string group;
  std::vector<std::string> choices;
  bool is_switch = false;
  bool is_repeatable = false;
  bool is_required = false;

  bool may_take_file() const;
  bool takes_only_file() const { return placeholder == "FILE"; }
};

struct CommandDescription {
  std::string summary;
  /// Without those that say how to connect or where to write.
  std::vector<Flag> flags;
  bool has_json = false;
};

/// A switch is on if it is listed, and has no value.
using FlagValues = std::vector<std::pair<std::string, std::string>>;

/// It may be shared between threads. A command is named as it is typed, such as "run append".
class NamedFlags {
 public:
  NamedFlags();
  ~NamedFlags();

  CommandDescription describe(const std::string& command) const;
  /// The names must be those of describe(). Throws InvalidInput for a value that the command line would refuse.
  Arguments arguments_of(const std::string& command, const FlagValues& values);

 private:
  CLI::App& app_of(const std::string& command) const;

  std::mutex mutex_;
  Arguments filled_;
  std::unique_ptr<CLI::App> app_;
};

}  // namespace spintomo::cli
