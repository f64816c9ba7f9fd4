#include "layout/measurement_layout.h"

#include <algorithm>

#include "spintomo/estimate/outcomes.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

[[noreturn]] void refuse(const TableReader& table, std::string_view cause) {
  table.fail_at(table.header_line(), cause);
}

void find_size(const TableReader& table, const ReadOptions& options, Layout& layout) {
  if (options.spin) layout.two_j = options.spin->two_j();
  if (options.particles) layout.two_j = options.particles;
  layout.particles = options.particles.has_value();
  for (const bool of_particles : {false, true}) {
    const std::optional<TableReader::Setting> setting = table.setting(of_particles ? kParticlesSetting : "spin");
    if (!setting) continue;
    const std::int64_t two_j = table.at_line(setting->line, [&]() -> std::int64_t {
      const std::string words = setting->value.substr(0, setting->value.find_first_of("(#;"));
      const std::optional<double> value = cell_number(words, DecimalMark::kDetect, Magnitude::kSmall);
      if (!of_particles) return Spin::parse(value ? detail::exact(*value) : words).two_j();
      const std::int64_t count = detail::to_count(words, "the number of particles");
      check_particles(static_cast<double>(count));
      return count;
    });
    if (layout.two_j && *layout.two_j != two_j) {
      const auto name = [](std::int64_t twice) { return half_integer_name(static_cast<double>(twice) / 2); };
      table.fail_at(setting->line, text("the file says spin ", name(two_j), " but --spin, --particles or the run says ",
                                        name(*layout.two_j)));
    }
    layout.two_j = two_j;
    layout.particles = layout.particles || (of_particles && !options.spin);
  }
}

v1::ValueKind stated_kind(const TableReader& table, const ReadOptions& options) {
  const std::optional<TableReader::Setting> setting = table.setting("values");
  if (options.kind != v1::VALUE_KIND_UNSPECIFIED || !setting) return options.kind;
  if (setting->value == "outcomes") return v1::VALUE_KIND_OUTCOMES;
  switch (parse_column(setting->value).role) {
    case Role::kCount:
      return v1::VALUE_KIND_COUNTS;
    case Role::kProbability:
      return v1::VALUE_KIND_PROBABILITIES;
    case Role::kPopulation:
      return v1::VALUE_KIND_POPULATIONS;
    default:
      return v1::VALUE_KIND_UNSPECIFIED;
  }
}

void lay_out_long(const TableReader& table, Layout& layout) {
  const Header& header = table.header();
  layout.form = Form::kSingleShots;
  // Beside m, w is the paper's name for the tomogram.
  for (const auto& [role, its_kind] : {std::pair(Role::kCount, v1::VALUE_KIND_COUNTS),
                                       {Role::kProbability, v1::VALUE_KIND_PROBABILITIES},
                                       {Role::kPopulation, v1::VALUE_KIND_POPULATIONS},
                                       {Role::kWigner, v1::VALUE_KIND_PROBABILITIES}}) {
    const std::optional<std::size_t> column = header.find(role);
    if (!column || (layout.form == Form::kLong && (its_kind != layout.kind || role == Role::kWigner))) continue;
    layout.form = Form::kLong;
    layout.value_columns = {*column};
    if (layout.kind == v1::VALUE_KIND_UNSPECIFIED)
      layout.kind =
          role == Role::kCount && header.columns[*column].unit == "%" ? v1::VALUE_KIND_PROBABILITIES : its_kind;
  }
  if (layout.form == Form::kSingleShots &&
      (layout.kind == v1::VALUE_KIND_PROBABILITIES || layout.kind == v1::VALUE_KIND_POPULATIONS))
    refuse(table,
           "there is no column of values; name one count, probability or population, or choose it with --columns");
  if (layout.levels != Levels::kNone && !layout.two_j && !layout.of_bits && !layout.of_names)
    refuse(table, "level numbers do not show the spin; give --spin with --levels");
  if (layout.form == Form::kLong && header.find_all(Role::kError).size() == 1)
    layout.error_columns = header.find_all(Role::kError);
}

