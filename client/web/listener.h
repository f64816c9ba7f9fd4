#pragma once

#include <string>

namespace spintomo::web {

/// A socket that listens. Whoever serves on it closes it.
struct Listener {
  int socket;
  /// HOST:PORT, with the port that was picked.
  std::string address;
};

/// On HOST:PORT, where port 0 picks a free one. If it is empty: on the usual port of loopback, or else on any.
/// The text of an error ends with `flag`, as the way to choose another.
Listener listen_on(const std::string& address, const std::string& flag);

}  // namespace spintomo::web
