#include "estimate/map_inversion.h"

#include <numbers>

#include "basis/gains.h"
#include "spintomo/error.h"
#include "support/rounding.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// A combination of harmonics is undetermined once its variance passes this share of a whole state's square. A rank of
// Q is dropped once the variance of all kept ranks does.
constexpr double kLargestVariance = 0.1;
// Ranks of Q are kept regardless while all their variance is below this.
constexpr double kHarmlessVariance = 1e-4;
// A rank is worth keeping if its measured power is this many times its variance. Mallows's C_p has 2; with 3, a peak
// that is only noise seldom passes.
constexpr double kPowerOverVariance = 3;
// The integral must be this many standard errors above zero, and is rescaled if it is that many from 1.
constexpr double kPositiveErrors = 3;
constexpr double kRescalingErrors = 4;
// Points that give more than this times the noise of evenly spread ones get a warning.
constexpr double kLargeAmplification = 20;
// Residuals count as noise once they pass this many times the rounding of the values, and this share of the largest.
constexpr double kClearOfRounding = 3;
constexpr double kRoundingOfArithmetic = 1e-9;

class MapInversion {
 public:
  MapInversion(const Signals& map, std::span<const Direction> points, int max_rank, KeptSystems kept)
      : map_(map),
        points_(points),
        kept_systems_(kept),
        spin_(map.spin()),
        husimi_(map.kind() == SignalKind::kHusimi),
        transform_(points),
        values_(Eigen::Map<const Vector>(map.values().data(), map.size())),
        weights_(Eigen::Map<const Vector>(map.weights().data(), map.size())),
        gains_(gains_of_map(spin_, map.kind()).cwiseQuotient(rank_sizes(spin_).cwiseSqrt())),
        wanted_(max_rank) {
    weights_ /= weights_.sum();
    fit_as_high_as_possible();
    normalise();
    kept_ = husimi_ ? supported_rank() : wanted_;
    add_warnings();
  }

  void describe(InvertedMap& result) {
    result.components = Multipoles(spin_, fit_.coefficients.head(component_count(kept_)))
                            .scaled(gains_.cwiseInverse() / scale_)
                            .components();
    result.components[0] = 1 / std::sqrt(spin_.dimension());
    result.determined_ranks = std::clamp(fit_.determined_ranks, 1, kept_ + 1);
    result.determined_parameters =
        fit_.determined_ranks > kept_ ? component_count(kept_) : std::min(fit_.determined, component_count(kept_) - 1);
    result.kept_rank = kept_;
    result.amplification = gains_[0] / gains_[kept_];
    result.residuals = residuals_;
    result.warnings = warnings_;
    if (std::ranges::count(warnings_, "RESCALED", &Warning::code) > 0) result.scale = scale_;
    const double digits = kClearOfRounding * rounding() + kRoundingOfArithmetic * values_.cwiseAbs().maxCoeff();
    result.shows_noise = residuals_.cwiseAbs2().dot(weights_) > digits * digits;
    result.lacks_only_the_trace = fit_.determined_ranks == 0 && fit_.determined + 1 == component_count(spin_.two_j());
    result.harmonics = std::move(fit_);
  }

 private:
  int fitted_rank() const { return max_rank_of(fit_.coefficients); }
  bool complete() const { return fit_.determined == fit_.coefficients.size(); }

  void least_squares(int max_rank, double cutoff) {
    fit_ = fit_harmonics(points_, values_, weights_, max_rank, cutoff, kept_systems_);
    residuals_ = values_ - synthesis(transform_, fit_.coefficients);
    const Index freedom = map_.size() - fit_.determined;
    noise_ = freedom > 0 ? residuals_.cwiseAbs2().dot(weights_) / static_cast<double>(freedom) : 0;
  }

  // The first fit shows the noise. If unevenly spread points amplify it too much, the second truncates the spectrum of
  // the normal matrix.
  void fit(int max_rank) {
    constexpr double kUnevenVariance = 4;
    least_squares(max_rank, 0);
    const double cutoff = noise_ / (kLargestVariance * values_.cwiseAbs2().dot(weights_) * spin_.dimension());
    if (cutoff * fit_.inverse_norm > 1 && fit_.variances.maxCoeff() > kUnevenVariance)
      least_squares(max_rank, std::min(cutoff, kLargestVariance));
  }

