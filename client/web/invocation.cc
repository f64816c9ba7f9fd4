#include "invocation.h"

#include <algorithm>

#include "text/encoding.h"

namespace spintomo::web {
namespace {

using detail::in_quotes;
using detail::text;

constexpr std::size_t kLongestValue = 1U << 16U;
constexpr std::size_t kLongestFileName = 255;
constexpr std::size_t kMostFlags = 10'000;

bool is_on(const std::string& name, const std::string& value) {
  const std::string word = detail::lower_case(value);
  if (word.empty() || word == "true" || word == "1") return true;
  if (word == "false" || word == "0") return false;
  throw InvalidInput(text(name, " is ", in_quotes(value), "; give true or false"));
}

bool is_one_line(std::string_view bytes) {
  const auto is_control = [](unsigned char byte) { return byte < ' '; };
  return bytes.size() <= kLongestValue && std::ranges::none_of(bytes, is_control) && client::is_utf8(bytes);
}

// Without its folders. It only labels the bytes, in messages and in the command.
std::string plain_file_name(const std::string& sent) {
  std::string name = sent.substr(sent.find_last_of("/\\") + 1);
  if (name.empty() || name.size() > kLongestFileName || !is_one_line(name)) return "upload";
  // Otherwise it could pass for a flag, or for the name of a state.
  return name.starts_with('-') || name.find('.') == std::string::npos || name.find(':') != std::string::npos
             ? "./" + name
             : name;
}

}  // namespace

Invocation::Invocation(const Route& route, const Request& request) : route_(route) {
  for (const auto& [name, value] : fields_in(request.query)) add_field(name, value);
  add_body(request);
  check_complete();
  for (std::string& file : files) file += part_.empty() ? "" : "::" + part_;
}

const cli::Flag* Invocation::find_flag(const std::string& name) const {
  const auto found = std::ranges::find(route_.about.flags, name, &cli::Flag::name);
  return found == route_.about.flags.end() ? nullptr : &*found;
}

// curl calls any body a form of fields unless it is told otherwise, so measurements are taken whatever their type.
void Invocation::add_body(const Request& request) {
  const std::string type = media_type_of(request.header("content-type"));
  if (request.body.empty()) return;
  if (type == "multipart/form-data") {
    for (const FormPart& part : form_parts(request.header("content-type"), request.body)) add_part(part);
  } else if (route_.body == Route::Body::kMeasurements) {
    files.push_back(add_upload("", request.body));
  } else if (type == "application/x-www-form-urlencoded" && request.body.size() <= kLongestValue) {
    for (const auto& [name, value] : fields_in(request.body)) add_field(name, value);
  } else {
    throw InvalidInput("this route takes no such body; give its flags in the query, or as a form");
  }
}

void Invocation::add_part(const FormPart& part) {
  // What a browser sends for a field in which no file was chosen.
  if (part.file_name == "" && part.content.empty()) return;
  if (part.name == "file" && route_.body == Route::Body::kMeasurements)
    return files.push_back(add_upload(part.file_name.value_or(""), part.content));
  const cli::Flag* flag = find_flag(part.name);
  const bool is_words = is_one_line(part.content);
  if (flag != nullptr && flag->may_take_file() && (part.file_name || !is_words))
    return add_field(part.name, add_upload(part.file_name.value_or(part.name), part.content));
  add_field(part.name, is_words ? std::string(part.content) : "");
  if (!is_words) throw InvalidInput(text("the part ", in_quotes(part.name), " must be one line of text, not a file"));
}

void Invocation::add_field(std::string name, const std::string& value) {
  const std::string as_sent = name;
  std::ranges::replace(name, '_', '-');
  const cli::Flag* flag = find_flag(name);
  if (flags.size() == kMostFlags) throw LimitExceeded(text("the request is above the limit of ", kMostFlags, " flags"));
  if (flag != nullptr) {
    if (!flag->is_switch || is_on(name, value)) flags.emplace_back(name, value);
  } else if (name == "format") {
    format = value;
  } else if (name == "part" && route_.body == Route::Body::kMeasurements) {
    part_ = value;
  } else if (name == "output" || name == "report") {
    throw InvalidInput(text("a request cannot name a file for ", name, "; choose what the answer is with format"));
  } else if (name != "json" || !is_on(name, value)) {
    throw InvalidInput(
        text(in_quotes(as_sent), " is no flag of ", route_.method, ' ', route_.path, "; /v1/openapi.json lists them"));
  }
}

// As on the command line, "::" in the name chooses a part of the file.
std::string Invocation::add_upload(const std::string& sent_name, std::string_view content) {
  const std::size_t mark = std::min(sent_name.find("::"), sent_name.size());
  const std::string plain = plain_file_name(sent_name.substr(0, mark));
  std::string name = plain;
  for (int copy = 2; !uploads.emplace(name, content).second; ++copy) name = text(copy, '/', plain);
  return name + sent_name.substr(mark);
}

void Invocation::check_complete() const {
  if (format != "json" && std::ranges::count(route_.formats, format) == 0) {
    std::string known = "json";
    for (const std::string& each : route_.formats) known += ", " + each;
    throw InvalidInput(text("format is ", in_quotes(format), "; this route gives ", known));
  }
  if (route_.body == Route::Body::kMeasurements && files.empty())
    throw InvalidInput("there are no measurements; send their file as the body, or as the part 'file' of a form");
  for (const cli::Flag& flag : route_.about.flags) {
    const auto count = std::ranges::count(flags, flag.name, &cli::FlagValues::value_type::first);
    if (flag.is_required && count == 0) throw InvalidInput(flag.name + " is required");
    if (!flag.is_repeatable && count > 1) throw InvalidInput(flag.name + " is given twice");
  }
}

std::string Invocation::command_line(const std::string& run_name) const {
  std::string line = "spintomo " + route_.command;
  if (!run_name.empty()) line += ' ' + cli::shell_word(run_name);
  for (const std::string& file : files) line += ' ' + cli::shell_word(file);
  for (const auto& [name, value] : flags) {
    line += " --" + name;
    if (!find_flag(name)->is_switch) line += (value.starts_with('-') ? '=' : ' ') + cli::shell_word(value);
  }
  return line;
}

}  // namespace spintomo::web
