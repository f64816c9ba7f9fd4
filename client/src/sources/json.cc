// JSON: counts by axis and outcome, a list of records, or an object of columns and arrays.

#include <nlohmann/json.hpp>
#include <set>

#include "layout/header.h"
#include "sources/arrays.h"
#include "sources/json.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;
using nlohmann::json;

constexpr std::size_t kDeepest = 16;

// Refuses deep nesting, and equal keys, of which the parser would keep only the last.
class Inspector final : public json::json_sax_t {
 public:
  explicit Inspector(const InputFile& file) : file_(file) {}

  bool start_object(std::size_t /*size*/) override {
    if (keys_.emplace_back(); keys_.size() > kDeepest) file_.fail("its lists and objects are nested too deeply");
    return true;
  }
  bool end_object() override {
    keys_.pop_back();
    return true;
  }
  bool key(std::string& name) override {
    if (!keys_.back().insert(name).second)
      file_.fail(text("the key ", in_quotes(name), " comes twice in one object; give a list of records instead"));
    return true;
  }
  bool start_array(std::size_t size) override { return start_object(size); }
  bool end_array() override { return end_object(); }
  bool parse_error(std::size_t /*place*/, const std::string& /*token*/, const json::exception& /*error*/) override {
    return false;
  }
  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(json::number_integer_t /*value*/) override { return true; }
  bool number_unsigned(json::number_unsigned_t /*value*/) override { return true; }
  bool number_float(double /*value*/, const std::string& /*text*/) override { return true; }
  bool string(std::string& /*value*/) override { return true; }
  bool binary(json::binary_t& /*value*/) override { return true; }

 private:
  const InputFile& file_;
  std::vector<std::set<std::string>> keys_;
};

std::string cell_of(const json& value) {
  return value.is_string() ? value.get<std::string>() : value.is_null() ? "nan" : value.dump();
}

bool is_dictionary(const json& value) {
  return value.is_object() && std::ranges::all_of(value, [](const json& each) { return each.is_primitive(); });
}

// A row for each entry of the records' one dictionary of counts, or for each record if they have none.
Rows rows_of_records(const json& records, const InputFile& file) {
  std::vector<std::string> names;
  std::string nested;
  bool bits = true;
  bool whole = true;
  for (const json& record : records) {
    if (!record.is_object()) file.fail("its list holds something that is not an object");
    for (const auto& [name, value] : record.items()) {
      if (value.is_primitive() && std::ranges::count(names, name) == 0) names.push_back(name);
      if (names.size() > 5000) refuse_as_too_large(file);
      const Role role = parse_column(name).role;
      if (!is_dictionary(value) || (role != Role::kCount && role != Role::kProbability && role != Role::kPopulation))
        continue;
      if (!nested.empty() && nested != name)
        file.fail(text("its records have both ", in_quotes(nested), " and ", in_quotes(name), "; keep one"));
      nested = name;
      for (const auto& [key, count] : value.items()) {
        bits = bits &&
               (key.starts_with("0x") || key.starts_with("0b") || key.find_first_not_of("01 ") == std::string::npos);
        whole = whole && !(count.is_number() && count.get<double>() != std::floor(count.get<double>()));
      }
    }
  }
  Rows rows{.added_lines = 1};
  for (const std::string& name : names) rows.add_cell(name, file);
  if (!nested.empty()) {
    rows.add_cell(bits ? "bitstring" : "m", file);
    rows.add_cell(whole || parse_column(nested).role != Role::kCount ? nested : "probability", file);
  }
  rows.end_row();
  for (const json& record : records) {
    const auto add_row = [&](const std::vector<std::string>& more) {
      for (const std::string& name : names) rows.add_cell(record.contains(name) ? cell_of(record[name]) : "", file);
      for (const std::string& cell : more) rows.add_cell(cell, file);
      rows.end_row();
    };
    if (nested.empty()) add_row({});
    if (!nested.empty() && !(record.contains(nested) && is_dictionary(record[nested])))
      file.fail(text("one of its records has no dictionary ", in_quotes(nested)));
    if (nested.empty()) continue;
    for (const auto& [key, count] : record[nested].items()) add_row({key, cell_of(count)});
  }
  return rows;
}

