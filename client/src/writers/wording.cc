#include "writers/wording.h"

#include <algorithm>
#include <cmath>

#include "analysis/option_table.h"
#include "model/option_table.h"
#include "plan/option_table.h"
#include "spintomo/spin/spin.h"
#include "support/text.h"

namespace spintomo::client {

using detail::counted;
using detail::text;

std::string signed_m(double m) { return text(m > 0 ? "+" : "", half_integer_name(m)); }

int decimals_for(const v1::Quantity& quantity) {
  if (!(quantity.standard_error() > 1e-8)) return 4;
  return std::max(4, 1 - static_cast<int>(std::floor(std::log10(quantity.standard_error()))));
}

std::vector<std::string> notes_of(const v1::Reconstruction& result) {
  std::vector<std::string> notes;
  for (const v1::Warning& warning : result.warnings()) {
    if (warning.harmless()) notes.push_back(warning.message());
  }
  notes.insert(notes.end(), result.notes().begin(), result.notes().end());
  return notes;
}

namespace {

// Empty if the name is that of no option.
std::string flag_named(std::string_view name) {
  if (name == "state") return "--for";
  if (name == "particles" || name == "shots") return text("--", name);
  for (const detail::OptionTable* table :
       {&detail::reconstruct_option_table(), &detail::simulate_option_table(), &detail::plan_option_table()}) {
    const auto option = std::ranges::find(*table, name, &detail::Option::name);
    if (option != table->end()) return option->flag();
  }
  return "";
}

}  // namespace

std::string in_flags(std::string_view message) {
  std::string out;
  while (true) {
    const std::size_t open = message.find('`');
    const std::size_t close = open == std::string_view::npos ? open : message.find('`', open + 1);
    if (close == std::string_view::npos) return out.append(message);
    const std::string_view quoted = message.substr(open + 1, close - open - 1);
    const std::size_t equals = quoted.find('=');
    const std::string flag = flag_named(quoted.substr(0, equals));
    if (flag.empty()) {
      // The second backquote may open an option.
      out += message.substr(0, close);
      message.remove_prefix(close);
      continue;
    }
    out += text(message.substr(0, open), flag);
    if (equals != std::string_view::npos) out += text(' ', quoted.substr(equals + 1));
    message.remove_prefix(close + 1);
  }
}

std::string lost_in_words(double share) {
  return text("dropped ", detail::rounded(100 * share), "% of the shots as lost");
}

std::string run_in_words(const v1::Run& run) {
  return text("Run ", run.name(), ", ",
              detail::lower_case(wording::system_in_words(run.two_j(), run.particles() ? run.two_j() : 0)), ": ",
              counted(run.batch_count(), "batch", "batches"), ", ",
              run.value_kind() == "outcomes" ? counted(run.axis_count(), "row", "rows")
                                             : counted(run.axis_count(), "axis", "axes"),
              run.shot_count() > 0 ? ", " + counted(run.shot_count(), "shot", "shots") : "",
              run.retracted_batch_ids().empty() ? "" : text("; ", run.retracted_batch_ids_size(), " more retracted"),
              '.');
}

}  // namespace spintomo::client
