#include "layout/sheet_choice.h"

#include <algorithm>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

Grid named_sheet(const Source& source) {
  std::string names;
  for (const Sheet& sheet : source.contents.sheets) {
    if (sheet.name == source.file.part()) return sheet.load();
    names += (names.empty() ? "" : ", ") + in_quotes(sheet.name);
  }
  source.file.fail("it has no such sheet; its sheets are " + names);
}

Grid chosen_sheet(const Source& source, const std::function<bool(std::string_view)>& suits) {
  std::vector<Sheet> sheets = source.contents.sheets;
  std::ranges::stable_sort(sheets, {}, &Sheet::hidden);
  std::optional<Grid> chosen;
  const Sheet* chosen_sheet = nullptr;
  std::optional<Grid> first;
  std::exception_ptr first_fault;
  std::string unread;
  for (const Sheet& sheet : sheets) {
    if (chosen && sheet.hidden && !chosen_sheet->hidden) break;
    Grid grid;
    try {
      grid = sheet.load();
    } catch (const Error&) {
      if (!first_fault) first_fault = std::current_exception();
      if (!chosen) unread = sheet.name;
      continue;
    }
    if (!suits(grid.text)) {
      if (!first || first->text.empty()) first = std::move(grid);
    } else if (!chosen) {
      chosen = std::move(grid);
      chosen_sheet = &sheet;
    } else {
      chosen->doubts.push_back(text("The sheet ", in_quotes(chosen_sheet->name), " was read, but ",
                                    in_quotes(sheet.name), " holds data too. Choose one by writing FILE::SHEET."));
      break;
    }
  }
  if (!chosen && first_fault) std::rethrow_exception(first_fault);
  if (!chosen) return std::move(first).value_or(Grid());
  if (chosen_sheet->hidden || !unread.empty()) {
    const std::string cause = unread.empty() ? "it is hidden" : in_quotes(unread) + " before it cannot be read";
    chosen->doubts.push_back(text("The sheet ", in_quotes(chosen_sheet->name), " was read, although ", cause,
                                  ". Choose one by writing FILE::SHEET."));
  }
  return std::move(*chosen);
}

}  // namespace

std::unique_ptr<LineReader> lines_of(Source& source, const std::function<bool(std::string_view)>& suits) {
  if (source.is_text()) return std::make_unique<LineReader>(source.file);
  Grid grid = source.file.part().empty() ? chosen_sheet(source, suits) : named_sheet(source);
  return std::make_unique<LineReader>(source.file, std::move(grid));
}

}  // namespace spintomo::client
