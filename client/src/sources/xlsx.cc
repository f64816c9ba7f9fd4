// Workbooks of Office Open XML. A formula gives the value that was saved with it.

#include <algorithm>
#include <map>
#include <pugixml.hpp>

#include "layout/header.h"
#include "sources/zip_archive.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;
using pugi::xml_node;

constexpr std::size_t kMostRows = 1U << 20U;
constexpr std::size_t kMostColumns = 1U << 14U;

// Without the prefix of its namespace.
template <typename Named>
bool is(const Named& node, std::string_view name) {
  const std::string_view whole = node.name();
  return whole.substr(whole.find(':') + 1) == name;
}

xml_node child(xml_node parent, std::string_view name) {
  return parent.find_child([name](xml_node node) { return is(node, name); });
}

// A string may come in runs of different fonts.
std::string string_in(xml_node item) {
  std::string words = child(item, "t").child_value();
  for (const xml_node run : item) words += is(run, "r") ? child(run, "t").child_value() : "";
  return words;
}

struct Place {
  std::size_t row = 0;
  std::size_t column = 0;
};

class Workbook {
 public:
  Workbook(ZipArchive& archive, const InputFile& file) : archive_(archive), file_(file) {
    pugi::xml_document document;
    if (archive.has("xl/sharedStrings.xml")) {
      for (const xml_node item : load("xl/sharedStrings.xml", document)) {
        if (is(item, "si")) strings_.push_back(string_in(item));
      }
    }
    std::map<std::string, std::string> targets;
    for (const xml_node link : load("xl/_rels/workbook.xml.rels", document))
      targets[link.attribute("Id").value()] = link.attribute("Target").value();
    for (const xml_node sheet : child(load("xl/workbook.xml", document), "sheets")) {
      const std::string target = targets[sheet.find_attribute([](auto each) { return is(each, "id"); }).value()];
      sheets.emplace_back(sheet.attribute("name").value(), target.starts_with('/') ? target.substr(1) : "xl/" + target);
    }
  }

  Rows rows_of(const std::string& part) {
    pugi::xml_document document;
    const xml_node sheet = load(part, document);
    cells_.clear();
    Place place;
    for (const xml_node row : child(sheet, "sheetData")) {
      place = {row.attribute("r").as_uint(place.row + 1), 0};
      for (const xml_node cell : row) {
        place =
            cell.attribute("r").empty() ? Place{place.row, place.column + 1} : place_of(cell.attribute("r").value());
        if (std::string content = content_of(cell); !content.empty()) put(place, std::move(content));
      }
    }
    // A merged cell stands in every place that it covers, as pandas writes a repeated angle.
    const std::size_t last_row = cells_.size();
    for (const xml_node merged : child(sheet, "mergeCells")) {
      const std::string_view range = merged.attribute("ref").value();
      const Place first = place_of(range);
      const Place last = place_of(range.substr(range.find(':') + 1));
      if (first.row == 0 || first.row > last_row || first.column == 0 || first.column > cells_[first.row - 1].size())
        continue;
      const std::string content = cells_[first.row - 1][first.column - 1];
      for (std::size_t row = first.row; row <= std::min(last.row, last_row) && !parse_setting(content); ++row) {
        for (std::size_t column = first.column; column <= last.column; ++column) put({row, column}, content);
      }
    }
    std::size_t width = 0;
    for (const auto& row : cells_) width = std::max(width, row.size());
    Rows rows{.format = "xlsx"};
    for (const auto& row : cells_) {
      for (std::size_t k = 0; k < width && !row.empty(); ++k) rows.add_cell(k < row.size() ? row[k] : "", file_);
      rows.end_row();
    }
    return rows;
  }

  // The name and the part of each.
  std::vector<std::pair<std::string, std::string>> sheets;

 private:
  xml_node load(const std::string& part, pugi::xml_document& document) {
    const std::string bytes = archive_.read(part);
    if (const auto result = document.load_buffer(bytes.data(), bytes.size()); !result)
      file_.fail(text("its part ", in_quotes(part), " is damaged: ", result.description()));
    return document.document_element();
  }

  // From a name such as "AB12", counted from 1.
  static Place place_of(std::string_view name) {
    Place place;
    for (const char letter : name.substr(0, std::min<std::size_t>(name.find(':'), 12))) {
      if (letter >= 'A' && letter <= 'Z') place.column = 26 * place.column + (letter - 'A' + 1);
      if (letter >= '0' && letter <= '9') place.row = 10 * place.row + (letter - '0');
    }
    return place;
  }

  std::string content_of(xml_node cell) const {
    const std::string_view type = cell.attribute("t").value();
    if (type == "inlineStr") return string_in(child(cell, "is"));
    const xml_node value = child(cell, "v");
    if (type != "s") return value.child_value();
    const std::size_t index = value.text().as_ullong(strings_.size());
    if (index >= strings_.size()) file_.fail("it is damaged: a cell refers to a text that is missing");
    return strings_[index];
  }

  void put(Place place, std::string content) {
    if (place.row < 1 || place.row > kMostRows || place.column < 1 || place.column > kMostColumns)
      file_.fail("it is damaged: a cell lies outside the sheet");
    if (cells_.size() < place.row) cells_.resize(place.row);
    std::vector<std::string>& row = cells_[place.row - 1];
    bytes_ += content.size() + 8 * (1 + place.column - std::min(place.column, row.size()));
    if (bytes_ > kMostUnpackedBytes) refuse_as_too_large(file_);
    if (row.size() < place.column) row.resize(place.column);
    row[place.column - 1] = std::move(content);
  }

  ZipArchive& archive_;
  const InputFile& file_;
  std::vector<std::string> strings_;
  std::vector<std::vector<std::string>> cells_;
  std::size_t bytes_ = 0;
};

bool suits(const Rows& rows, const Request& request) {
  if (request.wanted == Wanted::kMatrix) return rows.text.find_first_of("0123456789") != std::string::npos;
  const std::vector<ColumnChoice> choices = parse_choices(request.options.columns);
  const std::vector<std::string_view> lines = detail::split(std::string_view(rows.text).substr(0, 100'000), '\n');
  return std::any_of(lines.begin(), lines.begin() + std::min<std::ptrdiff_t>(std::ssize(lines), 200),
                     [&](std::string_view line) { return parse_header(line, choices).has_value(); });
}

}  // namespace

Rows xlsx_rows(ZipArchive& archive, const Request& request) {
  Workbook book(archive, request.file);
  const std::string& wanted = request.file.part();
  std::optional<Rows> chosen;
  std::optional<Rows> first;
  std::string chosen_name;
  for (const auto& [name, part] : book.sheets) {
    if (!wanted.empty() && name != wanted) continue;
    Rows rows = book.rows_of(part);
    if (!suits(rows, request)) {
      if (!first) first = std::move(rows);
    } else if (!chosen) {
      chosen = std::move(rows);
      chosen_name = name;
    } else {
      chosen->doubts.push_back(text("The sheet ", in_quotes(chosen_name), " was read, but ", in_quotes(name),
                                    " holds data too. Choose one by writing FILE::SHEET."));
      break;
    }
  }
  if (!chosen && !first) request.file.fail("it has no such sheet");
  return std::move(chosen ? *chosen : *first);
}

}  // namespace spintomo::client
