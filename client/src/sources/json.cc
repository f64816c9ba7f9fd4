// JSON as labelled arrays: nested lists, records, counts by axis, and the forms that pandas and xarray write.

#include <algorithm>
#include <map>
#include <memory>

#include "sources/json_tree.h"
#include "sources/source.h"
#include "support/text.h"
#include "text/axis_names.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

using detail::text;
using Values = std::vector<const JsonValue*>;
using Names = std::vector<std::string>;

// A dictionary with no more keys may also be a group of fields, such as {"theta": 0, "phi": 1}.
constexpr std::size_t kMostNestedFields = 32;

std::string joined(const std::string& group, std::string_view name) {
  return text(group, group.empty() ? "" : "/", path_part(name));
}

bool is_dictionary(const JsonValue& value) {
  const auto is_plain = [](const auto& entry) { return entry.value.is_plain(); };
  return value.object() != nullptr && std::ranges::all_of(*value.object(), is_plain);
}

Names keys_of(const JsonValue& object) {
  Names keys;
  for (const auto& [key, value] : *object.object()) keys.push_back(key);
  return keys;
}

Values items_of(const JsonValue& value) {
  Values items;
  if (value.list() != nullptr) {
    for (const JsonValue& item : *value.list()) items.push_back(&item);
  } else if (value.object() != nullptr) {
    for (const auto& [key, item] : *value.object()) items.push_back(&item);
  }
  return items;
}

// pandas writes the levels of a label as a list.
std::string words_of(const JsonValue& value) {
  if (value.text() != nullptr) return *value.text();
  if (value.number() != nullptr) return detail::exact(*value.number());
  std::string words;
  for (const JsonValue* part : items_of(value)) words.append(words.empty() ? "" : " ").append(words_of(*part));
  return words;
}

bool is_row_number(const std::string& key) { return !key.empty() && key.find_first_not_of("0123456789") == kNowhere; }
bool has_digit(const std::string& key) { return key.find_first_of("0123456789") != kNowhere; }

// "XZ" is no axis, but it is meant as one.
bool is_like_axis(const std::string& key) {
  return named_axis(key) || (!key.empty() && key.find_first_not_of("XYZIxyz +-") == kNowhere);
}

// The sides of nested lists. Short rows are filled up with missing values.
void widen(const JsonValue& value, std::size_t depth, std::vector<std::size_t>& shape) {
  if (value.list() == nullptr) return;
  shape.resize(std::max(shape.size(), depth + 1));
  shape[depth] = std::max(shape[depth], value.list()->size());
  for (const JsonValue& item : *value.list()) widen(item, depth + 1, shape);
}

// False if the value does not have that shape.
bool fill(const JsonValue* value, std::span<const std::size_t> shape, std::size_t first, ArrayValues& out) {
  if (value == nullptr || value->is_null()) return true;
  if (shape.empty()) {
    if (value->number() != nullptr) out.re[first] = *value->number();
    if (value->text() != nullptr) {
      out.texts.resize(out.size());
      out.texts[first] = *value->text();
    }
    return value->is_plain();
  }
  if (value->list() == nullptr) return false;
  const std::size_t step = size_of(shape.subspan(1));
  for (const JsonValue& item : *value->list()) {
    if (!fill(&item, shape.subspan(1), first, out)) return false;
    first += step;
  }
  return true;
}

class Collector {
 public:
  explicit Collector(InputFile& file) : file_(file), root_(std::make_shared<const JsonValue>(parse_json(file))) {
    add(*root_, "");
  }

  std::vector<Array> arrays;

 private:
  void add(const JsonValue& value, const std::string& path) {
    if (arrays.size() > kMostArrays) refuse_as_too_large(file_);
    if (value.object() != nullptr) return add_object(value, path);
    if (value.list() != nullptr && !value.list()->empty() && value.list()->front().object() != nullptr)
      return add_records(items_of(value), path);
    add_array(path.empty() ? "array" : path, {&value}, {});
  }

