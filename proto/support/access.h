#pragma once

// Who may do what, for the gRPC server and for the web front.

#include <arpa/inet.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <array>

#include "secret_files.h"

namespace spintomo::detail {

/// Each includes those before it.
enum class Access { kNone, kRead, kChange };

inline constexpr const char* kReadOnlyRefusal =
    "the token is read-only, so it cannot create, append, retract or delete; use the one of --token-file";

/// The token in an authorization header; empty if it has none.
inline std::string_view bearer_in(std::string_view header) {
  constexpr std::string_view kScheme = "bearer ";
  return lower_case(header.substr(0, kScheme.size())) == kScheme ? header.substr(kScheme.size()) : "";
}

inline std::array<unsigned char, SHA256_DIGEST_LENGTH> sha256_of(std::string_view bytes) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  return digest;
}

class Tokens {
 public:
  /// Everybody may do everything.
  Tokens() = default;
  Tokens(const std::string& token_file, const std::string& read_token_file)
      : full_(read_token(token_file)), read_only_(read_token(read_token_file)) {
    if (read_only_.empty()) return;
    if (full_.empty()) throw InvalidInput("--read-token-file needs --token-file, or anybody could change the runs");
    if (full_ == read_only_) throw InvalidInput("--read-token-file holds the token of --token-file; give another");
  }

  bool are_needed() const { return !full_.empty(); }

  /// The time that it takes does not depend on the tokens.
  Access access_of(std::string_view given) const {
    if (!are_needed() || are_same(given, full_)) return Access::kChange;
    return !given.empty() && are_same(given, read_only_) ? Access::kRead : Access::kNone;
  }

 private:
  static bool are_same(std::string_view one, std::string_view other) {
    return CRYPTO_memcmp(sha256_of(one).data(), sha256_of(other).data(), SHA256_DIGEST_LENGTH) == 0;
  }

  std::string full_;
  std::string read_only_;
};

inline bool is_loopback(std::string_view host) {
  in_addr address{};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, std::string(host).c_str(), &address) == 1 && ntohl(address.s_addr) >> 24U == 127);
}

/// Of the HOST:PORT to listen on.
inline std::string host_of(const std::string& listen) {
  const std::size_t colon = listen.rfind(':');
  if (colon == std::string::npos || colon == 0 || to_count(listen.substr(colon + 1), "the port") > 65535)
    throw InvalidInput(text("cannot listen on ", in_quotes(listen), "; give HOST:PORT, such as 127.0.0.1:50051"));
  return listen.substr(0, colon);
}

}  // namespace spintomo::detail
