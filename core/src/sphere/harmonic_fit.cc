#include "sphere/harmonic_fit.h"

#include <numeric>

#include "sphere/real_harmonics.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

Vector normalised(Vector components) {
  for (Index rank = 0; rank_start(rank) < components.size(); ++rank)
    components.segment(rank_start(rank), rank_size(rank)) *= std::sqrt(rank_size(rank));
  return components;
}

// A vector with no structure: an operator that leaves it alone is the identity.
Vector generic_vector(Index size) {
  return Vector::NullaryExpr(size, [](Index k) { return std::sin(1 + static_cast<double>(k * k % 100'003)); });
}

Vector analysis(const HarmonicTransform& transform, const Vector& weighted, int max_rank) {
  return normalised(transform.summed_adjoint(weighted, max_rank));
}

// Each ring's Fourier coefficients, one column a ring; nothing unless every ring has enough well-spread azimuths.
std::optional<Matrix> ring_spectra(const HarmonicTransform& transform, const Vector& values, const Vector& weights,
                                   int max_rank) {
  const Index size = rank_size(max_rank);
  Matrix spectra = Matrix::Zero(size, std::ssize(transform.rings()));
  Index covered = 0;
  Matrix solver;
  const Ring* solved = nullptr;
  for (Index k = 0; k < spectra.cols(); ++k) {
    const Ring& ring = transform.rings()[k];
    const Index count = std::ssize(ring.members);
    const Vector on_ring = values(ring.members);
    const Vector ring_weights = weights(ring.members);
    covered += count;
    if (std::abs(std::sin(ring.theta)) < 1e-14) {
      spectra(0, k) = on_ring.dot(ring_weights) / ring_weights.sum();
      continue;
    }
    if (count < size || ring_weights.maxCoeff() > 2.01 * ring_weights.minCoeff()) return std::nullopt;
    if (solved == nullptr || solved->azimuths != ring.azimuths) {
      WorkScope::check();
      const Matrix factors = azimuth_factors(ring.azimuths, max_rank);
      Matrix gram = Matrix::Zero(size, size);
      add_gram(gram, factors);
      const std::optional<Matrix> root = inverse_cholesky_factor(gram);
      if (!root || root->squaredNorm() * static_cast<double>(count) > 1.5 * static_cast<double>(size))
        return std::nullopt;
      solver = product(root->transpose(), product(*root, factors));
      solved = &ring;
    }
    spectra.col(k) = solver.lazyProduct(on_ring);
  }
  if (covered < transform.size()) return std::nullopt;
  return spectra;
}

class Fitter {
 public:
  Fitter(std::span<const Direction> points, const Vector& values, const Vector& weights, int max_rank, double cutoff,
         KeptSystems kept)
      : points_(points),
        transform_(points),
        values_(values),
        weights_(weights),
        max_rank_(max_rank),
        cutoffs_{1e-12, cutoff},
        keeps_systems_(kept == KeptSystems::kAll) {
    fit_.coefficients = fit_.variances = Vector::Zero(component_count(max_rank));
    fit_.determined_ranks = max_rank + 1;
  }

  HarmonicFit run() {
    if (transform_.size() >= component_count(max_rank_) && is_exact_quadrature(transform_, weights_, max_rank_)) {
      // Table VII's integral.
      solve_and_refine([](const Vector& sums) { return sums; });
      fit_.variances.setOnes();
      fit_.determined = fit_.coefficients.size();
      fit_.inverse_norm = 1;
    } else if (const std::optional<Matrix> spectra = ring_spectra(transform_, values_, weights_, max_rank_)) {
      fit_.on_rings = true;
      fit_each_order(*spectra);
    } else {
      fit_all_at_once();
    }
    return fit_;
  }

 private:
  template <typename Solve>
  void solve_and_refine(const Solve& solve) {
    fit_.coefficients = solve(analysis(transform_, weights_.cwiseProduct(values_), max_rank_));
    fit_.coefficients += solve(
        analysis(transform_, weights_.cwiseProduct(values_ - synthesis(transform_, fit_.coefficients)), max_rank_));
  }

  // `lost` is what the projection on the determined combinations takes from a generic vector.
  template <typename RankOf>
  void record(const RankInverse& inverse, Index copies, const Vector& lost, const RankOf& rank_of) {
    fit_.determined += copies * inverse.summary().determined;
    fit_.inverse_norm = std::max(fit_.inverse_norm, inverse.summary().inverse_norm);
    for (Index k = 0; k < lost.size() && inverse.summary().determined < lost.size(); ++k) {
      if (std::abs(lost[k]) > 1e-5)
        fit_.determined_ranks = std::min(fit_.determined_ranks, static_cast<int>(rank_of(k)));
    }
  }

  void fit_each_order(const Matrix& spectra) {
    const std::vector<Ring>& rings = transform_.rings();
    const auto over_rings = [&](const auto& value) {
      return Eigen::ArrayXd(Eigen::ArrayXd::NullaryExpr(std::ssize(rings), [&](Index k) { return value(rings[k]); }));
    };
    const Eigen::ArrayXd cosines = over_rings([](const Ring& ring) { return std::cos(ring.theta); });
    const Eigen::ArrayXd sines = over_rings([](const Ring& ring) { return std::sin(ring.theta); });
    const Eigen::ArrayXd roots =
        over_rings([this](const Ring& ring) { return std::sqrt(weights_(ring.members).sum()); });
    const auto recurrence = LegendreRecurrence::reaching(max_rank_);
    Eigen::ArrayXd start = roots * kLegendreScale;
    for (Index order = 0; order <= max_rank_; ++order) {
      WorkScope::check();
      if (order > 0) start = (start.abs() < kNegligibleStart).select(0, start * sines * recurrence->diagonal[order]);
      Matrix harmonics(max_rank_ - order + 1, roots.size());
      Eigen::ArrayXd previous = Eigen::ArrayXd::Zero(roots.size());
      Eigen::ArrayXd current = start;
      for (Index rank = order; rank <= max_rank_; ++rank) {
        if (rank > order) {
          const Index at = LegendreRecurrence::start(rank) + order;
          previous = recurrence->up[at] * cosines * current - recurrence->down[at] * previous;
          previous.swap(current);
        }
        harmonics.row(rank - order) = (current.abs() < 1e-100 * kLegendreScale)
                                          .select(0, current * (std::sqrt(rank_size(rank)) / kLegendreScale));
      }
      Matrix gram = Matrix::Zero(harmonics.rows(), harmonics.rows());
      add_gram(gram, harmonics);
      const auto system = std::make_shared<const RankInverse>(RankInverse::of_gram(gram, cutoffs_));
      const RankInverse& inverse = *system;
      const auto solve = [&](const Vector& sampled) {
        return Vector(inverse.apply(harmonics.lazyProduct(sampled).eval()));
      };
      const auto sample = [&](const Vector& coefficients) {
        return Vector(harmonics.transpose().lazyProduct(coefficients));
      };
      const Vector variances = inverse.variances();
      for (Index c = std::max<Index>(2 * order - 1, 0); c <= 2 * order; ++c) {
        const Vector target = spectra.row(c).transpose().cwiseProduct(roots.matrix());
        Vector solution = solve(target);
        solution += solve(target - sample(solution));
        std::vector<Index> components(solution.size());
        for (Index k = 0; k < solution.size(); ++k) components[k] = rank_start(order + k) + c;
        fit_.coefficients(components) = solution;
        fit_.variances(components) = variances;
        if (keeps_systems_) fit_.systems.push_back({std::move(components), system});
      }
      const Vector generic = generic_vector(harmonics.rows());
      record(inverse, order == 0 ? 1 : 2, generic - solve(sample(generic)), [order](Index k) { return order + k; });
    }
  }

  void fit_all_at_once() {
    if (max_rank_ > kLargestScatteredRank) {
      throw LimitExceeded(text("points that lie on no grid are fitted up to the limit of rank ", kLargestScatteredRank,
                               ", and this needs ", max_rank_, "; sample rings of at least ", rank_size(max_rank_),
                               " evenly spaced azimuths, or give a smaller `max_rank`"));
    }
    const Index size = component_count(max_rank_);
    const auto weighted_harmonics = [&](Index first, Index count) {
      Matrix all(size, count);
      for_each_harmonic_rank(points_.subspan(first, count), 0, max_rank_, [&](int rank, const MatrixView& harmonics) {
        all.middleRows(rank_start(rank), rank_size(rank)) =
            harmonics * (weights_.segment(first, count) * rank_size(rank)).cwiseSqrt().asDiagonal();
      });
      return all;
    };
    RankInverse inverse = [&] {
      if (transform_.size() < size) return RankInverse::of_columns(weighted_harmonics(0, transform_.size()), cutoffs_);
      Matrix gram = Matrix::Zero(size, size);
      for (Index first = 0; first < transform_.size(); first += 256)
        add_gram(gram, weighted_harmonics(first, std::min<Index>(256, transform_.size() - first)));
      return RankInverse::of_gram(gram, cutoffs_);
    }();
    const auto solve = [&](const Vector& sums) { return Vector(inverse.apply(sums)); };
    solve_and_refine(solve);
    fit_.variances = inverse.variances();
    const Vector generic = generic_vector(size);
    record(inverse, 1,
           generic - solve(analysis(transform_, weights_.cwiseProduct(synthesis(transform_, generic)), max_rank_)),
           [](Index k) { return std::sqrt(k); });
    if (!keeps_systems_) return;
    std::vector<Index> all(size);
    std::iota(all.begin(), all.end(), 0);
    fit_.systems.push_back({std::move(all), std::make_shared<const RankInverse>(std::move(inverse))});
  }

  std::span<const Direction> points_;
  HarmonicTransform transform_;
  const Vector& values_;
  const Vector& weights_;
  int max_rank_;
  Cutoffs cutoffs_;
  bool keeps_systems_;
  HarmonicFit fit_;
};

}  // namespace

Matrix HarmonicFit::solved(Matrix sums) const {
  for (const System& system : systems)
    sums(system.components, Eigen::all) = system.inverse->apply(Matrix(sums(system.components, Eigen::all)));
  return sums;
}

Vector synthesis(const HarmonicTransform& transform, const Vector& coefficients) {
  return transform.summed(normalised(coefficients));
}

bool is_exact_quadrature(const HarmonicTransform& transform, const Vector& weights, int max_rank) {
  const Vector generic = generic_vector(component_count(max_rank));
  return (analysis(transform, weights.cwiseProduct(synthesis(transform, generic)), max_rank) - generic).norm() <
         1e-9 * generic.norm();
}

HarmonicFit fit_harmonics(std::span<const Direction> points, const Vector& values, const Vector& weights, int max_rank,
                          double cutoff, KeptSystems kept) {
  return Fitter(points, values, weights, max_rank, cutoff, kept).run();
}

}  // namespace spintomo::detail