// Of several sets of columns, such as counts and their probabilities, the one that says most.
std::vector<std::size_t> chosen_outcomes(const Header& header, v1::ValueKind kind) {
  std::vector<std::size_t> all = header.find_all(header.find(Role::kOutcome) ? Role::kOutcome : Role::kLabel);
  const auto repeats = [&](std::size_t k) {
    return std::ranges::count(all, header.columns[k].m, [&](std::size_t c) { return header.columns[c].m; }) > 1;
  };
  if (header.find(Role::kOutcome) && std::ranges::none_of(all, repeats)) return all;
  const char* asked = kind == v1::VALUE_KIND_PROBABILITIES ? "p"
                      : kind == v1::VALUE_KIND_POPULATIONS ? "population"
                                                           : "count";
  for (const std::string_view family : {kRangeFamily, asked, "count", "n", "", "p", "population"}) {
    std::vector<std::size_t> columns;
    std::ranges::copy_if(all, std::back_inserter(columns),
                         [&](std::size_t k) { return header.columns[k].family == family; });
    if (columns.size() > 1) return columns;
  }
  return {};
}

void lay_out_wide(const TableReader& table, Layout& layout) {
  const Header& header = table.header();
  layout.form = Form::kWide;
  const auto is_bit_string = [&header](std::size_t column) {
    const std::string& name = header.columns[column].name;
    return name.size() > 1 && name.find_first_not_of("01") == kNowhere;
  };
  if (std::ranges::all_of(layout.value_columns, is_bit_string))
    refuse(table, "the columns are named by bit strings; give a row for each, with the columns bitstring and count");
  for (const std::size_t column : layout.value_columns) {
    const Column& about = header.columns[column];
    if (std::ranges::count(layout.labels, about.m) > 0)
      refuse(table, text("the column ", in_quotes(about.name), " repeats an outcome; rename or remove it"));
    layout.labels.push_back(about.m);
    for (const std::size_t error : header.find_all(Role::kOutcomeError)) {
      if (header.columns[error].m == about.m) layout.error_columns.push_back(error);
    }
  }
  if (layout.error_columns.size() != layout.labels.size()) layout.error_columns.clear();
  const Column& first = header.columns[layout.value_columns[0]];
  layout.family = first.unit == "%" && first.family != "population" ? "p" : first.family;
  if (layout.family == kRangeFamily && layout.levels == Levels::kNone) layout.levels = Levels::kDescending;
  if (layout.levels == Levels::kNone) return;
  if (!layout.two_j) layout.two_j = std::ssize(layout.labels) - 1;
  // MATLAB numbers its columns from 1.
  if (std::ranges::min(layout.labels) == 1 &&
      std::ranges::max(layout.labels) == static_cast<double>(*layout.two_j + 1)) {
    for (double& label : layout.labels) --label;
  }
}

void lay_out_map(const TableReader& table, Layout& layout) {
  const Header& header = table.header();
  layout.form = Form::kSignals;
  const bool wigner =
      header.find(Role::kWigner) && (layout.kind != v1::VALUE_KIND_HUSIMI || !header.find(Role::kHusimi));
  const v1::ValueKind named = wigner ? v1::VALUE_KIND_WIGNER : v1::VALUE_KIND_HUSIMI;
  layout.value_columns = {header.find(wigner ? Role::kWigner : Role::kHusimi).value_or(0)};
  const auto is_quadrature = [](const Column& column) {
    const std::string name = detail::lower_case(column.name);
    return name.substr(0, name.find_first_of(" _([/")) == "i" && (name != "i" || column.name == "I");
  };
  if (!wigner && layout.kind == v1::VALUE_KIND_UNSPECIFIED &&
      (layout.levels != Levels::kNone || std::ranges::any_of(header.columns, is_quadrature))) {
    refuse(table,
           "Q looks like a quadrature beside I; choose the column of outcomes with --columns m=COLUMN, or pass "
           "--values husimi if it is the Husimi function");
  }
  if (layout.kind == v1::VALUE_KIND_SIGNALS)
    refuse(table,
           "Q and W have a response of their own; drop --response, or choose the column with --columns signal=COLUMN");
  if (layout.kind != v1::VALUE_KIND_UNSPECIFIED && layout.kind != named)
    refuse(table, "--values contradicts the column of the map; drop it, or rename the column");
  layout.kind = named;
}

