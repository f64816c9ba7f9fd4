#include "named_flags.h"

#include <CLI/CLI.hpp>

#include "support/text.h"

namespace spintomo::cli {
namespace {

// CLI11 gives the placeholder and the choices together, as in TEXT:{point,comma}.
Flag flag_from(const CLI::Option& option) {
  const std::string type = option.get_type_name();
  const std::size_t open = type.find(":{");
  Flag flag{option.get_lnames().front(), option.get_description(), type.substr(0, open), option.get_group(), {}};
  if (open != std::string::npos) {
    const std::string listed = type.substr(open + 2, type.size() - open - 3);
    for (const std::string_view choice : detail::split(listed, ',')) flag.choices.emplace_back(choice);
  }
  flag.is_switch = option.get_expected_min() == 0;
  flag.is_repeatable = option.get_items_expected_max() > 1;
  flag.is_required = option.get_required();
  return flag;
}

}  // namespace

bool Flag::may_take_file() const {
  return placeholder.ends_with("FILE") || placeholder == "STATE" || placeholder == "GATE" || placeholder == "AXES" ||
         name == "response";
}

NamedFlags::NamedFlags() : app_(std::make_unique<CLI::App>()) { declare_commands(*app_, filled_); }

NamedFlags::~NamedFlags() = default;

CLI::App& NamedFlags::app_of(const std::string& command) const {
  CLI::App* app = app_.get();
  for (const std::string_view word : detail::split(command, ' ')) app = app->get_subcommand(std::string(word));
  return *app;
}

CommandDescription NamedFlags::describe(const std::string& command) const {
  const CLI::App& app = app_of(command);
  CommandDescription description{app.get_description(), {}, app.get_option_no_throw("--json") != nullptr};
  for (const CLI::Option* option : app.get_options()) {
    if (option->get_lnames().empty() || option->get_group() == "Connection") continue;
    const std::string& name = option->get_lnames().front();
    if (name != "help" && name != "output" && name != "report" && name != "json")
      description.flags.push_back(flag_from(*option));
  }
  return description;
}

// No value is ever taken for a flag, as none passes through the parser of words.
Arguments NamedFlags::arguments_of(const std::string& command, const FlagValues& values) {
  const std::lock_guard lock(mutex_);
  CLI::App& app = app_of(command);
  app.clear();
  filled_ = Arguments();
  try {
    for (const auto& [name, value] : values) {
      CLI::Option& option = *app.get_option("--" + name);
      option.add_result(option.get_expected_min() == 0 ? "true" : value);
    }
    for (CLI::Option* option : app.get_options()) {
      if (option->count() > 0) option->run_callback();
    }
  } catch (const CLI::Error& error) {
    throw InvalidInput(error.what());
  }
  return filled_;
}

}  // namespace spintomo::cli
