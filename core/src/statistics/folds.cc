#include "statistics/folds.h"

#include <bit>

#include "spintomo/work_scope.h"
#include "statistics/repeats.h"
#include "support/random.h"

namespace spintomo::detail {
namespace {

// Up to this many shots are dealt out evenly. More are tossed for, which is quicker and nearly as even.
constexpr std::size_t kMostDealtShots = 48;

using Hand = std::array<std::uint8_t, kMostDealtShots>;
using FoldCounts = std::array<std::int64_t, Folds::kCount>;

std::int64_t heads_of(std::int64_t tosses, std::mt19937_64& engine) {
  // Beyond this the library's binomial is quicker than counting bits.
  constexpr std::int64_t kMostSingleTosses = 2048;
  constexpr std::int64_t kBits = 64;
  if (tosses > kMostSingleTosses) return std::binomial_distribution<std::int64_t>(tosses, 0.5)(engine);
  std::int64_t heads = 0;
  for (; tosses > 0; tosses -= kBits) {
    const std::int64_t unused_bits = std::max<std::int64_t>(kBits - tosses, 0);
    heads += std::popcount(engine() >> unused_bits);
  }
  return heads;
}

FoldCounts tossed(std::int64_t shots, std::mt19937_64& engine) {
  const std::int64_t half = heads_of(shots, engine);
  const std::int64_t first = heads_of(half, engine);
  const std::int64_t third = heads_of(shots - half, engine);
  return {first, half - first, third, shots - half - third};
}

// The fold of each shot: in turn from a random one, and shuffled (Fisher and Yates).
Hand shuffled_hand(std::size_t shots, std::mt19937_64& engine) {
  Hand hand{};
  const std::uint64_t first = engine() % Folds::kCount;
  for (std::size_t k = 0; k < shots; ++k) {
    hand[k] = (first + k) % Folds::kCount;
    std::swap(hand[k], hand[engine() % (k + 1)]);
  }
  return hand;
}

FoldCounts dealt(const Hand& hand, std::int64_t first_shot, std::int64_t end_shot) {
  FoldCounts counts{};
  for (std::int64_t shot = first_shot; shot < end_shot; ++shot) ++counts[hand[shot]];
  return counts;
}

Index random_level(const Eigen::Ref<const Vector>& frequencies, std::mt19937_64& engine) {
  double left = random_fraction(engine);
  Index level = 0;
  while (level + 1 < frequencies.size() && left >= frequencies[level]) {
    left -= frequencies[level];
    ++level;
  }
  return level;
}

Vector studentised(const Sample& sample, const Vector& residual, Index axis) {
  const auto roots = sample.residual_share(axis).max(Sample::kLeastResidualShare).sqrt();
  if (!sample.leverage->has_frames()) return residual.array() / roots;
  return sample.out_of_frame(axis, sample.in_frame(axis, residual).array() / roots);
}

// As if one fold had got the whole residual.
double share_of_residual(int fold, int owner) { return fold == owner ? Folds::kCount - 1 : -1; }

// Noise of the right size, up to its sign. A dense fit may leave too few residuals, so it draws on any stated errors.
Vector without_shots(const Sample& sample, const Matrix& residuals, Index axis, std::mt19937_64& engine) {
  if (!sample.has_errors() || sample.design().by_rank() != nullptr)
    return studentised(sample, residuals.col(axis), axis);
  Vector errors = sample.errors(axis);
  for (double& error : errors) error *= random_sign(engine);
  return (sample.fit.to_moments.colwise() - sample.fit.moments.all().col(axis)).lazyProduct(errors);
}

}  // namespace

Matrix noise_draw(const Sample& sample, const Matrix& residuals, std::mt19937_64& engine) {
  const auto frequencies = frequency_matrix(sample.data);
  Matrix noise(sample.fit.to_moments.rows(), sample.data.size());
  for (Index axis = 0; axis < noise.cols(); ++axis) {
    const double sign = random_sign(engine);
    if (!sample.shows_variance(axis)) {
      noise.col(axis) = sign * without_shots(sample, residuals, axis, engine);
      continue;
    }
    const Index level = random_level(frequencies.col(axis), engine);
    const double scale = sign / std::sqrt(sample.shots(axis) - 1);
    noise.col(axis) = scale * (sample.fit.to_moments.col(level) - sample.fit.moments.all().col(axis));
  }
  return noise;
}

void Folds::deal(const Eigen::Ref<const Vector>& frequencies, Index axis, std::mt19937_64& engine) {
  const double shots = sample_.shots(axis);
  const bool has_few = shots <= kMostDealtShots;
  const Hand hand = has_few ? shuffled_hand(static_cast<std::size_t>(shots), engine) : Hand();
  double so_far = 0;
  for (Index level = 0; level < frequencies.size(); ++level) {
    if (frequencies[level] == 0) continue;
    const std::int64_t first_shot = std::llround(so_far);
    so_far = std::min(so_far + shots * std::max(frequencies[level], 0.0), shots);
    const std::int64_t end_shot = std::llround(so_far);
    const FoldCounts counts = has_few ? dealt(hand, first_shot, end_shot) : tossed(end_shot - first_shot, engine);
    // Probabilities that came with their shots need not be whole counts. What rounding leaves is shared evenly.
    const double rest = frequencies[level] - static_cast<double>(end_shot - first_shot) / shots;
    for (int f = 0; f < kCount; ++f)
      frequencies_[f](level, columns_[axis]) = std::max(static_cast<double>(counts[f]) / shots + rest / kCount, 0.0);
  }
}

// A fold with the share s of the shots differs from s times the whole by s(1 − s) times the whole's variance.
void Folds::find_deviations(std::span<const Index> axes) {
  Matrix shares(kCount, std::ssize(axes));
  for (int f = 0; f < kCount; ++f) shares.row(f) = frequencies_[f].colwise().sum();
  const Vector variances = (shares.array() * (1 - shares.array())).colwise().mean().max(1e-9);
  const Vector scales = ((kCount - 1) / variances.array()).sqrt();
  const Matrix measured = sample_.fit.moments.on(axes, sample_.fit.to_moments.rows());
  for (int f = 0; f < kCount; ++f) {
    deviations_[f] = sample_.fit.moment_map.to_ranks(frequencies_[f]);
    deviations_[f] = (deviations_[f] - measured * shares.row(f).asDiagonal()) * scales.asDiagonal();
  }
}

// `axes` are those with a column.
void Folds::deal_shots(std::span<const Index> axes) {
  constexpr Index kAxesBetweenChecks = 256;
  AxisFrequencies all(sample_.data);
  std::mt19937_64 engine(1);
  for (const Index axis : axes) {
    if (columns_[axis] % kAxesBetweenChecks == 0) WorkScope::check();
    if (sample_.shows_variance(axis)) {
      deal(all.of(axis), axis, engine);
    } else {
      for (Matrix& part : frequencies_) part.col(columns_[axis]) = all.of(axis) / kCount;
    }
  }
  if (!axes.empty()) find_deviations(axes);

  const Matrix residuals = sample_.has_shots() ? Matrix() : sample_.fit.residuals();
  owners_.resize(columns_.size());
  for (Index axis = 0; axis < sample_.data.size(); ++axis) {
    if (sample_.shows_variance(axis)) continue;
    const Vector residual = sample_.has_shots() ? Vector() : without_shots(sample_, residuals, axis, engine);
    owners_[axis] = engine() % kCount;
    for (int f = 0; !sample_.has_shots() && f < kCount; ++f)
      deviations_[f].col(columns_[axis]) = share_of_residual(f, owners_[axis]) * residual;
  }
}

void Folds::deal_repeats(const Repeats& repeats) {
  for (Index r = 0; r < repeats.count(); ++r) {
    const RepeatedAxes& repeat = repeats.axes()[r];
    for (Index k = 0; k < repeat.weights.size(); ++k) {
      const double share = repeat.weights[k] / (sample_.design().weights()[repeat.axes[k]] + 1e-300);
      frequencies_.at(Repeats::fold_of(r)).col(repeat.axes[k]) += share * repeat.frequencies.col(k);
    }
  }
  const Vector shares = repeats.shares_of_groups(kCount);
  const double scale = std::sqrt((kCount - 1) / std::max((shares.array() * (1 - shares.array())).mean(), 1e-9));
  Matrix whole;
  for (int f = 0; f < kCount; ++f) {
    deviations_[f] = repeats.residuals_of_group(f, kCount);
    add_padded(whole, 1, deviations_[f]);
  }
  for (int f = 0; f < kCount; ++f) deviations_[f] = scale * (deviations_[f] - shares[f] * whole);
}

Folds::Folds(const Sample& sample)
    : sample_(sample), estimate_(sample.fit.estimate()), columns_(sample.data.size(), kSingleShot) {
  std::vector<Index> axes;
  for (Index axis = 0; axis < sample.data.size(); ++axis) {
    if (sample.has_shots() && !sample.shows_variance(axis) && sample.repeats == nullptr) continue;
    columns_[axis] = static_cast<int>(axes.size());
    axes.push_back(axis);
  }
  for (Matrix& part : frequencies_) part.setZero(sample.data.outcome_count(), std::ssize(axes));
  if (sample.repeats != nullptr) {
    deal_repeats(*sample.repeats);
  } else {
    deal_shots(axes);
  }

  const Design& design = sample.design();
  const auto weighted = [&](const Block& block, std::span<Matrix> fitted) {
    std::vector<Matrix> all = deviations_on(block.members, fitted[0]);
    for (Matrix& each : all) each = design.weighted(std::move(each), block.members);
    return all;
  };
  const int max_rank = design.map().rank_of_rows(sample.fit.to_moments.rows());
  std::vector<Vector> moved = design.map().round_trips({&sample.fit.coefficients, 1}, kCount, max_rank, weighted);
  design.solve(moved);
  for (int f = 0; f < kCount; ++f) shifts_[f] = sample.fit.keeping_trace(moved[f]).head(estimate_.size());
}

// For each fold.
std::vector<Matrix> Folds::deviations_on(std::span<const Index> axes, const Matrix& fitted) const {
  std::vector<Matrix> all(kCount, Matrix(fitted.rows(), fitted.cols()));
  Matrix residuals;
  for (Index k = 0; k < fitted.cols(); ++k) {
    if (const int column = columns_[axes[k]]; column != kSingleShot) {
      for (int f = 0; f < kCount; ++f) all[f].col(k) = deviations_[f].col(column);
      continue;
    }
    if (residuals.size() == 0) residuals = sample_.fit.moments.on(axes, fitted.rows()) - fitted;
    const Vector residual = studentised(sample_, residuals.col(k), axes[k]);
    for (int f = 0; f < kCount; ++f) all[f].col(k) = share_of_residual(f, owners_[axes[k]]) * residual;
  }
  return all;
}

Matrix Folds::deviation(int fold) const {
  if (deviations_[fold].cols() == sample_.data.size()) return deviations_[fold];
  Matrix whole(sample_.fit.to_moments.rows(), sample_.data.size());
  sample_.design().map().for_each_block(
      {&sample_.fit.coefficients, 1}, [&](const Block& block, std::span<Matrix> fitted) {
        whole(Eigen::all, block.members) = deviations_on(block.members, fitted[0])[fold];
      });
  return whole;
}

Matrix Folds::frequencies(int fold) const {
  Matrix whole = frequency_matrix(sample_.data) / kCount;
  for (Index axis = 0; axis < whole.cols(); ++axis) {
    if (columns_[axis] != kSingleShot) whole.col(axis) = frequencies(fold, axis);
  }
  return whole;
}

}  // namespace spintomo::detail
