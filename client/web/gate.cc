#include "gate.h"

#include "text/encoding.h"

namespace spintomo::web {
namespace {

std::string without_port(const std::string& host) {
  const std::size_t colon = host.rfind(':');
  const bool has_port =
      colon != std::string::npos && host.find_first_not_of("0123456789", colon + 1) == std::string::npos;
  return has_port ? host.substr(0, colon) : host;
}

bool lets_in(const client::Client& server, const std::string& token) {
  try {
    server.on_behalf_of({token, {}}).server_info();
    return true;
  } catch (const client::Unauthenticated&) {
    return false;
  }
}

}  // namespace

std::string token_of(const Request& request) {
  return std::string(detail::trimmed(detail::bearer_in(request.header("authorization"))));
}

void Gate::check_site(const Request& request) const {
  const std::string host = detail::lower_case(request.header("host"));
  if (is_on_loopback && !detail::is_loopback(without_port(host))) {
    throw client::PermissionDenied(detail::text("the Host is ", detail::in_quotes(client::to_utf8(host)),
                                                ", and this front answers only at 127.0.0.1 or localhost"));
  }
  const std::string origin = detail::lower_case(request.header("origin"));
  const std::string site = request.header("sec-fetch-site");
  const bool is_link_to_page = request.method == "GET" && request.path == "/";
  const bool has_other_origin = !origin.empty() && origin != "http://" + host && origin != "https://" + host;
  const bool is_from_other_site = !site.empty() && site != "same-origin" && site != "none";
  if (has_other_origin || (is_from_other_site && !is_link_to_page))
    throw client::PermissionDenied("the request comes from the page of another site");
}

void Gate::check_token(const Request& request, detail::Access needed) const {
  const std::string token = token_of(request);
  const detail::Access granted = tokens.access_of(token);
  if (granted >= needed) return;
  if (granted == detail::Access::kRead) throw client::PermissionDenied(detail::kReadOnlyRefusal);
  const bool server_knows_it = server && !token.empty() && lets_in(*server, token) && !lets_in(*server, "");
  if (!server_knows_it) throw client::Unauthenticated("the token is missing or wrong");
}

}  // namespace spintomo::web
