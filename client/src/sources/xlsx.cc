// Workbooks of Office Open XML. A formula gives the value that was saved with it, if it was ever worked out.

#include <algorithm>
#include <map>
#include <pugixml.hpp>

#include "sources/zip_archive.h"
#include "support/text.h"
#include "text/cells.h"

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

// From a name such as "AB12", counted from 1.
Place place_of(std::string_view name) {
  Place place;
  for (const char letter : name.substr(0, std::min<std::size_t>(name.find(':'), 12))) {
    if (letter >= 'A' && letter <= 'Z') place.column = 26 * place.column + (letter - 'A' + 1);
    if (letter >= '0' && letter <= '9') place.row = 10 * place.row + (letter - '0');
  }
  return place;
}

struct Cell {
  std::string content = {};
  CellType type = kTextCell;
};

// The cells of one sheet, at any places.
class SheetCells {
 public:
  explicit SheetCells(const InputFile& file) : file_(file) {}

  void put(Place place, Cell cell) {
    if (place.row < 1 || place.row > kMostRows || place.column < 1 || place.column > kMostColumns)
      file_.fail("it is damaged: a cell lies outside the sheet");
    if (rows_.size() < place.row) rows_.resize(place.row);
    std::vector<Cell>& row = rows_[place.row - 1];
    bytes_ += cell.content.size() + 8 * (1 + place.column - std::min(place.column, row.size()));
    if (bytes_ > kMostUnpackedBytes) refuse_as_too_large(file_);
    if (row.size() < place.column) row.resize(place.column);
    row[place.column - 1] = std::move(cell);
  }

  // Copies the first cell of a range such as "A2:A4" to the others.
  void spread(std::string_view range) {
    const Place first = place_of(range);
    const Place last = place_of(range.substr(range.find(':') + 1));
    const std::size_t last_row = rows_.size();
    if (first.row == 0 || first.row > last_row || first.column == 0 || first.column > rows_[first.row - 1].size())
      return;
    const Cell cell = rows_[first.row - 1][first.column - 1];
    // A title such as "spin: 7/2" must stand only once.
    if (cell.content.find_first_of(":=") != kNowhere && cell.content != kUncalculated) return;
    for (std::size_t row = first.row; row <= std::min(last.row, last_row); ++row) {
      for (std::size_t column = first.column; column <= last.column; ++column) put({row, column}, cell);
    }
  }

  Grid grid() const {
    std::size_t width = 0;
    for (const std::vector<Cell>& row : rows_) width = std::max(width, row.size());
    Grid grid;
    for (const std::vector<Cell>& row : rows_) {
      std::string& types = grid.types.emplace_back();
      for (const Cell& cell : row) {
        if (!types.empty()) grid.text += '\t';
        std::ranges::transform(cell.content, std::back_inserter(grid.text), harmless);
        types += static_cast<char>(cell.type);
      }
      if (!row.empty()) grid.text.append(width - row.size(), '\t');
      grid.text += '\n';
      if (grid.text.size() > kMostUnpackedBytes) refuse_as_too_large(file_);
    }
    return grid;
  }

 private:
  // So that no text is taken for more than one cell.
  static char harmless(char letter) {
    if (letter == '"') return '\'';
    return static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }

  const InputFile& file_;
  std::vector<std::vector<Cell>> rows_;
  std::size_t bytes_ = 0;
};

class Workbook {
 public:
  struct Entry {
    std::string name;
    std::string part;
    bool hidden = false;
  };

  Workbook(std::shared_ptr<ZipArchive> archive, const InputFile& file) : archive_(std::move(archive)), file_(file) {
    pugi::xml_document document;
    if (archive_->has("xl/sharedStrings.xml")) {
      for (const xml_node item : load("xl/sharedStrings.xml", document)) {
        if (is(item, "si")) strings_.push_back(string_in(item));
      }
    }
    std::map<std::string, std::string> targets;
    for (const xml_node link : load("xl/_rels/workbook.xml.rels", document))
      targets[link.attribute("Id").value()] = link.attribute("Target").value();
    const xml_node book = load("xl/workbook.xml", document);
    for (const xml_node sheet : child(book, "sheets")) {
      const std::string target = targets[sheet.find_attribute([](auto each) { return is(each, "id"); }).value()];
      const std::string_view state = sheet.attribute("state").as_string("visible");
      entries.push_back({sheet.attribute("name").value(), target.starts_with('/') ? target.substr(1) : "xl/" + target,
                         state != "visible"});
    }
    const xml_node calculation = child(book, "calcPr");
    awaits_calculation_ =
        calculation.attribute("fullCalcOnLoad").as_bool() || !calculation.attribute("calcOnSave").as_bool(true);
  }

