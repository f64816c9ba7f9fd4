// The table of quantities. A new one is a row of make_table(), with a line in docs/quantities.md.

#include "analysis/quantity_table.h"

#include "analysis/convex_figures.h"
#include "model/blocks.h"
#include "spintomo/analysis/state_functions.h"
#include "spintomo/error.h"
#include "spintomo/spin/states.h"
#include "statistics/entanglement.h"
#include "statistics/purity.h"
#include "support/text.h"

namespace spintomo {
namespace detail {
namespace {

using Figure = std::optional<Estimate>;

// Works out the figures that several rows share, when the first of them asks.
class Context : public Sources {
 public:
  Context(const Sources& sources, std::vector<Warning>& warnings) : Sources(sources) {
    if (!options.target || subject == nullptr) return;
    target = checked_state(*options.target);
    if (!is_pure(target)) target = physical_state(target, "The target", warnings);
    pure_target = is_pure(target);
  }

  bool physical() const { return is_physical(subject->eigenvalues); }
  bool insisted() const { return options.all_quantities || !options.quantities.empty(); }
  // Whether the spin is small enough for the figures that cost several reconstructions.
  bool thorough() const { return insisted() || particles <= ReconstructOptions::kLargestFullyAnalysedTwoJ; }
  Effort effort() const { return thorough() ? Effort::kFull : Effort::kQuick; }
  // The linear method, which is the default, gets the bounds from folds only on request.
  Effort effort_on_bounds() const {
    return insisted() || options.method != Method::kLinear ? effort() : Effort::kQuick;
  }
  Figure linear(const Vector& probe, Effort given = Effort::kFull) const {
    return subject->linear({&probe, 1}, given)[0];
  }

  const SpinFigures& spin_figures() { return spin ? *spin : spin.emplace(detail::spin_figures(*subject)); }
  const CatFigures& cat() { return cat_ ? *cat_ : cat_.emplace(*subject, effort()); }

  // The best lower bound on the Fisher information that needs no folds. A cat's coherence c gives (2N|c|)².
  std::optional<double> quick_fisher_bound() {
    std::optional<double> least = spin_figures().least_fisher_information;
    if (subject != nullptr && cat().coherence.interval)
      least = std::max(least.value_or(0), std::pow(2 * particles * cat().coherence.interval->low, 2));
    return least;
  }
  const Figure& fisher() {
    if (!fisher_ && subject != nullptr && thorough() && (physical() || insisted()))
      fisher_ = fisher_figure(*subject, quick_fisher_bound(), fisher_axis);
    return fisher_;
  }

  Operator target;
  bool pure_target = false;
  Direction fisher_axis;

