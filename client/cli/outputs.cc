#include "outputs.h"

#include <algorithm>
#include <filesystem>
#include <iostream>

#include "printing.h"
#include "progress.h"
#include "spintomo/client/pictures.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::cli {

Output::Output(const Arguments& arguments, const std::vector<std::string>& formats)
    : path_(arguments.output.empty() ? "-" : arguments.output), format_(arguments.json ? "json" : formats.front()) {
  if (!arguments.report.empty()) {
    const std::string name = detail::lower_case(arguments.report);
    if (!name.ends_with(".html") && !name.ends_with(".htm"))
      throw InvalidInput("--report writes a web page, so its name must end in .html");
    client::check_writable(arguments.report);
  }
  if (!to_file()) return;
  client::check_writable(path_);
  std::error_code ignored;
  if (path_.starts_with("/dev/") && !std::filesystem::path(path_).has_extension()) return;
  for (const std::string& input :
       {arguments.file, arguments.axes, arguments.after, arguments.readout, arguments.target, arguments.state}) {
    if (std::filesystem::equivalent(path_, input, ignored))
      throw InvalidInput("-o names the input, " + input + "; choose another file");
  }
  const std::string ending = detail::lower_case(std::filesystem::path(path_).extension().string());
  format_ = ending.substr(ending.empty() ? 0 : 1);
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

void print_warnings(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  for (const v1::Warning& warning : warnings)
    std::cerr << wrapped("Warning " + warning.code() + ": " + warning.message());
}

namespace {

void write_reconstruction(const v1::Reconstruction& result, const std::string& source, const Output& output) {
  if (output.is("txt")) return output.write([&](std::ostream& out) { print_reconstruction(result, source, out); });
  if (output.is("json")) return output.write([&](std::ostream& out) { out << client::to_json(result) << '\n'; });
  output.write(result.rho());
}

}  // namespace

void save(const client::Client& client, v1::Reconstruction result, const std::string& source,
          const Arguments& arguments, const Output& output) {
  v1::Residuals only_for_report;
  if (!arguments.residuals) only_for_report.Swap(result.mutable_residuals());
  if (output.to_file()) write_reconstruction(result, source, output);
  if (arguments.report.empty()) return;
  if (!arguments.residuals) only_for_report.Swap(result.mutable_residuals());
  const std::string page = with_progress("Drawing", [&] { return client::report_html(client, result, source); });
  client::write_file(arguments.report, [&](std::ostream& out) { out << page; });
}

void deliver(const client::Client& client, v1::Reconstruction result, const std::string& source,
             const Arguments& arguments, const Output& output) {
  // The files come first, since a closed pipe would end the program.
  save(client, result, source, arguments, output);
  if (!arguments.residuals) result.clear_residuals();
  client::write_file("-", [&](std::ostream& out) {
    if (!arguments.json) return print_reconstruction(result, source, out);
    out << client::to_json(result) << '\n';
  });
  print_warnings(result.warnings());
}

}  // namespace spintomo::cli
