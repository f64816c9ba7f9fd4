#include "form.h"

#include <algorithm>
#include <cstring>

#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::web {
namespace {

constexpr std::size_t kMostParts = 1000;
constexpr std::size_t kLongestPartHead = 8192;

// Of a header such as: form-data; name="file"; filename=a.csv
std::optional<std::string> parameter_in(std::string_view header, std::string_view wanted) {
  for (std::size_t start = header.find(';'); start != std::string_view::npos; start = header.find(';')) {
    header.remove_prefix(start + 1);
    const std::size_t equals = header.find_first_of("=;");
    if (equals == std::string_view::npos || header[equals] == ';') continue;
    const std::string name = detail::lower_case(detail::trimmed(header.substr(0, equals)));
    header = detail::trimmed(header.substr(equals + 1));
    const bool is_quoted = header.starts_with('"');
    if (is_quoted) header.remove_prefix(1);
    const std::string_view value = header.substr(0, header.find(is_quoted ? '"' : ';'));
    if (name == wanted) return client::to_utf8(detail::trimmed(value));
    header.remove_prefix(value.size());
  }
  return std::nullopt;
}

FormPart part_in(std::string_view bytes) {
  const std::size_t head_end = bytes.substr(0, kLongestPartHead).find("\r\n\r\n");
  if (head_end == std::string_view::npos) throw InvalidInput("a part of the form has no empty line after its headers");
  for (const std::string_view line : detail::split(bytes.substr(0, head_end), '\n')) {
    if (!detail::lower_case(line).starts_with("content-disposition:")) continue;
    if (std::optional<std::string> name = parameter_in(line, "name"))
      return {std::move(*name), parameter_in(line, "filename"), bytes.substr(head_end + 4)};
  }
  throw InvalidInput("a part of the form has no name; give it the header Content-Disposition: form-data; name=...");
}

// memmem takes linear time, whatever the caller has sent.
std::size_t place_of(std::string_view mark, std::string_view bytes) {
  const void* found = memmem(bytes.data(), bytes.size(), mark.data(), mark.size());
  if (found == nullptr) throw InvalidInput("the form is cut short, or lacks the boundary that its Content-Type names");
  return static_cast<const char*>(found) - bytes.data();
}

}  // namespace

std::string media_type_of(std::string_view content_type) {
  return detail::lower_case(detail::trimmed(content_type.substr(0, content_type.find(';'))));
}

std::vector<FormPart> form_parts(std::string_view content_type, std::string_view body) {
  if (body.empty()) return {};
  const std::string boundary = parameter_in(content_type, "boundary").value_or("");
  if (boundary.empty()) throw InvalidInput("the Content-Type of the form names no boundary");
  const std::string first_mark = "--" + boundary;
  const std::string mark = "\r\n" + first_mark;
  body.remove_prefix(place_of(first_mark, body) + first_mark.size());
  std::vector<FormPart> parts;
  while (!body.starts_with("--")) {
    if (parts.size() == kMostParts)
      throw LimitExceeded(detail::text("the form is above the limit of ", kMostParts, " parts"));
    const std::size_t end = place_of(mark, body);
    parts.push_back(part_in(body.substr(0, end)));
    body.remove_prefix(end + mark.size());
  }
  return parts;
}

}  // namespace spintomo::web