 private:
  std::optional<CatFigures> cat_;
  Figure fisher_;
};

Figure fidelity_row(Context& c) {
  if (c.pure_target) return pure_fidelity(*c.subject, c.target);
  if (c.target.size() == 0 || !c.physical()) return std::nullopt;
  return Estimate{fidelity(c.subject->state[0], c.target), c.subject->complete};
}

Figure purity_row(Context& c) {
  const Subject& subject = *c.subject;
  Estimate figure{purity_of(subject.space, subject.state), subject.complete};
  if (subject.scorer == nullptr || !subject.complete) return figure;
  if (const auto estimate = estimate_purity(*subject.scorer, *subject.survey, c.thorough())) {
    figure.unbiased = estimate->unbiased;
    figure.interval = estimate->interval;
  }
  return figure;
}

Figure entropy_row(Context& c) {
  if (!c.physical()) return std::nullopt;
  double value = entropy(c.subject->eigenvalues);
  for (int b = 1; b < c.subject->space.block_count(); ++b)
    value += c.subject->state[b].trace().real() * std::log(c.subject->space.copies(b));
  return Estimate{value, c.subject->complete};
}

Figure depth_row(Context& c) {
  const std::optional<double> fisher =
      c.fisher() && c.fisher()->interval ? c.fisher()->interval->low : c.quick_fisher_bound();
  if (!fisher) return std::nullopt;
  const double depth = std::max(depth_from_fisher(c.particles, *fisher), c.spin_figures().least_depth.value_or(1));
  Estimate figure{depth, true, std::nullopt,
                  Interval{0, depth, std::max(depth, std::ceil(c.particles)), depth == 1, true}};
  figure.convex = true;
  return figure;
}

enum class Needs { kNothing, kState, kParticles };

using Limits = std::function<PhysicalLimits(const Context&)>;

Limits between(double least, double most) {
  return [least, most](const Context&) { return PhysicalLimits{least, most}; };
}

PhysicalLimits purity_limits(const Context& c) { return {c.options.particles ? 0 : 1 / (c.particles + 1), 1}; }
PhysicalLimits mean_spin_limits(const Context& c) { return {-c.particles / 2, c.particles / 2}; }

// The method of moments knows only the mean number of particles, which bounds no square from above.
PhysicalLimits variance_limits(const Context& c) {
  return c.subject == nullptr ? PhysicalLimits{0} : PhysicalLimits{0, c.particles * c.particles / 4};
}

PhysicalLimits total_spin_limits(const Context& c) {
  return c.subject == nullptr ? PhysicalLimits{0} : PhysicalLimits{0, c.particles * (c.particles + 2) / 4};
}

// The observable is zero on the smaller total spins of particles.
PhysicalLimits observable_limits(const Context& c, const Operator& observable) {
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
  std::function<Figure(Context&)> figure;
  // With one, axes can be planned for the quantity.
  std::function<Tangent(const TangentPoint&)> tangent = nullptr;
};

using Point = const TangentPoint&;

std::vector<Row> make_table() {
  using enum Needs;
  std::vector<Row> rows = {
      {"fidelity", kState, true, between(0, 1), fidelity_row, fidelity_tangent},
      {"trace_distance", kState, true, nullptr,
       [](Context& c) {
         return c.target.size() > 0 ? Figure(trace_distance_figure(*c.subject, c.target, c.effort_on_bounds()))
                                    : Figure();
       }},
      {"purity", kState, true, purity_limits, purity_row},
      {"entropy", kState, false, nullptr, entropy_row},
      {"symmetric_weight", kParticles, true, between(0, 1),
       [](Context& c) { return c.linear(symmetric_probe(c.subject->space)); },
       [](Point p) { return Tangent{symmetric_probe(p.space)}; }},
      {"total_spin_squared", kNothing, true, total_spin_limits,
       [](Context& c) {
         return c.subject == nullptr || c.options.particles ? c.spin_figures().total_spin_squared : Figure();
       }},
  };
  for (int a = 0; a < 3; ++a)
    rows.push_back({text('j', "xyz"[a]), kNothing, true, mean_spin_limits,
                    [a](Context& c) { return c.spin_figures().central[a]; },
                    [a](Point p) { return Tangent{Probes::of(p.space)->moments[a]}; }});
  for (int a = 0; a < 3; ++a) {
    for (int b = a; b < 3; ++b) {
      const Index k = covariance_index(a, b);
      const Limits limits = a == b ? Limits(variance_limits) : nullptr;
      rows.push_back({text("second_moment_", "xyz"[a], "xyz"[b]), kNothing, true, limits,
                      [k](Context& c) { return c.spin_figures().raw[k]; },
                      [k](Point p) { return Tangent{Probes::of(p.space)->moments[k]}; }});
      rows.push_back({text("covariance_", "xyz"[a], "xyz"[b]), kNothing, true, limits,
                      [k](Context& c) { return c.spin_figures().central[k]; }});
    }
  }
  const auto of_fisher_axis = [](double Direction::*angle) {
    return [angle](Context& c) { return c.fisher() ? Estimate{c.fisher_axis.*angle, c.subject->complete} : Figure(); };
  };
  rows.insert(
      rows.end(),
      {
          {"squeezing_db", kNothing, true, nullptr, [](Context& c) { return c.spin_figures().squeezing_db; },
           [](Point p) { return squeezing_tangent(p, SqueezingKind::kWineland); }},
          {"number_squeezing_db", kNothing, true, nullptr,
           [](Context& c) { return c.spin_figures().number_squeezing_db; },
           [](Point p) { return squeezing_tangent(p, SqueezingKind::kNumber); }},
          {"antisqueezing_db", kNothing, true, nullptr, [](Context& c) { return c.spin_figures().antisqueezing_db; }},
          {"squeezing_theta", kNothing, true, nullptr, [](Context& c) { return c.spin_figures().squeezing_theta; }},
          {"squeezing_phi", kNothing, true, nullptr, [](Context& c) { return c.spin_figures().squeezing_phi; }},
          {"parity", kState, true, between(-1, 1),
           [](Context& c) { return c.linear(Probes::of(c.subject->space)->parity, c.effort()); },
           [](Point p) { return Tangent{Probes::of(p.space)->parity}; }},
          {"coherence_re", kState, true, between(-0.5, 0.5), [](Context& c) { return c.cat().coherence_re; }},
          {"coherence_im", kState, true, between(-0.5, 0.5), [](Context& c) { return c.cat().coherence_im; }},
          {"coherence", kState, true, between(0, 0.5), [](Context& c) { return c.cat().coherence; }, coherence_tangent},
          {"cat_fidelity", kState, true, between(0, 1), [](Context& c) { return c.cat().fidelity; },
           cat_fidelity_tangent},
          {"fisher_information", kState, true, nullptr, [](Context& c) { return c.fisher(); }, fisher_tangent},
          {"fisher_theta", kState, false, nullptr, of_fisher_axis(&Direction::theta)},
          {"fisher_phi", kState, false, nullptr, of_fisher_axis(&Direction::phi)},
          {"wigner_negativity", kState, true, nullptr,
           [](Context& c) {
             return c.thorough() && !c.options.particles ? negativity_figure(*c.subject, c.effort_on_bounds())
                                                         : Figure();
           }},
          {"entanglement_depth", kNothing, false, nullptr, depth_row},
          {"area_error", kNothing, true, nullptr, [](Context& c) { return c.area_error; }},
          {"detuning", kNothing, true, nullptr, [](Context& c) { return c.detuning; }},
      });
  return rows;
}

std::vector<Row> observable_rows(const ReconstructOptions& options) {
  std::vector<Row> rows;
  for (const Operator& observable : options.observables) {
    rows.push_back({text("observable_", rows.size() + 1), Needs::kState, true,
                    [&observable](const Context& c) { return observable_limits(c, observable); },
                    [&observable](Context& c) { return c.linear(c.subject->space.probe_of({observable})); },
                    [&observable](Point p) { return Tangent{p.space.probe_of({observable})}; }});
  }
  return rows;
}

void for_each_row(const ReconstructOptions& options, const std::function<void(const Row&)>& visit) {
  static const std::vector<Row> kTable = make_table();
  std::ranges::for_each(kTable, visit);
  std::ranges::for_each(observable_rows(options), visit);
}

bool is_offered(const Row& row, const ReconstructOptions& options) {
  return row.needs == Needs::kNothing ||
         (options.method != Method::kMoments && (row.needs == Needs::kState || options.particles));
}

}  // namespace

std::vector<Quantity> quantities_of(const Sources& sources, std::vector<Warning>& warnings) {
  Context context(sources, warnings);
  const std::vector<std::string>& wanted = context.options.quantities;
  std::vector<Quantity> quantities;
  for_each_row(context.options, [&](const Row& row) {
    if (!is_offered(row, context.options) || (!wanted.empty() && std::ranges::count(wanted, row.name) == 0)) return;
    if (const Figure figure = row.figure(context))
      quantities.push_back({*figure, row.name, row.limits ? row.limits(context) : PhysicalLimits()});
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
                                    " of this model and method; give one such as fidelity, squeezing_db or jz"));
  }
  if ((name == "fidelity" || name == "trace_distance") && !target)
    throw InvalidInput(detail::text("the ", name, " needs a", name == "fidelity" ? " pure" : "", " target"));
  if ((name == "area_error" && !calibrate_area) || (name == "detuning" && !calibrate_detuning))
    throw InvalidInput(detail::text(name, " is a quantity only with `calibrate`"));
}

}  // namespace spintomo
