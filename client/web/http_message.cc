#include "http_message.h"

#include <algorithm>
#include <charconv>

#include "spintomo/client/client.h"
#include "support/text.h"
#include "text/encoding.h"
#include "writers/result_json.h"
#include "writers/wording.h"

namespace spintomo::web {
namespace {

template <typename Kind>
bool is_a(const std::exception& error) {
  return dynamic_cast<const Kind*>(&error) != nullptr;
}

int status_for(const std::exception& error) {
  if (is_a<client::Unauthenticated>(error)) return 401;
  if (is_a<client::PermissionDenied>(error)) return 403;
  if (is_a<NotFound>(error)) return 404;
  if (is_a<WrongMethod>(error)) return 405;
  if (is_a<AlreadyExists>(error)) return 409;
  if (is_a<InvalidInput>(error)) return 400;
  if (is_a<LimitExceeded>(error) || is_a<std::bad_alloc>(error)) return 413;
  return is_a<Error>(error) ? 503 : 500;
}

std::string cause_of(const std::exception& error) {
  if (is_a<client::Unauthenticated>(error))
    return "the token is missing or wrong; send it in the header 'Authorization: Bearer TOKEN'";
  if (is_a<std::bad_alloc>(error)) return "there is not enough memory for this request; send less at once";
  return client::in_flags(error.what());
}

}  // namespace

std::string Request::header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? "" : found->second;
}

Response response_to(const std::exception& error) {
  Response response{.body = "{\"error\":" + client::json_string(cause_of(error)) + "}\n", .status = status_for(error)};
  if (response.status == 401) response.headers["WWW-Authenticate"] = "Bearer";
  if (response.status == 503) response.headers["Retry-After"] = "1";
  if (const auto* wrong = dynamic_cast<const WrongMethod*>(&error)) response.headers["Allow"] = wrong->allowed;
  return response;
}

// As in a browser, a percent sign without two digits stands for itself.
std::string percent_decoded(std::string_view encoded) {
  std::string decoded;
  for (std::size_t k = 0; k < encoded.size(); ++k) {
    auto byte = static_cast<unsigned char>(encoded[k]);
    if (byte == '%' && k + 2 < encoded.size()) {
      const char* digits = &encoded[k + 1];
      unsigned char meant = 0;
      if (std::from_chars(digits, digits + 2, meant, 16).ptr == digits + 2) {
        byte = meant;
        k += 2;
      }
    }
    decoded += static_cast<char>(byte);
  }
  if (!client::is_utf8(decoded) || decoded.find('\0') != std::string::npos)
    throw InvalidInput(detail::in_quotes(client::to_utf8(encoded)) + " in the address is not UTF-8 text");
  return decoded;
}

Fields fields_in(std::string_view query) {
  Fields fields;
  for (const std::string_view sent : detail::split(query, '&')) {
    if (sent.empty()) continue;
    std::string field(sent);
    std::ranges::replace(field, '+', ' ');
    const std::size_t equals = field.find('=');
    const std::string value = equals == std::string::npos ? "" : field.substr(equals + 1);
    fields.emplace_back(percent_decoded(field.substr(0, equals)), percent_decoded(value));
  }
  return fields;
}

}  // namespace spintomo::web
