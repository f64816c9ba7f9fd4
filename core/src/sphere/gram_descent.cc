#include "sphere/gram_descent.h"

#include <numbers>

#include "sphere/real_harmonics.h"

namespace spintomo::detail {
namespace {

// C_λ(−ν) is this times the conjugate of C_λν.
double mirror_sign(Index order) { return order % 2 == 0 ? 1 : -1; }

// The elements of L and of ∇ that act on the orders from 1 − λ to λ, each at λ + order. The two that change the order
// are over √2.
struct Ladders {
  explicit Ladders(double rank) : order(Eigen::ArrayXd::LinSpaced(2 * std::lround(rank) + 1, -rank, rank)) {
    raise = ((rank - order) * (rank + order + 1) / 2).sqrt();
    lower = ((rank + order) * (rank - order + 1) / 2).sqrt();
    slope_level = ((rank - order) * (rank + order)).sqrt();
    slope_raise = ((rank - order) * (rank - order - 1) / 2).abs().sqrt();
    per_slope_lower = ((rank + order) * (rank + order - 1) / 2).max(1).rsqrt();
  }

  Eigen::ArrayXd order, raise, lower, slope_level, slope_raise, per_slope_lower;
};

}  // namespace

GramDescent::GramDescent(const Matrix& gram) : top_(static_cast<int>(gram.rows() / 2)), rank_(top_) {
  for (Parts* parts : {&parts_, &below_}) parts->fill(Matrix::Zero(top_ + 2, 2 * top_ + 2));
  auto& [real, imaginary] = parts_;
  real(0, top_) = gram(0, 0);
  for (Index mu = 1; mu <= top_; ++mu) {
    real(mu, top_) = gram(2 * mu - 1, 0) / std::numbers::sqrt2;
    imaginary(mu, top_) = gram(2 * mu, 0) / std::numbers::sqrt2;
  }
  for (Index nu = 1; nu <= top_; ++nu) {
    for (Index mu = nu; mu <= top_; ++mu) {
      const double cos_cos = gram(2 * mu - 1, 2 * nu - 1);
      const double sin_sin = gram(2 * mu, 2 * nu);
      const double sin_cos = gram(2 * mu, 2 * nu - 1);
      const double cos_sin = mu == nu ? sin_cos : gram(2 * mu - 1, 2 * nu);
      real(mu, top_ + nu) = (cos_cos + sin_sin) / 2;
      imaginary(mu, top_ + nu) = (sin_cos - cos_sin) / 2;
      real(mu, top_ - nu) = mirror_sign(nu) * (cos_cos - sin_sin) / 2;
      imaginary(mu, top_ - nu) = mirror_sign(nu) * (sin_cos + cos_sin) / 2;
    }
  }
}

Matrix GramDescent::gram() const {
  const auto& [real, imaginary] = parts_;
  Matrix gram(rank_size(rank_), rank_size(rank_));
  gram(0, 0) = real(0, top_);
  for (Index mu = 1; mu <= rank_; ++mu) {
    gram(2 * mu - 1, 0) = std::numbers::sqrt2 * real(mu, top_);
    gram(2 * mu, 0) = std::numbers::sqrt2 * imaginary(mu, top_);
  }
  for (Index nu = 1; nu <= rank_; ++nu) {
    const double sign = mirror_sign(nu);
    for (Index mu = nu; mu <= rank_; ++mu) {
      const Complex same(real(mu, top_ + nu), imaginary(mu, top_ + nu));
      const Complex mirrored(sign * real(mu, top_ - nu), sign * imaginary(mu, top_ - nu));
      gram(2 * mu - 1, 2 * nu - 1) = mirrored.real() + same.real();
      gram(2 * mu, 2 * nu - 1) = mirrored.imag() + same.imag();
      gram(2 * mu - 1, 2 * nu) = mirrored.imag() - same.imag();
      gram(2 * mu, 2 * nu) = same.real() - mirrored.real();
    }
  }
  return gram;
}

void GramDescent::descend() {
  const double rank = rank_;
  const Ladders ladders(rank);
  // The identity for the orders μ and ν gives the element (μ − 1, ν − 1). Elements beyond the edge have the factor 0.
  for (Index nu = rank_; nu >= 2 - rank_; --nu) {
    const Index first_mu = std::abs(nu - 1) + 1;
    const Index count = rank_ - first_mu + 1;
    const auto both = [&](const Eigen::ArrayXd& ladder) { return ladder.tail(count) * ladder[rank_ + nu]; };
    const auto shifted = [&](Matrix& part, Index by) {
      return part.col(top_ + nu + by).segment(first_mu + by, count).array();
    };
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      Matrix& own = parts_[part];
      Matrix& below = below_[part];
      const auto on_sphere = (rank * rank + both(ladders.order)) * shifted(own, 0) +
                             both(ladders.raise) * shifted(own, 1) + both(ladders.lower) * shifted(own, -1);
      const auto known = both(ladders.slope_level) * shifted(below, 0) + both(ladders.slope_raise) * shifted(below, 1);
      shifted(below, -1) = (on_sphere - known) * both(ladders.per_slope_lower);
    }
  }
  parts_.swap(below_);
  --rank_;
}

}  // namespace spintomo::detail