  double rounding() const { return rounding_error({values_.data(), static_cast<std::size_t>(values_.size())}); }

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
    if (!(trace > kPositiveErrors * error + 1e-12 * values_.cwiseAbs().maxCoeff())) {
      throw InvalidInput(text("the integral of ", name_of(map_.kind()),
                              " is not clearly positive, so it stands for no state; check the column, its sign and any "
                              "background that was taken off"));
    }
    if (std::abs(trace - 1) <= std::min(0.1, 1e-6 + kRescalingErrors * error + d * rounding())) {
      if (error < 1e-9) scale_ = trace;
      return;
    }
    scale_ = trace;
    const auto near = [&](double expected) {
      return std::abs(trace - expected) < 1e-3 * expected + kRescalingErrors * error;
    };
    const double sphere = 4 * std::numbers::pi;
    const char* guess = !husimi_ && near(std::sqrt(d / sphere)) ? "That is QuTiP's normalisation."
                        : near(d / sphere)                      ? "That is the normalisation to a unit integral."
                                                                : "If it was normalised already, check the spin.";
    warnings_.push_back({"RESCALED", text(name_of(map_.kind()), " gives the trace ", rounded(trace, 6),
                                          ", and was divided by that. ", guess)});
  }

  double power(int rank) const { return fit_.coefficients.segment(rank_start(rank), rank_size(rank)).squaredNorm(); }
  double unit_variance(int rank) const { return fit_.variances.segment(rank_start(rank), rank_size(rank)).sum(); }

  // The rank at which to cut Q off for the least mean squared error.
  int supported_rank() {
    // The residuals miss errors that are smooth or the same around each ring. But no rank of a state is larger than 1,
    // so whatever exceeds that is noise as well.
    double noise = noise_;
    for (int rank = 1; rank <= fitted_rank(); ++rank) {
      const double excess = std::sqrt(power(rank)) - scale_ * gains_[rank];
      if (excess > 0 && unit_variance(rank) > 0) noise = std::max(noise, excess * excess / unit_variance(rank));
    }
    const double digits = rounding() + 2e-16 * spin_.dimension() * std::sqrt(values_.cwiseAbs2().mean());
    const double rings = static_cast<double>(transform_.rings().empty() ? map_.size() : std::ssize(transform_.rings()));

    int best = 0;
    double least = 0;
    double loss = 0;
    double total = 0;
    for (int rank = 1; rank <= wanted_; ++rank) {
      // Rounding errs alike around a ring of equal values, and independently elsewhere.
      const double coherent =
          digits * digits * (fit_.variances[rank_start(rank)] / rings + unit_variance(rank) * weights_.squaredNorm());
      const double gain = scale_ * gains_[rank];
      const double variance = (noise * unit_variance(rank) + coherent) / (gain * gain);
      total += variance;
      if (!(total < kLargestVariance)) break;
      // Keeping a rank adds its noise, and dropping it loses its signal.
      loss += kPowerOverVariance * variance - power(rank) / (gain * gain);
      if (loss < least || total < kHarmlessVariance) {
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
    } else if (kept_noise_ > 0.01 && gains_[0] > kLargeAmplification * gains_[kept_]) {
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
    if (amplification > kLargeAmplification)
      warnings_.push_back({"ILL_CONDITIONED", text("These points give ", rounded(amplification),
                                                   " times the noise of evenly spread ones. Sample the gaps.")});
  }

  const Signals& map_;
  std::span<const Direction> points_;
  KeptSystems kept_systems_;
  Spin spin_;
  bool husimi_;
  HarmonicTransform transform_;
  Vector values_;
  Vector weights_;
  Vector gains_;  // From a multipole to its coefficient in the fit.
  int wanted_;
  int kept_ = 0;
  bool leaky_ = false;
  HarmonicFit fit_;
  Vector residuals_;
  double noise_ = 0;  // The variance of a coefficient on ideal points.
  double scale_ = 1;
  double kept_noise_ = 0;
  std::vector<Warning> warnings_;
};

}  // namespace

Vector gains_of_map(Spin spin, SignalKind kind) {
  return kind == SignalKind::kHusimi ? outcome_gains(spin, spin.j()) : wigner_gains(spin);
}

InvertedMap::InvertedMap(const Signals& map, int max_rank, PulseErrors pulses, KeptSystems kept) {
  std::vector<Direction> points = map.settings().directions();
  for (Direction& point : points) point = pulses.axis(point);
  MapInversion(map, points, max_rank, kept).describe(*this);
}

}  // namespace spintomo::detail
