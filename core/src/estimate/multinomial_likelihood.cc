#include "estimate/likelihood.h"

#include <numeric>

namespace spintomo::detail {
namespace {

// Σ share · ln p, with the ratios share/p. Unless every p is positive it is −∞, and there are no ratios.
double weighted_logarithm(const Vector& shares, const Vector& probabilities, Vector& ratios) {
  if (probabilities.size() > 0 && !(probabilities.minCoeff() > 1e-100)) return -std::numeric_limits<double>::infinity();
  ratios.resize(shares.size());
  return kernels::weighted_logarithm(shares.size(), shares.data(), probabilities.data(), ratios.data());
}

}  // namespace

Likelihood::Likelihood(const Model& model, const Measurements& data)
    : model_(model),
      outcomes_(model.detector().to_probabilities(space().spin().two_j()).transpose(), model.detector().symmetry()) {
  const double total_weight = std::reduce(data.weights().begin(), data.weights().end());
  const bool counts = !data.shots().empty();
  const double least = counts ? 0 : 1e-12;
  const Eigen::Map<const Matrix> frequencies(data.frequencies().data(), data.spin().dimension(), data.size());
  shares_.resize((frequencies.array() > least).count());
  levels_.reserve(shares_.size());
  for (Index axis = 0; axis < data.size(); ++axis) {
    starts_.push_back(std::ssize(levels_));
    const double shots =
        counts ? data.shots()[axis]
               : kNotionalShots * static_cast<double>(data.size()) * (data.weights()[axis] / total_weight);
    const double scale = counts ? shots : shots / frequencies.col(axis).cwiseMax(0).sum();
    for (Index level = 0; level < frequencies.rows(); ++level) {
      if (frequencies(level, axis) <= least) continue;
      shares_[std::ssize(levels_)] = scale * frequencies(level, axis);
      levels_.push_back(static_cast<std::int16_t>(level));
    }
  }
  starts_.push_back(std::ssize(levels_));
  shots_ = shares_.sum();
  shares_ /= shots_;
}

Vector Likelihood::probabilities(const Vector& components) const {
  Vector seen(shares_.size());

  model_.map().for_each_block({&components, 1}, [&](const Block& block, std::span<Matrix> moments) {
    const Matrix all = outcomes_.to_levels(moments[0]);
    for (Index k = 0; k < all.cols(); ++k) {
      for (Index at = starts_[block.members[k]]; at < starts_[block.members[k] + 1]; ++at)
        seen[at] = all(levels_[at], k);
    }
  });
  return seen;
}

Vector Likelihood::gradient(const Vector& ratios) const {
  return model_.map().gather(space().spin().two_j(), [&](const Block& block) {
    Matrix all = Matrix::Zero(model_.detector().outcome_count(), std::ssize(block.members));
    for (Index k = 0; k < all.cols(); ++k) {
      for (Index at = starts_[block.members[k]]; at < starts_[block.members[k] + 1]; ++at)
        all(levels_[at], k) = ratios[at];
    }
    return outcomes_.to_ranks(all);
  });
}

double Likelihood::log_likelihood(const Vector& probabilities) const {
  Vector ratios;
  return shots_ * weighted_logarithm(shares_, probabilities, ratios);
}

double Likelihood::value_and_gradient(const Vector& components, Vector& gradient) const {
  const SettingMap& transform = model_.map();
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
    Vector shares(count);
    Vector seen(count);
    for_each_seen([&](Index place, Index at, double probability) {
      shares[place] = shares_[at];
      seen[place] = probability;
    });
    Vector ratios;
    parts[block.index] = weighted_logarithm(shares, seen, ratios);
    all.setZero();
    if (ratios.size() > 0) for_each_seen([&](Index place, Index /*at*/, double& ratio) { ratio = ratios[place]; });
    return outcomes_.to_ranks(all);
  });
  return shots_ * parts.sum();
}

}  // namespace spintomo::detail
