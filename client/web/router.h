#pragma once

#include "gate.h"
#include "http_server.h"

namespace spintomo::web {

/// Finds what answers a request, and lets the gate check it.
class Router {
 public:
  /// `name` is what stood for the word in braces, if the path has one.
  using Handler = std::function<Response(const Request& request, const std::string& name)>;

  explicit Router(Gate gate) : gate_(std::move(gate)) {}

  /// One word of `path` may be in braces, and then stands for any.
  void add(const std::string& method, const std::string& path, detail::Access needed, Handler handler);
  /// For GET, and for callers without a token too.
  void add_fixed(const std::string& path, Response response);

  /// As Admit.
  Answer admit(const Request& head) const;

 private:
  struct Entry {
    std::string method;
    std::string path;
    detail::Access needed;
    Handler handler;
  };

  Gate gate_;
  std::vector<Entry> entries_;
};

}  // namespace spintomo::web
