#include "shared_flags.h"

#include "analysis/option_table.h"
#include "plan/option_table.h"
#include "support/text.h"

namespace spintomo::cli {
namespace {

using detail::Option;
using detail::Topic;
using Texts = std::vector<std::string>;

std::string help_of(const Option& option) {
  const double by_default = option.number().value_or(0);
  return by_default == 0 ? std::string(option.help) : detail::text(option.help, " (", by_default, ')');
}

const char* heading_of(Topic topic) {
  if (topic == Topic::kPlan || topic == Topic::kListedPlan) return "Plan";
  if (topic == Topic::kProcess) return "Model";
  if (topic == Topic::kSelection || topic == Topic::kSeries) return kSelecting;
  return topic == Topic::kApparatus || topic == Topic::kSimulation ? "Model" : "Analysis";
}

Texts choices_of(const Option& option) {
  const auto* words = std::get_if<Option::Words>(&option.member);
  if (words == nullptr || words->choices.empty()) return {};
  const std::vector<std::string_view> choices = detail::split(words->choices, ',');
  return {choices.begin(), choices.end()};
}

}  // namespace

void SharedFlags::connection_flags(CLI::App& app) {
  const auto connection = [&app](const char* flag, auto& value, const char* meaning, const char* variable,
                                 const char* type) {
    app.add_option(flag, value, meaning)->envname(variable)->type_name(type)->group("Connection");
  };
  connection("--server", a_.connection.address, "the server; without one, the work is done here", "SPINTOMO_SERVER",
             "HOST:PORT");
  connection("--timeout", a_.connection.timeout_seconds, "give up on a call after this long", "SPINTOMO_TIMEOUT",
             "SECONDS");
  app.add_flag("--tls", a_.connection.tls, "use TLS, with the system's authorities")
      ->envname("SPINTOMO_TLS")
      ->group("Connection");
  connection("--tls-ca", a_.connection.tls_ca, "use TLS, with this authority", "SPINTOMO_TLS_CA", "FILE");
  connection("--client-cert", a_.connection.client_cert, "this client's certificate, for mutual TLS",
             "SPINTOMO_CLIENT_CERT", "FILE");
  connection("--client-key", a_.connection.client_key, "its key", "SPINTOMO_CLIENT_KEY", "FILE");
  connection("--token-file", a_.connection.token_file, "a file with the server's token", "SPINTOMO_TOKEN_FILE", "FILE");
}

CLI::Option* SharedFlags::choice(CLI::App& app, const char* flag, std::string& value, const char* meaning,
                                 const std::vector<std::string>& choices) {
  return app.add_option(flag, value, meaning)->transform(CLI::IsMember(choices, CLI::ignore_case));
}

CLI::Option* SharedFlags::spin(CLI::App& app) {
  return app.add_option("--spin", a_.spin, "the spin j, such as 7/2, 3.5 or 8")->type_name("J");
}

CLI::Option* SharedFlags::text_flag(CLI::App& app, const char* flag, std::string& value, const char* type,
                                    const char* group, const std::string& meaning) {
  return app.add_option(flag, value, meaning)->type_name(type)->group(group);
}

void SharedFlags::particles(CLI::App& app) {
  text_flag(app, "--particles", a_.particles, "N", "Model",
            "N two-level particles with any total spin, in place of --spin");
}

void SharedFlags::json(CLI::App& app) { app.add_flag("--json", a_.json, "print JSON"); }

void SharedFlags::table_flags(CLI::App& app) {
  app.add_flag("--degrees", a_.degrees, "the file's angles are in degrees")->group("Reading");
  text_flag(app, "--angle-unit", a_.angle_unit, "UNIT", "Reading",
            "rad, deg, pi or turns; or one for each angle, such as rad,deg");
  text_flag(app, "--columns", a_.columns, "NAME=COLUMN,...", "Reading",
            "where theta, m, count and the rest are: by name, number from 1, or array path");
  choice(app, "--decimal", a_.decimal, "the file's decimal mark, if its numbers leave that open", {"point", "comma"})
      ->group("Reading");
}

void SharedFlags::measurement_flags(CLI::App& app) {
  table_flags(app);
  choice(app, "--levels", a_.levels, "m holds level numbers; descending means that level 0 is m = +j",
         {"descending", "ascending"})
      ->group("Reading");
  choice(app, "--values", a_.values, "what the file's values are",
         {"counts", "probabilities", "populations", "outcomes", "husimi", "wigner", "signals"})
      ->group("Reading");
  text_flag(app, "--up", a_.up, "C", "Reading", "the character of a bit string that means up (0); the other is down");
  text_flag(app, "--lost", a_.lost, "C", "Reading", "drop the shots whose bit string holds this character");
}

CLI::Option* SharedFlags::state_and_axes(CLI::App& app) {
  CLI::Option* state = app.add_option("--state", a_.state, kStates)->type_name("STATE");
  app.add_option("--axes", a_.axes, kAxes)->type_name("AXES");
  spin(app);
  table_flags(app);
  return state;
}

void SharedFlags::flag_of(CLI::App& app, const Option& option) {
  TypedOptions& typed = a_.options;
  const std::string_view name = option.name;
  const std::string flag = option.flag() + (name == "depolarise" ? ",--depolarize" : "");
  CLI::Option* added = nullptr;
  if (option.is_switch()) {
    added = app.add_flag_callback(flag, [&typed, name] { typed.set(name, {"1"}); });
  } else if (const auto* list = std::get_if<Option::List>(&option.member)) {
    added = app.add_option_function<Texts>(flag, [&typed, name](const Texts& words) { typed.set(name, words); });
    added->allow_extra_args(false);
    if (list->split_at_commas) added->delimiter(',');
  } else {
    added = app.add_option_function<std::string>(flag,
                                                 [&typed, name](const std::string& word) { typed.set(name, {word}); });
  }
  if (const Texts choices = choices_of(option); !choices.empty())
    added->transform(CLI::IsMember(choices, CLI::ignore_case));
  if (!option.placeholder.empty()) added->type_name(std::string(option.placeholder));
  added->description(help_of(option))->group(heading_of(option.topic));
}

void SharedFlags::flags_of(CLI::App& app, const detail::OptionTable& table, std::initializer_list<Topic> topics) {
  for (const Option& option : table) {
    if (std::ranges::count(topics, option.topic) > 0) flag_of(app, option);
  }
}

void SharedFlags::plan_flags(CLI::App& app) {
  particles(app);
  flags_of(app, detail::reconstruct_option_table(), {Topic::kApparatus, Topic::kQuestion});
  text_flag(app, "--quantity", a_.quantity, "NAME", "Plan",
            "such as fidelity, squeezing_db, fisher_information or observable_1; rho by default");
  text_flag(app, "--shots", a_.shots, "N", "Plan", "the shots of an axis, on average");
  flags_of(app, detail::plan_option_table(), {Topic::kPlan});
}

void SharedFlags::analysis_flags(CLI::App& app) {
  particles(app);
  flags_of(app, detail::reconstruct_option_table(),
           {Topic::kApparatus, Topic::kQuestion, Topic::kMethod, Topic::kSelection, Topic::kSeries});
}

void SharedFlags::estimate_flags(CLI::App& app) {
  json(app);
  app.add_flag("-v,--verbose", a_.verbose, "print every quantity and test, and rho even if it is incomplete");
  app.add_option("--report", a_.report, "also write a page with pictures")->type_name("FILE.html");
  analysis_flags(app);
  flags_of(app, detail::reconstruct_option_table(), {Topic::kEstimate});
}

CLI::Option* SharedFlags::lone_flag(CLI::App& app, std::string_view name) {
  const Option& option = *std::ranges::find(detail::reconstruct_option_table(), name, &Option::name);
  flag_of(app, option);
  return app.get_option(option.flag());
}

void SharedFlags::lone_flags(CLI::App& app, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) lone_flag(app, name);
}

void SharedFlags::labels(CLI::App& app) {
  app.add_option("--labels", a_.labels, "keep these columns with the rows, as labels")
      ->type_name("COLUMN,...")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->group(kSelecting);
}

void SharedFlags::store(CLI::App& app) {
  text_flag(app, "--store", a_.store, "PATH", "Connection",
            "without --server: the SQLite file or postgresql:// URL of the runs")
      ->envname("SPINTOMO_STORE");
}

}  // namespace spintomo::cli