  // `cells` are the elements of an array with the sides `outer`. Each may be a list itself, or null for one left out.
  Array& add_array(const std::string& path, Values cells, std::vector<std::size_t> outer) {
    std::vector<std::size_t> inner;
    for (const JsonValue* cell : cells) {
      if (cell != nullptr) widen(*cell, 0, inner);
    }
    std::vector<std::size_t> shape = std::move(outer);
    for (const std::size_t side : inner) shape.push_back(side);
    auto load = [root = root_, cells = std::move(cells), inner, path, &file = file_] {
      const std::size_t step = size_of(inner);
      ArrayValues values{std::vector<double>(cells.size() * step, NAN)};
      for (std::size_t k = 0; k < cells.size(); ++k) {
        if (!fill(cells[k], inner, k * step, values))
          refuse_array(path, "mixes numbers, lists or objects; give rows of one kind", file);
      }
      return values;
    };
    return arrays.emplace_back(Array{path, shape, std::move(load)});
  }

  Array& add_texts(const std::string& path, Names texts, const std::string& dimension) {
    const std::size_t count = texts.size();
    auto load = [texts = std::move(texts)] { return ArrayValues{.texts = texts}; };
    return arrays.emplace_back(
        Array{.path = path, .shape = {count}, .load = std::move(load), .dimensions = {dimension}});
  }

  // One value for each row of a table.
  void add_field(const std::string& path, const Values& cells, const std::string& rows) {
    const auto is_object = [](const JsonValue* cell) { return cell != nullptr && cell->object() != nullptr; };
    if (std::ranges::any_of(cells, is_object)) return add_dictionaries(path, cells, rows);
    Array& array = add_array(path, cells, {cells.size()});
    array.dimensions.resize(array.shape.size());
    array.dimensions[0] = rows;
  }

  void add_dictionaries(const std::string& path, const Values& cells, const std::string& rows) {
    std::size_t width = 0;
    for (const JsonValue* cell : cells) {
      if (cell == nullptr || !is_dictionary(*cell)) {
        arrays.push_back(unreadable(path, "is not a plain dictionary, such as {\"0\": 7, \"1\": 3}, in every record"));
        return;
      }
      width = std::max(width, cell->object()->size());
    }
    const auto loader = [&](bool of_keys) {
      return [root = root_, cells, width, of_keys] {
        ArrayValues values{std::vector<double>(cells.size() * width, NAN)};
        if (of_keys) values.texts.resize(values.size());
        for (std::size_t row = 0; row < cells.size(); ++row) {
          for (std::size_t k = row * width; const auto& [key, value] : *cells[row]->object()) {
            if (of_keys) values.texts[k] = key.empty() ? "''" : key;
            if (!of_keys) fill(&value, {}, k, values);
            ++k;
          }
        }
        return values;
      };
    };
    const std::string keys = path + "/(keys)";
    const Names dimensions = {rows, text(path, "/(entry)")};
    arrays.push_back({path, {cells.size(), width}, loader(false), "", false, dimensions, keys});
    arrays.push_back({keys, {cells.size(), width}, loader(true), "", false, dimensions, "", true});
    if (width > kMostNestedFields) return;
    const std::size_t first = arrays.size();
    add_fields(cells, path, rows, kMostNestedFields);
    for (Array& field : std::span(arrays).subspan(first)) field.is_note = true;
  }

  // In the order of their names. False if there are more than `most`.
  bool add_fields(const Values& records, const std::string& group, const std::string& rows, std::size_t most) {
    std::map<std::string, Values> fields;
    for (std::size_t row = 0; row < records.size(); ++row) {
      for (const auto& [name, value] : *records[row]->object()) {
        Values& cells = fields[name];
        if (fields.size() > most || fields.size() * records.size() > kMostElements) return false;
        cells.resize(records.size());
        cells[row] = &value;
      }
    }
    for (const auto& [name, cells] : fields) add_field(joined(group, name), cells, rows);
    return true;
  }

