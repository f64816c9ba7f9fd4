#include "rows/outcome_names.h"

#include "spintomo/model/readout.h"
#include "support/text.h"
#include "text/label_cells.h"

namespace spintomo::client {

using detail::in_quotes;
using detail::text;

OutcomeNames::OutcomeNames(const TableReader& table, const Layout& layout) : table_(table), layout_(layout) {
  for (const std::string& name : layout.names) names_.number_of(name);
}

int OutcomeNames::number() {
  const std::string_view cell = table_.cell(layout_.m_column);
  if (const auto known = numbers_.find(cell); known != numbers_.end()) return known->second;
  if (cell.empty() || cell == kUncalculated) table_.fail("the outcome is missing; every row needs its name");
  const std::string name = detail::canonical_label(label_in_cell(cell));
  if (!layout_.names.empty() && std::ranges::count(layout_.names, name) == 0) {
    table_.fail(text("the outcome ", in_quotes(name), " is no row of ",
                     layout_.form == Form::kSignals ? "--response" : "--readout", ", which has ",
                     detail::listed_in_words(layout_.names)));
  }
  const int own = names_.number_of(name);
  table_.at_line(table_.line(), [&] {
    detail::check_label_text(name, "the outcome");
    check_outcome_names(names());
  });
  return numbers_.emplace(cell, own).first->second;
}

}  // namespace spintomo::client
