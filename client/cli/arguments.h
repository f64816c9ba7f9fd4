#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace spintomo::cli {

/// The command line, as typed. Each command uses its own part.
struct Arguments {
  std::function<void(const Arguments&)> command;

  std::string server;
  double timeout = 0;
  std::string output;
  bool json = false;

  std::string file;
  std::string spin;
  bool degrees = false;
  std::string levels;
  std::string decimal;
  std::string values;

  bool rho_only = false;

  std::string kind;
  std::string state;
  std::string axes;
  std::string shots;
  std::string seed;
};

/// Returns an exit status if there is nothing more to do: after --help, or a fault in the usage.
std::optional<int> parse_arguments(int argc, const char* const* argv, Arguments& arguments);

}  // namespace spintomo::cli