  void add_records(const Values& records, const std::string& path) {
    const std::string name = path.empty() ? "array" : path;
    if (std::ranges::any_of(records, [](const JsonValue* record) { return record->object() == nullptr; })) {
      arrays.push_back(unreadable(name, "is a list of records that holds something that is not an object"));
    } else if (!add_fields(records, path, joined(path, "(row)"), kMostFields)) {
      arrays.push_back(unreadable(name, "has records with too many fields; put counts by outcome into one dictionary"));
    }
  }

  void add_object(const JsonValue& value, const std::string& path) {
    if (add_xarray(value, path) || add_split_frame(value, path)) return;
    const bool by_axis = add_counts_by_axis(value, path);
    if (!by_axis && add_frame(value, path)) return;
    add_labelled_list(value, path);
    for (const auto& [name, part] : *value.object()) {
      const bool is_schema = name == "schema" && part.find("fields") != nullptr;
      if (!(by_axis && part.object() != nullptr) && !is_schema) add(part, joined(path, name));
    }
  }

  // {"X": {"0": 713, "1": 287}, ...}, in the order of the names. Plain notes may stand beside them.
  bool add_counts_by_axis(const JsonValue& value, const std::string& path) {
    std::map<std::string, const JsonValue*> by_name;
    for (const auto& [name, part] : *value.object()) {
      if (part.object() == nullptr) continue;
      if (!is_dictionary(part) || !is_like_axis(name)) return false;
      by_name[name] = &part;
    }
    if (by_name.empty()) return false;
    Names axes;
    Values counts;
    for (const auto& [name, part] : by_name) {
      axes.push_back(name);
      counts.push_back(part);
    }
    const std::string rows = joined(path, "axis");
    add_texts(rows, std::move(axes), rows);
    add_dictionaries(joined(path, "count"), counts, rows);
    return true;
  }

  // {"+1": ..., "0": ..., "-1": ...} is also one array, whose first side has those labels.
  void add_labelled_list(const JsonValue& value, const std::string& path) {
    const auto is_entry = [](const auto& entry) {
      const std::string_view key = std::string_view(entry.key).substr(entry.key.starts_with("m=") ? 2 : 0);
      return entry.value.object() == nullptr && cell_number(key, DecimalMark::kPoint, Magnitude::kSmall);
    };
    if (value.object()->size() < 2 || !std::ranges::all_of(*value.object(), is_entry)) return;
    const std::string name = path.empty() ? "array" : path;
    const std::string labels = name + "/(keys)";
    add_field(name, items_of(value), labels);
    add_texts(labels, keys_of(value), labels).is_note = true;
  }

  // A table by columns and rows, with a dimension for each. If it is square, it may be a matrix.
  void add_table(const std::string& path, const Names& names, const std::vector<Values>& columns, Names index) {
    const bool of_axes =
        std::ranges::all_of(index, [](const std::string& label) { return named_axis(label).has_value(); });
    const bool is_axis = of_axes && std::ranges::count(names, "axis") == 0;
    const std::string rows = joined(path, is_axis ? "axis" : "(index)");
    const std::size_t count = index.size();
    const bool square = count == names.size() && (index == names || std::ranges::all_of(names, has_digit));
    for (std::size_t k = 0; k < names.size(); ++k) add_field(joined(path, names[k]), columns[k], rows);
    add_texts(rows, std::move(index), rows).is_note = !is_axis;
    if (!square) return;
    Values cells;
    for (std::size_t k = 0; k < count * count; ++k) cells.push_back(columns[k % count][k / count]);
    const std::string labels = joined(path, "(columns)");
    add_texts(labels, names, labels).is_note = true;
    Array& matrix = add_array(joined(path, "(matrix)"), std::move(cells), {count, count});
    matrix.is_note = true;
    if (matrix.shape.size() == 2) matrix.dimensions = {rows, labels};
  }

