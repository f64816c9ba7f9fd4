#pragma once

// As much of Python's literals as the header of a .npy file uses.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::client {

struct PythonLiteral {
  /// The value of this key in a dictionary, or null.
  const PythonLiteral* find(std::string_view key) const;

  /// A string without its quotes, a number, True or False.
  std::string word = {};
  /// Those of a list or a tuple. A dictionary has its keys and values in turn.
  std::vector<PythonLiteral> items = {};
  bool is_sequence = false;
};

/// Nothing if `words` does not begin with one.
std::optional<PythonLiteral> parse_python_literal(std::string_view words);

}  // namespace spintomo::client