  Grid grid_of(const Entry& entry) const {
    pugi::xml_document document;
    const xml_node sheet = load(entry.part, document);
    SheetCells cells(file_);
    std::vector<std::string_view> ranges;
    std::vector<std::int64_t> hidden_rows;
    Place place;
    for (const xml_node row : child(sheet, "sheetData")) {
      place = {row.attribute("r").as_uint(place.row + 1), 0};
      bool has_numbers = false;
      for (const xml_node node : row) {
        place =
            node.attribute("r").empty() ? Place{place.row, place.column + 1} : place_of(node.attribute("r").value());
        Cell cell = cell_of(node);
        has_numbers = has_numbers || (cell.type == kNumberCell && !cell.content.empty());
        // Only the first cell of an array formula shows that it is one.
        if (cell.content == kUncalculated && std::string_view(child(node, "f").attribute("t").value()) == "array")
          ranges.emplace_back(child(node, "f").attribute("ref").value());
        if (!cell.content.empty()) cells.put(place, std::move(cell));
      }
      if (has_numbers && row.attribute("hidden").as_bool()) hidden_rows.push_back(static_cast<std::int64_t>(place.row));
    }
    // A merged cell stands in every place that it covers, as pandas writes a repeated angle.
    for (const xml_node merged : child(sheet, "mergeCells")) ranges.emplace_back(merged.attribute("ref").value());
    for (const std::string_view range : ranges) cells.spread(range);
    Grid grid = cells.grid();
    if (!hidden_rows.empty()) {
      grid.doubts.push_back(text("The sheet ", in_quotes(entry.name), " hides rows (", detail::ranges(hidden_rows),
                                 "), which were read too. Show them, or delete them."));
    }
    return grid;
  }

  std::vector<Entry> entries;

 private:
  xml_node load(const std::string& part, pugi::xml_document& document) const {
    const std::string bytes = archive_->read(part);
    if (const auto result = document.load_buffer(bytes.data(), bytes.size()); !result)
      file_.fail(text("its part ", in_quotes(part), " is damaged: ", result.description()));
    return document.document_element();
  }

  // A program that cannot calculate saves no value, or saves 0 and asks the spreadsheet to calculate on opening.
  bool is_uncalculated(xml_node cell, std::string_view type, std::string_view value) const {
    if (child(cell, "f").empty()) return false;
    if (value.empty()) return type != "str" || awaits_calculation_;
    return value == "0" && awaits_calculation_;
  }

  Cell cell_of(xml_node cell) const {
    const std::string_view type = cell.attribute("t").as_string("n");
    if (type == "inlineStr") return {string_in(child(cell, "is"))};
    const xml_node value = child(cell, "v");
    if (is_uncalculated(cell, type, value.child_value())) return {std::string(kUncalculated)};
    if (type != "s") return {value.child_value(), type == "n" || type == "b" ? kNumberCell : kTextCell};
    const std::size_t index = value.text().as_ullong(strings_.size());
    if (index >= strings_.size()) file_.fail("it is damaged: a cell refers to a text that is missing");
    return {strings_[index]};
  }

  std::shared_ptr<ZipArchive> archive_;
  const InputFile& file_;
  std::vector<std::string> strings_;
  bool awaits_calculation_ = false;
};

}  // namespace

std::vector<Sheet> xlsx_sheets(const std::shared_ptr<ZipArchive>& archive, const InputFile& file) {
  const auto book = std::make_shared<const Workbook>(archive, file);
  std::vector<Sheet> sheets;
  for (const Workbook::Entry& entry : book->entries)
    sheets.push_back({entry.name, entry.hidden, [book, &entry] { return book->grid_of(entry); }});
  if (sheets.empty()) file.fail("it is a workbook without sheets");
  return sheets;
}

}  // namespace spintomo::client
