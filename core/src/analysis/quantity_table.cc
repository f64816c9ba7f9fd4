// The table of quantities. A new one is a row of make_table(), with a line in docs/quantities.md.

#include "analysis/quantity_table.h"

#include "analysis/figures.h"
#include "spintomo/error.h"
#include "spintomo/model/channel.h"
#include "support/text.h"

namespace spintomo {
namespace detail {
namespace {

// kSpin is ⟨J⟩ and its covariance, which a state has and moments give.
enum class Needs { kNothing, kSpin, kState, kParticles, kChannel };

using Limits = std::function<PhysicalLimits(const Figures&)>;

Limits between(double least, double most) {
  return [least, most](const Figures&) { return PhysicalLimits{least, most}; };
}

PhysicalLimits purity_limits(const Figures& c) { return {c.options.particles ? 0 : 1 / (c.particles + 1), 1}; }
PhysicalLimits average_fidelity_limits(const Figures& c) { return {1 / (c.particles + 2), 1}; }
PhysicalLimits mean_spin_limits(const Figures& c) { return {-c.particles / 2, c.particles / 2}; }

// The method of moments knows only the mean number of particles, which bounds no square from above.
PhysicalLimits variance_limits(const Figures& c) {
  return c.subject == nullptr ? PhysicalLimits{0} : PhysicalLimits{0, c.particles * c.particles / 4};
}

PhysicalLimits total_spin_limits(const Figures& c) {
  return c.subject == nullptr ? PhysicalLimits{0} : PhysicalLimits{0, c.particles * (c.particles + 2) / 4};
}

// The observable is zero on the smaller total spins of particles.
PhysicalLimits observable_limits(const Figures& c, const Operator& observable) {
  const Vector values = hermitian_eigenvalues(observable);
  if (c.subject->space.block_count() == 1) return {values.minCoeff(), values.maxCoeff()};
  return {std::min(values.minCoeff(), 0.0), std::max(values.maxCoeff(), 0.0)};
}

struct Row {
  std::string name;
  Needs needs;
  bool has_error_bar;
  // Null where there are none, or the interval keeps within them.
  Limits limits;
  std::function<Figure(Figures&)> figure;
  // With one, axes can be planned for the quantity.
  std::function<Tangent(const TangentPoint&)> tangent = nullptr;
};

using Point = const TangentPoint&;
using ProbeOf = std::function<Vector(const StateSpace&)>;

// Where the axes do not fix the mean of a probe, positivity bounds it.
Row linear_row(const std::string& name, Needs needs, const Limits& limits, const ProbeOf& probe,
               const std::function<Figure(Figures&)>& figure) {
  const auto bounded = [=](Figures& c) {
    return c.bounded(
        figure(c), [&] { return probe(c.subject->space); }, name);
  };
  return {name, needs, true, limits, bounded, [probe](Point p) { return Tangent{probe(p.space)}; }};
}

Row unplanned(Row row) {
  row.tangent = nullptr;
  return row;
}

ProbeOf moment_probe(Index number) {
  return [number](const StateSpace& space) { return Probes::of(space)->moments.at(number); };
}

ProbeOf cat_probe(Index part) {
  return [part](const StateSpace& space) { return Probes::of(space)->cat.at(part); };
}

Vector parity_probe(const StateSpace& space) { return Probes::of(space)->parity; }

Vector total_spin_probe(const StateSpace& space) {
  const auto square = [&space](int a) { return moment_probe(covariance_index(a, a))(space); };
  return square(0) + square(1) + square(2);
}

std::vector<Row> channel_rows() {
  std::vector<Row> rows = {
      {"process_fidelity", Needs::kChannel, true, between(0, 1),
       [](Figures& c) { return c.channel().process_fidelity; }},
      {"average_fidelity", Needs::kChannel, true, average_fidelity_limits,
       [](Figures& c) { return c.channel().average_fidelity; }},
  };
  for (int rank = 1; rank <= kMostChannelTwoJ; ++rank) {
    rows.push_back({text("survival_", rank), Needs::kChannel, true, between(-1, 1),
                    [rank](Figures& c) { return c.survival(rank); }});
  }
  return rows;
}

std::vector<Row> make_table() {
  using enum Needs;
  std::vector<Row> rows = {
      {"fidelity", kState, true, between(0, 1), &Figures::fidelity, fidelity_tangent},
      {"trace_distance", kState, true, nullptr, &Figures::trace_distance},
      {"purity", kState, true, purity_limits, &Figures::purity},
      {"entropy", kState, true, nullptr, &Figures::entropy},
      linear_row("symmetric_weight", kParticles, between(0, 1), symmetric_probe,
                 [](Figures& c) { return c.linear(symmetric_probe(c.subject->space)); }),
      unplanned(linear_row("total_spin_squared", kSpin, total_spin_limits, total_spin_probe,
                           [](Figures& c) {
                             return c.subject == nullptr || c.options.particles ? c.spin_figures().total_spin_squared
                                                                                : Figure();
                           })),
  };
  for (int a = 0; a < 3; ++a)
    rows.push_back(linear_row(text('j', "xyz"[a]), kSpin, mean_spin_limits, moment_probe(a),
                              [a](Figures& c) { return c.spin_figures().central[a]; }));
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) {
      const Index k = covariance_index(a, b);
      const Limits limits = a == b ? Limits(variance_limits) : nullptr;
      rows.push_back(linear_row(text("second_moment_", "xyz"[a], "xyz"[b]), kSpin, limits, moment_probe(k),
                                [k](Figures& c) { return c.spin_figures().raw[k]; }));
      rows.push_back({text("covariance_", "xyz"[a], "xyz"[b]), kSpin, true, limits,
                      [k](Figures& c) { return c.spin_figures().central[k]; }});
    }
  }
  const auto of_fisher_axis = [](double Direction::*angle) {
    return [angle](Figures& c) {
      return c.fisher() ? Estimate{c.fisher_axis().*angle, c.subject->complete} : Figure();
    };
  };
  rows.insert(
      rows.end(),
      {
          {"squeezing_db", kSpin, true, nullptr, [](Figures& c) { return c.spin_figures().squeezing_db; },
           [](Point p) { return squeezing_tangent(p, SqueezingKind::kWineland); }},
          {"number_squeezing_db", kSpin, true, nullptr, [](Figures& c) { return c.spin_figures().number_squeezing_db; },
           [](Point p) { return squeezing_tangent(p, SqueezingKind::kNumber); }},
          {"antisqueezing_db", kSpin, true, nullptr, [](Figures& c) { return c.spin_figures().antisqueezing_db; }},
          {"squeezing_theta", kSpin, true, nullptr, [](Figures& c) { return c.spin_figures().squeezing_theta; }},
          {"squeezing_phi", kSpin, true, nullptr, [](Figures& c) { return c.spin_figures().squeezing_phi; }},
          linear_row("parity", kState, between(-1, 1), parity_probe,
                     [](Figures& c) { return c.linear(Probes::of(c.subject->space)->parity, c.effort()); }),
          unplanned(linear_row("coherence_re", kState, between(-0.5, 0.5), cat_probe(0),
                               [](Figures& c) { return c.cat().coherence_re; })),
          unplanned(linear_row("coherence_im", kState, between(-0.5, 0.5), cat_probe(1),
                               [](Figures& c) { return c.cat().coherence_im; })),
          {"coherence", kState, true, between(0, 0.5), &Figures::coherence, coherence_tangent},
          {"cat_fidelity", kState, true, between(0, 1), &Figures::cat_fidelity, cat_fidelity_tangent},
          {"fisher_information", kState, true, nullptr, &Figures::fisher, fisher_tangent},
          {"fisher_theta", kState, false, nullptr, of_fisher_axis(&Direction::theta)},
          {"fisher_phi", kState, false, nullptr, of_fisher_axis(&Direction::phi)},
          {"wigner_negativity", kState, true, nullptr, &Figures::negativity},
          {"entanglement_depth", kSpin, false, nullptr, &Figures::depth},
          {"area_error", kNothing, true, nullptr, [](Figures& c) { return c.area_error; }},
          {"detuning", kNothing, true, nullptr, [](Figures& c) { return c.detuning; }},
      });
  const std::vector<Row> of_channels = channel_rows();
  rows.insert(rows.begin(), of_channels.begin(), of_channels.end());
  return rows;
}

std::vector<Row> observable_rows(const ReconstructOptions& options) {
  std::vector<Row> rows;
  for (const Operator& observable : options.observables) {
    const auto probe = [&observable](const StateSpace& space) { return space.probe_of({observable}); };
    rows.push_back(linear_row(
        text("observable_", rows.size() + 1), Needs::kState,
        [&observable](const Figures& c) { return observable_limits(c, observable); }, probe,
        [probe](Figures& c) { return c.linear(probe(c.subject->space)); }));
  }
  return rows;
}

void for_each_row(const ReconstructOptions& options, const std::function<void(const Row&)>& visit) {
  static const std::vector<Row> kTable = make_table();
  std::ranges::for_each(kTable, visit);
  std::ranges::for_each(observable_rows(options), visit);
}

bool is_offered(const Row& row, const ReconstructOptions& options) {
  if (row.needs == Needs::kNothing) return true;
  if (options.process || row.needs == Needs::kChannel) return options.process && row.needs == Needs::kChannel;
  return row.needs == Needs::kSpin ||
         (options.method != Method::kMoments && (row.needs == Needs::kState || options.particles));
}

}  // namespace

