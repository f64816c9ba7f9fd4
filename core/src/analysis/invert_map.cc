#include <charconv>
#include <numbers>

#include "analysis/element_errors.h"
#include "analysis/quantity_list.h"
#include "analysis/state_report.h"
#include "basis/gains.h"
#include "sphere/harmonic_fit.h"
#include "spintomo/error.h"
#include "spintomo/estimate/sampled_map.h"
#include "spintomo/spin/states.h"

namespace spintomo {
namespace {

using detail::component_count;
using detail::rank_size;
using detail::rank_start;
using detail::rounded;
using detail::text;

// The root mean square error of values that were written with few digits, or in single precision.
double rounding_error(const Vector& values) {
  int digits = 0;
  int last_place = 400;
  bool single = true;
  for (Index k = 0; k < values.size(); k += 1 + values.size() / 2000) {
    if (values[k] == 0) continue;
    std::array<char, 32> buffer{};
    const std::string_view shortest(
        buffer.data(),
        std::to_chars(buffer.begin(), buffer.end(), std::abs(values[k]), std::chars_format::scientific).ptr);
    const auto mantissa = static_cast<int>(shortest.find('e'));
    const int count = std::max(1, mantissa - 1);
    digits = std::max(digits, count);
    last_place = std::min(last_place, std::stoi(std::string(shortest.substr(mantissa + 1))) - count + 1);
    single = single && static_cast<float>(values[k]) == values[k];
  }
  // Values with a digit or two, such as 0.5, are more likely exact than rounded.
  if (digits < 3) return 0;
  const double size = std::sqrt(values.cwiseAbs2().mean());
  return std::max({std::pow(10.0, last_place) * 0.3, size * std::pow(10.0, -digits), single ? size * 3e-8 : 0});
}

class MapInversion {
 public:
  MapInversion(const SampledMap& map, const ReconstructOptions& options)
      : map_(map),
        spin_(map.spin()),
        husimi_(map.kind() == MapKind::kHusimi),
        transform_(map.directions()),
        values_(Eigen::Map<const Vector>(map.values().data(), map.size())),
        weights_(Eigen::Map<const Vector>(map.weights().data(), map.size())),
        gains_((husimi_ ? detail::outcome_gains(spin_, spin_.j()) : detail::wigner_gains(spin_))
                   .cwiseQuotient(detail::rank_sizes(spin_).cwiseSqrt())),
        wanted_(std::min(options.max_rank.value_or(spin_.two_j()), spin_.two_j())) {
    weights_ /= weights_.sum();
    fit_as_high_as_possible();
    normalise();
    kept_ = husimi_ ? supported_rank() : wanted_;
    add_warnings();
  }

  Multipoles multipoles() const {
    Vector components = Multipoles(spin_, fit_.coefficients.head(component_count(kept_)))
                            .scaled(gains_.cwiseInverse() / scale_)
                            .components();
    components[0] = 1 / std::sqrt(spin_.dimension());
    return {spin_, std::move(components)};
  }
  int determined_ranks() const { return std::clamp(fit_.determined_ranks, 1, kept_ + 1); }

  void describe(Reconstruction& result) const {
    result.warnings = warnings_;
    result.determined_parameters =
        fit_.determined_ranks > kept_ ? component_count(kept_) : std::min(fit_.determined, component_count(kept_) - 1);
    result.max_rank = kept_;
    result.amplification = gains_[0] / gains_[kept_];
  }
  const Vector& residuals() const { return residuals_; }

 private:
  int fitted_rank() const { return detail::max_rank_of(fit_.coefficients); }
  bool complete() const { return fit_.determined == fit_.coefficients.size(); }

