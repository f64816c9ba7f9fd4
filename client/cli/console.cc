#include "console.h"

#include <unistd.h>

#include <filesystem>
#include <iostream>

#include "printing.h"
#include "spintomo/client/output_files.h"
#include "writers/wording.h"

namespace spintomo::cli {
namespace {

class Terminal final : public Console {
 public:
  void check_output(const std::string& path, const std::vector<std::string>& inputs) const override {
    client::check_writable(path);
    std::error_code ignored;
    for (const std::string& input : inputs) {
      if (std::filesystem::equivalent(path, input, ignored) ||
          std::filesystem::equivalent(path, input.substr(0, input.rfind("::")), ignored))
        throw InvalidInput("-o names the input, " + input + "; choose another file");
    }
  }
  void write_file(const std::string& path, const std::function<void(std::ostream&)>& content) override {
    client::write_file(path, content);
  }
  void remark(const std::string& words) override { std::cerr << words; }
  void warn(const Warnings& warnings) override { std::cerr << warnings_in_words(warnings); }
  bool draws_progress() const override { return isatty(STDERR_FILENO) != 0; }
};

}  // namespace

Console& terminal() {
  static Terminal of_process;
  return of_process;
}

std::string warnings_in_words(const Warnings& warnings) {
  std::string words;
  for (const v1::Warning& warning : warnings) {
    if (!warning.harmless()) words += wrapped("Warning " + warning.code() + ": " + client::in_flags(warning.message()));
  }
  return words;
}

}  // namespace spintomo::cli
