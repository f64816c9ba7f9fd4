#pragma once

#include "access.h"
#include "http_message.h"
#include "spintomo/client/client.h"

namespace spintomo::web {

/// Who is let in.
struct Gate {
  /// Throws PermissionDenied if the request may come from another site's page, which can reach loopback too: under a
  /// name of its own that points here, or by a plain request.
  void check_site(const Request& request) const;
  /// Throws Unauthenticated or PermissionDenied. The server checks the token again, and may grant less.
  void check_token(const Request& request, detail::Access needed) const;

  /// Otherwise any Host will do, as a page of another site does not have the token.
  bool is_on_loopback = true;
  detail::Tokens tokens = {};
  /// If the server needs tokens, it is asked about one that is not among `tokens`.
  std::optional<client::Client> server = std::nullopt;
};

/// Empty if it has none.
std::string token_of(const Request& request);

}  // namespace spintomo::web
