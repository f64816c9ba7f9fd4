#pragma once

#include <string>

namespace spintomo {

/// Something that the reader of a result must know.
struct Warning {
  /// A fixed name such as "INCOMPLETE". Later releases may add names.
  std::string code;
  /// What was found and what to do about it. Here and in errors, an option is written `name` or `name=value`.
  std::string message;
  /// Noise alone explains it, so a person needs it only as a note.
  bool harmless = false;
};

}  // namespace spintomo