  // pandas' default, {column: {row: value}}; or its "index", {row: {column: value}}.
  bool add_frame(const JsonValue& value, const std::string& path) {
    const Values parts = items_of(value);
    const auto is_object = [](const JsonValue* part) { return part->object() != nullptr; };
    if (parts.size() < 2 || !std::ranges::all_of(parts, is_object)) return false;
    const Names inner = keys_of(*parts[0]);
    if (!std::ranges::all_of(parts, [&inner](const JsonValue* part) { return keys_of(*part) == inner; })) return false;
    const Names outer = keys_of(value);
    if (std::ranges::all_of(outer, is_row_number) && !std::ranges::all_of(inner, is_row_number)) {
      add_records(parts, path);
      return true;
    }
    // Two groups with the same arrays, such as {"rho": {"re": ..., "im": ...}, "target": {...}}, are no table.
    const bool numbered = std::ranges::all_of(inner, has_digit) || std::ranges::all_of(inner, is_like_axis);
    if (inner.empty() || parts.size() > kMostFields || !(numbered || is_dictionary(*parts[0]))) return false;
    std::vector<Values> columns;
    for (const JsonValue* part : parts) columns.push_back(items_of(*part));
    add_table(path, outer, columns, inner);
    return true;
  }

  // pandas' "split": {"columns": [...], "index": [...], "data": [[...], ...]}
  bool add_split_frame(const JsonValue& value, const std::string& path) {
    const JsonValue* labels = value.find("columns");
    const JsonValue* data = value.find("data");
    if (labels == nullptr || data == nullptr || labels->list() == nullptr || data->list() == nullptr) return false;
    Names names;
    for (const JsonValue& label : *labels->list()) names.push_back(words_of(label));
    const auto is_row = [&names](const JsonValue& row) {
      return row.list() != nullptr && row.list()->size() == names.size();
    };
    if (data->list()->empty() || names.size() > kMostFields || !std::ranges::all_of(*data->list(), is_row))
      return false;
    const Values given = value.find("index") != nullptr ? items_of(*value.find("index")) : Values();
    std::vector<Values> columns(names.size());
    Names index;
    for (const JsonValue& row : *data->list()) {
      for (std::size_t k = 0; k < names.size(); ++k) columns[k].push_back(&(*row.list())[k]);
      index.push_back(index.size() < given.size() ? words_of(*given[index.size()]) : text(index.size()));
    }
    add_table(path, names, columns, std::move(index));
    for (const auto& [name, part] : *value.object()) {
      if (name != "columns" && name != "data" && name != "index") add(part, joined(path, name));
    }
    return true;
  }

  void add_variable(const JsonValue& variable, const std::string& group, std::string_view name) {
    if (variable.find("data") == nullptr || variable.find("dims") == nullptr) return;
    Array& array = add_array(joined(group, name), {variable.find("data")}, {});
    for (const JsonValue* dimension : items_of(*variable.find("dims")))
      array.dimensions.push_back(joined(group, words_of(*dimension)));
    if (array.dimensions.size() != array.shape.size()) array.dimensions.clear();
    const JsonValue* attributes = variable.find("attrs");
    for (const char* key : {"unit", "units"}) {
      if (attributes != nullptr && attributes->find(key) != nullptr) array.unit = words_of(*attributes->find(key));
    }
  }

  // What to_dict() gives for a Dataset or a DataArray.
  bool add_xarray(const JsonValue& value, const std::string& path) {
    if (value.find("dims") == nullptr || value.find("coords") == nullptr) return false;
    for (const char* key : {"coords", "data_vars"}) {
      if (value.find(key) == nullptr || value.find(key)->object() == nullptr) continue;
      for (const auto& [name, variable] : *value.find(key)->object()) add_variable(variable, path, name);
    }
    const std::string name = value.find("name") != nullptr ? words_of(*value.find("name")) : "";
    add_variable(value, path, name.empty() ? "count" : name);
    if (value.find("attrs") == nullptr) return true;
    for (const char* key : kStatedAttributes) {
      const JsonValue* stated = value.find("attrs")->find(key);
      if (stated != nullptr && stated->is_plain()) add_array(joined(path, key), {stated}, {}).is_note = true;
    }
    return true;
  }

  const InputFile& file_;
  std::shared_ptr<const JsonValue> root_;
};

}  // namespace

Contents json_contents(InputFile& file) { return {.arrays = Collector(file).arrays, .format = "JSON"}; }

}  // namespace spintomo::client
