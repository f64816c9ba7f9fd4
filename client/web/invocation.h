#pragma once

#include "form.h"
#include "http_message.h"
#include "routes.h"

namespace spintomo::web {

/// What a request asks of a command, from its query and its body. It refers to both of its arguments.
class Invocation {
 public:
  /// Throws InvalidInput for anything that the command does not take, so that nothing is ignored in silence.
  Invocation(const Route& route, const Request& request);

  /// The command that gives the same result, beside the same files.
  std::string command_line(const std::string& run_name) const;

  cli::FlagValues flags;
  /// The measurements, by their names in `uploads`.
  std::vector<std::string> files;
  std::map<std::string, std::string_view> uploads;
  std::string format = "json";

 private:
  const cli::Flag* find_flag(const std::string& name) const;
  void add_body(const Request& request);
  void add_part(const FormPart& part);
  void add_field(std::string name, const std::string& value);
  std::string add_upload(const std::string& sent_name, std::string_view content);
  void check_complete() const;

  const Route& route_;
  /// A sheet, a group or an array of the measurements.
  std::string part_;
};

}  // namespace spintomo::web
