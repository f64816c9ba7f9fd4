#include "listener.h"

#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <memory>

#include "access.h"

namespace spintomo::web {
namespace {

constexpr const char* kUsualAddress = "127.0.0.1:8050";

std::string port_of(int socket) {
  sockaddr_storage bound{};
  socklen_t size = sizeof bound;
  std::array<char, NI_MAXSERV> port{};
  getsockname(socket, reinterpret_cast<sockaddr*>(&bound), &size);
  getnameinfo(reinterpret_cast<sockaddr*>(&bound), size, nullptr, 0, port.data(), port.size(), NI_NUMERICSERV);
  return port.data();
}

Listener listen_exactly_on(const std::string& address, const std::string& flag) {
  const auto refusal = [&](const char* cause) {
    return Error(
        detail::text("cannot listen on ", detail::in_quotes(address), ": ", cause, "; choose another with ", flag));
  };
  const std::string host = detail::host_of(address);
  const bool is_ipv6 = host.starts_with('[') && host.ends_with(']');
  addrinfo wanted{};
  wanted.ai_family = is_ipv6 ? AF_INET6 : AF_INET;
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* first = nullptr;
  const std::string name = is_ipv6 ? host.substr(1, host.size() - 2) : host;
  if (const int fault = getaddrinfo(name.c_str(), address.substr(host.size() + 1).c_str(), &wanted, &first); fault != 0)
    throw refusal(gai_strerror(fault));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> found(first, freeaddrinfo);
  const int opened = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const int yes = 1;
  setsockopt(opened, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  if (bind(opened, found->ai_addr, found->ai_addrlen) != 0 || listen(opened, SOMAXCONN) != 0) {
    const int cause = errno;
    close(opened);
    throw refusal(std::strerror(cause));
  }
  return {opened, host + ':' + port_of(opened)};
}

}  // namespace

Listener listen_on(const std::string& address, const std::string& flag) {
  if (!address.empty()) return listen_exactly_on(address, flag);
  try {
    return listen_exactly_on(kUsualAddress, flag);
  } catch (const Error&) {
    return listen_exactly_on("127.0.0.1:0", flag);
  }
}

}  // namespace spintomo::web
