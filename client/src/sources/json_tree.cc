#include "sources/json_tree.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "sources/arrays.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using Document = nlohmann::json;

constexpr std::size_t kDeepest = 16;

class TreeBuilder final : public Document::json_sax_t {
 public:
  explicit TreeBuilder(const InputFile& file) : file_(file) {}

  bool null() override { return add(std::monostate()); }
  bool boolean(bool value) override { return add(std::string(value ? "true" : "false")); }
  bool number_integer(Document::number_integer_t value) override { return add(static_cast<double>(value)); }
  bool number_unsigned(Document::number_unsigned_t value) override { return add(static_cast<double>(value)); }
  bool number_float(double value, const std::string& /*text*/) override { return add(value); }
  bool string(std::string& value) override { return add(std::move(value)); }
  bool binary(Document::binary_t& /*value*/) override { return false; }
  bool start_array(std::size_t /*size*/) override { return open(JsonValue::List()); }
  bool start_object(std::size_t /*size*/) override { return open(JsonValue::Object()); }
  bool end_array() override { return close(); }

  bool key(std::string& name) override {
    std::get<JsonValue::Object>(open_.back().content).emplace_back().key = std::move(name);
    return true;
  }

  bool end_object() override {
    std::vector<std::string_view> keys;
    for (const auto& [name, value] : *open_.back().object()) keys.push_back(name);
    std::ranges::sort(keys);
    if (const auto twice = std::ranges::adjacent_find(keys); twice != keys.end()) {
      file_.fail(detail::text("the key ", detail::in_quotes(*twice),
                              " comes twice in one object; give a list of records instead"));
    }
    return close();
  }

  bool parse_error(std::size_t /*place*/, const std::string& /*token*/, const Document::exception& error) override {
    const std::string_view cause = error.what();
    file_.fail("it is not JSON: " + to_utf8(cause.substr(cause.find("] ") + 2, 200)));
  }

  JsonValue root;

 private:
  JsonValue& next_place() {
    if (++count_ > kMostElements) refuse_as_too_large(file_);
    if (open_.empty()) return root;
    if (auto* list = std::get_if<JsonValue::List>(&open_.back().content)) return list->emplace_back();
    return std::get<JsonValue::Object>(open_.back().content).back().value;
  }

  template <typename Content>
  bool add(Content content) {
    next_place().content = std::move(content);
    return true;
  }

  template <typename Container>
  bool open(Container container) {
    if (open_.size() == kDeepest) file_.fail("its lists and objects are nested too deeply");
    open_.emplace_back().content = std::move(container);
    return true;
  }

  bool close() {
    JsonValue whole = std::move(open_.back());
    open_.pop_back();
    next_place() = std::move(whole);
    return true;
  }

  const InputFile& file_;
  std::vector<JsonValue> open_;
  std::size_t count_ = 0;
};

// The length of the string or the comment that begins `rest`; 0 if neither does.
std::size_t verbatim_length(std::string_view rest) {
  if (rest.starts_with("//")) return std::min(rest.find('\n'), rest.size());
  if (rest.starts_with("/*")) return std::min(rest.find("*/", 2), rest.size() - 2) + 2;
  if (!rest.starts_with('"')) return 0;
  std::size_t end = 1;
  while (end < rest.size() && rest[end] != '"') end += rest[end] == '\\' ? 2 : 1;
  return std::min(end + 1, rest.size());
}

// Python writes NaN and Infinity, which the standard lacks. JSON Lines are several values, one after the other.
// Every line keeps its number.
std::string as_standard_json(std::string_view rest) {
  static constexpr auto kExtensions = std::to_array<std::pair<std::string_view, std::string_view>>(
      {{"NaN", "null"}, {"-NaN", "null"}, {"Infinity", "\"inf\""}, {"-Infinity", "\"-inf\""}});
  std::string out;
  out.reserve(rest.size());
  std::int64_t depth = 0;
  std::int64_t outer_values = 0;
  while (!rest.empty()) {
    const auto* extension =
        std::ranges::find_if(kExtensions, [rest](const auto& pair) { return rest.starts_with(pair.first); });
    if (extension != kExtensions.end()) {
      out += extension->second;
      rest.remove_prefix(extension->first.size());
      continue;
    }
    if (rest[0] == '{' || rest[0] == '[') {
      if (depth == 0 && outer_values > 0) out += ',';
      if (depth == 0) ++outer_values;
      ++depth;
    }
    if (rest[0] == '}' || rest[0] == ']') --depth;
    const std::size_t length = std::max<std::size_t>(verbatim_length(rest), 1);
    out += rest.substr(0, length);
    rest.remove_prefix(length);
  }
  return outer_values > 1 ? detail::text('[', out, depth == 0 ? "\n]" : "") : out;
}

std::string decoded(InputFile& file) {
  const std::string bytes = file.read_all(2 * kMostUnpackedBytes);
  const Signature signature = signature_of(bytes);
  const std::string_view body = std::string_view(bytes).substr(signature.mark_length);
  if (signature.wide_encoding == nullptr) return to_utf8(body);
  std::string content;
  if (Decoder decoder(signature.wide_encoding); decoder.usable()) decoder.decode(body, content);
  return content;
}

}  // namespace

const JsonValue* JsonValue::find(std::string_view key) const {
  if (object() == nullptr) return nullptr;
  const auto found = std::ranges::find(*object(), key, &JsonMember::key);
  return found == object()->end() ? nullptr : &found->value;
}

JsonValue parse_json(InputFile& file) {
  const std::string content = as_standard_json(decoded(file));
  TreeBuilder builder(file);
  Document::sax_parse(content, &builder, Document::input_format_t::json, true, true);
  return std::move(builder.root);
}

}  // namespace spintomo::client