  void fit(int max_rank) {
    for (const bool second_look : {false, true}) {
      // A combination whose noise nears the size of a whole state is undetermined.
      const double cutoff = second_look ? 10 * noise_ / values_.cwiseAbs2().dot(weights_) / spin_.dimension() : 0;
      if (second_look && !(cutoff * fit_.inverse_norm > 1 && fit_.variances.maxCoeff() > 4)) return;
      fit_ = detail::fit_harmonics(map_.directions(), values_, weights_, max_rank, std::min(cutoff, 0.1));
      residuals_ = values_ - detail::synthesis(transform_, fit_.coefficients);
      const Index freedom = map_.size() - fit_.determined;
      noise_ = freedom > 0 ? residuals_.cwiseAbs2().dot(weights_) / static_cast<double>(freedom) : 0;
    }
  }

  // Ranks that are left out of the fit leak into the others, so all are fitted even if only some are wanted.
  void fit_as_high_as_possible() {
    try {
      fit(spin_.two_j());
      if (complete() || wanted_ == spin_.two_j()) return;
    } catch (const LimitExceeded&) {
      if (wanted_ == spin_.two_j()) throw;
    }
    fit(wanted_);
    leaky_ = true;
  }

  void normalise() {
    const double d = spin_.dimension();
    if (fit_.determined_ranks == 0) {
      // These points do not fix the integral, so it is taken to be right.
      values_.array() -= 1 / d;
      fit(fitted_rank());
      return;
    }
    const double trace = d * fit_.coefficients[0];
    const double error = d * std::sqrt(noise_ * fit_.variances[0]);
    if (!(trace > 3 * error + 1e-12 * values_.cwiseAbs().maxCoeff())) {
      throw InvalidInput(text("the integral of ", name_of(map_.kind()),
                              " is not clearly positive, so it stands for no state; check the column, its sign and any "
                              "background that was taken off"));
    }
    if (std::abs(trace - 1) <= std::min(0.1, 1e-6 + 4 * error + d * rounding_error(values_))) {
      if (error < 1e-9) scale_ = trace;
      return;
    }
    scale_ = trace;
    const auto near = [&](double expected) { return std::abs(trace - expected) < 1e-3 * expected + 4 * error; };
    const double sphere = 4 * std::numbers::pi;
    const char* guess = !husimi_ && near(std::sqrt(d / sphere)) ? "That is QuTiP's normalisation."
                        : near(d / sphere)                      ? "That is the normalisation to a unit integral."
                                                                : "If it was normalised already, check the spin.";
    warnings_.push_back({"RESCALED", text(name_of(map_.kind()), " gives the trace ", rounded(trace, 6),
                                          ", and was divided by that. ", guess)});
  }

  double power(int rank) const { return fit_.coefficients.segment(rank_start(rank), rank_size(rank)).squaredNorm(); }
  double unit_variance(int rank) const { return fit_.variances.segment(rank_start(rank), rank_size(rank)).sum(); }

  // The rank at which to cut Q off for the least error.
  int supported_rank() {
    // The residuals miss errors that are smooth or the same around each ring. But no rank of a state is larger than 1,
    // so whatever exceeds that is noise as well.
    double noise = noise_;
    for (int rank = 1; rank <= fitted_rank(); ++rank) {
      const double excess = std::sqrt(power(rank)) - scale_ * gains_[rank];
      if (excess > 0 && unit_variance(rank) > 0) noise = std::max(noise, excess * excess / unit_variance(rank));
    }
    const double rounding = rounding_error(values_) + 2e-16 * spin_.dimension() * std::sqrt(values_.cwiseAbs2().mean());
    const double rings = static_cast<double>(transform_.rings().empty() ? map_.size() : std::ssize(transform_.rings()));

    int best = 0;
    double least = 0;
    double loss = 0;
    double total = 0;
    for (int rank = 1; rank <= wanted_; ++rank) {
      const double coherent = rounding * rounding *
                              (fit_.variances[rank_start(rank)] / rings + unit_variance(rank) * weights_.squaredNorm());
      const double gain = scale_ * gains_[rank];
      const double variance = (noise * unit_variance(rank) + coherent) / (gain * gain);
      total += variance;
      if (!(total < 0.1)) break;
      // Keeping a rank adds its noise, and dropping it loses its signal. The margin makes chance peaks rare.
      loss += 3 * variance - power(rank) / (gain * gain);
      if (loss < least || total < 1e-4) {
        best = rank;
        least = loss;
        kept_noise_ = std::sqrt(total);
      }
    }
    return best;
  }

