#include "analysis/quantity_list.h"

#include "analysis/curvature.h"
#include "analysis/fisher.h"
#include "analysis/linear_errors.h"
#include "analysis/spin_probes.h"
#include "spintomo/spin/states.h"
#include "support/distributions.h"

namespace spintomo::detail {
namespace {

constexpr std::array<const char*, 3> kAxisLetters = {"x", "y", "z"};

// The purities P for which (estimate − P)² ≤ z²·V(P), where V(P) = floor + slope · (P − least) and no less than floor.
Interval purity_interval(double estimate, double least, double floor, double slope, double z) {
  const double above = estimate - least;
  const double shift = z * z * slope / 2;
  const double half = std::sqrt(std::max(0.0, shift * shift + z * z * (floor + slope * above)));
  const double plain = z * std::sqrt(floor);
  return {std::sqrt(floor + slope * std::max(above, 0.0)), above > plain ? estimate + shift - half : estimate - plain,
          above > -plain ? estimate + shift + half : estimate + plain};
}

// Quantities are listed first and get their error bars together, in one pass over the data.
class QuantityList {
 public:
  QuantityList(const Multipoles& rho, const ReconstructOptions& options, const Evidence* evidence, int determined_ranks,
               Reconstruction& result)
      : rho_(rho),
        spin_(rho.spin()),
        options_(options),
        evidence_(evidence),
        determined_ranks_(determined_ranks),
        result_(result),
        probes_(SpinProbes::of(spin_)),
        complete_(result.determined_parameters == component_count(spin_.two_j())),
        physical_(is_physical(result.eigenvalues)),
        thorough_(options.all_quantities || spin_.two_j() <= ReconstructOptions::kLargestFullyAnalysedTwoJ) {}

  void fill() {
    if (options_.target) add_target(*options_.target);
    add_purity();
    if (physical_) add("entropy", entropy(result_.eigenvalues), complete_);
    add_spin_moments();
    add_linear("parity", probes_->parity, thorough_);
    const bool re = add_linear("coherence_re", probes_->coherence_re, thorough_);
    const bool im = add_linear("coherence_im", probes_->coherence_im, thorough_);
    add("coherence", std::abs(result_.rho(0, spin_.two_j())), re && im);
    if (thorough_ && physical_) add_fisher_information();
    if (thorough_) add("wigner_negativity", wigner_negativity(rho_), complete_);
    if (evidence_ == nullptr) return;
    const std::vector<std::optional<Interval>> errors = linear_errors(evidence_->sample, tangents_);
    for (std::size_t k = 0; k < errors.size(); ++k) {
      if (errors[k]) pending_[k].finish(*errors[k], result_.quantities[pending_[k].quantity]);
    }
  }

 private:
  using Finish = std::function<void(const Interval& error, Quantity& quantity)>;
  struct Pending {
    std::size_t quantity;
    Finish finish;
  };

  const Vector& linear() const { return evidence_->sample.fit.components; }

  Quantity& add(std::string name, double value, bool determined) {
    Quantity& quantity = result_.quantities.emplace_back();
    quantity.name = std::move(name);
    quantity.value = value;
    quantity.determined = determined;
    return quantity;
  }

  // For the quantity that was added last.
  void await_error(Vector tangent, Finish finish) {
    tangents_.push_back(std::move(tangent));
    pending_.push_back({result_.quantities.size() - 1, std::move(finish)});
  }

  double unseen(const Vector& probe) const {
    if (complete_) return 0;
    if (evidence_ != nullptr) return unseen_length(evidence_->sample.design(), probe);
    return probe.tail(std::max<Index>(0, probe.size() - rank_start(determined_ranks_))).norm();
  }
  bool is_determined(const Vector& probe) const { return is_negligible(unseen(probe), probe); }

  bool add_linear(std::string name, const Vector& probe, bool with_error = true) {
    const double margin = unseen(probe);
    Quantity& added = add(std::move(name), expectation(probe, rho_.components()), is_negligible(margin, probe));
    if (evidence_ == nullptr || !added.determined) return added.determined;
    const double unbiased = expectation(probe, linear());
    added.unbiased = unbiased;
    // What is the same for every state, such as Jz² at spin 1/2, has no error to state.
    if (with_error && probe.tail(probe.size() - 1).norm() > 1e-12) {
      await_error(probe, [=](const Interval& error, Quantity& quantity) {
        quantity.interval = around(unbiased, error, margin);
      });
    }
    return true;
  }

  // The interval is withheld unless `bend`, the error of taking the tangent for the function, is small beside it.
  void await_smooth(double unbiased, double bend, const Vector& tangent) {
    if (!std::isfinite(unbiased + bend) || !tangent.allFinite() || tangent.norm() < 1e-12) return;
    await_error(tangent, [=, margin = unseen(tangent)](const Interval& error, Quantity& quantity) {
      if (bend > 0.15 * error.standard_error + 1e-12) return;
      quantity.unbiased = unbiased;
      quantity.interval = around(unbiased, error, margin);
    });
  }

  // Whether ⟨J⟩ is so far above its noise that its direction means something.
  bool is_polarised() const {
    return linear().segment(1, 3).squaredNorm() > 30 * evidence_->survey.low_covariance.block(1, 1, 3, 3).trace();
  }

  void add_target(const Operator& given) {
    Operator target = checked_state(given);
    // Tr σ² can be 1 through negative eigenvalues too, but then σ² is not σ.
    const auto is_pure = [&target] { return (operator_product(target, target) - target).norm() < 1e-6; };
    if (!is_pure()) target = physical_state(target, "The target", result_.warnings);
    if (is_pure()) {
      add_linear("fidelity", Multipoles::of(target).components());
    } else if (physical_) {
      add("fidelity", fidelity(result_.rho, target), complete_);
    }
    add("trace_distance", trace_distance(result_.rho, target), complete_);
  }

