#include "statistics/folds.h"

#include <bit>
#include <utility>

#include "spintomo/work_scope.h"

namespace spintomo::detail {
namespace {

// Up to this many shots are dealt out evenly. More are tossed for, which is quicker and nearly as even.
constexpr double kMostDealtShots = 48;

std::int64_t heads_of(std::int64_t tosses, std::mt19937_64& engine) {
  if (tosses > 2048) return std::binomial_distribution<std::int64_t>(tosses, 0.5)(engine);
  std::int64_t heads = 0;
  for (; tosses > 0; tosses -= 64) heads += std::popcount(engine() >> (tosses < 64 ? 64 - tosses : 0));
  return heads;
}

double random_sign(std::mt19937_64& engine) { return engine() % 2 == 0 ? 1 : -1; }

Vector studentised(const Sample& sample, const Matrix& residuals, Index axis) {
  return residuals.col(axis).array() / sample.residual_share(axis).max(Sample::kLeastResidualShare).sqrt();
}

}  // namespace

Matrix noise_draw(const Sample& sample, const Matrix& residuals, std::mt19937_64& engine) {
  const auto frequencies = frequency_matrix(sample.data);
  Matrix noise(sample.fit.moments.rows(), sample.data.size());
  for (Index axis = 0; axis < noise.cols(); ++axis) {
    const double sign = random_sign(engine);
    if (!sample.shows_variance(axis)) {
      noise.col(axis) = sign * studentised(sample, residuals, axis);
      continue;
    }
    Index level = 0;
    for (double left = static_cast<double>(engine() >> 11U) * 0x1p-53;
         level + 1 < frequencies.rows() && left >= frequencies(level, axis); ++level)
      left -= frequencies(level, axis);
    noise.col(axis) =
        (sample.fit.to_moments.col(level) - sample.fit.moments.col(axis)) * (sign / std::sqrt(sample.shots(axis) - 1));
  }
  return noise;
}

void Folds::deal(const Sample& sample, Index axis, std::mt19937_64& engine) {
  const auto frequencies = frequency_matrix(sample.data).col(axis);
  const double shots = sample.shots(axis);
  std::array<std::uint8_t, static_cast<std::size_t>(kMostDealtShots)> hand{};
  if (shots <= kMostDealtShots) {
    const std::uint64_t first = engine() % kCount;
    for (std::size_t k = 0; k < static_cast<std::size_t>(shots); ++k) {
      hand[k] = (first + k) % kCount;
      std::swap(hand[k], hand[engine() % (k + 1)]);
    }
  }
  double so_far = 0;
  for (Index level = 0, dealt = 0; level < frequencies.size(); ++level) {
    if (frequencies[level] == 0) continue;
    // Probabilities that came with their shots need not be whole counts. What rounding leaves is shared evenly.
    const double before = std::exchange(so_far, std::min(so_far + shots * std::max(frequencies[level], 0.0), shots));
    const std::int64_t count = std::llround(so_far) - std::llround(before);
    const double rest = (frequencies[level] - static_cast<double>(count) / shots) / kCount;
    std::array<std::int64_t, kCount> parts{};
    if (shots <= kMostDealtShots) {
      for (std::int64_t k = 0; k < count; ++k) ++parts[hand[dealt++]];
    } else {
      const std::int64_t half = heads_of(count, engine);
      parts[0] = heads_of(half, engine);
      parts[2] = heads_of(count - half, engine);
      parts = {parts[0], half - parts[0], parts[2], count - half - parts[2]};
    }
    for (int f = 0; f < kCount; ++f)
      frequencies_[f](level, axis) = std::max(static_cast<double>(parts[f]) / shots + rest, 0.0);
  }
}

Folds::Folds(const Sample& sample) : estimate_(sample.fit.coefficients) {
  const auto all = frequency_matrix(sample.data);
  std::mt19937_64 engine(1);
  for (Matrix& part : frequencies_) part.setZero(all.rows(), all.cols());
  std::vector<Index> undealt;
  for (Index axis = 0; axis < all.cols(); ++axis) {
    if (axis % 256 == 0) WorkScope::check();
    if (sample.shows_variance(axis)) {
      deal(sample, axis, engine);
      continue;
    }
    undealt.push_back(axis);
    for (Matrix& part : frequencies_) part.col(axis) = all.col(axis) / kCount;
  }

  // A fold with the share s of the shots differs from s times the whole by s(1 − s) times the whole's variance.
  Matrix shares(kCount, all.cols());
  for (int f = 0; f < kCount; ++f) shares.row(f) = frequencies_[f].colwise().sum();
  const Vector variances = (shares.array() * (1 - shares.array())).colwise().mean().max(1e-9);
  const Vector scales = ((kCount - 1) / variances.array()).sqrt();
  for (int f = 0; f < kCount; ++f) {
    deviations_[f] = sample.fit.moment_map.to_ranks(frequencies_[f]);
    deviations_[f] = (deviations_[f] - sample.fit.moments * shares.row(f).asDiagonal()) * scales.asDiagonal();
  }

  const Matrix residuals = undealt.empty() ? Matrix() : sample.fit.residuals();
  for (const Index axis : undealt) {
    // As if one fold had got the whole residual.
    const Vector residual = studentised(sample, residuals, axis);
    const std::uint64_t owner = engine() % kCount;
    for (std::size_t f = 0; f < kCount; ++f) deviations_[f].col(axis) = (f == owner ? kCount - 1 : -1) * residual;
  }
  for (int f = 0; f < kCount; ++f) shifts_[f] = sample.design().fit(deviations_[f]);
}

}  // namespace spintomo::detail