std::vector<Quantity> quantities_of(const Sources& sources, std::vector<Warning>& warnings,
                                    std::vector<std::string>& notes) {
  Figures figures(sources, warnings, notes);
  const ReconstructOptions& options = sources.options;
  const std::vector<std::string>& wanted = options.quantities;
  std::vector<Quantity> quantities;
  for_each_row(options, [&](const Row& row) {
    if (!is_offered(row, options) || (!wanted.empty() && std::ranges::count(wanted, row.name) == 0)) return;
    Figure figure = row.figure(figures);
    if (!figure) return;
    if (!options.witnesses) figure->witnesses.clear();
    quantities.push_back({std::move(*figure), row.name, row.limits ? row.limits(figures) : PhysicalLimits()});
  });
  return quantities;
}

Tangent tangent_of(std::string_view name, const TangentPoint& point) {
  std::optional<Tangent> tangent;
  std::string others;
  for_each_row(point.options, [&](const Row& row) {
    if (!row.tangent || !is_offered(row, point.options)) return;
    if (row.name == name) tangent = row.tangent(point);
    if (!row.name.starts_with("second")) others += row.name + ", ";
  });
  if (!tangent) throw InvalidInput(text("axes cannot be planned for ", in_quotes(name), "; give ", others, "or rho"));
  return *tangent;
}

}  // namespace detail

void ReconstructOptions::check_quantity(std::string_view name, bool needs_error_bar) const {
  bool found = false;
  detail::for_each_row(*this, [&](const detail::Row& row) {
    found = found || (row.name == name && is_offered(row, *this) && (row.has_error_bar || !needs_error_bar));
  });
  if (!found) {
    throw InvalidInput(detail::text(detail::in_quotes(name), " is no quantity",
                                    needs_error_bar ? " with an error bar" : "",
                                    " of this model and method; give one such as ",
                                    process ? "process_fidelity or survival_1" : "fidelity, squeezing_db or jz"));
  }
  if ((name == "fidelity" || name == "trace_distance") && !target)
    throw InvalidInput(detail::text("the ", name, " needs a target"));
  if ((name == "area_error" && !calibrate_area) || (name == "detuning" && !calibrate_detuning))
    throw InvalidInput(detail::text(name, " is a quantity only with `calibrate`"));
}

}  // namespace spintomo
