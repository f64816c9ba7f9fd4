#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "console.h"
#include "spintomo/client/client.h"
#include "typed_options.h"
#include "web_options.h"

namespace CLI {
class App;
}

namespace spintomo::cli {

/// The command line, as typed. Each command uses its own part.
struct Arguments {
  std::function<void(const Arguments&)> command;

  Console* console = &terminal();
  /// If there is one, it takes the place of `connection`.
  std::optional<client::Client> client;
  client::ClientOptions connection;
  std::string output;
  /// Further files like `output`, each left out if the result has nothing for its format.
  std::vector<std::string> copies;
  bool json = false;
  bool verbose = false;
  /// The command, for the record: without what says how to connect.
  std::string typed;

  std::vector<std::string> files;
  std::string spin;
  bool degrees = false;
  std::string levels;
  std::string decimal;
  std::string values;
  std::string columns;
  std::string angle_unit;
  std::string up;
  std::string lost;
  std::string particles;
  bool wire = false;
  std::optional<std::string> run_kind;
  std::vector<std::string> outcome_names;
  std::vector<std::string> setting_names;
  std::vector<std::string> preparation_names;
  std::optional<std::int64_t> likely_two_j;

  TypedOptions options;
  std::string report;

  std::string kind;
  std::string state;
  std::string axes;
  std::string shots;
  std::string seed;
  std::string after;
  std::string quantity;

  std::string axis;
  std::optional<int> rank;
  std::optional<int> order;
  std::string m;
  std::string angle;
  std::string beta;
  std::string strength;
  std::string detuning;
  std::string time;
  std::string times;
  std::string sweep_rate;

  std::string store;
  std::string name;
  std::string batch;
  std::vector<std::string> label;
  std::vector<std::string> labels;
  bool undo = false;
  bool exist_ok = false;
  std::string until;
  double interval = 0;
  std::optional<int> port;
  web::WebOptions web;
};

/// Declares the commands, whose flags fill `arguments`.
void declare_commands(CLI::App& app, Arguments& arguments);

/// In quotes, if a shell would otherwise change it.
std::string shell_word(const std::string& word);

/// Returns an exit status if there is nothing more to do: after --help, or a fault in the usage.
std::optional<int> parse_arguments(int argc, const char* const* argv, Arguments& arguments);

}  // namespace spintomo::cli