  void add_warnings() {
    const std::string amplified =
        text("Inverting Q multiplies the errors of rank ", kept_, " by ", rounded(gains_[0] / gains_[kept_], 2),
             ", and leaves noise of about ", rounded(kept_noise_, 2), " in rho. ");
    if (kept_ < wanted_) {
      warnings_.push_back(
          {"TRUNCATED",
           text("These data support the ranks up to ", kept_, " of ", spin_.two_j(),
                "; the higher ones, which hold fine structure such as a cat's coherence, were set to zero. ", amplified,
                "To get them, give more digits, or measure W or the whole tomogram.")});
    } else if (kept_ < spin_.two_j()) {
      warnings_.push_back({"TRUNCATED", text("As asked, the ranks above ", kept_,
                                             " were set to zero. What depends on them is not determined.")});
    } else if (kept_noise_ > 0.01 && gains_[0] > 20 * gains_[kept_]) {
      warnings_.push_back({"ILL_CONDITIONED", amplified + "W or the whole tomogram would do better."});
    }
    if (!complete()) {
      warnings_.push_back(
          {"INCOMPLETE", text("The points fix ", fit_.determined, " of ", fit_.coefficients.size(),
                              " parameters, and ranks from ", fit_.determined_ranks,
                              " are short. What is missing was set to zero. Sample the whole sphere on at least ",
                              spin_.dimension() + 1, " rings of ", rank_size(spin_.two_j()), " azimuths.")});
    } else if (leaky_) {
      warnings_.push_back(
          {"INCOMPLETE", text("Only the ranks up to ", wanted_,
                              " could be fitted, so higher ones leak into them if the state has any.")});
    }
    const double amplification = std::sqrt(fit_.variances.head(component_count(kept_)).mean());
    if (amplification > 20)
      warnings_.push_back({"ILL_CONDITIONED", text("These points give ", rounded(amplification),
                                                   " times the noise of evenly spread ones. Sample the gaps.")});
  }

  const SampledMap& map_;
  Spin spin_;
  bool husimi_;
  detail::HarmonicTransform transform_;
  Vector values_;
  Vector weights_;
  Vector gains_;  // From a multipole to its coefficient in the fit.
  int wanted_;
  int kept_ = 0;
  bool leaky_ = false;
  detail::HarmonicFit fit_;
  Vector residuals_;
  double noise_ = 0;  // The variance of a coefficient on ideal points.
  double scale_ = 1;
  double kept_noise_ = 0;
  std::vector<Warning> warnings_;
};

}  // namespace

Reconstruction reconstruct(const SampledMap& map, const ReconstructOptions& options) {
  options.check(map.spin());
  check_options_for_map(options);
  if (map.size() == 0) throw InvalidInput("the map has no points with any weight");
  const MapInversion inversion(map, options);
  Reconstruction result;
  Multipoles rho = inversion.multipoles();
  result.rho = rho.to_operator();
  inversion.describe(result);
  if (options.method == Method::kProjected) rho = Multipoles::of(result.rho = nearest_state(result.rho));
  if (options.rho_only) return result;
  detail::add_eigenvalues(result);
  detail::add_quantities(rho, options, nullptr, inversion.determined_ranks(), result);
  if (options.multipoles) result.multipoles = detail::multipole_estimates(rho, nullptr, inversion.determined_ranks());
  if (options.elements) result.elements = detail::element_estimates(rho, nullptr, inversion.determined_ranks());
  if (options.residuals) result.residuals.sizes = inversion.residuals().cwiseAbs();
  return result;
}

}  // namespace spintomo
