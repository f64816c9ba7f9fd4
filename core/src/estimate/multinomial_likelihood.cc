#include "estimate/multinomial_likelihood.h"

#include <numeric>

#include "spintomo/basis/multipoles.h"

namespace spintomo::detail {
namespace {

// Σ share · ln p, with the ratios share/p. Unless every p is positive it is −∞, and there are no ratios.
double weighted_logarithm(const Vector& shares, const Vector& probabilities, Vector& ratios) {
  if (probabilities.size() > 0 && !(probabilities.minCoeff() > 1e-100)) return -std::numeric_limits<double>::infinity();
  ratios.resize(shares.size());
  return kernels::weighted_logarithm(shares.size(), shares.data(), probabilities.data(), ratios.data());
}

// Visits the axis, the level and the count of each outcome that was seen, axis by axis.
void for_each_count(const Measurements& data, const auto& visit) {
  const double total_weight = std::reduce(data.weights().begin(), data.weights().end());
  const bool counts = !data.shots().empty();
  const double least = counts ? 0 : 1e-12;
  AxisFrequencies all(data);
  for (Index axis = 0; axis < data.size(); ++axis) {
    const auto frequencies = all.of(axis);
    const double shots =
        counts ? data.shots()[axis]
               : Likelihood::kNotionalShots * static_cast<double>(data.size()) * (data.weights()[axis] / total_weight);
    const double scale = counts ? shots : shots / frequencies.cwiseMax(0).sum();
    for (Index level = 0; level < frequencies.rows(); ++level) {
      if (frequencies[level] > least) visit(axis, level, scale * frequencies[level]);
    }
  }
}

Index seen_count(const Measurements& data) {
  AxisFrequencies frequencies(data);
  Index count = 0;
  for (Index axis = 0; axis < data.size(); ++axis) count += (frequencies.of(axis).array() > 0).count();
  return count;
}

}  // namespace

void CountLikelihood::set_counts(Vector counts) {
  shares_ = std::move(counts);
  shots_ = shares_.sum();
  shares_ /= shots_;
}

double CountLikelihood::log_likelihood(const Vector& probabilities) const {
  Vector ratios;
  return shots_ * weighted_logarithm(shares_, probabilities, ratios);
}

double CountLikelihood::curvature(const Vector& before, const Vector& after) const {
  if (!(after.minCoeff() > 1e-100)) return INFINITY;
  return (shares_.array() * (after - before).array().square() / (after.array() * before.array())).sum();
}

bool CountLikelihood::is_safe(const Vector& ahead, const Vector& of_state) const {
  return (ahead - 0.1 * of_state).minCoeff() > 0;
}

MultinomialLikelihood::MultinomialLikelihood(const Model& model, const Measurements& data)
    : MultinomialLikelihood(model, seen_count(data),
                            [&data](const CountVisitor& visit) { for_each_count(data, visit); }) {}

MultinomialLikelihood::MultinomialLikelihood(const Model& model, const Matrix& counts)
    : MultinomialLikelihood(model, (counts.array() > 0).count(), [&counts](const CountVisitor& visit) {
        for (Index axis = 0; axis < counts.cols(); ++axis) {
          for (Index level = 0; level < counts.rows(); ++level) {
            if (counts(level, axis) > 0) visit(axis, level, counts(level, axis));
          }
        }
      }) {}

MultinomialLikelihood::MultinomialLikelihood(const Model& model, Index most_seen,
                                             const std::function<void(const CountVisitor&)>& visit_all)
    : CountLikelihood(model),
      outcomes_(model.to_probabilities(space().spin().two_j()).transpose(), model.symmetry()),
      starts_(model.map().size() + 1) {
  Vector counts(most_seen);
  levels_.reserve(counts.size());
  visit_all([&](Index axis, Index level, double count) {
    counts[std::ssize(levels_)] = count;
    levels_.push_back(static_cast<std::int16_t>(level));
    ++starts_[axis + 1];
  });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  counts.conservativeResize(std::ssize(levels_));
  set_counts(std::move(counts));
}

Vector MultinomialLikelihood::means(const Vector& components) const {
  Vector seen(shares().size());
  model().map().for_each_block({&components, 1}, [&](const Block& block, std::span<Matrix> moments) {
    const Matrix all = outcomes_.to_levels(moments[0]);
    for (Index k = 0; k < all.cols(); ++k) {
      for (Index at = starts_[block.members[k]]; at < starts_[block.members[k] + 1]; ++at)
        seen[at] = all(levels_[at], k);
    }
  });
  return seen;
}

double MultinomialLikelihood::saturated() const {
  Vector frequencies = shares();
  for (std::size_t axis = 0; axis + 1 < starts_.size(); ++axis) {
    auto own = frequencies.segment(starts_[axis], starts_[axis + 1] - starts_[axis]);
    own /= own.sum();
  }
  return log_likelihood(frequencies);
}

Vector MultinomialLikelihood::gradient(const Vector& probabilities) const {
  const Vector ratios = shares().cwiseQuotient(probabilities);
  return model().map().gather(space().spin().two_j(), [&](const Block& block) {
    Matrix all = Matrix::Zero(model().detector().outcome_count(), std::ssize(block.members));
    for (Index k = 0; k < all.cols(); ++k) {
      for (Index at = starts_[block.members[k]]; at < starts_[block.members[k] + 1]; ++at)
        all(levels_[at], k) = ratios[at];
    }
    return outcomes_.to_ranks(all);
  });
}

double MultinomialLikelihood::value_and_gradient(const Vector& components, Vector& gradient) const {
  const SettingMap& transform = model().map();
  Vector parts(transform.block_count());
  gradient = transform.round_trip(components, [&](const Block& block, const Matrix& moments) {
    Matrix all = outcomes_.to_levels(moments);
    Index count = 0;
    for (const Index axis : block.members) count += starts_[axis + 1] - starts_[axis];
    const auto for_each_seen = [&](const auto& visit) {
      for (Index k = 0, place = 0; k < all.cols(); ++k) {
        double* column = all.col(k).data();
        for (Index at = starts_[block.members[k]], end = starts_[block.members[k] + 1]; at < end; ++at)
          visit(place++, at, column[levels_[at]]);
      }
    };
    Vector own(count);
    Vector seen(count);
    for_each_seen([&](Index place, Index at, double probability) {
      own[place] = shares()[at];
      seen[place] = probability;
    });
    Vector ratios;
    parts[block.index] = weighted_logarithm(own, seen, ratios);
    all.setZero();
    if (ratios.size() > 0) for_each_seen([&](Index place, Index /*at*/, double& ratio) { ratio = ratios[place]; });
    return outcomes_.to_ranks(all);
  });
  return shots() * parts.sum();
}

PooledLikelihood::PooledLikelihood(const Model& model, const UnitaryMap& unitaries, const Measurements& data)
    : CountLikelihood(model), projectors_(unitaries.sparse().value()) {
  Vector counts = Vector::Zero(projectors_.size());
  for_each_count(data,
                 [&](Index axis, Index level, double count) { counts[unitaries.projector_of(axis, level)] += count; });
  for (Index projector = 0; projector < counts.size(); ++projector) {
    if (counts[projector] > 0) seen_.push_back(projector);
  }
  set_counts(counts(seen_));
}

Vector PooledLikelihood::means(const Vector& components) const {
  return projectors_.chances_in(Multipoles(space().spin(), components).to_operator())(std::span(seen_));
}

Vector PooledLikelihood::weighted_sum(const Vector& ratios) const {
  Vector factors = Vector::Zero(projectors_.size());
  factors(std::span(seen_)) = ratios;
  return Multipoles::of(projectors_.weighted_sum(factors)).components();
}

Vector PooledLikelihood::gradient(const Vector& probabilities) const {
  return weighted_sum(shares().cwiseQuotient(probabilities));
}

double PooledLikelihood::value_and_gradient(const Vector& components, Vector& gradient) const {
  Vector ratios;
  const double height = shots() * weighted_logarithm(shares(), means(components), ratios);
  if (std::isfinite(height)) gradient = weighted_sum(ratios);
  return height;
}

}  // namespace spintomo::detail
