#pragma once

#include <string>
#include <variant>
#include <vector>

#include "sources/input_file.h"

namespace spintomo::client {

struct JsonMember;

/// A JSON value whose objects keep their order, as the rows of a table need. true and false are texts.
struct JsonValue {
  using List = std::vector<JsonValue>;
  using Object = std::vector<JsonMember>;

  const double* number() const { return std::get_if<double>(&content); }
  const std::string* text() const { return std::get_if<std::string>(&content); }
  const List* list() const { return std::get_if<List>(&content); }
  const Object* object() const { return std::get_if<Object>(&content); }
  bool is_null() const { return std::holds_alternative<std::monostate>(content); }
  bool is_plain() const { return list() == nullptr && object() == nullptr; }
  /// Null if this is no object, or lacks the key.
  const JsonValue* find(std::string_view key) const;

  std::variant<std::monostate, double, std::string, List, Object> content;
};

struct JsonMember {
  std::string key;
  JsonValue value;
};

/// In any encoding. Comments are allowed, NaN is null, and JSON Lines are a list.
JsonValue parse_json(InputFile& file);

}  // namespace spintomo::client