void lay_out_signals(const TableReader& table, Layout& layout) {
  const Header& header = table.header();
  const bool is_parity = header.find(Role::kParity).has_value();
  if (is_parity && layout.kind == v1::VALUE_KIND_SIGNALS)
    refuse(table, "the parity has a response of its own; drop --response");
  if (layout.kind != v1::VALUE_KIND_UNSPECIFIED &&
      layout.kind != (is_parity ? v1::VALUE_KIND_PARITY : v1::VALUE_KIND_SIGNALS))
    refuse(table, "--values contradicts the column of the signal; drop it, or rename the column");
  layout.form = Form::kSignals;
  layout.kind = is_parity ? v1::VALUE_KIND_PARITY : v1::VALUE_KIND_SIGNALS;
  layout.value_columns = header.find_all(is_parity ? Role::kParity : Role::kSignal);
  layout.of_names = header.find(Role::kName).has_value();
  layout.m_column = header.find(Role::kName).value_or(0);
}

void lay_out_named_columns(const TableReader& table, Layout& layout) {
  const Header& header = table.header();
  layout.form = layout.kind == v1::VALUE_KIND_SIGNALS ? Form::kSignals : Form::kWide;
  layout.of_names = true;
  layout.value_columns = header.find_all(Role::kNamedValue);
  for (const std::string& name : layout.names) {
    const auto has_it = [&](std::size_t column) { return header.columns[column].family == name; };
    if (layout.form == Form::kWide && std::ranges::none_of(layout.value_columns, has_it))
      refuse(table,
             text("the outcome ", in_quotes(name), " of --readout has no column; add one, even if it holds zeros"));
  }
}

void lay_out_summaries(const TableReader& table, Layout& layout) {
  if (layout.kind != v1::VALUE_KIND_UNSPECIFIED) refuse(table, "--values contradicts the means and variances; drop it");
  layout.form = Form::kSummaries;
  layout.kind = v1::VALUE_KIND_SUMMARIES;
  layout.value_columns = {table.header().find(Role::kMean).value_or(0),
                          table.header().find(Role::kVariance).value_or(0)};
}

// Numbers are values of m, unless a detector names its outcomes.
bool holds_names(TableReader& table, std::size_t column, const Layout& layout) {
  if (!layout.names.empty()) return true;
  table.rewind();
  return table.next() && !table.maybe_number(column);
}

// The error that goes with the values: the one that is named for them, or else the only one.
std::vector<std::size_t> error_of_signal(const Header& header, const Layout& layout) {
  const std::string_view signal = name_of(header.columns[layout.value_columns[0]].role);
  for (const std::string_view family : {signal, std::string_view()}) {
    std::vector<std::size_t> columns = header.find_all(Role::kError);
    std::erase_if(columns, [&](std::size_t column) { return header.columns[column].family != family; });
    if (columns.size() == 1) return columns;
  }
  return {};
}

void lay_out_atoms(const TableReader& table, const ReadOptions& options, Layout& layout) {
  layout.m_column = table.header().find(Role::kUp).value_or(0);
  layout.value_columns = {table.header().find(Role::kDown).value_or(0)};
  layout.form = Form::kAtoms;
  if (layout.two_j != 1 || options.real_outcomes == RealOutcomes::kIfPossible) return;
  // Of one spin 1/2, they are the counts of its two outcomes.
  layout.form = Form::kWide;
  layout.value_columns.insert(layout.value_columns.begin(), layout.m_column);
  layout.labels = {0.5, -0.5};
  layout.levels = Levels::kNone;
}

}  // namespace

bool has_outcomes(const Header& header) {
  return std::ranges::any_of(std::array{Role::kM, Role::kLevel, Role::kOutcome, Role::kBits, Role::kUp, Role::kLabel,
                                        Role::kName, Role::kNamedValue, Role::kSignal, Role::kParity, Role::kMean},
                             [&](Role role) { return header.find(role).has_value(); });
}

