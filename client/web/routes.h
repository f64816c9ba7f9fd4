#pragma once

#include <vector>

#include "access.h"
#include "named_flags.h"

namespace spintomo::web {

/// A command, as it is called over HTTP. Its query and its description follow from the command's own flags.
struct Route {
  enum class Body {
    /// None, or a form.
    kFlags,
    /// A file, or a form with the part "file".
    kMeasurements,
  };

  std::string method;
  /// {name} stands for the name of a run.
  std::string path;
  /// As it is typed.
  std::string command;
  void (*run)(const cli::Arguments&);
  /// The name of its JSON's schema in the description.
  std::string answer;
  /// Besides JSON.
  std::vector<std::string> formats = {};
  Body body = Body::kFlags;
  detail::Access needed = detail::Access::kRead;
  cli::CommandDescription about = {};
};

std::vector<Route> routes_of(const cli::NamedFlags& grammar);

/// The Content-Type of an answer in that format.
std::string type_of_format(const std::string& format);

}  // namespace spintomo::web
