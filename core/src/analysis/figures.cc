#include "analysis/figures.h"

#include "analysis/concave_figures.h"
#include "analysis/convex_figures.h"
#include "analysis/positivity_bounds.h"
#include "model/blocks.h"
#include "spintomo/spin/states.h"
#include "statistics/entanglement.h"
#include "statistics/purity.h"

namespace spintomo::detail {

Figures::Figures(const Sources& sources, std::vector<Warning>& warnings, std::vector<std::string>& notes)
    : Sources(sources), notes_(notes) {
  if (!options.target || subject == nullptr || options.process) return;
  target_ = checked_state(*options.target);
  if (!is_pure(target_)) target_ = physical_state(target_, "The target", warnings);
  pure_target_ = is_pure(target_);
}

bool Figures::physical() const { return is_physical(subject->eigenvalues); }

Effort Figures::effort_on_bounds() const {
  return insisted() || options.method != Method::kLinear ? effort() : Effort::kQuick;
}

bool Figures::bounds_fidelities() const {
  return subject != nullptr && subject->scorer != nullptr &&
         options.bounds_fidelities(subject->space.spin(), subject->scorer->sample().data.size());
}

bool Figures::bounds_all() const { return subject != nullptr && options.bounds_all(subject->space.spin()); }

Figure Figures::linear(const Vector& probe, Effort given) const { return subject->linear({&probe, 1}, given)[0]; }

Figure Figures::bounded(Figure figure, const std::function<Vector()>& probe, std::string_view name) const {
  if (figure && bounds_all()) bound_linear(*subject, probe(), name, *figure);
  return figure;
}

const SpinFigures& Figures::spin_figures() { return spin ? *spin : spin.emplace(detail::spin_figures(*subject)); }

const CatFigures& Figures::cat() { return cat_ ? *cat_ : cat_.emplace(*subject, effort()); }

const ChannelFigures& Figures::channel() {
  return channel_ ? *channel_ : channel_.emplace(*subject, target_channel(options, subject->space.spin()));
}

Figure Figures::survival(int rank) {
  return rank <= subject->space.spin().two_j() ? channel().survivals[rank - 1] : Figure();
}

void Figures::note_missing_bound(const Estimate& fidelity) {
  if (fidelity.determined || fidelity.interval || subject->scorer == nullptr) return;
  notes_.emplace_back(bounds_fidelities() || !has_witnesses(*subject)
                          ? "These axes do not fix the fidelity, and a bound on it needs the noise of the data, which "
                            "they do not show. Give shot numbers or errors, and every axis in every repeat."
                          : "These axes do not fix the fidelity. `quantity=fidelity` bounds it from positivity, which "
                            "can take minutes at this size.");
}

const Figure& Figures::fidelity() {
  if (fidelity_ || target_.size() == 0 || !(pure_target_ || physical() || thorough())) return fidelity_;
  if (pure_target_) {
    Estimate& figure = fidelity_.emplace(pure_fidelity(*subject, target_));
    if (bounds_fidelities()) bound_linear(*subject, subject->space.probe_of({target_}), "fidelity", figure);
    note_missing_bound(figure);
    return fidelity_;
  }
  Estimate& figure = fidelity_.emplace(mixed_fidelity_figure(*subject, target_, effort()));
  if (bounds_fidelities() && state_needs_witnesses(*subject)) bound_mixed_fidelity(*subject, target_, figure);
  note_missing_bound(figure);
  return fidelity_;
}

const Figure& Figures::coherence() {
  if (coherence_) return coherence_;
  Estimate& figure = coherence_.emplace(cat().coherence);
  if (bounds_all()) bound_coherence(*subject, figure);
  return coherence_;
}

const Figure& Figures::cat_fidelity() {
  if (cat_fidelity_) return cat_fidelity_;
  Estimate& figure = cat_fidelity_.emplace(cat().fidelity);
  if (bounds_fidelities()) bound_cat_fidelity(*subject, figure);
  return cat_fidelity_;
}

const Figure& Figures::purity() {
  if (purity_) return purity_;
  Estimate& figure = purity_.emplace(Estimate{purity_of(subject->space, subject->state), subject->complete});
  if (subject->scorer == nullptr) return purity_;
  const std::optional<PurityEstimate> estimate =
      subject->complete ? estimate_purity(*subject->scorer, *subject->survey, thorough()) : std::nullopt;
  if (estimate) {
    figure.unbiased = estimate->unbiased;
    figure.interval = estimate->interval;
  }
  if (bounds_all() && state_needs_witnesses(*subject)) bound_purity(*subject, figure);
  return purity_;
}

Figure Figures::entropy() {
  if (!physical() && !insisted()) return std::nullopt;
  // The entropy is at least Rényi's of order 2.
  double least = 0;
  if (effort_on_bounds() == Effort::kFull && subject->complete) {
    const std::optional<Interval>& of_purity = purity().value().interval;
    if (of_purity && of_purity->high > 0) least = -std::log(of_purity->high);
  }
  Estimate figure = entropy_figure(*subject, effort_on_bounds(), least);
  if (bounds_all() && state_needs_witnesses(*subject)) bound_entropy(*subject, figure);
  return figure;
}

Figure Figures::trace_distance() const {
  if (target_.size() == 0) return std::nullopt;
  Estimate figure = trace_distance_figure(*subject, target_, effort_on_bounds());
  if (bounds_all() && state_needs_witnesses(*subject)) bound_trace_distance(*subject, target_, figure);
  return figure;
}

Figure Figures::negativity() const {
  if (!thorough() || options.particles) return std::nullopt;
  Estimate figure = negativity_figure(*subject, effort_on_bounds());
  if (bounds_all() && state_needs_witnesses(*subject)) bound_negativity(*subject, figure);
  return figure;
}

std::optional<double> Figures::quick_fisher_bound() {
  const std::optional<double> of_squeezing = spin_figures().least_fisher_information;
  if (subject == nullptr) return of_squeezing;
  const std::optional<double> least_coherence = stricter_low_of(*subject, coherence().value());
  if (!least_coherence) return of_squeezing;
  return std::max(of_squeezing.value_or(0), std::pow(2 * particles * std::max(*least_coherence, 0.0), 2));
}

const Figure& Figures::fisher() {
  if (fisher_ || subject == nullptr || !thorough() || !(physical() || insisted())) return fisher_;
  Estimate& figure = fisher_.emplace(fisher_figure(*subject, fisher_axis_));
  if (bounds_all() && state_needs_witnesses(*subject)) bound_fisher_figure(*subject, figure);
  if (const std::optional<double> least = quick_fisher_bound()) raise_fisher_figure(*subject, *least, figure);
  return fisher_;
}

// 0 if neither has an interval.
double Figures::depth_from_fidelities() {
  if (subject == nullptr) return 0;
  const std::optional<double> of_cat = stricter_low_of(*subject, cat_fidelity().value());
  const double depth = of_cat ? depth_from_cat_fidelity(particles, *of_cat) : 0;
  if (!pure_target_ || depth == particles || particles > ReconstructOptions::kLargestFullyAnalysedTwoJ) return depth;
  const std::optional<double> of_target = stricter_low_of(*subject, fidelity().value());
  if (!of_target) return depth;
  Index largest = 0;
  target_.diagonal().real().maxCoeff(&largest);
  return std::max(depth, depth_from_fidelity(target_.col(largest).normalized(), *of_target));
}

// The best of five bounds. That from the squeezing is taken at 97.5%, and the others at 99.5%.
Figure Figures::depth() {
  const Figure& of_fisher = fisher();
  const std::optional<double> information =
      of_fisher && of_fisher->interval ? of_fisher->interval->low : quick_fisher_bound();
  double depth = depth_from_fidelities();
  if (information)
    depth = std::max({depth, depth_from_fisher(particles, *information), spin_figures().least_depth.value_or(1)});
  if (depth == 0) return std::nullopt;
  Estimate figure{depth, true, std::nullopt,
                  Interval{0, depth, std::max(depth, std::ceil(particles)), depth == 1, true}};
  figure.convex = true;
  return figure;
}

}  // namespace spintomo::detail