void flatten(const json& value, std::span<const std::size_t> shape, const std::string& path, const InputFile& file,
             ArrayValues& out) {
  if (shape.empty() ? !value.is_primitive() : !value.is_array() || value.size() != shape[0])
    file.fail(text("the rows of ", in_quotes(path), " differ in length"));
  if (value.is_number()) out.re.push_back(value.get<double>());
  if (shape.empty()) return out.texts.push_back(cell_of(value));
  for (const json& part : value) flatten(part, shape.subspan(1), path, file, out);
}

void collect(const json& value, const std::string& path, const InputFile& file, std::vector<Array>& arrays) {
  if (value.is_object()) {
    for (const auto& [name, part] : value.items())
      collect(part, path.empty() ? name : text(path, '/', name), file, arrays);
    return;
  }
  std::vector<std::size_t> shape;
  for (const json* part = &value; part != nullptr && part->is_array(); part = part->empty() ? nullptr : &part->front())
    shape.push_back(part->size());
  arrays.push_back({path, shape, [&value, shape, path, &file] {
                      ArrayValues values;
                      flatten(value, shape, path, file, values);
                      if (values.re.size() < values.texts.size()) values.re.clear();
                      return values;
                    }});
}

bool is_by_axis(const json& value) {
  if (!value.is_object() || value.empty()) return false;
  for (const auto& [name, counts] : value.items()) {
    if (!is_dictionary(counts) || name.find_first_of("XYZxyz") == std::string::npos) return false;
  }
  return true;
}

bool is_records(const json& value) { return value.is_array() && !value.empty() && value[0].is_object(); }

}  // namespace

json parse_json(InputFile& file) {
  const std::string bytes = file.read_all(2 * kMostUnpackedBytes);
  const Signature signature = signature_of(bytes);
  const std::string_view body = std::string_view(bytes).substr(signature.mark_length);
  std::string content;
  if (signature.wide_encoding == nullptr) {
    content = to_utf8(body);
  } else if (Decoder decoder(signature.wide_encoding); decoder.usable()) {
    decoder.decode(body, content);
  }
  try {
    Inspector inspector(file);
    json::sax_parse(content, &inspector, json::input_format_t::json, true, true);
    return json::parse(content, nullptr, true, true);
  } catch (const json::exception& error) {
    const std::string_view cause = error.what();
    file.fail("it is not JSON: " + to_utf8(cause.substr(cause.find("] ") + 2, 200)));
  }
}

Rows json_rows(const Request& request) {
  const InputFile& file = request.file;
  const json root = parse_json(request.file);
  // The data may lie one level down, beside notes.
  const json* data = &root;
  std::vector<std::string> ignored;
  const auto holds_data = [](const json& value) { return is_by_axis(value) || is_records(value); };
  if (root.is_object() && root.contains(file.part())) {
    data = &root[file.part()];
  } else if (root.is_object() && !holds_data(root) && std::ranges::count_if(root, holds_data) == 1) {
    data = &*std::ranges::find_if(root, holds_data);
    for (const auto& [name, value] : root.items()) {
      if (&value != data) ignored.push_back(name);
    }
  }
  if (!holds_data(*data)) {
    std::vector<Array> arrays;
    collect(root, "", file, arrays);
    return rows_of_arrays(arrays, request);
  }
  json records = json::array();
  for (const auto& [axis, counts] : data->items()) {
    if (data->is_object()) records.push_back({{"axis", axis}, {"count", counts}});
  }
  Rows rows = rows_of_records(data->is_object() ? records : *data, file);
  rows.ignored = std::move(ignored);
  return rows;
}

}  // namespace spintomo::client
