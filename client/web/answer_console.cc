#include "answer_console.h"

#include <openssl/evp.h>

#include <nlohmann/json.hpp>

#include "routes.h"
#include "spintomo/work_scope.h"

namespace spintomo::web {
namespace {

class BoundedBuffer final : public std::streambuf {
 public:
  BoundedBuffer(std::string& bytes, std::int64_t& left) : bytes_(bytes), left_(left) {}

 private:
  std::streamsize xsputn(const char* more, std::streamsize count) override {
    WorkScope::check();
    left_ -= count;
    if (left_ < 0) throw LimitExceeded("the answer is too large; ask for less at once, or raise --max-held-bytes");
    bytes_.append(more, count);
    return count;
  }
  int_type overflow(int_type letter) override {
    const char byte = traits_type::to_char_type(letter);
    xsputn(&byte, 1);
    return traits_type::not_eof(letter);
  }

  std::string& bytes_;
  std::int64_t& left_;
};

std::string in_base64(const std::string& bytes) {
  std::string letters(4 * ((bytes.size() + 2) / 3), '\0');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(letters.data()),
                  reinterpret_cast<const unsigned char*>(bytes.data()), static_cast<int>(bytes.size()));
  return letters;
}

std::string file_for(const std::string& format) { return "result." + format; }

}  // namespace

void AnswerConsole::write_file(const std::string& path, const std::function<void(std::ostream&)>& content) {
  BoundedBuffer buffer(files_[path], bytes_left_);
  std::ostream out(&buffer);
  out.exceptions(std::ios::badbit);
  content(out);
}

void AnswerConsole::warn(const cli::Warnings& warnings) {
  for (const v1::Warning& warning : warnings) {
    if (!warning.harmless()) warning_codes_.insert(warning.code());
  }
}

void AnswerConsole::prepare(const std::string& format, bool has_json, cli::Arguments& arguments) {
  format_ = format;
  arguments.console = this;
  if (format == "html" || format == "all") arguments.report = file_for("html");
  if (format == "all") arguments.copies = {file_for("csv"), file_for("npy")};
  arguments.json = has_json && (format == "json" || format == "all");
  if (!arguments.json && format != "html") arguments.output = file_for(format);
}

// One computation gives the page all that it shows and offers.
std::string AnswerConsole::everything(const std::string& command) const {
  nlohmann::json all = {{"command", command}, {"remarks", remarks_}, {"json", files_.at("-")}};
  for (const char* format : {"html", "csv", "npy"}) {
    const auto file = files_.find(file_for(format));
    if (file != files_.end()) all[format] = file->first.ends_with("npy") ? in_base64(file->second) : file->second;
  }
  return all.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

Response AnswerConsole::take_answer(const cli::Arguments& arguments) {
  Response response{"", type_of_format(arguments.wire ? "npy" : format_)};
  response.body =
      format_ == "all" ? everything(arguments.typed) : std::move(files_[arguments.json ? "-" : file_for(format_)]);
  // A report brings its own script, which then runs apart from the page and its token.
  if (format_ == "html") response.headers["Content-Security-Policy"] = "sandbox allow-scripts";
  // A bare matrix or table has no other place for them.
  for (const std::string& code : warning_codes_) {
    std::string& listed = response.headers["Spintomo-Warnings"];
    listed += (listed.empty() ? "" : ", ") + code;
  }
  return response;
}

}  // namespace spintomo::web
