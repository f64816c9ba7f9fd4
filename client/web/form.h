#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::web {

struct FormPart {
  std::string name;
  std::optional<std::string> file_name;
  /// Within the body.
  std::string_view content;
};

/// Such as "text/csv", in lower case, from a Content-Type.
std::string media_type_of(std::string_view content_type);

/// The parts of a body of multipart/form-data (RFC 7578). Throws InvalidInput if it is malformed or cut short.
/// libmicrohttpd's own parser is not used, as it needs names in quotes, which .NET does not write.
std::vector<FormPart> form_parts(std::string_view content_type, std::string_view body);

}  // namespace spintomo::web