Layout::Layout(TableReader& table, const ReadOptions& options)
    : names(options.outcomes),
      levels(options.levels),
      kind(stated_kind(table, options)),
      likely_kind(options.likely_kind) {
  const Header& header = table.header();
  find_size(table, options, *this);
  std::optional<std::size_t> outcome = header.find(Role::kM);
  if (header.find(Role::kLevel) && !header.find(Role::kOutcome) && (!outcome || levels != Levels::kNone)) {
    outcome = header.find(Role::kLevel);
    if (levels == Levels::kNone)
      refuse(table,
             "the outcomes are level numbers; give --spin, and --levels descending (level 0 is m = +j) or ascending");
  }
  of_bits = header.find(Role::kBits).has_value();
  if (!of_bits && !(options.up.empty() && options.lost.empty()))
    refuse(table,
           "--up and --lost are for bit strings, and no column holds those; choose it with --columns bitstring=COLUMN");
  if (header.find(Role::kName) && !header.find(Role::kSignal)) {
    outcome = header.find(Role::kName);
    of_names = holds_names(table, outcome.value_or(0), *this);
  }
  if (outcome || of_bits) {
    m_column = of_bits ? header.find(Role::kBits).value_or(0) : *outcome;
    lay_out_long(table, *this);
  } else if (value_columns = chosen_outcomes(header, kind); !value_columns.empty()) {
    lay_out_wide(table, *this);
  } else if (header.find(Role::kWigner) || header.find(Role::kHusimi)) {
    lay_out_map(table, *this);
  } else if (header.find(Role::kUp)) {
    lay_out_atoms(table, options, *this);
  } else if (header.find(Role::kSignal) || header.find(Role::kParity)) {
    lay_out_signals(table, *this);
  } else if (header.find(Role::kNamedValue)) {
    lay_out_named_columns(table, *this);
  } else if (header.find(Role::kMean)) {
    lay_out_summaries(table, *this);
  } else {
    refuse(table,
           "no column holds outcomes (m with count, probability or population; a column for each, such as m=+1; "
           "bitstring; up and down; outcome; signal, parity, Q or W; or mean and variance). " +
               table.table().columns_in_words());
  }
  if (form != Form::kSignals && is_map()) refuse(table, "--values names a map, but the file holds outcomes");
  if (form != Form::kSignals && kind == v1::VALUE_KIND_SIGNALS)
    refuse(table, "--response is for a signal, and this file has none; choose it with --columns signal=COLUMN");
  if (!two_j && (of_names || kind == v1::VALUE_KIND_SIGNALS)) two_j = options.likely_two_j;
  if (!two_j && (of_names || form == Form::kSignals || form == Form::kSummaries)) {
    refuse(table, text(is_map() ? "a map does not show its spin" : "these values do not show the spin",
                       "; give --spin or --particles, or a line such as \"# spin: 7/2\" above the header"));
  }
  if (form != Form::kSingleShots && form != Form::kAtoms && header.find_all(Role::kShots).size() == 1)
    shots_column = header.find(Role::kShots);
  if (form == Form::kSignals) error_columns = error_of_signal(header, *this);
}

std::string Layout::meaning_of(const Header& header, std::size_t column) const {
  const Column& about = header.columns[column];
  const bool of_value = std::ranges::count(value_columns, column) > 0;
  if (about.role == Role::kNamedValue) return "outcome=" + about.family;
  if (form == Form::kWide && of_value && about.role != Role::kUp && about.role != Role::kDown)
    return text(levels == Levels::kNone ? "m=" : "level=",
                detail::exact(labels[std::ranges::find(value_columns, column) - value_columns.begin()]));
  const bool has_column_of_outcomes =
      form == Form::kSignals ? about.role == Role::kName : form != Form::kWide && form != Form::kSummaries;
  const bool used = of_value || (column == m_column && has_column_of_outcomes) || about.role == Role::kBits ||
                    column == shots_column || std::ranges::count(error_columns, column) > 0 ||
                    std::ranges::count(header.direction_roles(), about.role) > 0 || about.role == Role::kWeight ||
                    (form == Form::kAtoms && about.role == Role::kCount);
  return used ? std::string(name_of(about.role)) : "";
}

int Layout::level_of(double label, Spin of_spin) const {
  if (levels == Levels::kNone) {
    if (2 * label != std::floor(2 * label))
      throw InvalidInput(text("m is ", detail::exact(label),
                              ", not a whole or half number; for real m, give --detection-noise or --method moments"));
    if (label > of_spin.j() || (label >= 0 && label == std::floor(label) && of_spin.two_j() % 2 == 1)) {
      throw InvalidInput(text("m = ", detail::exact(label), " is not an outcome of spin ", of_spin.name(),
                              "; check --spin, and if these are level numbers give --levels descending or ascending"));
    }
    return of_spin.level(label);
  }
  if (label < 0 || label > of_spin.two_j() || label != std::floor(label)) {
    throw InvalidInput(text("the level is ", detail::exact(label), ", but with --levels, spin ", of_spin.name(),
                            " has the levels 0 to ", of_spin.two_j()));
  }
  return levels == Levels::kDescending ? static_cast<int>(label) : of_spin.two_j() - static_cast<int>(label);
}

}  // namespace spintomo::client
