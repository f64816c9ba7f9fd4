#include "outputs.h"

#include <algorithm>
#include <filesystem>

#include "printing.h"
#include "progress.h"
#include "spintomo/client/pictures.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "writers/wording.h"

namespace spintomo::cli {
namespace {

std::string ending_of(const std::string& path) {
  const std::string ending = detail::lower_case(std::filesystem::path(path).extension().string());
  return ending.substr(ending.empty() ? 0 : 1);
}

const v1::ComplexMatrix& matrix_in(const v1::Reconstruction& result) {
  return result.has_choi() ? result.choi() : result.rho();
}

void write_outcome(const Outcome& outcome, const Arguments& arguments, const Output& output) {
  if (output.is("txt")) {
    output.write([&](std::ostream& out) {
      print_reconstruction(outcome.shown(arguments), outcome.source, arguments, out);
      out << warnings_in_words(outcome.result.warnings());
    });
  } else if (output.is("json")) {
    output.write([&](std::ostream& out) { out << outcome.json(arguments); });
  } else if (output.is("csv") && outcome.result.has_choi()) {
    output.write(client::choi_table(outcome.result.choi()));
  } else if (matrix_in(outcome.result).dimension() > 0) {
    output.write(matrix_in(outcome.result));
  } else {
    throw InvalidInput("this result has no rho to write; give -o a name that ends in .json");
  }
}

}  // namespace

Output::Output(const Arguments& arguments, const std::vector<std::string>& formats)
    : console_(arguments.console),
      path_(arguments.output.empty() ? "-" : arguments.output),
      format_(arguments.json ? "json" : formats.front()) {
  if (!arguments.report.empty()) {
    const std::string name = detail::lower_case(arguments.report);
    if (!name.ends_with(".html") && !name.ends_with(".htm"))
      throw InvalidInput("--report writes a web page, so its name must end in .html");
    console_->check_output(arguments.report, {});
  }
  if (!to_file()) return;
  if (path_.starts_with("/dev/") && !std::filesystem::path(path_).has_extension()) {
    console_->check_output(path_, {});
    return;
  }
  std::vector<std::string> inputs = arguments.options.list("observable");
  for (const char* option : {"target", "targets", "readout", "response", "settings", "gate", "preparations"})
    inputs.push_back(arguments.options.word(option));
  inputs.insert(inputs.end(), {arguments.axes, arguments.after, arguments.state});
  inputs.insert(inputs.end(), arguments.files.begin(), arguments.files.end());
  console_->check_output(path_, inputs);
  format_ = ending_of(path_);
  if (std::ranges::find(formats, format_) == formats.end()) {
    std::string known;
    for (const std::string& format : formats) known += (known.empty() ? "." : ", .") + format;
    throw InvalidInput(
        detail::text("the ending of ", detail::in_quotes(path_), " picks no format; this command writes ", known));
  }
}

void Output::write(const client::Table& table) const {
  write([&](std::ostream& out) {
    if (is("json")) return client::write_json(table, out);
    return is("npy") ? client::write_npy(table, out) : client::write_csv(table, out);
  });
}

void Output::write(const v1::ComplexMatrix& matrix) const {
  if (is("csv")) return write(client::matrix_table(matrix));
  write([&](std::ostream& out) {
    if (is("npy")) return client::write_npy(matrix, out);
    out << client::to_json(matrix) << '\n';
  });
}

Output Output::copy_at(const std::string& path) const {
  Output copy = *this;
  copy.path_ = path;
  copy.format_ = ending_of(path);
  return copy;
}

void name_flags(v1::Reconstruction& result) {
  for (v1::Warning& warning : *result.mutable_warnings()) warning.set_message(client::in_flags(warning.message()));
  for (std::string& note : *result.mutable_notes()) note = client::in_flags(note);
}

v1::Reconstruction Outcome::shown(const Arguments& arguments) const {
  v1::Reconstruction copy = result;
  if (!arguments.options.has("scan")) copy.clear_scan();
  name_flags(copy);
  return copy;
}

std::string Outcome::json(const Arguments& arguments) const {
  return (input != nullptr ? client::to_json(shown(arguments), *input) : client::to_json(shown(arguments))) + '\n';
}

void save(const client::Client& client, const Outcome& outcome, const Arguments& arguments, const Output& output) {
  if (output.to_file()) write_outcome(outcome, arguments, output);
  if (matrix_in(outcome.result).dimension() > 0) {
    for (const std::string& path : arguments.copies) write_outcome(outcome, arguments, output.copy_at(path));
  }
  if (arguments.report.empty()) return;
  const std::string page = with_progress(*arguments.console, "Drawing", [&] {
    return client::report_html(client, outcome.result, outcome.source, outcome.options, arguments.typed);
  });
  arguments.console->write_file(arguments.report, [&](std::ostream& out) { out << page; });
}

void deliver(const client::Client& client, const Outcome& outcome, const Arguments& arguments, const Output& output) {
  // The files come first, since a closed pipe would end the program.
  save(client, outcome, arguments, output);
  arguments.console->write_file("-", [&](std::ostream& out) {
    if (!arguments.json) return print_reconstruction(outcome.shown(arguments), outcome.source, arguments, out);
    out << outcome.json(arguments);
  });
  arguments.console->warn(outcome.result.warnings());
}

}  // namespace spintomo::cli