  void add_purity() {
    Quantity& added = add("purity", purity(result_.rho), complete_);
    if (evidence_ == nullptr || !complete_ || !evidence_->survey.total_variance || evidence_->sample.leverage->rough())
      return;
    const double unbiased = linear().squaredNorm() - *evidence_->survey.total_variance;
    added.unbiased = unbiased;
    if (!thorough_) return;
    const double least = 1.0 / spin_.dimension();
    const double length = std::max(linear().squaredNorm() - least, 1e-300);
    await_error(linear(), [=, floor = 2 * evidence_->survey.square_trace](const Interval& error, Quantity& quantity) {
      // The tangent's interval is wider than z standard errors where its variance is itself uncertain.
      const double spread = (error.high - error.low) / (2 * kZ95);
      quantity.interval = purity_interval(unbiased, least, floor, 4 * spread * spread / length, kZ95);
    });
  }

  void add_spin_moments() {
    std::array<bool, 3> mean_known{};
    for (int a = 0; a < 3; ++a) mean_known[a] = add_linear(std::string("j") + kAxisLetters[a], probes_->mean[a]);
    const SpinMoments moments = probes_->moments(rho_.components());
    const bool with_errors = evidence_ != nullptr && linear().size() >= probes_->mean[0].size();
    const Vector at = with_errors ? Vector(linear().head(probes_->mean[0].size())) : Vector();
    const Matrix noise = with_errors ? evidence_->survey.low_covariance : Matrix();
    for (int a = 0; a < 3; ++a) {
      for (int b = a; b < 3; ++b) {
        const std::string letters = std::string(kAxisLetters[a]) + kAxisLetters[b];
        const Vector& second = probes_->second[a][b];
        const bool known = add_linear("second_moment_" + letters, second) && mean_known[a] && mean_known[b];
        add("covariance_" + letters, moments.covariance()(a, b), known);
        if (!known || !with_errors) continue;
        const Vector& ja = probes_->mean[a];
        const Vector& jb = probes_->mean[b];
        const double unbiased = second.dot(at) - ja.dot(at) * jb.dot(at) + ja.dot(noise.lazyProduct(jb));
        result_.quantities.back().unbiased = unbiased;
        // At spin 1/2 the second moments are constants, and the product of the means that is left is too bent.
        if (spin_.two_j() > 1) await_smooth(unbiased, 0, second - ja.dot(at) * jb - jb.dot(at) * ja);
      }
    }

    const std::optional<double> squeezing = squeezing_db(spin_, moments);
    if (!squeezing) return;
    const auto [u, v] = directions_across(moments.mean);
    const bool known = mean_known == std::array{true, true, true} && is_determined(probes_->product(u, u)) &&
                       is_determined(probes_->product(v, v)) && is_determined(probes_->product(u, v));
    add("squeezing_db", *squeezing, known);
    if (!known || !with_errors) return;
    if (!is_polarised()) return;
    const StateFunction function = [this](const Vector& x) {
      return squeezing_db(spin_, probes_->moments(x)).value_or(NAN);
    };
    const Vector tangent = gradient_of(function, at);
    const Curvature curvature = curvature_of(function, at, low_rank_errors(evidence_->survey));
    if (tangent.allFinite() && is_determined(tangent))
      await_smooth(function(at) - curvature.bias, curvature.size, tangent);
  }

  void add_fisher_information() {
    const FisherInformation best = FisherAnalysis(result_.rho).best();
    add("fisher_information", best.value, complete_);
    if (evidence_ != nullptr && complete_ && evidence_->survey.total_variance) await_fisher_error();
    add("fisher_theta", best.axis.theta, complete_);
    add("fisher_phi", best.axis.phi, complete_);
  }

  void await_fisher_error() {
    const auto operator_of = [this](const Vector& x) { return Multipoles(spin_, x).to_operator(); };
    // Beyond two levels, F has a kink wherever the noise can take an eigenvalue to zero.
    const double noise = std::sqrt(evidence_->survey.rank_variances.sum() / spin_.dimension());
    const bool two_levels = spin_.two_j() == 1;
    const double lowest = 2 * noise + 1e-9;
    if (!two_levels &&
        (lowest > 1.0 / spin_.dimension() || hermitian_eigenvalues(operator_of(linear())).minCoeff() < lowest))
      return;
    const StateFunction function = [&](const Vector& x) { return FisherAnalysis(operator_of(x)).best().value; };
    if (two_levels && !is_polarised()) return;
    const Curvature curvature = curvature_of(
        function, linear(), two_levels ? low_rank_errors(evidence_->survey) : resampled_errors(evidence_->sample));
    await_smooth(function(linear()) - curvature.bias,
                 two_levels ? curvature.size : std::hypot(curvature.scatter, 0.1 * curvature.bias),
                 Multipoles::of(FisherAnalysis(operator_of(linear())).gradient()).components());
  }

  const Multipoles& rho_;
  Spin spin_;
  const ReconstructOptions& options_;
  const Evidence* evidence_;
  int determined_ranks_;
  Reconstruction& result_;
  std::shared_ptr<const SpinProbes> probes_;
  bool complete_;
  bool physical_;
  bool thorough_;
  std::vector<Vector> tangents_;
  std::vector<Pending> pending_;
};

}  // namespace

void add_quantities(const Multipoles& rho, const ReconstructOptions& options, const Evidence* evidence,
                    int determined_ranks, Reconstruction& result) {
  QuantityList(rho, options, evidence, determined_ranks, result).fill();
}

}  // namespace spintomo::detail
