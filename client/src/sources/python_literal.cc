#include "sources/python_literal.h"

#include <algorithm>

namespace spintomo::client {
namespace {

constexpr int kDeepestLiteral = 32;

void skip(std::string_view& rest, std::string_view letters) {
  rest.remove_prefix(std::min(rest.find_first_not_of(letters), rest.size()));
}

std::optional<PythonLiteral> take_string(std::string_view& rest) {
  PythonLiteral string;
  for (std::size_t at = 1; at < rest.size(); ++at) {
    if (rest[at] == rest[0]) {
      rest.remove_prefix(at + 1);
      return string;
    }
    if (rest[at] == '\\' && at + 1 < rest.size()) ++at;
    string.word += rest[at];
  }
  return std::nullopt;
}

std::optional<PythonLiteral> take(std::string_view& rest, int depth) {
  skip(rest, " \n");
  if (rest.starts_with("u'")) rest.remove_prefix(1);  // Python 2 wrote u'name', and 3L.
  if (rest.empty() || depth > kDeepestLiteral) return std::nullopt;
  if (rest[0] == '\'' || rest[0] == '"') return take_string(rest);
  const std::size_t bracket = std::string_view("([{").find(rest[0]);
  if (bracket == std::string_view::npos) {
    std::string_view word = rest.substr(0, rest.find_first_of(",:)]} \n"));
    if (word.empty()) return std::nullopt;
    rest.remove_prefix(word.size());
    if (word.ends_with('L')) word.remove_suffix(1);
    return PythonLiteral{std::string(word)};
  }
  PythonLiteral sequence{.is_sequence = true};
  rest.remove_prefix(1);
  for (skip(rest, " \n"); !rest.starts_with(")]}"[bracket]); skip(rest, ",: \n")) {
    std::optional<PythonLiteral> item = take(rest, depth + 1);
    if (!item) return std::nullopt;
    sequence.items.push_back(std::move(*item));
  }
  rest.remove_prefix(1);
  return sequence;
}

}  // namespace

const PythonLiteral* PythonLiteral::find(std::string_view key) const {
  for (std::size_t k = 0; k + 1 < items.size(); k += 2) {
    if (items[k].word == key) return &items[k + 1];
  }
  return nullptr;
}

std::optional<PythonLiteral> parse_python_literal(std::string_view words) { return take(words, 0); }

}  // namespace spintomo::client
