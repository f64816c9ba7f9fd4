#pragma once

#include <map>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "spintomo/error.h"

namespace spintomo::web {

/// Names with their values, in order. A name may come again.
using Fields = std::vector<std::pair<std::string, std::string>>;

struct Request {
  /// HEAD arrives as GET.
  std::string method;
  /// These two are as they were sent, with their percent signs.
  std::string path;
  std::string query;
  /// By their names in lower case. Repeated ones are joined with commas.
  std::map<std::string, std::string> headers;
  std::string body;
  /// Requested once the caller has left.
  std::stop_token stop;

  /// Empty if there is none.
  std::string header(const std::string& name) const;
};

struct Response {
  std::string body;
  std::string type = "application/json";
  int status = 200;
  std::map<std::string, std::string> headers = {};
};

/// The path is known, but not with that method.
class WrongMethod : public Error {
 public:
  explicit WrongMethod(const std::string& methods) : Error("this path takes only " + methods), allowed(methods) {}
  std::string allowed;
};

/// {"error": ...}, with the status that stands for the exception.
Response response_to(const std::exception& error);

/// These two throw InvalidInput unless the result is UTF-8 text.
std::string percent_decoded(std::string_view encoded);
Fields fields_in(std::string_view query);

}  // namespace spintomo::web
